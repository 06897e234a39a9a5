"""A graph reads as its authors mean it, in a file and on every engine."""

from contextlib import ExitStack, closing
from pathlib import Path

import pytest
import rdflib

from acn.backends.budget import Limits
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.navigation.place import View
from acn.query.permalink import decode, encode
from acn.sources.endpoint import EndpointSource
from tests.support.graphs import ex, explorer_of, follow, sparql_explorer_of, texts
from tests.support.servers import server_of

GRAPH = Path(__file__).with_name("modelled.ttl")
ENGINES = ["virtuoso", "fuseki", "rdf4j", "blazegraph"]


@pytest.fixture(scope="module", params=["file", "oxigraph", "large", *ENGINES])
def explorer(request):
    with ExitStack() as stack:
        if request.param in ENGINES:
            server = server_of(request.param, GRAPH, memory=500, full_text=False)
            opened = Explorer(EndpointSource(stack.enter_context(server).url), timeout=120)
        elif request.param == "file":
            opened = explorer_of(GRAPH, timeout=120)
        else:
            limits = Limits(small_graph=10) if request.param == "large" else Limits()
            opened = sparql_explorer_of(GRAPH, timeout=120, options=ExplorerOptions(limits=limits))
        yield stack.enter_context(closing(opened))


@pytest.fixture(scope="module")
def reference():
    return rdflib.Graph().parse(GRAPH)


@pytest.fixture
def rows(explorer, reference):
    """The names in the rows that some clicks lead to. rdflib must give as many from the SPARQL."""

    def named(*clicks):
        place = follow(explorer, *clicks)
        assert decode(encode(place.query)) == place.query
        assert len(reference.query(place.sparql)) == place.result.total, place.sparql
        return sorted(tuple(place.labels[term] for term in row) for row in place.result.rows)

    return named


def is_large(explorer):
    return explorer.context().traits.is_large


def facts(explorer, name):
    """What an entity's page shows before its bookkeeping."""
    return {
        row.text: [
            ((value.lead or value).text, *(f"{head} {part.text}" for head, part in value.details))
            for value in row.values
        ]
        for row in explorer.describe(ex(name)).statements
        if row.section != "bookkeeping"
    }


@pytest.mark.slow
def test_a_some_restriction_is_a_relation_in_both_directions(explorer, rows):
    offered = {(s.kind, s.term): s.count for s in follow(explorer, "a class").suggestions}
    assert (offered["property", ex("R1")], offered["inverse", ex("R2")]) == (3, 1)
    assert rows("a class", "that is part of something") == [
        ("nipple", "spoke"),
        ("spoke", "wheel"),
        ("wheel", "bicycle"),
    ]
    assert rows("a class", "that something drives") == [("wheel", "leg")]


@pytest.mark.slow
def test_directly_or_not_follows_one_property_and_says_where_it_may_stop(explorer):
    clicks = "a class", "that is part of something", "bicycle"
    place = follow(explorer, *clicks, "directly or not")
    manner = "in up to 20 steps" if is_large(explorer) else "directly or not"
    assert place.sentence == f"give me every class that is, {manner}, part of bicycle"
    assert sorted(place.labels.values()) == ["nipple", "spoke", "wheel"]
    wider = follow(explorer, *clicks, "directly or not, and counting subclasses")
    assert sorted(wider.labels.values()) == ["front wheel", "nipple", "spoke", "wheel"]


@pytest.mark.slow
def test_class_expressions_read_as_words_and_follow_the_named_classes(explorer):
    assert facts(explorer, "BK_07")["subclass of"] == [("part of only bicycles",)]
    assert facts(explorer, "BK_08")["equivalent class"] == [
        ("nipple or (drives at least 2 wheels)",)
    ]
    assert facts(explorer, "BK_02")["has a part"] == [("spoke",)]
    place = follow(explorer, "a class")
    assert [str(term).startswith("_:") for (term,) in place.result.rows] == [False] * 9 + [True]


@pytest.mark.slow
def test_an_annotated_axiom_is_a_qualifier(explorer, rows):
    assert facts(explorer, "BK_02")["definition"] == [("It rolls.", "source Manual")]
    assert rows("a class", "that has a definition", "source") == [("wheel", "It rolls.", "Manual")]


@pytest.mark.slow
def test_a_qualifier_adds_no_triple_that_is_only_spoken_of(explorer, rows):
    clicks = "a smith", "that works for something"
    [since] = [s.text for s in follow(explorer, *clicks).suggestions if s.menu == "qualifier"]
    assert rows(*clicks, since) == [("Ada's forge", "mill", "2019")]
    assert "works for something (in a statement that" in follow(explorer, *clicks, since).sentence


