"""A condition, made ready to be tested on many pairs of instances at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from acn.linkkeys.keys import Classes, KeyCondition
from acn.linkkeys.sets import (
    Bools,
    Sets,
    batches,
    distinct,
    meet,
    numbered,
    places,
    unpacked,
)
from acn.linkkeys.sides import PART
from acn.rdf.graph import Ints

Links: TypeAlias = Ints
"""Pairs of a left and a right node, packed and sorted."""
Sides: TypeAlias = tuple[int, int]
ACROSS: Sides = (0, 1)
_VOID = 2**31
"""The token of having no value."""


class Everything(NamedTuple):
    """The links of every left node with every right one, which are never listed."""

    left: Ints
    right: Ints


Targets: TypeAlias = Mapping[Classes, Links | Everything]


class Half(NamedTuple):
    """A test, as one graph sees it."""

    tokens: Sets
    """For each instance. Two instances pass only if they share one."""
    related: tuple[Sets, Sets] | None = None
    """Where that is not enough: each instance's entities, and the tokens of each entity."""


@dataclass(frozen=True, eq=False)
class Test:
    condition: KeyCondition
    halves: tuple[Half, Half]
    closeness: float = 1

    @property
    def can_link(self) -> bool:
        """Two absent values are equal, but that makes no link."""
        return self.condition.quantifier != "eq"

    @property
    def is_own(self) -> bool:
        """Whether it compares values of the things themselves, or of parts of them."""
        return self.condition.target is None and self.closeness > PART - 0.01

    @property
    def is_single_valued(self) -> bool:
        return all(half.tokens.singles is not None for half in self.halves)

    def holds(self, ones: Ints, others: Ints, sides: Sides = ACROSS) -> Bools:
        one, other = (self.halves[side] for side in sides)
        found = meet(one.tokens, ones, other.tokens, others)
        if one.related and other.related:
            at = np.flatnonzero(found)
            found[at] = _have_partners(*one.related, ones[at], other.tokens, others[at])
            found[at] &= _have_partners(*other.related, others[at], one.tokens, ones[at])
        return found


def _have_partners(related: Sets, tokens: Sets, ones: Ints, theirs: Sets, others: Ints) -> Bools:
    found = np.ones(len(ones), bool)
    for part in batches(related.sizes[ones]):
        which, entities = related.spread(ones[part])
        found[part][which[~meet(tokens, entities, theirs, others[part][which])]] = False
    return found


def value_test(condition: KeyCondition, left: Sets, right: Sets) -> Test:
    if condition.quantifier != "in":
        wholes = numbered(left.digests(), right.digests())[1]
        is_void_equal = condition.quantifier == "eq"
        left, right = (
            Sets.one_each(np.where(is_void_equal | (own.sizes > 0), whole, -1))
            for own, whole in zip((left, right), wholes, strict=True)
        )
    return Test(condition, (Half(left), Half(right)))


def relation_test(
    condition: KeyCondition, left: Sets, right: Sets, links: Links | Everything
) -> Test:
    """EQ follows the paper's Definition 3: each value has a linked partner."""
    halves = []
    for own, (nodes, tokens) in zip((left, right), _tokens(links), strict=True):
        entities = distinct(own.items)
        at = places(entities, nodes)
        linked = np.flatnonzero(at >= 0)
        which, items = tokens.spread(at[linked])
        of_entities = Sets.of(len(entities), linked[which], items)
        related = Sets(own.starts, np.searchsorted(entities, own.items))
        extra = None if condition.quantifier == "in" else (related, of_entities)
        reached = related.then(of_entities)
        if condition.quantifier == "eq":
            void = np.flatnonzero(own.sizes == 0)
            owners, items = (
                np.append(reached.owners, void),
                np.append(reached.items, 0 * void + _VOID),
            )
            reached = Sets.of(len(own), owners, items)
        halves.append(Half(reached, extra))
    return Test(condition, (halves[0], halves[1]))


def _tokens(links: Links | Everything) -> list[tuple[Ints, Sets]]:
    """The linked nodes of each side, and tokens that two share just if they are linked.

    A token stands for the set of a left node's partners.
    """
    if isinstance(links, Everything):
        return [(nodes, Sets.one_each(np.zeros(len(nodes), np.int64))) for nodes in links]
    lefts, rights = (distinct(ends) for ends in unpacked(links))
    ones, others = map(np.searchsorted, (lefts, rights), unpacked(links))
    tokens = numbered(Sets.of(len(lefts), ones, others).digests())[1][0]
    return [(lefts, Sets.one_each(tokens)), (rights, Sets.of(len(rights), others, tokens[ones]))]
