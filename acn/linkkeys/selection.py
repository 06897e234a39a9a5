"""A beam search for candidate keys, and the choice of the best few to use together.

A candidate is a formal concept over pairs of instances. The pairs that share a value are kept as
blocks, which are counted without being listed. Only the least sets of conditions that hold for at
most four pairs an instance, plus 2,000, have their pairs listed, and pairs that satisfy the same
conditions are merged. So the cost does not grow with the square of a common value, and only keys
that link far too much are no candidates. EQ on two absent values never makes a link alone.

Selection goes from the loosest candidates downwards, narrowing at each level the 80 that promise
most. Keys are then added for as long as they raise the score. A condition that changes no link is
dropped.
"""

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
    """A candidate key: the tests that generate its concept, and the rows that pass them."""

    tests: tuple[int, ...]
    rows: Ints


def search(measure: Harmonic) -> list[Candidate]:
    """The candidates, found from the loosest down by adding one test at a time.

    A candidate with no fault is not narrowed, as that could only lower its score. Each level
    narrows only the `_BEAM` most promising, so the cost is bounded on classes with many properties.
    """
    table, seen = measure.table, dict[bytes, Candidate]()
    order = sorted(range(len(table.tests)), key=table.intricacies.__getitem__)

    def add(tests: tuple[int, ...], rows: Ints) -> list[Candidate]:
        candidate = Candidate(tests, rows)
        if not len(rows) or rows[0] >= len(table.pairs.rows):
            return []
        known = seen.setdefault(mark := rows.tobytes(), candidate)
        if _intricacy(measure, candidate) < _intricacy(measure, known):
            seen[mark] = candidate
        return [candidate] * (known is candidate)

    level = [candidate for root in table.roots for candidate in add(root, measure.passing(root))]
    for _ in range(_MOST_CONDITIONS - 1):
        outlooks = [(*measure.outlook(candidate.rows), candidate) for candidate in level]
        faulty = sorted((entry for entry in outlooks if entry[1]), key=lambda entry: -entry[0])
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
    return sorted(candidates, key=lambda candidate: -worth(measure, [candidate]))


def worth(measure: Harmonic, keys: Sequence[Candidate], caution: float = 1) -> float:
    rows = distinct(*(key.rows for key in keys)) if len(keys) != 1 else keys[0].rows
    costs = sum(measure.key_cost + _TIE * _intricacy(measure, key) for key in keys)
    score = measure.score(rows, caution)
    return score - costs - _LEAST_GAIN * abs(score) * (len(keys) - 1)


def together(measure: Harmonic, ranking: list[Candidate], most: int) -> list[Candidate]:
    """The best set of at most `most` keys from `ranking`.

    The set is built greedily, and also from the surest keys to the bolder ones, and the better
    result wins. A bold key taken first would bring wrong links that several sure ones avoid.
    """
    candidates = ranking[:_POOL]
    options = [candidates[:1]]
    for cautions in _CAUTIONS if most > 1 else ():
        keys: list[Candidate] = []
        for caution in cautions:
            keys = _pruned(measure, _grown(measure, keys, candidates, caution, most), caution)
        options.append(keys)
    best = max(filter(None, options), key=lambda keys: worth(measure, keys), default=[])
    return ranked(measure, best)


def _grown(
    measure: Harmonic,
    keys: list[Candidate],
    candidates: Sequence[Candidate],
    caution: float,
    most: int,
) -> list[Candidate]:
    """`keys`, extended by lazy greedy selection.

    A candidate's gain seldom grows as keys are added, so it is scored again only when it leads.
    """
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
        if (best := max(options, key=lambda option: worth(measure, option, caution))) is keys:
            break
        keys = best
    return keys


def without_implied(measure: Harmonic, tests: Sequence[int]) -> list[int]:
    """`tests`, less each one that the others imply, both across the graphs and within them."""
    table, size = measure.table, len(measure.passing(tests))
    kept = sorted(tests, key=table.intricacies.__getitem__)
    for at in kept[::-1]:
        rest = [other for other in kept if other != at]
        if table.is_tight(rest) and len(measure.passing(rest)) == size:
            kept = rest
    return kept
