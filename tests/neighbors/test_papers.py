"""The examples of the two papers on concepts of neighbors."""

import random

import pytest

from acn.neighbors.context import GraphContext
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing
from acn.neighbors.neighborhood import Neighborhood
from acn.neighbors.tables import neighbors_in_table
from acn.rdf.graph import Graph
from acn.rdf.vocabulary import TYPE
from tests.support.completion import FAMILY
from tests.support.engine import opened
from tests.support.graphs import ex

TABLE = {
    "Charles": {"man", "adult", "married"},
    "Diana": {"woman", "adult", "married"},
    "William": {"man", "adult", "married"},
    "Harry": {"man", "adult", "married"},
    "Kate": {"woman", "adult", "married"},
    "George": {"man", "kid"},
    "Charlotte": {"woman", "kid"},
}


def names(members):
    return {" ".join(term.value.rpartition("/")[2] for term in member) for member in members}


def test_charlotte_in_the_table_has_the_distances_1_2_3_7():
    concepts = neighbors_in_table(TABLE, "Charlotte")
    assert [(c.distance, c.intent, c.proper) for c in concepts] == [
        (1, {"woman", "kid"}, {"Charlotte"}),
        (2, {"kid"}, {"George"}),
        (3, {"woman"}, {"Diana", "Kate"}),
        (7, set(), {"Charles", "William", "Harry"}),
    ]
    assert [c.similarity for c in concepts] == [2, 1, 1, 0]
    assert concepts[0] <= concepts[1] <= concepts[3]
    assert not concepts[1] <= concepts[2]


@pytest.mark.parametrize("seed", range(20))
def test_the_concepts_of_a_table_follow_their_definition(seed):
    rng = random.Random(seed)
    table = {o: {a for a in "abcdefg" if rng.random() < 0.5} for o in range(25)}
    expected = {}
    for other, row in table.items():
        intent = frozenset(row & table[0])
        extent = frozenset(o for o in table if intent <= table[o])
        expected.setdefault((extent, intent), set()).add(other)
    assert {(c.extent, c.intent): c.proper for c in neighbors_in_table(table, 0)} == expected


@pytest.mark.parametrize("depth", [1, 2, 3, 4, 9])
def test_charlotte_in_the_family_has_the_distances_1_3_3_5_8_10(depth, tmp_path):
    with opened(tmp_path, FAMILY) as (finder, _):
        search = Neighborhood(finder.prepare(), [ex("Charlotte")], SearchOptions(depth))
    search.refine()
    found = search.neighbors(with_own=True)
    assert found.complete
    assert [(c.distance, names(c.members)) for c in found.concepts] == [
        (1, {"Charlotte"}),
        (3, {"George", "Louis"}),
        (3, {"Diana", "Kate"}),
        (5, {"William", "Harry"}),
        (8, {"Charles"}),
        (10, {"male", "female"}),
    ]
    # The last column of the paper's table.
    assert found.nesting() == [[1, 2], [3], [4], [4], [5], []]


def test_william_and_charlotte_both_have_married_parents(tmp_path):
    with opened(tmp_path, FAMILY) as (finder, _):
        found = finder.similar([ex("Charlotte")], SearchOptions(depth=2), Listing(features=20))
    by_member = {min(names(concept.members)): concept for concept in found.concepts}
    assert by_member["Diana"].text == "has as gender female"
    features = [feature.text for feature in by_member["Harry"].features]
    assert "has a parent that has as gender male" in features
    assert "has a parent that has as gender female" in features
    assert any("spouse" in feature for feature in features)


def test_the_pairs_nearest_to_a_couple_are_couples(tmp_path):
    with opened(tmp_path, FAMILY) as (finder, plain):
        found = finder.similar([ex("William"), ex("Kate")], SearchOptions(), Listing(top=0))
    nearest = [member for concept in found.concepts[:2] for member in concept.members]
    assert names(nearest) == {"Charles Diana", "Kate William"}
    assert sum(concept.size for concept in found.concepts) == 10 * 10 - 1
    assert all(len(plain.rows(c.sparql)) == c.distance for c in found.concepts)


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_a_thousand_films_with_ten_actors_each_need_few_matches(depth):
    rng = random.Random(1)
    triples = [(ex(f"film{i}"), TYPE, ex("Film")) for i in range(1000)]
    for film, _, _ in triples[:]:
        triples += [(film, ex("actor"), ex(f"a{n}")) for n in rng.sample(range(5000), 10)]
    search = Neighborhood(
        GraphContext(Graph.of(triples)), [ex("film0")], SearchOptions(depth, threads=1)
    )
    search.refine()
    assert search.partition.is_complete
    assert search.partition.matcher.peak_bytes < 2_000_000
    cast = {actor for film, _, actor in triples[1000:] if film == ex("film0")}
    sharing = {film for film, _, actor in triples[1000:] if actor in cast} - {ex("film0")}
    concepts = search.neighbors(top=len(sharing), by_class=True).concepts
    assert sharing <= {member[0] for concept in concepts for member in concept.members}
