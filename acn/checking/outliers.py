"""Numbers and dates that lie wildly far from the others.

Real quantities have heavy tails: the largest city is many deviations above the mean. So a tail is
taken to follow a power law, whose exponent the next values give (Hill's estimator), and the test is
for a gap that such a law makes unlikely.
"""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from acn.checking.extents import Usage
from acn.checking.finding import LEAST_CASES, Finding, OfValue, ProblemKind, doubted, is_rare
from acn.query.tree import Range, any_of
from acn.rdf.coded.arrays import Codes, tally
from acn.rdf.coded.columns import ValueType
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.terms import Literal
from acn.rdf.values import number_literal, year_literal

Floats = NDArray[np.float64]

_YEAR = 31_556_952
_SPACINGS, _MOST_OUTLIERS = 30, 10
_FARTHER, _SMALLER, _FARTHER_THAN_FEW = 3, 100, 20
"""The least ratios across a gap: of distances from the median, of sizes, and with no tail."""
_UNLIKELY, _NEGATIVE = 0.01, 0.4
_WILD, _UNLIKELY_IF_WILD = 8, 0.2
"""A gap of this ratio is worth a look even where the tail is heavy."""
_YEARS_APART = 5
"""The spread that is assumed of dates that are nearly all the same."""


def outliers(graph: CodedGraph, usage: Usage) -> Iterator[Finding]:
    for kind in (TermKind.NUMBER, TermKind.TIME):
        first, last = graph.bounds[kind : kind + 2]
        is_valid = (first <= usage.values) & (usage.values < last)
        if np.count_nonzero(is_valid) < LEAST_CASES:
            continue
        is_valid[is_valid] = graph.values.types[usage.values[is_valid] - graph.entities] >= 0
        codes, counts = tally(np.sort(usage.values[is_valid]))
        if counts.sum() < LEAST_CASES:
            continue
        if tails := _tails(_points(graph, codes), counts, is_time=kind == TermKind.TIME):
            yield from _finding(graph, usage, is_valid, codes, *tails)


def _points(graph: CodedGraph, codes: Codes) -> Floats:
    """The numbers, or the dates in years, that some sorted codes stand for."""
    values = graph.values.at(codes - graph.entities)
    if values.types[0] < ValueType.YEAR:
        return values.doubles.clip(-1e300, 1e300)
    points: Floats = np.maximum.accumulate(1970 + values.wholes / _YEAR)  # Zones may disorder them.
    return points


def _tails(points: Floats, counts: Codes, *, is_time: bool) -> tuple[int, int, float] | None:
    """How many of the lowest and of the highest points are outliers, and the score."""
    cases, totals = int(counts.sum()), np.cumsum(counts)
    median = points[totals.searchsorted(cases / 2)]
    unit, sides = _YEARS_APART if is_time else abs(median), []
    for ordered, sizes, sign in ((points, counts, -1), (points[::-1], counts[::-1], 1)):
        most = int(np.cumsum(sizes[:_MOST_OUTLIERS]).searchsorted(0.05 * cases + 0.5, "right"))
        tail = ordered[: _MOST_OUTLIERS + _SPACINGS + 1]
        # A short tail on one side is no evidence, where the other is long.
        opposite = points[totals.searchsorted(cases * (0.5 - 0.4 * sign))]
        gaps = [_gap(sign * (tail - median), most, abs(opposite - median), unit)]
        if sign < 0 and tail[0] > 0 and not is_time:
            gaps.append(_gap(median / tail, most, 1, 1, _SMALLER))
        elif sign < 0 and not is_time and is_rare(10 * int(counts[points < 0].sum()), cases):
            if median > 0 and (negatives := int(points.searchsorted(0))) <= _MOST_OUTLIERS:
                gaps.append((_NEGATIVE, negatives))
        sides.append(max(gaps))
    (low_score, low), (high_score, high) = sides
    return (low, high, max(low_score, high_score)) if low or high else None


def _gap(
    distances: Floats, most: int, spread: float, unit: float, ratio: float = _FARTHER
) -> tuple[float, int]:
    """The score of the least likely gap in some falling distances, and how many lie beyond it."""
    best = 0.0, 0
    for beyond in range(1, min(most, len(distances) - 1) + 1):
        inner = max(distances[beyond], spread) or unit or 1
        if (factor := distances[beyond - 1] / inner) < ratio:
            continue
        rest = distances[beyond : beyond + _SPACINGS + 1]
        logs = np.log(rest[rest > 0])
        if (spacings := len(logs) - 1) < 4:
            best = max(best, (0.7, beyond)) if factor >= _FARTHER_THAN_FEW else best
            continue
        scale = max(float(np.mean(logs[:-1] - logs[-1])), 0.05)
        chance = (1 + beyond * math.log(factor) / (spacings * scale)) ** -spacings
        if chance < (_UNLIKELY_IF_WILD if factor / ratio >= _WILD / _FARTHER else _UNLIKELY):
            surprise = math.log10(_UNLIKELY / max(chance, 1e-12))
            wildness = math.log10(factor / ratio)
            best = max(best, (min(0.92, 0.45 + 0.06 * min(surprise, 3) + 0.2 * wildness), beyond))
    return best


def _finding(
    graph: CodedGraph,
    usage: Usage,
    is_valid: NDArray[np.bool_],
    codes: Codes,
    low: int,
    high: int,
    score: float,
) -> Iterator[Finding]:
    inner = codes[low : len(codes) - high]
    least, greatest = int(inner[0]), int(inner[-1])
    below = _between(graph, least, int(codes[low - 1])) if low else None
    above = _between(graph, greatest, int(codes[-high])) if high else None
    is_outside = (usage.values < (least if below else 0)) | (
        usage.values > (greatest if above else len(graph.terms))
    )
    ends = [Range(None, below, high_strict=True), Range(above, None, low_strict=True)]
    if tests := [end for end in ends if end.low or end.high]:
        test, others = OfValue(any_of(tests)), (graph.terms[least], graph.terms[greatest])
        yield doubted(ProblemKind.OUTLIER, usage, is_valid & is_outside, test, score, (), others)


def _between(graph: CodedGraph, inner: int, outer: int) -> Literal | None:
    """A round bound that `outer` passes and `inner` does not. For dates, it is a year."""
    (kind, near, _), (_, far, _) = key_of(graph.terms[inner]), key_of(graph.terms[outer])
    if kind == TermKind.TIME:
        year = int(near) // 10_000
        return None if year == int(far) // 10_000 else year_literal(year)
    near, far = Decimal(near), Decimal(far)
    if not near.is_finite() or near == far:
        return None
    if far < 0 <= near:
        return number_literal(Decimal(0))
    step = min(abs(far - near), 2 * abs(near) or Decimal(2)) / 2
    middle = near + step.copy_sign(far - near)
    return number_literal(round(middle.scaleb(-step.adjusted())) * Decimal(10) ** step.adjusted())
