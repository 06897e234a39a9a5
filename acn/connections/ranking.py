"""How much a pattern of paths tells, and the order in which to list patterns."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from acn.connections.patterns import Pattern
from acn.rdf.graph import NODE_MASK, SHIFT, Graph
from acn.rdf.ordering import TermKind
from acn.schema.conventions import Conventions

_STEP, _BLANK_STEP = 6, 2
_UNSEEN = 10_000
"""The edges that a hub of an endpoint is taken to have."""


class Ranked(NamedTuple):
    pattern: Pattern
    score: float
    same_as: int | None = None
    """The position of the pattern that it repeats."""


def _plainness(pattern: Pattern) -> tuple[object, ...]:
    return len(pattern.labels), sum(label & 1 for label in pattern.labels), pattern.labels


def ranked(
    graph: Graph,
    conventions: Conventions,
    patterns: Sequence[Pattern],
    hubs: Collection[int],
    most: int,
) -> list[Ranked]:
    """The best patterns, with a shortest among them. Those that repeat another come last."""
    first_blank = graph.rank(TermKind.BLANK)

    @cache
    def fan(node: int, label: int) -> int:
        return _UNSEEN if node in hubs else len(graph.targets(node, label & NODE_MASK))

    @cache
    def worth(label: int) -> float:
        is_dull = not label >> SHIFT and conventions.is_bookkeeping(graph.iri(label >> 1))
        return 0.1 if is_dull else 1

    def score(pattern: Pattern) -> float:
        """A middle tells less the more things it has by the two properties that meet there."""
        product = math.prod(map(worth, pattern.labels))
        middles = pattern.paths[-1, 1:-1].tolist()
        for node, (before, after) in zip(middles, pairwise(pattern.labels), strict=True):
            product /= math.sqrt(fan(node, before ^ 1) * fan(node, after))
            product /= _STEP if node < first_blank else _BLANK_STEP
        return float(f"{product:.6g}")

    alike = defaultdict[object, list[Pattern]](list)
    for pattern in sorted(patterns, key=_plainness):
        # Two edges or two restrictions pass through nothing, and say different things.
        is_direct = pattern.fingerprint == pattern.size
        through = "through", pattern.size, pattern.fingerprint
        alike[pattern.labels if is_direct else through].append(pattern)
    groups = sorted(((score(same[0]), same) for same in alike.values()), key=lambda g: -g[0])
    firsts = [Ranked(same[0], value) for value, same in groups]
    echoes = (Ranked(p, value, at) for at, (value, same) in enumerate(groups) for p in same[1:])
    listed = [*firsts, *echoes][:most]
    shortest = min(firsts, key=lambda each: len(each.pattern.labels), default=None)
    if shortest and all(each is not shortest for each in listed):
        listed[-1] = shortest
    return listed
