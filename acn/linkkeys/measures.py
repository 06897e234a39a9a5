"""Measures of the quality of a set of links: the paper's, and ours.

- `harmonic` is the paper's mean of coverage and discriminability. It goes wrong where links are one
  to many.
- `examples` is the F-measure on known links. If no pair is known to differ, an entity with a known
  link differs from all others.
- `chance` is the right links less the wrong ones. A key that confuses two things of one graph will
  as often confuse two across graphs, which estimates the wrong ones. Where one graph describes its
  entities several times, only the other is used. A link also counts as wrong if an end has a better
  partner. The page shows the estimate as "likely right".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from acn.linkkeys.anchors import best_rivals, weights_of
from acn.linkkeys.sets import Bools, Floats, among, distinct, unpacked
from acn.linkkeys.table import PairTable
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Ints

Repeats = tuple[bool, bool]
"""Whether each graph describes some things several times."""

_CLEARLY_LESS, _SOME = 2 / 3, 0.05


def harmonic(one: float, other: float) -> float:
    return 2 * one * other / (one + other) if one + other else 0.0


class Spread(NamedTuple):
    """The coverage and discriminability of some links: the paper's Definition 5."""

    links: int
    coverage: float
    discriminability: float

    @classmethod
    def of(cls, ones: Ints, others: Ints, sizes: tuple[int, int]) -> "Spread":
        if not len(ones):
            return cls(0, 0.0, 0.0)
        ends = [int(np.count_nonzero(np.bincount(instances))) for instances in (ones, others)]
        return cls(len(ones), sum(ends) / sum(sizes), min(ends) / len(ones))

    @property
    def harmonic_mean(self) -> float:
        return harmonic(self.coverage, self.discriminability)


class Accuracy(NamedTuple):
    """Precision and recall against known links: the paper's Definition 4."""

    right: int
    wrong: int
    expected: int

    @property
    def precision(self) -> float:
        return self.right / (self.right + self.wrong) if self.right else 0.0

    @property
    def recall(self) -> float:
        return self.right / self.expected if self.right else 0.0

    @property
    def f_measure(self) -> float:
        return harmonic(self.precision, self.recall)


@dataclass(frozen=True, eq=False)
class ExamplePairs:
    """The pairs known to be the same and those known to differ, packed and sorted."""

    same: Ints
    different: Ints

    def verdicts(self, ones: Ints, others: Ints) -> tuple[Bools, Bools]:
        """Which of the given pairs are known to be right, and which to be wrong.

        With no pair known to differ, a thing with a known link differs from all other things.
        """
        pairs = paired(ones, others)
        is_right = among(pairs, self.same)
        if len(self.different):
            return is_right, among(pairs, self.different)
        lefts, rights = map(distinct, unpacked(self.same))
        return is_right, ~is_right & (among(ones, lefts) | among(others, rights))

    def accuracy(self, ones: Ints, others: Ints) -> Accuracy:
        right, wrong = (int(verdict.sum()) for verdict in self.verdicts(ones, others))
        return Accuracy(right, wrong, len(self.same))


class Harmonic:
    """The paper's unsupervised measure: the harmonic mean of coverage and discriminability.

    A measure scores a candidate, given as indexes into `rows`, with at most 1. The first rows are
    the table's kinds of pair, and a subclass may add more.
    """

    key_cost = 0.0
    """How much one more key must add to the score to be worth having."""

    def __init__(self, table: PairTable) -> None:
        self.table, self.rows = table, table.pairs.rows

    def passing(self, tests: Sequence[int]) -> Ints:
        return np.flatnonzero(self.rows[:, list(tests)].all(1))

    def spread(self, rows: Ints) -> Spread:
        return Spread.of(*self.table.pairs.ends(self.table.across(rows)), self.table.sizes)

    def score(self, rows: Ints, caution: float = 1) -> float:
        return self.spread(rows).harmonic_mean

    def outlook(self, rows: Ints) -> tuple[float, float]:
        """A bound on the score of any subset of `rows`, and a count of the rows' faults.

        A subset can only score higher if it has fewer faults.
        """
        spread = self.spread(rows)
        return harmonic(spread.coverage, 1), spread.links * (spread.discriminability < 1)


