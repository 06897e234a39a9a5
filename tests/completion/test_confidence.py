"""A confidence is the chance that a fact is true, also where nothing was removed."""

import random

import numpy as np
import pytest

from acn.completion.incompleteness import incompleteness
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import Method
from acn.completion.ranking import Ranker
from acn.rdf.graph import Graph
from acn.rdf.vocabulary import TYPE
from tests.support.graphs import ex

PEOPLE = [ex(f"p{n}") for n in range(300)]


def people(seed):
    """Each has a town, its land, and most of the clubs of that land. The rest they never joined."""
    rng, triples = random.Random(seed), []
    for person in PEOPLE:
        town = rng.randrange(12)
        triples += [(person, TYPE, ex("Person")), (person, ex("town"), ex(f"t{town}"))]
        triples += [(person, ex("land"), ex(f"l{town % 4}"))]
        clubs = [f"c{town % 4}x{n}" for n in range(4) if rng.random() < 0.85]
        triples += [(person, ex("club"), ex(club)) for club in clubs]
    return triples


def without(triples, share):
    rng = random.Random(0)
    return Graph.of(triple for triple in triples if rng.random() >= share)


def firsts(graph, property, entities):
    known, method = IndexedGraph(graph), Method(steps=200_000, depth=3)
    for entity in entities:
        ranking = Ranker(known, graph.node(entity), method).ranking(graph.label(property))
        assert (np.diff(ranking.confidences) <= 0).all()
        yield (entity, property, graph.terms[ranking.values[0]]), ranking.confidences[0]


@pytest.mark.parametrize("share", [0, 0.05, 0.15])
def test_incompleteness_is_about_the_share_of_facts_that_were_removed(share):
    found = incompleteness(IndexedGraph(without(people(0), share)))
    assert found == pytest.approx(share, rel=0.4, abs=0.003)


@pytest.mark.parametrize("seed", range(2))
def test_the_exceptions_of_a_complete_graph_are_not_likely(seed):
    found = firsts(Graph.of(people(seed)), ex("club"), PEOPLE[:40])
    assert max(confidence for _, confidence in found) < 0.1


def test_the_one_gap_of_a_complete_graph_is_likely():
    triples = people(0)
    gap = next(triple for triple in triples if triple[1] == ex("land"))
    graph = Graph.of(triple for triple in triples if triple != gap)
    [(fact, confidence)] = firsts(graph, ex("land"), [gap[0]])
    assert fact == gap and confidence > 0.7


def test_a_gap_is_surer_than_an_exception_where_facts_were_removed():
    """Everyone has a land, but only about a third of those who lack a club were ever in it."""
    triples, means = people(1), {}
    graph = without(triples, 0.1)
    for name in ("land", "club"):
        found = [own for own in firsts(graph, ex(name), PEOPLE[:120]) if own[1] > 0.2]
        means[name] = np.mean([(fact in triples, chance) for fact, chance in found], axis=0)
    assert means["land"] == pytest.approx([1, 1], abs=0.15)
    assert means["club"][0] < 0.5 and means["club"][1] < means["land"][1] - 0.2
