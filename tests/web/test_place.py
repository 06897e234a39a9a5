"""/api/place keeps its published interface. rdflib is the second engine."""

from collections import Counter
from urllib.parse import parse_qs, urlsplit

import pytest
import rdflib

from tests.web.reading import LANDS, Html, ex, get, offered, walk

COUNTRY = ("class", ex("Country"))
CITY = ("class", ex("City"))
CAPITAL = ("property", ex("capital"))
NEIGHBOR = ("property", ex("neighbor"))
POPULATION = ("property", ex("population"))

# Steps, and SPARQL written by hand for the question that they build.
QUESTIONS = {
    "class": ([COUNTRY], "?a { ?a a :Country }"),
    "property": ([COUNTRY, CAPITAL], "?a ?b { ?a a :Country ; :capital ?b }"),
    "inverse": ([CITY, ("inverse", ex("capital"))], "?a ?b { ?a a :City . ?b :capital ?a }"),
    "term": ([COUNTRY, NEIGHBOR, ("term", ex("north"))], "?a { ?a :neighbor :north }"),
    "number": (
        [CITY, POPULATION, ("filter", "> 1000000")],
        "?a ?b { ?a :population ?b FILTER(?b > 1000000) }",
    ),
    "years": (
        [COUNTRY, ("property", ex("founded")), ("filter", "1990..2000")],
        "?a ?b { ?a :founded ?b FILTER(YEAR(?b) = 1993) }",
    ),
    "word": ([CITY, ("filter", "PORT")], "?a { ?a rdfs:label 'Newport'@en }"),
    "not": (
        [COUNTRY, CAPITAL, ("operator", "not")],
        "?a { ?a a :Country MINUS { ?a :capital ?b } }",
    ),
    "optional": (
        [CITY, POPULATION, ("operator", "optional")],
        "?a ?b { ?a a :City OPTIONAL { ?a :population ?b } }",
    ),
    "or": (
        [COUNTRY, ("operator", "or"), CITY],
        "?a { { ?a a :Country } UNION { ?a a :City } }",
    ),
    "variable": (
        [COUNTRY, CAPITAL, ("property", ex("locatedIn")), ("variable", "country")],
        "?a ?b { ?a :capital ?b . ?b :locatedIn ?a }",
    ),
    "delete": ([COUNTRY, CAPITAL, ("operator", "delete")], "?a { ?a a :Country }"),
}


@pytest.fixture(scope="module")
def graph():
    return rdflib.Graph().parse(LANDS)


def rows_of(result):
    return [[None if term is None else term.n3() for term in row] for row in result]


def bag(rows):
    return Counter(map(tuple, rows))


@pytest.mark.parametrize(("steps", "by_hand"), QUESTIONS.values(), ids=QUESTIONS)
def test_rows_and_sparql_both_answer_the_question(client, graph, steps, by_hand):
    place = walk(client, *steps)
    expected = bag(rows_of(graph.query(f"SELECT {by_hand}")))
    # No prefix is lent to the query: it must be complete.
    answer = graph.query(place["sparql"], initNs={"unused": "urn:unused"})
    assert bag(place["rows"]) == bag(rows_of(answer)) == expected
    assert place["columns"] == [str(variable) for variable in answer.vars]
    assert (place["total"], place["exact"]) == (expected.total(), True)
    assert place["focus"] in [*place["columns"], None]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["property", "optional", "not"])
def test_every_safe_link_has_rows_and_every_move_keeps_them(client, name):
    place = walk(client, *QUESTIONS[name][0])
    safe = [found for found in place["suggestions"] if found["safe"]]
    assert safe
    for found in safe:
        assert get(client, found["href"])["rows"], found
    for move in place["moves"]:
        moved = get(client, move["href"])
        assert moved["rows"] == place["rows"]
        assert set() < set(move["text"].split()) <= set(place["sentence"].split())
        assert move["column"] is None or moved["focus"] == move["column"]


def test_a_place_names_its_parts(client):
    place = walk(client, COUNTRY, CAPITAL)
    assert place["sentence"] == "give me every country that has a capital"
    assert (place["columns"], place["focus"]) == (["country", "capital"], "capital")
    assert [move["column"] for move in place["moves"] if move["column"]] == place["columns"]
    assert None in [move["column"] for move in place["moves"]]
    assert place["labels"].keys() == {term for row in place["rows"] for term in row}
    assert place["labels"][ex("frost")] == "Frost"
    city = offered(place, "class")[ex("City")]
    assert city.pop("href").startswith("/api/place?")
    assert city == {
        "kind": "class",
        "value": ex("City"),
        "text": "a city",
        "count": 3,
        "exact": True,
        "safe": True,
    }


def test_the_initial_place_counts_the_classes_and_properties_in_use(client, graph):
    place = get(client)
    for kind, pattern in [("class", "?x a ?v"), ("property", "?x ?v []"), ("inverse", "[] ?v ?x")]:
        counted = graph.query(f"SELECT ?v (COUNT(DISTINCT ?x) AS ?n) {{ {pattern} }} GROUP BY ?v")
        counts = {value: found["count"] for value, found in offered(place, kind).items()}
        assert counts == {value.n3(): int(count) for value, count in counted}
        assert list(counts.values()) == sorted(counts.values(), reverse=True)


