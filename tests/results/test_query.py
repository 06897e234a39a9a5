"""`graph.query`, and all the rows of a place, against rdflib's answers."""

import copy
import json
import pickle
from collections import Counter
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pyoxigraph
import pytest
import rdflib
from requests_mock import ANY

import acn
from acn.errors import WorkLimitError
from acn.results import querying
from acn.views.labels import with_labels
from tests.support.graphs import ex
from tests.web.reading import LANDS

PREFIXES = "PREFIX : <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
CITIES = "SELECT ?city ?people { ?city a :City OPTIONAL { ?city :population ?people } }"


@pytest.fixture(scope="module")
def lands():
    with acn.KnowledgeGraph(LANDS) as graph:
        yield graph


@pytest.fixture(scope="module")
def reference():
    return rdflib.Graph().parse(LANDS)


@pytest.mark.parametrize(
    "text",
    [
        CITIES,
        CITIES + " ORDER BY ?people",
        CITIES + " ORDER BY DESC(?people)",
        CITIES + " ORDER BY ?people LIMIT 2 OFFSET 1",
        "SELECT ?o ?s { ?s ?p ?o }",
        "SELECT ?name { ?x rdfs:label ?name FILTER(LANG(?name) = 'en') } ORDER BY ?name",
        "SELECT ?x ?unused { ?x :founded [] }",
        "SELECT ?x { ?x a :Nothing }",
        "SELECT (COUNT(*) AS ?count) { ?x a :Nothing }",
        "SELECT ?c (SUM(?n) AS ?sum) { [] :locatedIn ?c ; :population ?n } GROUP BY ?c",
        "SELECT ?x { { ?x a :City } UNION { ?x :population [] } }",
        "SELECT ?x (RAND() < 2 AS ?always) { ?x :neighbor+ :east }",
        "SELECT (1 + 1 AS ?two) {}",
    ],
)
def test_a_select_has_the_columns_and_rows_that_rdflib_gives(lands, reference, text):
    result, expected = lands.query(text), reference.query(PREFIXES + text)
    rows = [tuple(term and term.to_rdflib() for term in row) for row in result]
    arrange = list if "ORDER" in text else Counter
    assert arrange(rows) == arrange(map(tuple, expected))
    assert (result.columns, len(result)) == (list(map(str, expected.vars)), len(expected))
    assert bool(result) == bool(rows)
    assert result.to_pandas().shape == result.to_arrow().shape == (len(rows), len(expected.vars))


@pytest.mark.parametrize(
    ("pattern", "answer"),
    [("?x a :City", True), ("?x a :Moon", False), ("FILTER(RAND() > 2)", False), ("", True)],
)
def test_an_ask_is_true_or_false(lands, pattern, answer):
    result = lands.query(f"ASK {{ {pattern} }}")
    assert (result.form, bool(result), result.to_dict()) == ("ASK", answer, {"answer": [answer]})


@pytest.mark.parametrize(
    "text", ["CONSTRUCT { ?b :near ?a } { ?a :neighbor ?b ; ?p ?o }", "DESCRIBE :north"]
)
def test_triples_come_as_rows_and_as_a_graph(lands, reference, text):
    result, expected = lands.query(text), reference.query(PREFIXES + text).graph
    assert set(result.to_rdflib()) == set(expected) and len(result) == len(expected)
    assert list(result.to_pandas()) == ["subject", "predicate", "object"]


def test_a_solution_without_variables_is_a_row(lands):
    result = lands.query("SELECT * { :north a :Country }")
    assert (list(result), result.to_dict("records"), len(result.to_pandas())) == ([()], [{}], 1)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("DELETE WHERE { ?s ?p ?o }", "DELETE"),
        ("SELECT * { SERVICE <urn:nowhere> { ?s ?p ?o } }", "SERVICE"),
        ("SELECT ?x {\n ?x a }", "line 2"),
        (" ", "empty"),
        (None, "no SPARQL"),
    ],
)
def test_what_is_not_a_query_that_reads_is_refused(lands, text, error):
    with pytest.raises(acn.InputError, match=error):
        lands.query(text)


