"""Queries as people write them for Wikidata and paste them from pages, as trees and as text."""

import random
import re
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace

import pyoxigraph
import pytest

from acn.errors import InputError, TooLargeError
from acn.navigation.place import View
from acn.query.expressions import Label
from acn.query.permalink import decode, encode
from acn.query.scope import fresh_id, is_empty, visible_variables
from acn.query.tree import Bind, Query, Variable, all_of
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import LABEL
from acn.sparql.cleaning import cleaned
from acn.sparql.importing import read_sparql, read_to_relax
from acn.sparql.text import read_only
from tests.sparql.test_guard import HARMLESS
from tests.support import wikidata
from tests.support.calculator import Undecided
from tests.support.cases import Bench
from tests.support.graphs import explorer_of, record_queries
from tests.support.trees import random_query

PREFIXES = {
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "schema": "http://schema.org/",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
KNOWN = Prefixes(PREFIXES).namespaces
LAKES = (
    "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in PREFIXES.items())
    + """
wd:Q1 wdt:P31 wd:Q90 ; wdt:P17 wd:Q10 ; wdt:P2 "12" ; rdfs:label "Alder"@en, "Aulne"@fr ;
    schema:description "a lake"@en ; skos:altLabel "Big"@en, "Old"@en, "Grand"@fr .
wd:Q2 wdt:P31 wd:Q90 ; wdt:P17 wd:Q10, wd:Q11 ; wdt:P2 "-3" ; rdfs:label "Birch"@en ;
    skos:altLabel "Small"@en ; wdt:P1448 "Lac Bouleau"@fr .
wd:Q3 wdt:P31 wd:Q90, wd:Q91 ; wdt:P17 wd:Q12, <http://other.test/land> ; rdfs:label "Zeder"@de .
wd:Q4 wdt:P31 wd:Q91 ; rdfs:label "Dogwood"@en-GB, "Dogwood" . wd:Q91 wdt:P279 wd:Q90 .
wd:Q10 rdfs:label "Northland"@en ; skos:altLabel "North"@en . wd:Q11 rdfs:label "Southland"@en .
wd:Q12 rdfs:label "Northland"@en, "Pays du Nord"@fr . wd:Q90 rdfs:label "lake"@en .
wd:P17 rdfs:label "country"@en ; <http://wikiba.se/ontology#directClaim> wdt:P17 .
"""
)
QUERIES = """
SELECT ?x ?xLabel ?xDescription ?xAltLabel { ?x wdt:P31 wd:Q90 . IN(en) }
SELECT ?xLabel ?xAltLabel { IN(fr, EN) ?x wdt:P31/wdt:P279* wd:Q90 }
SELECT DISTINCT ?cLabel { ?x wdt:P17 ?c IN([AUTO_LANGUAGE],de) }
SELECT ?x ?cLabel ?cAltLabel ?xAltLabel { ?x wdt:P31 [] OPTIONAL { ?x wdt:P17 ?c } IN(en) }
SELECT ?nLabel ?noneLabel { ?x wdt:P2 ?n IN(en) }
SELECT ?cLabel (COUNT(?x) AS ?n) { ?x wdt:P17 ?c IN(en) } GROUP BY ?cLabel
SELECT ?c ?cLabel (COUNT(?x) AS ?n) { ?x wdt:P17 ?c IN(en) } GROUP BY ?c ?cLabel
SELECT ?c ?cLabel (COUNT(*) AS ?n) { ?x wdt:P17 ?c IN(en) } GROUP BY ?c ?cLabel
    ORDER BY DESC(?n) LIMIT 1
SELECT ?c (COUNT(*) AS ?n) { ?x wdt:P17 ?c IN(en) } GROUP BY ?c ?cLabel
    ORDER BY DESC(STR(?cLabel)) LIMIT 2
SELECT ?x ?xLabel { ?x wdt:P2 [] IN(en) } ORDER BY DESC(?xLabel) LIMIT 1
SELECT DISTINCT ?x { ?x wdt:P2 [] ; wdt:P17 [] IN(en) } ORDER BY ?xLabel LIMIT 1 OFFSET 1
SELECT ?x ?xLabel ?xAltLabel { ?x wdt:P31 wd:Q90 IN(en) } ORDER BY ?x LIMIT 2
SELECT ?xLabel { ?x wdt:P31 [] FILTER(CONTAINS(?xLabel, "r")) IN(en) }
SELECT ?x ?xLabel { ?x wdt:P2 [] ; rdfs:label ?xLabel IN(en) }
SELECT ?x ?xLabel { { SELECT DISTINCT ?x { ?x wdt:P17 [] } ORDER BY ?x LIMIT 2 } IN(en) }
SELECT ?cLabel ?x { { SELECT ?c ?cLabel { wd:Q2 wdt:P17 ?c IN(en) } } ?x wdt:P17 ?c }
SELECT ?x ?cLabel { ?x wdt:P31 [] OPTIONAL { ?x wdt:P17 ?c IN(fr) } }
SELECT * { ?x wdt:P31 wd:Q90 IN(fr,en|?x rdfs:label ?name ; skos:altLabel ?also ; wdt:P1448 ?own) }
SELECT ?a ?b ?xLabel { ?x wdt:P2 [] IN(fr|?x rdfs:label ?a)
    IN(en|?x rdfs:label ?b . wd:Q10 rdfs:label ?c) }
SELECT ?big ?land { ?x wdt:P2 [] IN(en|?x rdfs:label ?a . wd:Q10 rdfs:label ?land)
    BIND(UCASE(?a) AS ?big) }
SELECT ?c (MAX(STR(?name)) AS ?last) { ?x wdt:P17 ?c IN(en|?x rdfs:label ?name) } GROUP BY ?c
SELECT ?x { hint:Query hint:optimizer "None" . ?x wdt:P31 wd:Q90 . hint:Prior hint:runFirst true . }
SELECT ?x ?xLabel WITH { SELECT ?x { ?x wdt:P17 [] } } AS %all
    WHERE { INCLUDE %all INCLUDE %all IN(en) }
SELECT ?x (xsd:int(?n) + 1 AS ?next) { ?x wdt:P2 ?n }
SELECT ?x ?c ?cLabel { ?x wdt:P17 ?c BIND(wd:Q10 AS ?c) IN(en) }
"""


def with_service(text):
    """The text with a label service for each `IN(languages)` or `IN(languages|triples)`."""
    service = r'SERVICE wikibase:label { bd:serviceParam wikibase:language "\1" . \2 }'
    return re.sub(r"\bIN\(([^|)]*)\|?([^)]*)\)", service, text)


@pytest.fixture(scope="module")
def lakes(tmp_path_factory):
    (path := tmp_path_factory.mktemp("lakes") / "lakes.ttl").write_text(LAKES)
    with closing(explorer_of(path)) as explorer:
        yield explorer


def tallied(rows):
    """Rows by column name, with each list of aliases in one order."""
    return Counter(
        frozenset(
            (n, replace(t, value=str(sorted(t.value.split(", "))))) for n, t in row.items() if t
        )
        for row in rows
    )


def expected(text, language="en"):
    reference = wikidata.Reference(LAKES, pyoxigraph.RdfFormat.TURTLE, KNOWN)
    return tallied(reference.by_oxigraph(wikidata.standard(text, language)))


def as_sentence(explorer, text, language="en"):
    query = read_sparql(text, explorer.context().prefixes.namespaces, language=language)
    place = explorer.visit(decode(encode(query)), View(rows=1_000))
    names = [column.name for column in place.columns]
    return place, tallied(dict(zip(names, row, strict=True)) for row in place.result.rows)


def as_text(explorer, text, language="en"):
    context = explorer.context()
    query = read_only(text, context.prefixes.namespaces, language)
    assert "service" not in query.written().lower()
    answers = context.backend.run(query, context.budget)
    return answers, tallied(dict(zip(answers.names, row, strict=True)) for row in answers.rows)


@pytest.mark.slow
@pytest.mark.parametrize("text", re.split(r"\n(?! )", QUERIES.strip()))
def test_a_query_has_the_rows_that_wikidata_would_give(lakes, text):
    text, sent = with_service(text), record_queries(lakes)
    (place, rows), (answers, text_rows) = as_sentence(lakes, text), as_text(lakes, text)
    assert rows == text_rows == expected(text) != Counter()
    assert expected(place.sparql) == expected(answers.query.sparql) == rows
    assert not any("SERVICE" in str(query) for query in sent)


def test_the_reference_itself_gives_what_the_manual_says():
    [row] = wikidata.Reference(LAKES, pyoxigraph.RdfFormat.TURTLE, KNOWN).by_oxigraph(
        wikidata.standard(
            with_service(
                "SELECT ?xLabel ?xAltLabel ?yLabel "
                "{ VALUES (?x ?y) { (wd:Q1 wd:Q3) } IN(es,en,fr) }"
            )
        )
    )
    assert [*map(str, row.values())] == ['"Alder"@en', '"Big, Old"@en', '"Q3"']


def test_the_automatic_language_is_the_visitor_s(lakes):
    text = with_service("SELECT ?xLabel { ?x wdt:P2 [] IN([AUTO_LANGUAGE],en) }")
    for language in ("en", "fr"):
        rows = as_sentence(lakes, text, language)[1]
        assert rows == as_text(lakes, text, language)[1] == expected(text, language)
    assert expected(text, "fr") != expected(text, "en")


def test_labels_read_as_a_remark_and_sort_the_rows(lakes):
    text = """SELECT ?c ?cLabel (COUNT(?x) AS ?n)
        { ?x wdt:P31 wd:Q90 ; wdt:P17 ?c ; wdt:P2 [] IN(fr,en) }
        GROUP BY ?c ORDER BY DESC(?cLabel)"""
    place, rows = as_sentence(lakes, with_service(text))
    assert [row[1].value for row in place.result.rows] == ["Southland", "Northland"]
    assert rows == as_text(lakes, with_service(text))[1]
    place, _ = as_sentence(
        lakes, with_service("SELECT ?x ?xLabel { ?x wdt:P31 wd:Q90 IN(fr,en) } LIMIT 2")
    )
    assert place.sentence == (
        "give me every lake, keeping the first 2, "
        "with the label of the lake (in French or else English)"
    )


def test_a_query_without_a_tree_runs_with_its_labels(lakes):
    text = "CONSTRUCT { ?x rdfs:label ?name } { ?x wdt:P17 wd:Q11 IN(en|?x rdfs:label ?name) }"
    [(_, _, name)] = as_text(lakes, with_service(text))[0].rows
    shuffled = with_service("SELECT ?xLabel { ?x wdt:P2 [] IN(en) } ORDER BY RAND()")
    assert name.value == "Birch" and as_text(lakes, shuffled)[1] == expected(shuffled)


@pytest.mark.slow
def test_every_click_on_a_query_with_labels_leads_to_a_place(lakes):
    text = with_service("SELECT ?x ?xLabel { ?x wdt:P31 wd:Q90 IN(en) }")
    [*_, on_label] = as_sentence(lakes, text)[0].moves()
    links = lakes.visit(on_label.query).suggestions
    assert {"function:UCASE", "delete"} <= {link.value for link in links}
    for link in (link for link in links if not link.value.startswith("function:S")):
        assert lakes.visit(decode(encode(link.query)), View(suggestions=1)).sentence


def test_almost_matches_are_of_the_things_that_the_labels_name():
    labelled = with_service("SELECT ?xLabel { ?x wdt:P17 wd:Q10 IN(en) } ORDER BY ?xLabel")
    assert read_to_relax(labelled, KNOWN) == read_to_relax("SELECT ?x { ?x wdt:P17 wd:Q10 }", KNOWN)


def test_a_label_on_any_variable_of_a_random_tree_is_the_evaluator_s():
    bench, rng, checked = Bench(0, stepwise=True), random.Random(0), 0
    for query in (random_query(rng, 3, rich=True) for _ in range(120)):
        root = query.root
        if not is_empty(root.description):
            label = Label(rng.choice(visible_variables(root)).id, LABEL, ("fr", "en"))
            parts = all_of([root.description, Bind(label, Variable(fresh_id(root)))])
            labelled = Query(replace(root, description=parts))
            with suppress(Undecided):
                assert not bench.answers(labelled).fault(bench.rows(bench.sparql(labelled)))
                checked += 1
    assert checked > 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SELECT * { IN(en)\n SERVICE <http://endpoint.test/> { ?s ?p ?o } }", "SERVICE"),
        ("SELECT * { IN(en|SERVICE <http://endpoint.test/> { }) }", "SERVICE"),
        ("PREFIX wikibase: <http://endpoint.test/> SELECT * { IN(en) }", "SERVICE"),
        ("SELECT * { ?x ?p ?o IN(en|?x ?p ?name) }", "takes only its languages"),
        ("SELECT ?xLabel { ?x ?p ?o IN(?!) }", "needs languages"),
        (
            "SELECT ?xLabel { SERVICE wikibase:label { bd:serviceParam wikibase:language ?l } }",
            "as a text",
        ),
    ],
)
@pytest.mark.parametrize("read", [read_sparql, read_only])
def test_any_other_use_of_a_service_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(with_service(text), KNOWN)