def test_a_value_counts_the_things_that_it_hangs_from(client):
    values = offered(walk(client, COUNTRY, NEIGHBOR), "term")
    counts = {value: found["count"] for value, found in values.items()}
    assert counts == {ex("north"): 2, ex("south"): 1, ex("east"): 1}


def test_operators_have_names_and_no_count(client):
    operators = offered(walk(client, CITY, POPULATION), "operator")
    assert operators.keys() >= {"or", "not", "optional", "delete", "ascending", "descending"}
    assert {found["count"] for found in operators.values()} == {None}


def test_the_permalink_and_the_page_give_the_same_place(client):
    place = walk(client, COUNTRY, CAPITAL)
    assert get(client, q=place["q"]) == place
    page = Html.of(client.get(place["page"]))
    assert page.texts("h1") == [place["sentence"]]
    assert page.texts("td") == [place["labels"][term] for row in place["rows"] for term in row]
    assert [code.text for code in page.all("code")] == [place["sparql"]]


@pytest.mark.parametrize("limit", [0, 1, 2, 10_000])
def test_limit_cuts_rows_and_each_kind_but_not_the_total_or_the_sparql(client, limit):
    whole = walk(client, CITY)
    place = get(client, q=whole["q"], limit=limit)
    assert place["rows"] == whole["rows"][:limit]
    assert (place["total"], place["sparql"]) == (5, whole["sparql"])
    for kind in ("class", "property", "inverse", "term", "operator"):
        assert len(offered(place, kind)) == min(limit, len(offered(whole, kind))), kind


def test_sorted_rows_come_in_the_order_of_the_sparql(client, graph):
    place = walk(client, CITY, POPULATION, ("operator", "descending"))
    assert [row[0] for row in place["rows"]] == [ex(n) for n in ("frost", "ember", "dawn", "port1")]
    assert place["rows"] == rows_of(graph.query(place["sparql"]))
    assert get(client, q=place["q"], offset=1, limit=2)["rows"] == place["rows"][1:3]


@pytest.mark.parametrize("typed", ["ILE seule", "île", ":isle", "http://example.org/isle"])
def test_find_looks_beyond_the_limit_by_label_or_address(client, typed):
    q = walk(client, COUNTRY)["q"]
    assert ex("isle") not in offered(get(client, q=q, limit=1), "term")
    assert list(offered(get(client, q=q, limit=1, find=typed), "term")) == [ex("isle")]


def test_suggestions_sort_by_name_on_request(client):
    values = offered(walk(client, COUNTRY, NEIGHBOR, sort="name"), "term")
    assert [found["text"] for found in values.values()] == ["Eastland", "Northland", "Southland"]


@pytest.mark.parametrize(
    ("lang", "label"),
    [("en", "Northland"), ("fr", "Pays du Nord"), ("es", "Norte"), ("nl", "Noordland")],
)
def test_labels_follow_lang_or_else_the_browser(client, lang, label):
    place = walk(client, COUNTRY, lang=lang)
    assert (place["labels"][ex("north")], place["labels"][ex("east")]) == (label, "Eastland")
    asked = client.get(f"/api/place?q={place['q']}", headers={"Accept-Language": f"{lang}-BE"})
    assert asked.json["labels"] == place["labels"]


def test_two_things_with_one_label_are_told_apart(client):
    labels = walk(client, CITY)["labels"]
    assert labels[ex("port1")] == "Newport (Northland)"
    assert labels[ex("port2")] == "Newport (Southland)"


@pytest.mark.parametrize(
    ("given", "source", "kind"), [("", "lands", "City"), ("awkward", "awkward", "Thing")]
)
def test_every_link_carries_its_source(client, given, source, kind):
    place = walk(client, ("class", ex(kind)), source=given)
    links = [place["page"], *(link["href"] for link in place["moves"] + place["suggestions"])]
    page = Html.of(client.get(place["page"]))
    links += [a.attributes["href"] for a in page.all("a") if "?" in a.attributes["href"]]
    for parts in map(urlsplit, links):
        assert parse_qs(parts.query)["left" if parts.path == "/link" else "source"] == [source]


def test_a_code_among_things_of_several_sites_has_its_site(start, tmp_path):
    (tmp_path / "a.ttl").write_text(
        "<http://a.test/Rome> <urn:match> <https://www.b.test/81>, <http://c.test/Roma> ."
    )
    place = get(start(tmp_path / "a.ttl"), sparql="SELECT * { ?a <urn:match> ?b }")
    assert sorted(place["labels"].values()) == ["81 (b.test)", "Roma", "Rome"]


@pytest.mark.slow
def test_wikibase_s_plain_property_comes_before_its_statements(start, data):
    place = get(start(data / "graphs/wikidata-excerpt.ttl.gz"), find="position held")
    held = [s["value"] for s in place["suggestions"] if s["kind"] == "property"]
    root = "<http://www.wikidata.org/prop/"
    assert held.index(f"{root}direct/P39>") < held.index(f"{root}P39>")
