"""Concepts of neighbors on random graphs, against a SPARQL engine and a brute-force matcher."""

import random
from collections import Counter

import pytest
import rdflib

from acn.neighbors.context import GraphContext
from acn.neighbors.description import FeatureKind, SearchOptions
from acn.neighbors.finder import Listing
from acn.neighbors.matcher import unpacked
from acn.neighbors.neighborhood import Neighborhood
from acn.query.permalink import decode, encode
from acn.rdf.graph import Graph
from acn.rdf.terms import Blank
from tests.support.engine import opened, tangle
from tests.support.graphs import ex
from tests.support.oracle import Oracle, TooMuchWork, read_triples, value_of

EVERYTHING = Listing(top=0, members=10_000, features=5)


def check(found, plain, candidates, own):
    members = Counter(member for concept in found.concepts for member in concept.members)
    assert set(members) == candidates - {own}
    assert set(members.values()) == {1}
    for concept in found.concepts:
        answers = plain.rows(concept.sparql)
        assert concept.exact and len(answers) == concept.distance, concept.sparql
        assert set(answers) == set(concept.extent), concept.sparql
        assert {*concept.members, *({own} & candidates)} <= set(answers)
        assert decode(encode(concept.query)) == concept.query
    assert [c.distance for c in found.concepts] == sorted(c.distance for c in found.concepts)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_at_every_budget_members_partition_the_candidates_and_extents_are_exact(seed, tmp_path):
    with opened(tmp_path, tangle(seed, schema=seed % 2)) as (finder, plain):
        candidates, counts = {(entity,) for entity in plain.entities()}, []
        for steps in (0, 20, 150, 600, 4_000, None):
            options = SearchOptions(depth=1 + seed % 4, intervals=seed % 5 > 0)
            found = finder.similar([ex("e0")], options, EVERYTHING, steps=steps)
            check(found, plain, candidates, (ex("e0"),))
            counts.append(found.total)
        assert found.complete
        assert counts[0] == 1 < counts[-1]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_second_engine_counts_the_same(seed, tmp_path):
    turtle = tangle(seed, entities=12, edges=30, schema=seed % 2)
    with opened(tmp_path, turtle) as (finder, _):
        found = finder.similar([ex("e0")], SearchOptions(depth=1 + seed % 3), EVERYTHING)
    graph = rdflib.Graph().parse(data=turtle, format="turtle")
    for concept in found.concepts:
        assert len(graph.query(concept.sparql)) == concept.distance, concept.sparql


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_same_holds_for_tuples(seed, tmp_path):
    with opened(tmp_path, tangle(seed, entities=5, edges=12, schema=seed == 3)) as (finder, plain):
        own, entities = (ex("e0"), ex("e1")), plain.entities()
        for steps in (300, None):
            found = finder.similar(own, SearchOptions(depth=1 + seed % 2), EVERYTHING, steps=steps)
            check(found, plain, {(a, b) for a in entities for b in entities}, own)
        found = finder.similar(own, SearchOptions(fixed={1: ex("e2")}), EVERYTHING)
        check(found, plain, {(a, ex("e2")) for a in entities}, own)
        among = [(ex("e1"), ex("e2")), (ex("e3"), ex("e3")), (ex("e4"), ex("e0"))]
        check(
            finder.similar(own, SearchOptions(among=among), EVERYTHING), plain, {own, *among}, own
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_tuples_that_are_too_many_are_those_linked_alike(seed, tmp_path):
    own = tuple(ex(f"e{i}") for i in range(2 + seed % 2))
    with opened(tmp_path, tangle(seed, edges=30), tuples=100) as (finder, plain):
        found = finder.similar(own, SearchOptions(depth=1 + seed % 3 // 2), EVERYTHING)
    assert "linked as these entities are" in found.notices[0]
    check(found, plain, {own, *(m for concept in found.concepts for m in concept.extent)}, own)


@pytest.mark.parametrize("seed", range(6))
def test_a_restriction_of_the_candidates_is_part_of_each_query(seed, tmp_path):
    with opened(tmp_path, tangle(seed, schema=True) + ":e0 a :A . :e1 a :A .") as (finder, plain):
        own, among = (ex("e0"),), [(ex(f"e{i}"),) for i in (2, 3, 5)]
        check(
            finder.similar(own, SearchOptions(among=among), EVERYTHING), plain, {own, *among}, own
        )
        found = finder.similar(own, SearchOptions(same_class=True, rdfs=False), EVERYTHING)
        classes = [set(plain.rows(f"SELECT ?x {{ ?x a {ex(kind)} }}")) for kind in "ABC"]
        check(found, plain, min((c for c in classes if own in c and len(c) > 1), key=len), own)


@pytest.mark.parametrize("seed", range(16))
def test_the_whole_intent_has_the_same_answers_as_the_short_query(seed, tmp_path):
    turtle = tangle(seed, entities=6, edges=12, schema=seed % 2, values=1)
    # The evaluator knows no time zones.
    with opened(tmp_path, turtle.replace("-01:00", "-02:00")) as (finder, _):
        found = finder.similar([ex("e0")], SearchOptions(depth=2), EVERYTHING)
    oracle, checked = Oracle(read_triples(tmp_path / "graph.ttl"), budget=100_000), 0
    for concept in found.concepts:
        try:
            assert oracle.rows(concept.intent.root, [0]) == set(concept.extent)
            checked += 1
        except TooMuchWork:
            pass
    assert checked > 1


def matches(triples, pattern, bound):
    """Plain backtracking, the atom with fewest matches first. An end is a term, or a number."""

    def extensions(start, property, end):
        for pair in triples[property]:
            known = dict(bound)
            ends = zip((start, end), pair, strict=True)
            if all((known.setdefault(e, t) if isinstance(e, int) else e) == t for e, t in ends):
                yield known

    options = [(list(extensions(*atom)), at) for at, atom in enumerate(pattern)]
    found, at = min(options, key=lambda option: len(option[0]), default=([], None))
    return at is None or any(matches(triples, pattern[:at] + pattern[at + 1 :], k) for k in found)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_cycles_are_decided_as_backtracking_decides_them(seed):
    rng = random.Random(seed)
    nodes = [ex("e0"), *(Blank(f"b{i}") for i in range(6))]
    edges = {(a, ex(rng.choice("ppq")), rng.choice(nodes)) for a in nodes for _ in range(2)}
    others = [Blank(f"c{i}") for i in range(7)]
    edges |= {
        (a, ex(rng.choice("ppq")), b) for a in others for b in rng.sample(others, 3) if a != b
    }
    search = Neighborhood(
        context := GraphContext(Graph.of(edges)), [ex("e0")], SearchOptions(depth=2)
    )
    search.refine()
    triples = {p: [(s, o) for s, q, o in edges if q == p] for p in (ex("p"), ex("q"))}

    def atom(index):
        sort, variable, label, target = search.unfolding.features[index][:4]
        end = {
            FeatureKind.EDGE: target,
            FeatureKind.SOME: 1000 + index,
            FeatureKind.VALUE: context.terms[target],
        }[sort]
        property, inverse = context.graph.property(label)
        return (end, property, variable) if inverse else (variable, property, end)

    candidates = [context.terms[row[0]] for row in search.partition.matcher.problem.candidates]
    for key, cluster in search.partition.clusters.items():
        taken = unpacked(cluster.pattern).tolist()
        pattern = [atom(index) for index in taken]
        assert cluster.distance == sum(matches(triples, pattern, {0: c}) for c in candidates)
        member = candidates[list(search.partition.owners).index(key)]
        for index, feature in enumerate(search.unfolding.features):
            before = [atom(earlier) for earlier in taken if earlier < index]
            known = {0, *(end for own in before for end in own)}
            if (
                index not in taken
                and feature.sort == FeatureKind.EDGE
                and {feature.variable, feature.target} <= known
            ):
                assert not matches(triples, [*before, atom(index)], {0: member})


@pytest.mark.parametrize("seed", range(10))
def test_a_value_shared_directly_is_never_missed(seed, tmp_path):
    with opened(tmp_path, tangle(seed, edges=40, values=4)) as (finder, plain):
        found = finder.similar([ex("e0")], SearchOptions(depth=3), EVERYTHING)
    triples = plain.rows("SELECT * { ?a ?b ?c }")

    def values(entity):
        own = {(p, False, value_of(o)) for s, p, o in triples if s == entity}
        own |= {(p, True, s) for s, p, o in triples if o == entity}
        return {value for value in own if not isinstance(value[2], Blank)}

    for concept in found.concepts:
        for (member,) in concept.members:
            assert all(values(member) & values(ex("e0")) <= values(e) for (e,) in concept.extent)


def test_results_depend_on_neither_threads_nor_pauses(tmp_path):
    with opened(tmp_path, tangle(1, entities=120, edges=400)) as (finder, _):
        context = finder.prepare()

    def outcome(threads, *budgets):
        search = Neighborhood(context, [ex("e0")], SearchOptions(depth=3, threads=threads))
        for steps in budgets:
            search.refine(steps=steps)
        return [(c.distance, c.members, c.query) for c in search.neighbors().concepts]

    assert outcome(1, None) == outcome(3, None) == outcome(2, 500, 20_000, None)
    assert outcome(1, 20_000) == outcome(4, 20_000) != outcome(1, None)


def test_a_search_stopped_by_the_clock_is_still_exact(tmp_path):
    with opened(tmp_path, tangle(2, entities=150, edges=700)) as (finder, plain):
        candidates = {(entity,) for entity in plain.entities()}
        for seconds in (0, 0.002, 0.01):
            found = finder.similar([ex("e0")], SearchOptions(depth=2), EVERYTHING, seconds)
            check(found, plain, candidates, (ex("e0"),))
            assert found.complete != bool(found.notices)


def test_a_match_that_is_too_hard_is_left_out_and_said(tmp_path):
    with opened(tmp_path, tangle(3, edges=60), match_steps=2) as (finder, plain):
        found = finder.similar([ex("e0")], SearchOptions(depth=3), EVERYTHING)
        check(found, plain, {(entity,) for entity in plain.entities()}, (ex("e0"),))
    assert not found.complete and "too hard" in found.notices[0]
