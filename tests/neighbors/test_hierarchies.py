"""Deep, cyclic and tangled hierarchies, against closures that are listed in full."""

import random

import pytest

from acn.language.notices import in_words
from acn.neighbors.context import GraphContext
from acn.neighbors.description import SearchOptions
from acn.neighbors.entailment import PARTLY_APPLIED
from acn.neighbors.finder import Listing
from acn.neighbors.neighborhood import Neighborhood
from acn.neighbors.taxonomy import Taxonomy, ancestry
from acn.rdf.graph import Graph
from acn.rdf.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY, TYPE
from acn.sparql.importing import read_to_relax
from tests.support.engine import opened
from tests.support.graphs import EX, HEADER, ex

EVERYTHING = Listing(top=0, members=10_000)


def closure(parents, node):
    found = {node}
    while fresh := {parent for own in found for parent in parents.get(own, ())} - found:
        found |= fresh
    return found


def random_parents(rng, size):
    return {n: rng.sample(range(size), rng.choice([0, 1, 1, 2])) for n in range(size)}


@pytest.mark.parametrize("seed", range(40))
def test_a_taxonomy_agrees_with_the_transitive_closure(seed):
    rng = random.Random(seed)
    parents, used = random_parents(rng, 14), set(rng.sample(range(14), 7))
    taxonomy, above = Taxonomy(parents, used), {n: closure(parents, n) for n in range(14)}
    for node in range(14):
        assert sorted(taxonomy.below(node)) == [own for own in sorted(used) if node in above[own]]
        masks = ancestry(node, parents, range(14))
        assert sorted(sorted(above[own]) for own in masks) == sorted(
            map(sorted, {frozenset(above[own]) for own in above[node]})
        )
        for own, mask in masks.items():
            assert {other for at, other in enumerate(masks) if mask >> at & 1} == above[own] & set(
                masks
            )
    needed = used - taxonomy.implied(used)
    assert set().union(*map(above.get, needed)) == set().union(*map(above.get, used))
    assert not any(one in above[other] for one in needed for other in needed - {one})


@pytest.mark.parametrize("seed", range(20))
def test_classes_and_edges_are_those_that_the_rules_of_rdfs_give(seed):
    rng = random.Random(seed)
    things, kinds, links = ([ex(f"{x}{n}") for n in range(8)] for x in "eCp")
    triples = {(rng.choice(things), rng.choice(links), rng.choice(things)) for _ in range(12)}
    triples |= {(rng.choice(things), TYPE, rng.choice(kinds)) for _ in range(6)}
    triples |= {(rng.choice(links), end, rng.choice(kinds)) for end in (DOMAIN, RANGE)}
    for terms, relation in ((kinds, SUBCLASS), (links, SUBPROPERTY)):
        parents = random_parents(rng, 8)
        triples |= {(terms[n], relation, terms[p]) for n in parents for p in parents[n]}
    entailed, size = set(triples), 0
    while size < (size := len(entailed)):
        for s, p, o in list(entailed):
            for low, relation, high in triples:
                entailed |= {(s, high, o)} if (low, relation) == (p, SUBPROPERTY) else set()
                entailed |= {(s, TYPE, high)} if (low, relation) == (p, DOMAIN) else set()
                entailed |= {(o, TYPE, high)} if (low, relation) == (p, RANGE) else set()
                entailed |= {(s, p, high)} if (p, low, relation) == (TYPE, o, SUBCLASS) else set()
    context = GraphContext(Graph.of(triples))
    code, terms = context.graph.code, context.terms
    found = {
        (thing, p, terms[target])
        for thing in things
        for p in (TYPE, *links)
        if code(thing) is not None and code(p) is not None
        for target in context.targets(
            code(thing), context.type if p == TYPE else context.edge_label(code(p), False)
        )
    }
    assert found == {triple for triple in entailed if triple[0] in things}
    for kind in (kind for kind in kinds if code(kind) is not None):
        assert context.entailment.count(code(kind)) == sum(t[1:] == (TYPE, kind) for t in entailed)


def deep(relation, size, is_cycle):
    """`:low` and `:twin` are at the foot, `:mid` halfway and `:high` at the top."""
    links = [f":n{n} rdfs:{relation} :n{(n + 1) % size} ." for n in range(size - (not is_cycle))]
    places = {"low": 0, "twin": 0, "mid": size // 2, "high": size - 1}
    say = ":{} a :n{} ." if relation == "subClassOf" else ":{} :n{} :v ."
    return HEADER + "\n".join([*links, *(say.format(*own) for own in places.items())])


@pytest.mark.slow
@pytest.mark.parametrize("relation", ["subClassOf", "subPropertyOf"])
@pytest.mark.parametrize(("size", "is_cycle"), [(5_000, False), (400, True)])
def test_a_long_chain_or_cycle_gets_whole_answers(tmp_path, relation, size, is_cycle):
    condition = "a :n0" if relation == "subClassOf" else ":n0 :v"
    query = read_to_relax(f"SELECT ?x {{ ?x {condition} }}", {"": EX}).query
    with opened(tmp_path, deep(relation, size, is_cycle)) as (finder, plain):
        similar = finder.similar([ex("low")], SearchOptions(), EVERYTHING)
        relaxed = finder.relax(query, EVERYTHING)
        assert len(finder.prepare().graph.edges) < 3 * size
    for found, twin in ((similar, 4 if is_cycle else 2), (relaxed, 2)):
        distances = {m[0]: c.distance for c in found.concepts for m in c.members}
        assert found.complete
        assert [distances[ex(n)] for n in ("twin", "mid", "high")] == [twin, 3 + is_cycle, 4]
        assert all(len(plain.rows(c.sparql)) == c.distance for c in found.concepts[:3])


def test_a_class_with_many_subclasses_is_said_as_a_path(tmp_path):
    lines = [f":e{n} a :C{n} . :C{n} rdfs:subClassOf :C{n + 1} ." for n in range(150)]
    with opened(tmp_path, HEADER + "\n".join(lines)) as (finder, plain):
        found = finder.similar([ex("e0")], SearchOptions(), EVERYTHING)
    assert [concept.distance for concept in found.concepts[:149]] == list(range(2, 151))
    assert "subClassOf*" in found.concepts[148].sparql
    assert all(set(plain.rows(c.sparql)) == set(c.extent) for c in found.concepts[:149:12])


def test_subproperties_past_the_room_for_them_are_said_to_be_missing():
    triples = [(ex(f"e{n}"), ex(f"p{n}"), ex("v")) for n in range(20)]
    triples += [(ex(f"p{n}"), SUBPROPERTY, ex(f"p{n + 1}")) for n in range(19)]
    search = Neighborhood(
        GraphContext(Graph.of(triples), most_inferred=9), [ex("e0")], SearchOptions()
    )
    search.refine()
    found = search.neighbors()
    assert not found.complete and found.notices == in_words([PARTLY_APPLIED])
    assert [c.members for c in found.concepts[:3]] == [[(ex(f"e{n}"),)] for n in (1, 2, 3)]