@pytest.mark.parametrize("read", [read_sparql, read_only])
def test_a_short_text_cannot_stand_for_a_huge_query(read):
    doubling = " ".join(f"WITH {{ INCLUDE %{n} INCLUDE %{n} }} AS %{n + 1}" for n in range(60))
    labels, tags = (
        " ".join(f"?x{n}Label" for n in range(99)),
        ",".join(f"x-{n}" for n in range(99)),
    )
    for text in (
        f"SELECT * WITH {{ ?s ?p ?o }} AS %0 {doubling} {{ INCLUDE %60 }}",
        with_service(f"SELECT {labels} {{ IN({tags}) }}"),
    ):
        with pytest.raises(TooLargeError):
            read(text, KNOWN)


@pytest.mark.parametrize(
    ("cast", "values"),
    [("long", {"12", "-3"}), ("unsignedByte", {"12", None}), ("negativeInteger", {"-3", None})],
)
def test_a_cast_to_a_kind_of_integer_keeps_its_bounds(lakes, cast, values):
    text = f"SELECT (xsd:{cast}(?n) AS ?v) {{ ?x wdt:P2 ?n }}"
    for rows in (as_sentence(lakes, text)[0].result.rows, as_text(lakes, text)[0].rows):
        assert {term and term.value for (term,) in rows} == values


