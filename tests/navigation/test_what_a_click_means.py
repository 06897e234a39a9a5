"""A suggestion's words and count are those of its click, and a heading says what is true."""

import pytest

from acn.navigation.place import View
from acn.sparql.importing.reading import read_sparql
from tests.support.graphs import EX, ex, follow, texts

WATERS = """
:l1 a :Lake ; :in :ch . :l2 a :Lake ; :in :fr . :r1 a :River ; :in :ch . :r2 a :River ; :in :fr .
:ch rdfs:label "Switzerland" .
"""
WIKIBASE = """
@prefix wikibase: <http://wikiba.se/ontology#> . @prefix p: <http://example.org/prop/> .
@prefix wdt: <http://example.org/prop/direct/> . @prefix ps: <http://example.org/prop/statement/> .
@prefix pq: <http://example.org/prop/qualifier/> .
:hill a :Item ; wdt:P1 100 ; p:P1 :s1, :s2 ; p:P3 :s3 .
:s1 wikibase:rank wikibase:NormalRank ; ps:P1 100 ; pq:P2 2020 .
:s2 wikibase:rank wikibase:DeprecatedRank ; ps:P1 999 ; pq:P2 1900 .
:s3 wikibase:rank wikibase:DeprecatedRank ; ps:P3 7 .
"""


def click(explorer, place, ending):
    [link] = [s for s in place.suggestions if s.value.endswith(f"/{ending}>")]
    return explorer.visit(link.query, View(suggestions=1_000))


def numbers(place):
    return {int(t.value) for row in place.result.rows for t in row if t and t.value.isdecimal()}


def test_what_is_said_after_two_alternatives_is_said_of_both(explore):
    explorer = explore(WATERS)
    place = follow(explorer, "a lake", "or…", "a river")
    assert place.subject == "lake or river"
    place = click(explorer, click(explorer, place, "in"), "ch")
    assert set(place.result.rows) == {(ex("l1"),), (ex("r1"),)}


def test_inside_one_alternative_the_suggestions_are_about_that_one(explore):
    explorer = explore(WATERS)
    both = follow(explorer, "a lake", "or…", "a river")
    [move] = [move for move in both.moves() if move.text == "river"]
    assert explorer.visit(move.query).subject == "river"


def test_like_blank_nodes_are_suggested_once_with_the_count_of_their_click(explore):
    explorer = explore(":a :size [ :value 1 ] . :b :size [ :value 1 ] . :c :size [ :value 2 ] .")
    links = [s for s in follow(explorer, "that has a size").suggestions if s.kind == "term"]
    assert [link.count for link in links] == [2, 1]
    assert [explorer.visit(link.query).result.total for link in links] == [2, 1]


def test_a_bound_on_a_count_counts_the_groups_that_pass_it(explore):
    cities = "".join(f":c{n} a :Country ; :city :x{n}, :y{n} ." for n in range(3))
    explorer = explore(cities + ":c0 :city :z . :c9 a :Country ; :city :x9 .")
    place = follow(explorer, "a country", "that has a city", "how many cities per country")
    found = explorer.visit(place.query, View(find="above 1")).suggestions
    [bound] = [link for link in found if link.kind == "filter"]
    assert bound.count == explorer.visit(bound.query).result.total == 3


def test_no_two_suggestions_read_alike(explore):
    place = explore(":room :isLocationOf :fan . :pump :hasLocation :cellar .").visit()
    read = [(link.text, link.hint) for link in place.suggestions]
    assert len(set(read)) == len(read) > len({text for text, _ in read})


def test_a_period_says_which_date_is_its_start(explore):
    period = '[ :endDate "2009-12-31"^^xsd:date ; :startDate "2001-01-01"^^xsd:date ]'
    [text] = texts(follow(explore(f":d :extent {period} ."), "that has an extent"), "term")
    assert text == "something, start date 1 January 2001, end date 31 December 2009"


def test_a_past_relation_keeps_its_tense_in_the_heading(explore):
    explorer = explore(":malta :wasDependentOf :uk .")
    place = follow(explorer, "that was a dependent of something")
    assert place.columns[1].heading == "was dependent of"


def test_a_sum_says_whose_values_it_adds(explore):
    explorer = explore(":fr a :Country ; :city :a, :b . :a :population 1 . :b :population 2 .")
    place = follow(explorer, "a country", "that has a city", "that has a population")
    sums = [link for link in place.suggestions if link.value.startswith("sum")]
    summed = explorer.visit(sums[0].query)
    [per] = [s for s in summed.suggestions if s.value.startswith("per") and "country" in s.text]
    assert "total population of the cities" in explorer.visit(per.query).sentence


@pytest.mark.parametrize(
    "clicks", [["direct/P1", "qualifier/P2"], ["prop/P1", "statement/P1", "qualifier/P2"]]
)
def test_a_deprecated_statement_is_a_fact_only_on_request(explore, clicks):
    explorer = explore(WIKIBASE)
    place = follow(explorer, "an item")
    for ending in clicks:
        place = click(explorer, place, ending)
    assert numbers(place) == {100, 2020}
    assert "rank" not in place.sentence
    [wider] = [s for s in place.suggestions if s.value == "deprecated"]
    place = explorer.visit(wider.query)
    assert numbers(place) == {100, 2020, 999, 1900} and "of any rank" in place.sentence
    [narrower] = [s for s in place.suggestions if s.value == "no-deprecated"]
    assert numbers(explorer.visit(narrower.query)) == {100, 2020}


def test_statements_that_are_all_deprecated_are_no_dead_end(explore):
    explorer = explore(WIKIBASE)
    place = click(explorer, click(explorer, follow(explorer, "an item"), "prop/P3"), "statement/P3")
    assert numbers(place) == {7} and ex("s3") in place.result.rows[0]


def test_no_count_in_a_top_is_above_the_rows_that_its_click_gives(explore):
    explorer = explore("".join(f":c{n} :people {n} ; :area 1 ." for n in range(9)) + ":c0 :sea 1 .")
    text = "SELECT ?c ?n { ?c :people ?n } ORDER BY DESC(?n) LIMIT 3"
    place = explorer.visit(read_sparql(text, {"": EX}))
    links = [link for link in place.suggestions if link.kind == "property"]
    assert [link.count for link in links] == [3, 3, 1]
    assert [explorer.visit(link.query).result.total for link in links] == [3, 3, 1]
