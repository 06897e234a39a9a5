"""Hierarchies, lists, graphs and n-ary facts, on graphs small enough to answer by eye."""

from contextlib import closing

import pytest

from acn.navigation.hierarchy import as_tree
from tests.support.graphs import HEADER, explorer_of, follow

GRAPH = """
@prefix wdt: <http://base.test/prop/direct/> . @prefix p: <http://base.test/prop/> .
@prefix ps: <http://base.test/prop/statement/> . @prefix pq: <http://base.test/prop/qualifier/> .
:Aare a :River ; :flowsInto :Rhine . :Reuss a :River ; :flowsInto :Aare .
:Rhine a :River ; :flowsInto :Sea . :Inn a :River ; :flowsInto :Danube .
:Ann :knows :Bob . :Bob :knows :Cy . :Cy :knows :Ann .
:River rdfs:subClassOf :Water . :Lake rdfs:subClassOf :Water, [ :onProperty :depth ] .
:Como a :Lake ; :locatedIn :Lombardy . :Lombardy :partOf :Italy .
:Book :authors (:Ann :Bob) .
:Ann a :Person . [] a :Membership ; :member :Ann ; :club :Chess ; :since 1999 .
:Bob :friend [ a :Person ; :age 7 ] .
:Cy wdt:P39 :Mayor ; p:P39 :s1 . :s1 ps:P39 :Mayor ; pq:P580 2001 .
wdt:P39 rdfs:label "office" . p:P39 rdfs:label "office" . ps:P39 rdfs:label "office" .
pq:P580 rdfs:label "start" .
:atlas { :Como :depth 425 } :guess { :Como :depth 410 }
"""


@pytest.fixture(scope="module")
def explorer(tmp_path_factory):
    path = tmp_path_factory.mktemp("relations") / "graph.trig"
    path.write_text(HEADER + GRAPH)
    with closing(explorer_of(path)) as explorer:
        yield explorer


def rows(place):
    return sorted(" ".join(place.labels[term] for term in row) for row in place.result.rows)


def tree(place):
    return [(s.depth, s.text, s.count) for s in place.suggestions if s.kind == "term"]


def operators(place):
    return [s.text for s in place.suggestions if s.kind == "operator"]


def test_a_property_is_followed_any_number_of_times_and_back(explorer):
    clicks = ["a river", "that flows into something", "Sea", "directly or not"]
    assert rows(follow(explorer, *clicks)) == ["Aare", "Reuss", "Rhine"]
    assert rows(follow(explorer, *clicks, "directly only")) == ["Rhine"]
    assert "directly or not" not in operators(follow(explorer, *clicks[:2], "Danube"))


def test_values_come_as_a_tree_whose_counts_include_what_is_below(explorer):
    place = follow(explorer, "a river", "that flows into something", "directly or not")
    assert tree(place) == [(0, "Sea", 3), (1, "Rhine", 2), (2, "Aare", 1), (0, "Danube", 1)]


def test_a_cycle_lists_each_value_once(explorer):
    place = follow(explorer, "that knows something", "directly or not")
    assert place.result.total == 9
    assert sorted(text for _, text, _ in tree(place)) == ["Ann", "Bob", "Cy"]


def test_a_property_that_leads_down_gives_the_same_tree():
    links = [("b", "a"), ("c", "a"), ("d", "b")]
    expected = {"a": 0, "b": 1, "d": 2, "c": 1}
    for pairs in (links, [pair[::-1] for pair in links]):
        assert list(as_tree("abcd", pairs, up=False).items()) == list(expected.items())


def test_a_value_is_reached_through_its_hierarchy(explorer):
    clicks = ["that is located in something", "directly or through “part of”", "Italy"]
    assert rows(follow(explorer, *clicks)) == ["Como"]


def test_a_class_without_instances_is_found_in_the_tree_of_classes(explorer):
    clicks = ["of a kind, from the tree of classes"]
    assert tree(follow(explorer, *clicks))[:3] == [(0, "Water", 5), (1, "River", 4), (1, "Lake", 1)]
    place = follow(explorer, *clicks, "Water")
    assert rows(place) == ["Aare", "Como", "Inn", "Reuss", "Rhine"]
    assert "without subclasses" not in operators(place)


def test_a_list_gives_its_items(explorer):
    place = follow(explorer, "that has authors", "the items of the list")
    assert rows(place) == ["Book Ann", "Book Bob"]


def test_a_fact_tells_its_graph(explorer):
    place = follow(explorer, "that has a depth", "according to a graph")
    assert rows(place) == ["Como 410 guess", "Como 425 atlas"]
    assert "according to a graph" not in operators(follow(explorer, "a river"))


def test_a_blank_node_that_joins_things_reads_as_one_clause(explorer):
    place = follow(explorer, "that is the member of something", "that has a club", "since")
    assert place.sentence == (
        "give me everything that has a club (by a membership that is since something)"
    )
    assert [place.labels[term] for term in place.result.rows[0][2:]] == ["Chess", "1999"]


def test_a_blank_node_that_is_somebody_keeps_its_own_clause(explorer):
    place = follow(explorer, "that has a friend", "that has an age")
    assert place.sentence == "give me everything whose friend has an age"


def test_a_direct_claim_offers_the_qualifiers_of_its_statements(explorer):
    direct = next(s for s in explorer.visit().suggestions if "direct/P39" in s.value)
    [start] = [s for s in explorer.visit(direct.query).suggestions if s.menu == "qualifier"]
    assert start.safe and rows(explorer.visit(start.query)) == ["Cy Mayor 2001"]
