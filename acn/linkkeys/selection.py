"""The candidates that deserve a look, and the best few of them together."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acn.linkkeys.measures import Harmonic
from acn.linkkeys.sets import NOTHING, distinct
from acn.rdf.graph import Ints

_BEAM, _MOST_CONDITIONS, _POOL = 80, 7, 1_000
_CAUTIONS = ((1,), (9, 3, 1))
_TIE, _LEAST_GAIN = 1e-8, 0.002


class Candidate(NamedTuple):
    """A concept, by some tests that generate it."""

    tests: tuple[int, ...]
    rows: Ints


def rows_of(measure: Harmonic, tests: Sequence[int]) -> Ints:
    return np.flatnonzero(measure.rows[:, list(tests)].all(1))


def search(measure: Harmonic) -> list[Candidate]:
    """From the loosest downwards. A candidate with no fault is not narrowed: that could only lose.

    Each level narrows only the `_BEAM` that promise most, so the cost is bounded on wide classes.
    """
    table, seen = measure.table, dict[bytes, Candidate]()
    order = sorted(range(len(table.tests)), key=table.intricacies.__getitem__)

    def add(tests: tuple[int, ...], rows: Ints) -> list[Candidate]:
        own = Candidate(tests, rows)
        if not len(rows) or rows[0] >= len(table.pairs.rows):
            return []
        known = seen.setdefault(mark := rows.tobytes(), own)
        if _intricacy(measure, own) < _intricacy(measure, known):
            seen[mark] = own
        return [own] * (known is own)

    level = [own for root in table.roots for own in add(root, rows_of(measure, root))]
    for _ in range(_MOST_CONDITIONS - 1):
        outlooks = [(*measure.outlook(own.rows), own) for own in level]
        faulty = sorted((own for own in outlooks if own[1]), key=lambda own: -own[0])
        level = []
        for _, faults, (tests, rows) in faulty[:_BEAM]:
            passed = measure.rows[rows]
            counts = passed.sum(0)
            for at in (at for at in order if 0 < counts[at] < len(rows)):
                if measure.outlook(narrower := rows[passed[:, at]])[1] < faults:
                    level += add((*tests, at), narrower)
    return list(seen.values())


def _intricacy(measure: Harmonic, candidate: Candidate) -> int:
    return sum(map(measure.table.intricacies.__getitem__, candidate.tests))


def ranked(measure: Harmonic, candidates: Sequence[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda own: -worth(measure, [own]))


def worth(measure: Harmonic, keys: Sequence[Candidate], caution: float = 1) -> float:
    rows = distinct(*(own.rows for own in keys)) if len(keys) != 1 else keys[0].rows
    costs = sum(measure.key_cost + _TIE * _intricacy(measure, own) for own in keys)
    score = measure.score(rows, caution)
    return score - costs - _LEAST_GAIN * abs(score) * (len(keys) - 1)


def together(measure: Harmonic, ranking: list[Candidate], most: int) -> list[Candidate]:
    """Greedily, and also from the surest keys to the bolder ones, whichever ends better.

    A bold key taken first would bring wrong links that several sure ones do without.
    """
    candidates = ranking[:_POOL]
    found = [candidates[:1]]
    for cautions in _CAUTIONS if most > 1 else ():
        keys: list[Candidate] = []
        for caution in cautions:
            keys = _pruned(measure, _grown(measure, keys, candidates, caution, most), caution)
        found.append(keys)
    best = max(filter(None, found), key=lambda keys: worth(measure, keys), default=[])
    return ranked(measure, best)


def _grown(
    measure: Harmonic,
    keys: list[Candidate],
    candidates: Sequence[Candidate],
    caution: float,
    most: int,
) -> list[Candidate]:
    """A candidate seldom adds more later than sooner, so it is scored again only when it leads."""
    heap = [(-np.inf, at, -1) for at in range(len(candidates))]
    so_far = worth(measure, keys, caution) if keys else measure.score(NOTHING)
    while heap and len(keys) < most:
        loss, at, when = heapq.heappop(heap)
        if loss >= 0:
            break
        if when == len(keys):
            keys, so_far = [*keys, candidates[at]], so_far - loss
        else:
            loss = so_far - worth(measure, [*keys, candidates[at]], caution)
            heapq.heappush(heap, (loss, at, len(keys)))
    return keys


def _pruned(measure: Harmonic, keys: list[Candidate], caution: float) -> list[Candidate]:
    while len(keys) > 1:
        options = [keys, *(keys[:at] + keys[at + 1 :] for at in range(len(keys)))]
        if (best := max(options, key=lambda own: worth(measure, own, caution))) is keys:
            break
        keys = best
    return keys


def without_implied(measure: Harmonic, tests: Sequence[int]) -> list[int]:
    """Without each test that the others imply, both across the graphs and within them."""
    table, size = measure.table, len(rows_of(measure, tests))
    kept = sorted(tests, key=table.intricacies.__getitem__)
    for at in kept[::-1]:
        rest = [other for other in kept if other != at]
        if table.is_tight(rest) and len(rows_of(measure, rest)) == size:
            kept = rest
    return kept
