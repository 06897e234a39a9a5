"""Choosing which paths of two classes are worth comparing.

Many paths share values by coincidence, as an age and a house number do. The anchors, pairs of
instances that are very likely the same, tell which do.

Without anchors, serial numbers are dropped. A key must compare values of the things themselves or
of their parts, or its links must often agree on one.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from acn.linkkeys.anchors import LEAST_AGREEMENT, chances, evidence
from acn.linkkeys.comparing import Test
from acn.linkkeys.keys import KeyCondition
from acn.linkkeys.sets import NOTHING, Sets, among, distinct, numbered, unpacked
from acn.linkkeys.sides import FAR, Population, closeness
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Ints

A = TypeVar("A")
B = TypeVar("B")

_PARTNERS, _MOST_COMPARED, _MOST_KEPT = 3, 80, 24
_LEAST_ANCHORS, _LEAST_SHARE = 5, 0.01
_FEW_PARTNERS, _ASTRAY = 10, 4


def overlaps(left: Mapping[A, Ints], right: Mapping[B, Ints]) -> dict[tuple[A, B], float]:
    """The cosine similarity of each left and right set of values that intersect."""
    sizes = [np.array([len(items) for items in side.values()], np.int64) for side in (left, right)]
    count, values = numbered(*(np.concatenate([NOTHING, *s.values()]) for s in (left, right)))
    ones, others = (np.repeat(np.arange(len(counts)), counts) for counts in sizes)
    which, partners = Sets.of(count, values[1], others).spread(values[0])
    pairs, shared = np.unique(paired(ones[which], partners), return_counts=True)
    lefts, rights = list(left), list(right)
    return {
        (lefts[a], rights[b]): n / math.sqrt(sizes[0][a] * sizes[1][b])
        for a, b, n in zip(*unpacked(pairs), shared.tolist(), strict=True)
    }


def best_partners(ranked: Sequence[tuple[A, B]], most: int) -> list[tuple[A, B]]:
    """The `ranked` pairs, taken greedily so that each item is in at most `most` of them."""
    kept, lefts, rights = [], Counter[A](), Counter[B]()
    for left, right in ranked:
        if lefts[left] < most and rights[right] < most:
            kept.append((left, right))
            lefts[left] += 1
            rights[right] += 1
    return kept


def comparable(left: Population, right: Population, *, screen: bool) -> list[KeyCondition]:
    """A condition for each pair of paths that share a value. `screen` keeps only the best pairs."""
    shared = overlaps(*({p: distinct(v.items) for p, v in s.values.items()} for s in (left, right)))
    cosines = {KeyCondition("in", *paths): cosine for paths, cosine in shared.items()}
    if not screen:
        return list(cosines)
    near = {condition: closeness(condition, left, right) for condition in cosines}
    merits = {c.paths: cosines[c] * math.sqrt(near[c]) for c in cosines if near[c] >= FAR}
    best = best_partners(sorted(merits, key=lambda paths: -merits[paths]), _PARTNERS)
    return [KeyCondition("in", *paths) for paths in best[:_MOST_COMPARED]]


def confirmed(tests: Sequence[Test], anchors: Ints, sizes: tuple[int, int]) -> list[Test]:
    """The tests that the anchors do not contradict, best first."""
    ends, chance, merits = unpacked(anchors), chances(tests, sizes), {}
    for test, share, weight in zip(tests, chance, evidence(tests, chance), strict=True):
        agreed = int(test.holds(*ends).sum())
        cases = min(int((test.halves[at].tokens.sizes[ends[at]] > 0).sum()) for at in (0, 1))
        gain = agreed - cases * share * test.is_single_valued
        is_untried = max(cases, _LEAST_SHARE * len(anchors)) < _LEAST_ANCHORS
        if is_untried or gain > max(LEAST_AGREEMENT * cases, _LEAST_SHARE * len(anchors)):
            is_rare = share * max(sizes) <= _FEW_PARTNERS
            if not (is_rare and max(_LEAST_ANCHORS, _ASTRAY * agreed) < _matched(test, ends)):
                merits[test] = weight * (agreed + 1)
    return sorted(merits, key=lambda test: -merits[test])[:_MOST_KEPT]


def _matched(test: Test, ends: tuple[Ints, Ints]) -> int:
    """How many anchored instances pass the test with any partner at all.

    A test misleads if many do, but few with their own anchor's other end.
    """
    counts = []
    for side in (0, 1):
        which, tokens = test.halves[side].tokens.spread(ends[side])
        is_matched = among(tokens, distinct(test.halves[1 - side].tokens.items))
        counts.append(len(distinct(which[is_matched])))
    return max(counts)


def uncrossed(conditions: Sequence[KeyCondition]) -> list[KeyCondition]:
    """The conditions, except those that cross paths of different shapes without need.

    A path's shape is the direction of each of its steps. There is no need to cross two paths that
    each have a partner of their own shape.
    """

    def is_alike(condition: KeyCondition) -> bool:
        left, right = ([step.inverse for step in path.steps] for path in condition.paths)
        return left == right

    alike = list(filter(is_alike, conditions))
    lefts, rights = ({condition.paths[side] for condition in alike} for side in (0, 1))
    return [c for c in conditions if is_alike(c) or c.left not in lefts or c.right not in rights]
