"""The first concepts of one entity at depth 1, among very many candidates.

Almost every element is then a test on the candidate itself. So the whole partition comes from the
postings of the elements, without trying each candidate on each. Distances are what is costly, and
only those are counted that decide which concepts are listed.
"""

import functools
import heapq
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from acn.jobs.deadline import check_deadline, in_time
from acn.neighbors.description import Unfolding
from acn.neighbors.kernels.layout import MOST_ELEMENTS, NONE
from acn.neighbors.kernels.passes import Problem
from acn.neighbors.matcher import Matcher, packed
from acn.neighbors.partition import Cluster
from acn.neighbors.postings import Postings, rows_in
from acn.neighbors.ranking import informativeness_by_element
from acn.rdf.coded.arrays import NOTHING, Codes, among, changes, distinct, paired, spans, unpaired
from acn.rdf.graph import Ints

_MOST_TIED, _WIDER_EACH = 300, 10


class Shortlist:
    """A finished `Partition`, whose `clusters` are those that `choose` has picked last."""

    is_finished = True

    def __init__(self, unfolding: Unfolding, candidates: Ints, threads: int | None) -> None:
        unfolding.grow(MOST_ELEMENTS + 1, None)
        self._unfolding, size = unfolding, len(unfolding)
        problem = Problem(unfolding.context.adjacency, unfolding.elements, candidates)
        self.matcher = Matcher(problem, threads, unfolding.context.limits)
        self.postings = Postings(unfolding, self.matcher)
        self._tests = int((unfolding.elements["other"][:size] == NONE).sum())
        postings = [self.postings.rows(index) for index in in_time(range(self._tests))]
        edges, has_doubts = self._taken_edges(len(candidates), size)
        self.is_complete = not (has_doubts or unfolding.is_trimmed)

        # Equal sums of random numbers stand for equal sets of elements.
        sums, marks = np.zeros(len(candidates), np.int64), np.random.default_rng(0)
        for rows in (postings := postings + edges):
            sums[rows] += marks.integers(1 << 63)
        order = np.argsort(sums)
        starts = np.flatnonzero(is_new := changes(sums[order]))
        self._groups = np.empty(len(order), np.int32)
        self._groups[order] = np.cumsum(is_new) - 1
        self._sizes, self._firsts = (
            np.diff(starts, append=len(order)),
            np.minimum.reduceat(order, starts),
        )
        led = np.full(len(order), NONE, np.int32)
        led[self._firsts] = np.arange(len(starts))
        leads = led != NONE
        self._holders = [distinct(led.take(rows[leads.take(rows)])) for rows in postings]
        """For each element, the groups that have it."""
        indexes = np.repeat(np.arange(size), list(map(len, self._holders)))
        owners, self._elements = unpaired(
            np.sort(paired(np.concatenate([NOTHING, *self._holders]), indexes))
        )
        self._bounds = np.append(0, np.cumsum(np.bincount(owners, minlength=len(starts))))
        self._scores = informativeness_by_element(unfolding, self._holders, len(starts)).round(9)
        self._own = self._groups[candidates[:, 0] == unfolding.nodes[0]]
        self._least = self._sizes + self._sizes[self._own].sum()
        """A lower bound on each distance: a cluster's members, and those of the entity's."""
        self._least[self._own] = self._sizes[self._own]
        self._cluster = functools.cache(self._counted)
        self.clusters: dict[int, Cluster] = {}
        self.owners = np.full(len(order), NONE)

    def _having(self, edge: int) -> int:
        """The test for any edge with the label of an element that is an edge."""
        labels = self._unfolding.elements["label"][: self._tests]
        return int(np.flatnonzero(labels == self._unfolding.elements["label"][edge])[0])

    def _taken_edges(self, candidates: int, size: int) -> tuple[list[Codes], bool]:
        """For each edge the candidates that take it, and whether any was left undecided.

        Only a loop, or a second edge to one variable, can fail where its label is there.
        """
        edges, labels = range(self._tests, size), np.zeros(candidates, np.int32)
        tests = list(map(self._having, edges))
        loops = {test for test, edge in zip(tests, edges, strict=True) if not self._other(edge)}
        for test in set(tests):
            labels[self.postings.rows(test)] += 1 + (test in loops)
        if not len(rows := np.flatnonzero(labels > 1)):
            return list(map(self.postings.rows, tests)), False
        span = np.array([[self._tests, size]])
        masks, doubts = self.matcher.extend(rows, np.zeros_like(rows), [b""], span, None)
        taken = []
        for at, having in enumerate(map(self.postings.rows, tests)):
            tried = rows[masks[:, at // 8] >> at % 8 & 1 == 1]
            taken.append(np.concatenate([having[labels[having] == 1], tried]))
        return taken, bool(doubts.any())

    def _other(self, edge: int) -> int:
        return int(self._unfolding.elements["other"][edge])

    @property
    def concepts(self) -> int:
        """How many clusters have a member other than the entity."""
        return len(self._sizes) - int((self._sizes[self._own] == 1).sum())

    def choose(self, top: int, classes: Collection[int] | None, wider: int) -> None:
        """Pick clusters among which are the `top` nearest, or given `classes` the most informative.

        Those that have all of `classes` then come first. With `wider`, some clusters that contain
        several of the top ones are picked too.
        """
        merits = self._scores.copy()
        if classes:
            shared = np.bincount(np.concatenate([self._holders[index] for index in classes]))
            merits[np.flatnonzero(shared == len(classes))] += 1 + merits.max()
        merits[self._own[self._sizes[self._own] == 1]] = -1
        order = np.lexsort((self._firsts, -merits))[: self.concepts]
        if classes is None:
            picked = self._nearest(order, top)
        else:
            tied = (
                merits[order[top : top + _MOST_TIED]] == merits[order[:top]].min(initial=np.inf)
            ).sum()
            picked = {group: self._cluster(group) for group in order[: top + tied].tolist()}
        if wider:
            above = self._containing([self._pattern(group) for group in list(picked)[:top]], order)
            picked |= {group: self._cluster(group) for group in above if group not in picked}
        self.clusters = picked
        self.owners = np.where(among(self._groups, np.array(list(picked), int)), self._groups, NONE)

    def _nearest(self, order: Codes, top: int) -> dict[int, Cluster]:
        """A cluster is at least as far as it has members, with those of each that implies it."""
        least = self._least.copy()
        nearest: list[tuple[int, int, int, Cluster]] = []
        turn = 0
        while len(order):
            group, order, turn = int(order[0]), order[1:], turn + 1
            cluster = self._cluster(group)
            heapq.heappush(nearest, (-cluster.distance, -turn, group, cluster))
            if len(nearest) > top:
                heapq.heappop(nearest)
            if len(nearest) == top:
                order = order[least[order] < -nearest[0][0]]
            if turn > 4 * top and group not in self._own:
                least[self._within(order, self._pattern(group))] += cluster.size
        return {group: cluster for *_, group, cluster in sorted(nearest, reverse=True)}

    def _within(self, groups: Codes, elements: Sequence[int]) -> Codes:
        """Those of the groups that have no other elements."""
        sizes = self._bounds[groups + 1] - self._bounds[groups]
        held = self._elements[spans(self._bounds[groups], sizes)]
        owners = np.repeat(np.arange(len(groups)), sizes)[~among(held, np.array(elements, int))]
        return np.delete(groups, owners)

    def _containing(self, patterns: list[list[int]], order: Codes) -> Iterator[int]:
        """For each number of `patterns` from two up, the best clusters that contain so many."""
        uses, seen = Counter(index for pattern in patterns for index in pattern), Counter[int]()
        tops = list(map(set, patterns))
        for group in self._within(order, [index for index in uses if uses[index] > 1]).tolist():
            pattern = self._pattern(group)
            seen[contained := sum(own.issuperset(pattern) for own in tops)] += 1
            if contained > 1 and seen[contained] <= _WIDER_EACH:
                yield group

    def _pattern(self, group: int) -> list[int]:
        return self._elements[self._bounds[group] : self._bounds[group + 1]].tolist()  # type: ignore[no-any-return]

    def _counted(self, group: int) -> Cluster:
        check_deadline()
        pattern = self._pattern(group)
        size, edges = int(self._sizes[group]), [index for index in pattern if index >= self._tests]
        tests = sorted(set(pattern) - set(edges), key=lambda index: len(self._holders[index]))
        extent = self.postings.passing(tests, int(self._least[group]))
        others = set(map(self._other, edges))
        if extent.bit_count() > self._least[group] and (0 in others or len(others) < len(edges)):
            distance = len(self.matcher.extent(np.array(edges), rows_in(extent)))
        else:
            distance = extent.bit_count()
        return Cluster(packed(pattern), size, distance, len(self._unfolding))