class Chance(Harmonic):
    """A measure that needs no examples: the right links less the wrong ones, both estimated.

    A key that confuses two things of one graph will as often confuse two things across graphs.
    The rate across is at most the geometric mean of the two rates within. A graph that repeats its
    entities has a rate that is too high, so then the other's is used. A link is also wrong if an
    end that should have one partner has a clearly better one.
    """

    def __init__(self, table: PairTable, taken: Sequence[Ints], repeats: Repeats | None) -> None:
        """`taken` has the instances of each side whose counterparts are of another class.

        `repeats` is given where the table has too few pairs to detect them.
        """
        super().__init__(table)
        pairs, sizes = table.pairs, table.sizes
        is_taken = among(pairs.ones, taken[0]) | among(pairs.others, taken[1])
        self.repeats, doubts = _rivalry(table, is_taken, repeats)
        within = [table.within(side) for side in (0, 1)]
        self.rows = np.concatenate([pairs.rows, *(pairs_within.rows for pairs_within, _ in within)])
        self._weights: Floats = np.zeros((len(self.rows), 4))
        start = len(pairs.rows)
        self._weights[:start, 0] = pairs.counts
        self._weights[:start, 1] = np.bincount(pairs.kinds, doubts, start)
        for column, (inner, weight) in enumerate(within, 2):
            self._weights[start : start + len(inner.rows), column] = inner.counts * weight
            start += len(inner.rows)
        self._scales = [math.prod(sizes) / max(1, size * (size - 1) / 2) for size in sizes]
        self._most = sum(compress(sizes, self.repeats)) or min(sizes)
        # Among many candidates, some gain a link or two by luck.
        self.key_cost = min(0.02, 2.5 / self._most)

    def estimate(self, rows: Ints) -> tuple[float, float]:
        """The number of links, and an estimate of the wrong ones, which may exceed that number."""
        links, beaten, *within = self._weights[rows].sum(0).tolist()
        if self.repeats[0] != self.repeats[1]:
            wrong = within[self.repeats[0]] * self._scales[self.repeats[0]]
        else:
            # The halves keep a count of 0 on one side from hiding the other's.
            mean = math.sqrt((within[0] + 0.5) * (within[1] + 0.5)) - 0.5
            wrong = mean * math.sqrt(math.prod(self._scales))
        return links, max(wrong, beaten, links - self._most)

    def score(self, rows: Ints, caution: float = 1) -> float:
        links, wrong = self.estimate(rows)
        # Add one standard deviation, as the best of many candidates has been lucky.
        wrong += math.sqrt(wrong)
        return (links - (1 + caution) * wrong) / self._most

    def outlook(self, rows: Ints) -> tuple[float, float]:
        links, beaten, *within = self._weights[rows].sum(0).tolist()
        faults = beaten + sum(within) + max(0, links - self._most)
        return min(1, (links - beaten) / self._most), faults


def _rivalry(table: PairTable, is_taken: Bools, repeats: Repeats | None) -> tuple[Repeats, Floats]:
    """Whether each graph has repeats, and for each pair, the chance that a rival is right."""
    pairs = table.pairs
    weights = weights_of(table.tests, table.chances, pairs.rows.T)[pairs.kinds]
    weights[is_taken] = 0
    ends = pairs.ones, pairs.others
    bests = [best_rivals(instances, weights) for instances in ends]
    repeats = repeats or _repeats(table, weights, (weights >= np.maximum(*bests)) & ~is_taken)
    doubts = [
        np.where(weights < _CLEARLY_LESS * best, 1, 1 - 1 / _at_least_as_good(instances, weights))
        for instances, best in zip(ends, bests, strict=True)
    ]
    # Where one graph has repeats, the other's things rightly have several partners.
    held = [doubt for doubt, is_free in zip(doubts, repeats[::-1], strict=True) if not is_free]
    return repeats, np.maximum(np.max(held, 0), is_taken)


def _at_least_as_good(ends: Ints, weights: Floats) -> Ints:
    """For each pair, how many with the same end weigh as much or more, itself included."""
    marks = paired(ends, np.unique(-weights, return_inverse=True)[1])
    ordered = np.sort(marks)
    return ordered.searchsorted(marks, "right") - ordered.searchsorted(paired(ends, 0 * ends))


def _repeats(table: PairTable, weights: Floats, is_best: Bools) -> Repeats:
    """Whether each graph describes some things several times.

    Repeats give the other graph's instances several partners that agree strongly, on at least two
    paths. If both graphs seem to have repeats, they may as well hold close relatives, so neither is
    taken to have them.
    """
    pairs, by_path = table.pairs, dict[object, Bools]()
    for test, passed in zip(table.tests, pairs.rows.T, strict=True):
        if test.is_own and test.can_link:
            steps = test.condition.left.steps
            by_path[steps] = by_path.get(steps, passed) | passed
    if len(by_path) < 2 or not is_best.any():
        return False, False
    is_strong = (np.sum(list(by_path.values()), 0) > 1)[pairs.kinds]
    is_strong &= weights >= _CLEARLY_LESS * np.quantile(weights[is_best], 0.75)
    strong = int(is_strong.sum())
    left, right = (
        strong - len(distinct(ends[is_strong])) > max(2, _SOME * strong)
        for ends in (pairs.others, pairs.ones)
    )
    return left and not right, right and not left


class Supervised(Chance):
    """The F-measure on known examples. The `Chance` measure breaks ties."""

    def __init__(
        self, table: PairTable, taken: Sequence[Ints], repeats: Repeats | None, known: ExamplePairs
    ) -> None:
        super().__init__(table, taken, repeats)
        pairs, self._expected = table.pairs, len(known.same)
        verdicts = known.verdicts(pairs.ones, pairs.others)
        counts = [np.bincount(pairs.kinds[mask], minlength=len(self.rows)) for mask in verdicts]
        self._verdicts = np.column_stack(counts)
        self.key_cost = 0.002

    def score(self, rows: Ints, caution: float = 1) -> float:
        right, wrong = self._verdicts[rows].sum(0).tolist()
        on_examples = Accuracy(right, round(caution * wrong), self._expected).f_measure
        return on_examples + 1e-4 * math.tanh(super().score(rows))

    def outlook(self, rows: Ints) -> tuple[float, float]:
        right, wrong = self._verdicts[rows].sum(0).tolist()
        best = Accuracy(right, 0, self._expected).f_measure
        return best + 1e-4, wrong + super().outlook(rows)[1]
