"""Concepts, their order and their rules, against the paper, `concepts` and the definitions."""

import random
from itertools import combinations

import concepts as peer
import pytest

from acn.fca.context import FormalContext, bits, chosen, members
from acn.fca.enumeration import ExplosionError, concepts, count
from acn.fca.lattice import Lattice, covers_of
from acn.fca.reading.burmeister import read_cxt
from acn.fca.rules import associations, implications, simple_rules
from acn.rdf.reading import read_text
from tests.support.contexts import BEINGS, STUDENTS, extents, random_context

SEEDS = range(40)


def small(seed):
    rng = random.Random(seed)
    return random_context(rng, rng.randint(1, 9), rng.randint(1, 7))


def test_figure_3_3_has_six_concepts():
    lattice = Lattice.of(FormalContext.of(BEINGS))
    intents = [set(chosen(lattice.context.attributes, own.intent)) for own in lattice.concepts]
    assert dict(zip(extents(lattice), intents, strict=True)) == {
        "Kids Adults Dogs": {"eat"},
        "Dogs": {"vet", "eat"},
        "Kids Adults": {"eat", "sport"},
        "Adults": {"work", "eat", "drive", "sport"},
        "Kids": {"school", "eat", "sport"},
        "": {"work", "school", "vet", "eat", "drive", "sport"},
    }


def test_the_students_have_eight_concepts():
    expected = ["", "g1", "g1 g2 g3 g4", "g1 g2 g4", "g2", "g2 g3", "g2 g4", "g3"]
    assert sorted(extents(Lattice.of(FormalContext.of(STUDENTS)))) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_concepts_and_their_order_equal_those_of_the_concepts_package(seed):
    rng = random.Random(seed)
    # Some sides cross the edge of a machine word.
    sizes = rng.choice([(1, 1), (7, 9), (12, 8), (64, 6), (65, 7), (6, 64), (7, 130), (200, 6)])
    context = random_context(rng, *sizes)
    rows = [[bool(own >> at & 1) for own in context.columns] for at in range(sizes[0])]
    theirs = peer.Context(context.objects, context.attributes, rows).lattice
    ours = Lattice.of(context)
    names = extents(ours)
    found = {
        name: (tuple(chosen(context.attributes, concept.intent)), {names[at] for at in lower})
        for name, concept, lower in zip(names, ours.concepts, ours.lower, strict=True)
    }
    assert count(context) == len(names) == len(theirs)
    assert found == {
        " ".join(own.extent): (own.intent, {" ".join(c.extent) for c in own.lower_neighbors})
        for own in theirs
    }
    assert covers_of([concept.extent for concept in ours.concepts]) == ours.lower


@pytest.mark.parametrize("seed", SEEDS)
def test_a_minimum_support_gives_the_top_of_the_lattice(seed):
    context, least = small(seed), seed % 5
    whole, top = Lattice.of(context), Lattice.of(context, least)
    kept = [concept for concept in whole.concepts if concept.support >= least]
    assert top.concepts == kept and count(context, least) == len(kept)
    assert top.lower == [[at for at in own if at < len(kept)] for own in whole.lower[: len(kept)]]


@pytest.mark.parametrize(
    "context",
    [FormalContext([], [], []), FormalContext([], ["m"], [0]), FormalContext(["g"], [], [])],
)
def test_a_context_with_an_empty_side_has_one_concept(context):
    assert len(list(concepts(context))) == count(context) == 1


def test_the_stream_goes_on_across_blocks_and_need_not_end():
    def all_but_one(size):
        names = list(map(str, range(size)))
        return FormalContext(names, names, [(1 << size) - 1 ^ 1 << at for at in range(size)])

    found = concepts(all_but_one(6), block_bytes=40)
    assert sorted(concept.extent for concept in found) == list(range(64))
    endless = concepts(all_but_one(60), block_bytes=40)
    assert len({next(endless) for _ in range(100)}) == 100
    with pytest.raises(ExplosionError, match="over 1,000 concepts"):
        Lattice.of(all_but_one(60), limit=1_000)


def test_mushroom_has_238710_concepts(data):
    text = "".join(read_text(data / "fca/mushroom.cxt.gz"))
    assert count(read_cxt("mushroom", text)) == 238_710


def pseudo_intents(context):
    found, size = {}, len(context.attributes)
    for own in (bits(c) for n in range(size + 1) for c in combinations(range(size), n)):
        closed = context.intent(context.extent(own))
        if closed != own and all(p & ~own or not whole & ~own for p, whole in found.items()):
            found[own] = closed
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_the_premises_of_implications_are_the_pseudo_intents(seed):
    context, least = small(seed), seed % 3
    found = implications(context, least)
    assert sorted(
        (rule.premise, rule.premise | rule.conclusion, rule.support) for rule in found
    ) == [
        (premise, closed, support)
        for premise, closed in sorted(pseudo_intents(context).items())
        if (support := context.extent(premise).bit_count()) >= least
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_support_and_confidence_are_counts_of_objects(seed):
    context = small(seed)
    rows = [set(members(context.intent(1 << at))) for at in range(len(context.objects))]
    for rule in [*associations(Lattice.of(context), 0.5), *simple_rules(context, 0.5, 1)]:
        cases = [row for row in rows if row >= set(members(rule.premise))]
        support = [row for row in cases if row >= set(members(rule.conclusion))]
        assert (rule.support, rule.cases) == (len(support), len(cases))
        assert rule.confidence >= 0.5


def test_association_rules_follow_the_edges():
    context = FormalContext.of(STUDENTS)
    said = [
        (*(" ".join(chosen(context.attributes, side)) for side in rule[:2]), *rule[2:])
        for rule in associations(Lattice.of(context), 0.6)
    ]
    assert said == [("", "math", 3, 4), ("math", "physics", 2, 3)]