PLAIN = """SELECT ?x { ?x <http://a.test/p#q> "it is", 'so' FILTER(?x < -1 && ?x > -5) }"""


@pytest.mark.parametrize(
    "pasted",
    [
        PLAIN.replace(" ?", "\xa0?").replace(" {", "\u202f\u3000{"),
        PLAIN.replace("SELECT", "\ufeff\u200eSE\xadLECT\u200b").replace("}", "}\u2060"),
        PLAIN.replace('"it is"', "“it is”").replace("'so'", "‘so’").replace("-", "−"),
        PLAIN.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace('"', "&quot;"),
        PLAIN.replace(" ?", "&nbsp;?").replace("'", "&#39;"),
        f"```sparql\n{PLAIN}\n```",
    ],
)
def test_what_a_web_page_did_to_a_query_is_undone(pasted):
    assert read_sparql(pasted, {}) == read_sparql(PLAIN, {})
    assert read_only(pasted, {}).sparql.split() == PLAIN.split()


@pytest.mark.parametrize(
    "text", [*HARMLESS, 'ASK { <x:l’a\xa0&amp;> ?p "“a”\xa0&lt;\u200b–```" } # don’t ‘a’ &gt;']
)
def test_a_valid_query_is_not_cleaned(text):
    assert cleaned(text) == text


def test_wikidata_s_prefixes_are_known_and_mean_what_the_source_would():
    def meaning(name, *used, **declared):
        return Prefixes(declared, used).expand(name).value

    assert meaning("pq:P580") == "http://www.wikidata.org/prop/qualifier/P580"
    assert meaning("psv:P1") == "http://www.wikidata.org/prop/statement/value/P1"
    assert meaning("p:x", p="urn:mine:") == "urn:mine:x"
    assert meaning("wd:Q1", "https://base.test/prop/direct/") == "https://base.test/entity/Q1"
    assert meaning("schema:about") == "https://schema.org/about"
    assert meaning("schema:about", PREFIXES["wdt"]) == "http://schema.org/about"
    assert Prefixes(used=[PREFIXES["wdt"]]).shorten(Iri(PREFIXES["wdt"] + "P31")) == "wdt:P31"