def test_a_syntax_error_is_found_without_copying_the_graph():
    with acn.KnowledgeGraph(LANDS) as graph:
        with pytest.raises(acn.InputError, match="line 1, column 30"):
            graph.query("CONSTRUCT WHERE { ?x a :City :Town }")
        assert graph._explorer.source._copy is None


def test_a_row_is_a_tuple_with_names(lands):
    result = lands.query(
        "SELECT ?x (COUNT(*) AS ?count) { ?x :neighbor [] } GROUP BY ?x ORDER BY ?x"
    )
    row = result[1]
    assert row == (row.x, row["count"]) == (ex("north"), row.count) and row.count.to_python() == 2
    assert pickle.loads(pickle.dumps(row)).asdict() == {"x": row[0], "count": row[1]}
    assert (result[-1], result[1:], result[::-1]) == ([*result][2], [*result][1:], [*result][::-1])
    assert list(pd.DataFrame(result)) == ["x", "count"]
    with pytest.raises(KeyError, match="It has: x, count"):
        row["y"]
    with pytest.raises(IndexError, match="3 rows"):
        result[3]


def test_labels_stand_in_for_iris_which_stay_beside_them(lands):
    text = "SELECT ?x ?x_iri { ?x :founded ?x_iri } ORDER BY ?x"
    named = lands.query(text, language="fr").to_dict(labels=True)
    assert named["x"] == ["Pays du Nord", "Pays du Sud"]
    assert named["x_iri_"] == [ex("north").value, ex("south").value]
    assert [day.year for day in named["x_iri"]] == [1815, 1993]
    assert lands.query("SELECT (1 AS ?n) {}").to_dict(labels=True) == {"n": [1]}


@pytest.mark.parametrize("limit", [1, 10_000])
def test_labels_are_those_of_a_download(tmp_path, limit):
    things = "".join(f':n{n} rdfs:label "N  {n}"@en ; :p :un_named{n} .' for n in range(50))
    rivals = ':a rdfs:label "b"@en, "A"@en, " "@en, "0"@fr . :b rdfs:label :a, "" ; :p [] .'
    (path := tmp_path / "a.ttl").write_text(f"{PREFIXES} {things} {rivals}")
    with acn.KnowledgeGraph(path) as graph:
        pattern = "{ ?x ?p ?o } UNION { ?s ?p ?x FILTER(isIRI(?x)) } UNION { BIND(:zzNew AS ?x) }"
        result = graph.query(f"SELECT DISTINCT ?x {{ {pattern} }} ORDER BY ?x LIMIT {limit}")
        downloaded = [name.value for name, _ in with_labels(result._context(), iter(result))]
        assert result.to_dict(labels=True)["x"] == downloaded and downloaded[0] == "A"


@pytest.mark.slow
def test_an_answer_past_a_limit_is_an_error_and_never_short(lands, monkeypatch):
    monkeypatch.setattr(querying, "_MOST_TEXT_ROWS", 5)
    with pytest.raises(acn.InputError, match="goes on after 5 rows"):
        lands.query("CONSTRUCT WHERE { ?s ?p ?o }")
    star = " ; ".join(f":p ?o{at}" for at in range(6))
    hub = rdflib.Graph()
    hub += ((ex("s").to_rdflib(), ex("p").to_rdflib(), rdflib.Literal(n)) for n in range(100))
    with acn.KnowledgeGraph(hub) as graph:
        text = f"{PREFIXES} SELECT * {{ ?s {star} }}"
        with pytest.raises(WorkLimitError, match="50,000,000 cells"):
            graph.query(text)
        assert len(graph.query(text + " LIMIT 3")) == 3
        place = graph.place(text)
        assert len(place) == 100**6 and next(iter(place)) == place.rows[0]
        with pytest.raises(WorkLimitError, match="50,000,000 cells"):
            place.to_pandas()


