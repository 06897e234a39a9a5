import json

import pytest

from acn.rdf.reading import Reader
from tests.support.files import canonical, error_of, meaning, read

BASE = "http://example.org/"
SCHEMA = "https://schema.org"


def graph_of(save, document, **options):
    return canonical(read(save(json.dumps(document)), base=BASE, **options))


@pytest.mark.parametrize(
    "context",
    [
        *(
            f"{scheme}://schema.org{path}"
            for scheme in ("http", "https")
            for path in ("", "/", "/docs/jsonldcontext.json", "/docs/jsonldcontext.jsonld")
        ),
        [SCHEMA],
        [{"x": "a:x"}, SCHEMA, {"y": "a:y"}],
        {"@version": 1.1, "@import": SCHEMA},
    ],
    ids=str,
)
def test_the_context_is_known_however_it_is_named(save, context):
    document = {"@context": context, "id": "rain", "type": "Dataset", "name": "Rain"}
    wanted = meaning(":rain a schema:Dataset ; schema:name 'Rain' .")
    assert graph_of(save, document) == wanted
    escaped = json.dumps(document).replace("/", "\\/")
    assert canonical(read(save(escaped), base=BASE)) == wanted


def test_values_are_iris_or_dates_as_with_the_real_context(save):
    document = {
        "@context": SCHEMA,
        "@id": "s",
        "url": f"{BASE}page",
        "sameAs": [f"{BASE}a", f"{BASE}b"],
        "image": {"contentUrl": "photo.jpg"},
        "datePublished": "2020-01-02",
        "birthDate": "1950",
        "dateline": "Paris",
        "identifier": f"{BASE}text",
        "schema:logo": "text",
        "rdfs:label": "S",
        "price": 7,
    }
    assert graph_of(save, document) == meaning(
        f""":s schema:url :page ; schema:sameAs :a, :b ;
        schema:image [ schema:contentUrl :photo.jpg ] ;
        schema:datePublished "2020-01-02"^^schema:Date ; schema:birthDate "1950"^^schema:Date ;
        schema:dateline "Paris" ; schema:identifier "{BASE}text" ; schema:logo "text" ;
        rdfs:label "S" ; schema:price 7 ."""
    )


def test_words_and_templates_in_place_of_an_iri_stay_texts(save):
    document = {"@context": SCHEMA, "license": ["CC BY 4.0", "terms"], "target": "a:find?q={q}"}
    wanted = "[] schema:license 'CC BY 4.0', :terms ; schema:target 'a:find?q={q}' ."
    assert graph_of(save, document) == meaning(wanted)


def test_the_context_holds_only_where_it_is_given_and_may_be_overridden(save):
    scoped = {"p": f"{BASE}p", "q": {"@id": f"{BASE}q", "@context": SCHEMA}}
    inner = {"@context": [SCHEMA, {"url": f"{BASE}url"}], "name": "in", "url": "text"}
    document = {"@context": scoped, "name": "out", "p": inner, "q": {"name": "scoped"}}
    wanted = "[] :p [ schema:name 'in' ; :url 'text' ] ; :q [ schema:name 'scoped' ] ."
    assert graph_of(save, document) == meaning(wanted)


def test_a_text_that_quotes_the_context_is_unchanged(save):
    text = json.dumps({"@context": SCHEMA, "url": "a b"})
    reader = Reader([save(json.dumps({"@context": SCHEMA, "text": text}))])
    assert [quad.object.value for quad in reader.quads()] == [text]
    assert reader.prefixes == {"schema": "http://schema.org/"}


@pytest.mark.parametrize("lenient", [False, True])
@pytest.mark.parametrize("other", ["https://schema.org.example/", "https://schema.org/Thing"])
def test_another_remote_context_is_refused_by_name(save, other, lenient):
    text = json.dumps({"@context": [SCHEMA, other], "name": "x"})
    message = error_of(save(text), lenient=lenient)
    assert f'column {text.index(other)}: the context "{other}" is in another document' in message


@pytest.mark.parametrize("rest", ['"name" !}', '"name": 1} !', '"url": "http://a b"}'])
def test_a_fault_is_located_in_the_file_as_it_is_written(save, rest):
    text = f'{{"@context": "{SCHEMA}", {rest}'
    column = text.index("!") + 1 if "!" in text else text.index("http://a")
    assert f"line 1, column {column}: " in error_of(save(text))


def test_lenient_reading_skips_only_the_bad_node(save):
    nodes = [{"@context": SCHEMA, "id": name, "name": "x"} for name in ("a", 3, "b")]
    assert graph_of(save, nodes, lenient=True) == meaning(":a schema:name 'x'. :b schema:name 'x'.")