@pytest.mark.slow
def test_declared_inverses_are_one_relation(explorer, rows):
    place = follow(explorer, "a tool")
    links = [s for s in place.suggestions if s.term in (ex("contains"), ex("isInside"))]
    assert [(s.kind, s.text, s.count) for s in links] == [
        ("property", "that is inside something", 2)
    ]
    assert rows("a tool", links[0].text) == [("rake", "shed"), ("spade", "shed")]
    assert len(rows("a tool", links[0].text, "directly or not")) == 4
    as_stated = "only where it is stated this way round"
    assert rows("a tool", links[0].text, "find: stated", as_stated) == [("spade", "shed")]
    assert facts(explorer, "shed")["contains"] == [("rake",), ("spade",)]


@pytest.mark.slow
def test_an_unnamed_node_is_shown_by_its_values(explorer, rows):
    page = facts(explorer, "bell")
    assert page["was made in"] == [("forging", "done by Ada's forge", "year 1901")]
    assert page["mass"] == [("12 kilogram",)]
    assert facts(explorer, "ada")["forging (done by)"] == [("Bell",)]
    assert rows("a forging") == [
        ("a forging, Ada's forge, 1901",),
        ("a forging, Bo's forge, 1907",),
    ]


@pytest.mark.slow
def test_a_way_through_a_node_is_one_suggestion(explorer, rows):
    assert rows("a piece", "whose forging is done by something", "Bo's forge") == [("Gate",)]
    [mass] = [s for s in follow(explorer, "a piece").suggestions if s.value.endswith("Value>")]
    assert (mass.kind, mass.text, mass.count) == ("way", "that has a mass", 2)
    assert sorted(explorer.visit(mass.query).labels.values()) == ["12", "90", "Bell", "Gate"]
    back = "that is linked by a forging (done by) to something"
    assert rows("a smith", back) == [("Ada's forge", "Bell"), ("Bo's forge", "Gate")]


@pytest.mark.slow
def test_two_ways_through_roles_speak_of_the_same_role(explorer):
    place = follow(explorer, "a band")
    for ending in ("member>", "startYear>"):
        [way] = [s for s in place.suggestions if s.kind == "way" and s.value.endswith(ending)]
        rows = (last := explorer.visit(way.query)).result.rows
        place = explorer.visit(next(move.query for move in last.moves() if move.column == "band"))
    assert [(row[1], row[2].value) for row in rows] == [(ex("ada"), "1990"), (ex("bo"), "1995")]


def test_a_list_is_in_its_order(explorer):
    assert facts(explorer, "route")["stops"] == [("Gate",), ("Bell",), ("yard",), ("shed",)]


def test_labels_are_in_the_plain_language_and_may_be_nodes(rows):
    assert rows("a concept") == [("Eggplant",), ("Fairy Tale",)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Brinjal", "k1"),
        ("striped dwarf", "k2"),
        ("radial rod", "BK_03"),
        ("nipples", "BK_04"),
        ("BK:07", "BK_07"),
        ("Eggplnat", "k1"),
        ("sadle", "BK_07"),
    ],
)
def test_a_search_finds_a_thing_by_any_of_its_names(explorer, typed, name):
    place = explorer.visit(view=View(find=typed))
    found = [s.term for s in place.suggestions if s.kind == "term" and s.value.startswith("<")]
    # Without a text index, a large endpoint is not searched for slips or in its IRIs.
    if not (is_large(explorer) and typed in ("BK:07", "Eggplnat", "sadle")):
        assert found[0] == ex(name)
    else:
        assert not place.is_fully_searched


@pytest.mark.slow
def test_a_label_that_fits_does_not_hide_the_synonyms_that_do(explorer):
    found = {s.term for s in explorer.visit(view=View(find="AL")).suggestions if s.kind == "term"}
    assert ex("k2") in found  # Fairy Tale
    assert is_large(explorer) or {ex("k1"), ex("BK_03")} <= found  # Brinjal, and radial rod


@pytest.mark.slow
def test_a_class_is_found_though_all_its_instances_are_in_subclasses(explorer, rows):
    place = explorer.visit(view=View(find="pressure gauge"))
    assert [(s.term, s.count) for s in place.suggestions if s.kind == "class"] == [(ex("Gauge"), 2)]
    assert rows("find: pressure gauge", *texts(place, "class")) == [("first",), ("second",)]