def test_a_place_gives_all_its_rows_whatever_its_page(lands):
    whole, page = lands.place(CITIES), lands.place(CITIES, limit=2, offset=1)
    assert (len(page), len(page.rows), list(page)) == (5, 2, whole.rows)
    assert page.to_pandas().equals(whole.to_pandas())
    assert page.to_pandas(labels=True).set_index("city")["people"]["Frost"] == 2_500_000
    clicked = lands.place(limit=1).choose("a country", "neighbor")
    assert clicked.to_arrow().shape == (4, 2) and list(clicked.to_dict()) == clicked.columns
    uncounted = replace(page, total=2, exact=False)
    assert len(uncounted) == len(uncounted.to_polars()) == 5


def test_a_place_without_rows_is_still_true(lands):
    for place in (lands.place(), lands.place("SELECT ?x { ?x a :Moon }")):
        assert place and len(place) == 0 and list(place) == []
        assert place.to_pandas().shape == (0, len(place.columns))


def test_an_unpickled_place_has_its_data_and_says_how_to_go_on(lands):
    whole, page = lands.place(CITIES), lands.place(CITIES, limit=2)
    thawed, thawed_page = pickle.loads(pickle.dumps((whole, page)))
    assert thawed == whole and thawed.to_dict() == page.to_dict() and len(thawed_page) == 5
    for needs_graph in (thawed_page.to_pandas, lambda: thawed.move("people")):
        with pytest.raises(acn.SourceError, match=r"unpickled.*graph\.place\(place\)"):
            needs_graph()
    assert lands.place(thawed_page).to_dict() == copy.deepcopy(page).to_dict() == whole.to_dict()


def test_a_result_outlives_its_graph_apart_from_labels():
    with acn.KnowledgeGraph(LANDS) as graph:
        result, page = graph.query(CITIES), graph.place(CITIES, limit=2)
    assert len(result.to_pandas()) == 5
    for needs_graph in (page.to_pandas, lambda: result.to_dict(labels=True)):
        with pytest.raises(acn.SourceError, match="closed"):
            needs_graph()


def test_an_endpoint_s_cap_is_paged_past_or_reported(lands, requests_mock):
    store, cap = pyoxigraph.Store(), 7
    store.load(path=LANDS)

    def capped(request, reply):
        [text] = parse_qs(request.text or urlsplit(request.url).query)["query"]
        try:
            answer = store.query(text).serialize(format=pyoxigraph.QueryResultsFormat.JSON)
        except SyntaxError:  # A probe for another engine.
            reply.status_code = 400
            return {}
        document = json.loads(answer)
        if len(rows := document.get("results", {}).get("bindings", [])) > cap:
            reply.headers["X-SPARQL-MaxRows"], rows[cap:] = str(cap), []
        reply.headers["Content-Type"] = "application/sparql-results+json"
        return document

    requests_mock.register_uri(ANY, "http://capped.test/sparql", json=capped)
    with acn.KnowledgeGraph("http://capped.test/sparql") as graph:
        text = PREFIXES + "SELECT ?x ?name { ?x rdfs:label ?name }"
        assert Counter(graph.query(text)) == Counter(lands.query(text))
        assert Counter(graph.query(PREFIXES + CITIES)) == Counter(lands.query(CITIES))
        one = PREFIXES + "SELECT ?x ?p { ?x ?p :frost }"
        assert graph.query(one).to_dict(labels=True) == lands.query(one).to_dict(labels=True)
        with pytest.raises(acn.SourceError, match="cut its answer after 7 rows"):
            graph.query(text.replace("?name {", "(RAND() AS ?r) {"))


@pytest.mark.parametrize("query", ["DESCRIBE :a", "SELECT ?v (RAND() AS ?r) { :a ?p ?v }"])
def test_a_query_that_runs_as_text_keeps_the_spelling_of_the_file(tmp_path, query):
    written = {'"007"^^xsd:int', '"1.50"^^xsd:decimal', '"1"^^xsd:boolean'}
    header = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
    (path := tmp_path / "spelling.ttl").write_text(f"{header} :a :p {', '.join(written)} .")
    with acn.KnowledgeGraph(path) as graph:
        literals = [term for row in graph.query(query) for term in row]
    found = {
        f'"{t.value}"^^xsd:{t.datatype.partition("#")[2]}'
        for t in literals
        if isinstance(t, acn.Literal)
    }
    assert written <= found
