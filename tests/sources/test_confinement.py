"""A public server offers some graphs of a real Virtuoso. Its visitors see no others."""

from contextlib import closing

import pyoxigraph
import pytest

from acn.errors import InputError
from acn.opening import open_sources
from acn.query.permalink import encode
from acn.query.tree import Has, Query, Variable
from acn.rdf.terms import Iri
from acn.sources.access import Access
from acn.sources.endpoint import EndpointSource
from acn.sparql.confinement import Confinement
from acn.sparql.parser import parse
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import EX, HEADER
from tests.support.virtuoso import virtuoso_server

OFFERED = {
    "one": ':a a :Town ; :p :b ; rdfs:label "Alder town" . :b :p :c . :z :q <bif:a> .',
    "two": ':c :p :d ; rdfs:label "Cedar town" .',
}
PRIVATE = """:a :p :secret ; :salary "secret town" ; a :secretKind . :d :p :secret2 .
:secret :p :secret3 . :b rdfs:label "secret name" ."""
LENGTH = '<bif:length>("abc")'
REFUSED = {
    "SELECT * FROM :private { ?s ?p ?o }": "not among those",
    "SELECT * FROM :one FROM NAMED :private { GRAPH ?g { ?s ?p ?o } }": "not among those",
    "DESCRIBE :a FROM :private": "not among those",
    "ASK { GRAPH :private { ?s ?p ?o } }": "not among those",
    "SELECT * { GRAPH [] { :a :p+ ?o } }": "not among those",
    "SELECT * { { SELECT ?o FROM :private { ?s ?p ?o } } }": "not where SPARQL 1.1 allows",
    "SELECT * NOT FROM :one { ?s ?p ?o }": "not where SPARQL 1.1 allows",
    "SELECT * { GRAPH ?g { SELECT * { ?s ?p ?o } } }": "Name the graph",
    "SELECT * { GRAPH ?g { :a :p+ ?o } }": "Name the graph",
    "SELECT * { GRAPH ?g { :a (:p|:q)* ?o } }": "Name the graph",
    "SELECT * { GRAPH ?g { :a :p{1,3} ?o } }": "Name the graph",
    f"SELECT ({LENGTH} AS ?n) {{}}": "extension function",
    f"SELECT ?s {LENGTH} {{ ?s ?p ?o }}": "extension function",
    'PREFIX b: <BIF:len> SELECT * { BIND(b:gth("abc") AS ?n) }': "extension function",
    'ASK { FILTER <SHORT_OR_LONG::bif:length>("abc") }': "no absolute IRI",
    "ASK { ?s ?p ?o FILTER xsd:int(<sql:f>(?o)) }": "extension function",
    'ASK { ?s ?p ?o FILTER(<bif:contains>(?o, "town")) }': "extension function",
    "SELECT * { ?s ?p ?o } ORDER BY ?s :f(?o)": "extension function",
    "SELECT * { ?s ?p ?o } LIMIT (:f(1))": "extension function",
    'SELECT * { ?s <http://jena.apache.org/text#query> "town" }': "extension function",
    "DEFINE input:default-graph-uri :private SELECT * { ?s ?p ?o }": "no keyword",
}
ANSWERED = [
    "SELECT ?s ?o { ?s ?p ?o }",
    "SELECT ?s ?o FROM :one { ?s ?p ?o }",
    "SELECT ?g ?o FROM NAMED :one { GRAPH ?g { ?s ?p ?o } }",
    "SELECT ?o FROM NAMED :one { ?s ?p ?o }",
    "SELECT ?g ?o { GRAPH ?g { ?s ?p ?o } }",
    "SELECT ?o { VALUES ?g { :private } GRAPH ?g { ?s ?p ?o } }",
    "SELECT ?o { GRAPH ?g { ?s ?p ?o } FILTER(?g = :private) }",
    "SELECT ?o { GRAPH :one { :a :p+ ?o } }",
    "SELECT ?o { :a :p+ ?o }",
    "SELECT ?o { :a (:p|:salary) ?o }",
    "SELECT ?o { { SELECT ?o { GRAPH ?g { ?s ?p ?o } } LIMIT 99 } }",
    "SELECT ?s { GRAPH ?g { ?s :p ?o FILTER EXISTS { ?s :salary ?z } } }",
    "SELECT ?s { GRAPH ?g { ?s :p ?o FILTER NOT EXISTS { ?s :salary ?z } } }",
    "SELECT ?s { GRAPH ?g { ?s :p ?o MINUS { ?s :salary ?z } } }",
    "SELECT (xsd:string(?o) AS ?text) { ?s rdfs:label ?o }",
]


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    path = tmp_path_factory.mktemp("graphs") / "all.trig"
    path.write_text(trig(OFFERED | {"private": PRIVATE}))
    with virtuoso_server(path, full_text=True) as url:
        yield url


