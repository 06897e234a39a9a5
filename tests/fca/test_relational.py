"""Relational concept analysis, against the paper's section 3.3 and a plain fixed point on sets."""

import random

import pytest

from acn.errors import InputError
from acn.fca.context import FormalContext, chosen
from acn.fca.enumeration import ExplosionError
from acn.fca.lattice import Lattice
from acn.fca.reading.families import relation_in
from acn.fca.relational import ContextFamily, Operator, RelationalContext, fixed_point, scaled
from tests.support.contexts import ATTENDED, COURSES, STUDENTS, extents, random_context

TABLE_3_2 = {
    "forall": lambda own, extent: own <= extent,
    "includes": lambda own, extent: own >= extent,
    "exists": lambda own, extent: bool(own & extent),
    "strict": lambda own, extent: own <= extent and bool(own),
    "only:2": lambda own, extent: own <= extent and len(own) >= 2,
    "count:2": lambda own, extent: len(own) >= 2,
    "some:2": lambda own, extent: len(own & extent) >= 2,
}


def courses():
    contexts = {"student": FormalContext.of(STUDENTS), "course": FormalContext.of(COURSES)}
    return ContextFamily(
        contexts, [relation_in("has", FormalContext.of(ATTENDED), contexts, [Operator("forall")])]
    )


def test_the_scaled_context_of_table_3_3():
    family = courses()
    students = Lattice.of(family.contexts["student"])
    columns = scaled(family.relations[0], Operator("forall"), students).values()
    having = [" ".join(chosen(list(COURSES), column)) for column in columns]
    assert dict(zip(extents(students), having, strict=True)) == {
        "": "",
        "g1": "g5",
        "g2": "",
        "g3": "g7",
        "g2 g3": "g7",
        "g2 g4": "g6",
        "g1 g2 g4": "g5 g6",
        "g1 g2 g3 g4": "g5 g6 g7",
    }


def test_the_courses_of_mathematicians_become_a_concept():
    found = fixed_point(courses()).lattices["course"]
    assert sorted(extents(found)) == ["", "g5", "g5 g6", "g5 g6 g7", "g6", "g7"]


def sets(names, bitsets):
    return [frozenset(chosen(names, own)) for own in bitsets]


def plainly(family, operators):
    """The extents of each context are the intersections of its columns."""
    found = {
        name: {frozenset(own.objects), *sets(own.objects, own.columns)}
        for name, own in family.contexts.items()
    }
    while True:
        before = {name: set(own) for name, own in found.items()}
        for relation, operator in zip(family.relations, operators, strict=True):
            ends = sets(family.contexts[relation.target].objects, relation.successors)
            rows = list(zip(family.contexts[relation.source].objects, ends, strict=True))
            for extent in before[relation.target]:
                column = frozenset(g for g, own in rows if TABLE_3_2[operator](own, extent))
                found[relation.source].add(column)
        found = {name: {a & b for a in own for b in own} for name, own in found.items()}
        if found == before:
            return found


@pytest.mark.parametrize("seed", range(42))
def test_the_fixed_point_of_a_family_with_cycles(seed):
    rng = random.Random(seed)
    contexts = {name: random_context(rng, 5, 2, name) for name in "ab"}
    operators = [list(TABLE_3_2)[seed % 7], *rng.choices(list(TABLE_3_2), k=2)]
    relations = [
        RelationalContext(a + b, a, b, random_context(rng, 5, 5).columns, [Operator.read(operator)])
        for (a, b), operator in zip(["ab", "ba", "aa"], operators, strict=True)
    ]
    family = ContextFamily(contexts, relations)
    lattices = fixed_point(family).lattices
    found = {
        name: sets(own.context.objects, [c.extent for c in own.concepts])
        for name, own in lattices.items()
    }
    assert {name: set(own) for name, own in found.items()} == plainly(family, operators)
    # The number in an attribute's name is that of a concept of the last round.
    for relation in relations:
        own = lattices[relation.source].context
        named = scaled(relation, relation.operators[0], lattices[relation.target])
        assert named.items() <= set(zip(own.attributes, own.columns, strict=True))


def test_a_family_that_grows_past_the_limit_stops():
    names = [f"g{at}" for at in range(40)]
    chain = RelationalContext(
        "next", "a", "a", [1 << at >> 1 for at in range(40)], [Operator("exists")]
    )
    with pytest.raises(ExplosionError, match="over 20"):
        fixed_point(ContextFamily({"a": FormalContext(names, [], [])}, [chain]), limit=20)


@pytest.mark.parametrize("text", ["all", "only", "only:N", "only:x", "exists:2", "count:-1", ""])
def test_an_unknown_operator_is_told_the_known_ones(text):
    with pytest.raises(InputError, match="Give one of exists, forall"):
        Operator.read(text)