def trig(graphs):
    return HEADER + "".join(f":{name} {{ {triples} }}\n" for name, triples in graphs.items())


@pytest.fixture(scope="module", params=[["one"], ["one", "two"]], ids=len)
def offered(request):
    return request.param


@pytest.fixture(scope="module")
def client(url, offered):
    source = EndpointSource(url, Access(graphs=tuple(EX + name for name in offered)))
    with closing(Catalog([source], personal=False, timeout=60)) as catalog:
        yield create_app(catalog).test_client()


def asked(client, route, text, **more):
    return client.get(route, query_string={"sparql": f"PREFIX : <{EX}> {text}", **more})


@pytest.mark.slow
@pytest.mark.parametrize(("text", "cause"), REFUSED.items())
def test_a_way_to_another_graph_is_refused(client, text, cause):
    for reply in (
        asked(client, "/api/sparql", text, run=1),
        asked(client, "/sparql/download", text),
    ):
        assert reply.status_code == 400 and cause in reply.text
    for route in ("/api/place", "/download", "/api/relax"):
        assert "secret" not in asked(client, route, text).text


@pytest.mark.slow
@pytest.mark.parametrize("text", ANSWERED)
def test_a_query_is_answered_as_if_the_other_graphs_were_not_there(client, offered, text):
    store = pyoxigraph.Store()
    store.load(trig({name: OFFERED[name] for name in offered}), pyoxigraph.RdfFormat.TRIG)
    found = asked(client, "/api/sparql", text, run=1).json
    expected = store.query(found["sparql"], use_default_graph_as_union="FROM" not in text)
    assert sorted(found["rows"]) == sorted([*map(str, row)] for row in expected) and found["exact"]


def test_no_page_shows_another_graph(client):
    for address in (
        "/explore",
        "/explore?find=town",
        "/overview",
        f"/entity?term=<{EX}a>",
        f"/entity?term=<{EX}z>",
        f"/similar?term=<{EX}a>",
        f"/explore?sparql=SELECT * {{ GRAPH <{EX}one> {{ ?s ?p ?o }} }}",
        "/explore?sparql=SELECT * { GRAPH ?g { ?s ?p ?o } }",
        '/sparql?run=1&sparql=SELECT * { ?s ?p ?o . ?o <bif:contains> "town" }',
        f"/sparql?run=1&sparql=DESCRIBE <{EX}a>",
    ):
        reply = client.get(address)
        assert reply.status_code == 200 and "secret" not in reply.text.lower(), address


def test_a_link_cannot_name_code_as_a_property(client):
    q = encode(Query(Variable(0, Has(Iri("bif:spatial_contains"), Variable(1)))))
    assert "extension function" in client.get(f"/api/place?q={q}").json["error"]


def test_without_graphs_extension_functions_are_for_the_owner_alone(url):
    for personal in (True, False):
        with closing(Catalog(open_sources([url]), personal=personal)) as catalog:
            client = create_app(catalog).test_client()
            found = asked(client, "/api/sparql", f"SELECT ({LENGTH} AS ?n) {{}}", run=1).json
            assert '"3"' in found["rows"][0][0] if personal else "extension" in found["error"]


@pytest.mark.parametrize(
    "member", [LENGTH, f'")", {LENGTH}', f"<a:)>, {LENGTH}", "EXISTS { ?s <bif:a> ?o }"]
)
def test_code_is_a_mere_term_only_in_a_list_of_constants(member):
    Confinement().check(parse('ASK { ?s ?p ?o FILTER(?o IN (<a:(b)>, "{", <bif:a>)) }', {}).select)
    with pytest.raises(InputError, match="extension function"):
        Confinement().check(parse(f"ASK {{ ?s ?p ?o FILTER(?o IN ({member})) }}", {}).select)
