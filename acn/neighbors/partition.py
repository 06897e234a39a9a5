"""The anytime partition of candidates: Algorithm 1 of the paper, many splits at a time.

A round takes some clusters, offers each member the next stretch of the elements, groups the
members by what they took, and counts the extent of each new group among all candidates. A round
that is cut short changes nothing, so distances are exact whenever the search stops.
"""

import heapq
import itertools
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from acn.jobs.deadline import Deadline
from acn.neighbors.description import Unfolding
from acn.neighbors.kernels.layout import NONE
from acn.neighbors.kernels.passes import Problem
from acn.neighbors.matcher import Matcher, OutOfTimeError, Pattern, packed
from acn.neighbors.postings import Postings, rows_in
from acn.rdf.graph import Ints

# The effort of a round is guessed as candidates times elements.
_LEAST_EFFORT = 4_000_000
_MOST_EFFORT = 400_000_000
_FIRST_PACE = 2e-9
_LEAST_STRETCH = 512
_MOST_PATTERN_BYTES = 40_000_000


@dataclass(frozen=True, slots=True)
class Cluster:
    pattern: Pattern
    size: int
    distance: int
    position: int
    """How many elements its members have been offered."""


class Partition:
    def __init__(
        self,
        unfolding: Unfolding,
        candidates: Ints,
        threads: int | None = None,
        only: Ints | None = None,
        ties: Sequence[tuple[list[int], Ints]] = (),
    ) -> None:
        """With `only`, no other candidate is put in a cluster, though all count in distances.

        `ties` are likewise the only clusters to split: the tests that each passes, and its rows.
        """
        self.unfolding = unfolding
        problem = Problem(unfolding.context.adjacency, unfolding.elements, candidates)
        self.matcher = Matcher(problem, threads, unfolding.context.limits)
        self.postings = Postings(unfolding, self.matcher)
        # The entity matches every pattern, and would be the slowest to prove it.
        is_entity = (candidates == unfolding.nodes).all(axis=1)
        position = unfolding.grow_tests() if ties else unfolding.frame
        extents = [self.postings.passing(tests) for tests, _ in ties]
        counted = rows_in(reduce(or_, extents)) if ties else slice(None)
        self._others = self.matcher.over(candidates[counted][~is_entity[counted]])
        self._entity_rows = int(is_entity.sum())
        self.clusters: dict[int, Cluster] = {}
        placed = (candidates == (candidates if only is None else only)).all(axis=1)
        self.owners = np.where(placed, 0, NONE)
        """The key of each candidate's cluster."""
        self._pending: list[tuple[bool, int, int]] = []
        self._keys = itertools.count()
        self._has_doubts = False
        self._effort, self._pace, self._bytes = 0, _FIRST_PACE, 0
        if ties:
            self.owners[:] = NONE
        elif size := int(placed.sum()):
            self._add(Cluster(packed(range(position)), size, len(candidates), position))
        for (tests, rows), extent in zip(ties, extents, strict=True):
            cluster = Cluster(packed(tests), len(rows), extent.bit_count(), position)
            self.owners[rows] = self._add(cluster)

    @property
    def is_finished(self) -> bool:
        """Whether more time would change nothing."""
        return not self._pending or self._bytes > _MOST_PATTERN_BYTES

    @property
    def is_complete(self) -> bool:
        """Whether every candidate was tried on every element."""
        return not (self._pending or self._has_doubts or self.unfolding.is_trimmed)

    def refine(self, deadline: Deadline | None = None, steps: int | None = None) -> None:
        """Go on until the deadline, or until the round in which `steps` more are spent."""
        limit = None if steps is None else self.matcher.steps + steps
        while not self.is_finished and not (deadline and deadline.passed):
            effort = min(max(_LEAST_EFFORT, self._effort // 2), _MOST_EFFORT)
            if limit is not None:
                if self.matcher.steps >= limit:
                    return
                effort = min(effort, limit - self.matcher.steps)
            elif deadline:
                effort = min(effort, int(0.7 * deadline.remaining / self._pace))
            pending = list(self._pending)
            started, (keys, ends, effort) = time.monotonic(), self._choose(effort, deadline)
            try:
                if keys:
                    self._round(keys, ends, deadline)
                    self._effort += effort
                    self._pace = (time.monotonic() - started) / effort
            except OutOfTimeError:
                self._pending = pending
                self._pace = max(self._pace, 2 * (time.monotonic() - started) / effort)

    def _add(self, cluster: Cluster) -> int:
        key = next(self._keys)
        self.clusters[key] = cluster
        self._bytes += len(cluster.pattern)
        unfolding = self.unfolding
        if cluster.position < len(unfolding) or not unfolding.is_whole:
            # Direct edges first for all. Then the cheapest, which are the nearest.
            is_deep = cluster.position >= unfolding.direct
            heapq.heappush(self._pending, (is_deep, cluster.distance * cluster.position, key))
        return key

    def _choose(self, most: int, deadline: Deadline | None) -> tuple[list[int], list[int], int]:
        """Clusters to refine with about the effort `most`, how far each, and that effort."""
        unfolding, keys, ends, effort = self.unfolding, list[int](), list[int](), 0
        while self._pending:
            cluster = self.clusters[self._pending[0][2]]
            end = max(4 * cluster.position, cluster.position + _LEAST_STRETCH)
            if cluster.position < unfolding.direct:
                while unfolding.direct > len(unfolding) < end and not unfolding.is_whole:
                    if deadline and deadline.passed:
                        return keys, ends, effort
                    unfolding.grow(len(unfolding) + 1, deadline)
                end = min(end, unfolding.direct)
            elif len(unfolding) < end:
                unfolding.grow(end, deadline)
            end = min(end, len(unfolding))
            if end <= cluster.position:
                if not unfolding.is_whole:
                    break
                heapq.heappop(self._pending)
                continue
            weight = cluster.size + cluster.distance
            if effort + weight * (end - cluster.position) > most:
                if keys:
                    break
                end = cluster.position + max(1, most // weight)
            keys.append(heapq.heappop(self._pending)[2])
            ends.append(end)
            effort += weight * (end - cluster.position)
        return keys, ends, effort

    def _round(self, keys: list[int], ends: list[int], deadline: Deadline | None) -> None:
        parents = [self.clusters[key] for key in keys]
        positions = np.full(max(self.clusters) + 2, NONE)  # The last is for an owner of NONE.
        positions[keys] = np.arange(len(keys))
        rows = np.flatnonzero(positions[self.owners] != NONE)
        owners = positions[self.owners[rows]]
        spans = np.column_stack([[parent.position for parent in parents], ends])
        patterns = [parent.pattern for parent in parents]
        masks, doubts = self.matcher.extend(rows, owners, patterns, spans, deadline)
        leaders, groups = self.matcher.group(owners, masks, deadline)

        origins = owners[leaders]
        takers, bits = np.nonzero(np.unpackbits(masks[leaders], axis=1, bitorder="little"))
        taken = packed(bits + spans[origins[takers], 0])
        bounds = (2 * np.searchsorted(takers, np.arange(len(leaders) + 1))).tolist()
        grown = [
            patterns[origin] + taken[start:end]
            for origin, start, end in zip(origins.tolist(), bounds, bounds[1:], strict=False)
        ]
        distances = np.array([parent.distance for parent in parents])[origins]
        if len(changed := np.flatnonzero(np.diff(bounds))):
            counts = self._others.distances([grown[i] for i in changed], deadline)
            distances[changed] = np.where(counts == NONE, NONE, counts + self._entity_rows)

        # A cluster whose parts cannot all be counted stays whole, and is left alone from now on.
        stuck = set(origins[distances == NONE].tolist())
        self._has_doubts |= bool(stuck) or bool(doubts.any())
        parts = zip(grown, np.bincount(groups).tolist(), distances.tolist(), strict=True)
        new = [
            keys[origin] if origin in stuck else self._add(Cluster(*part, ends[origin]))
            for origin, part in zip(origins.tolist(), parts, strict=True)
        ]
        self.owners[rows] = np.array(new)[groups]
        for origin, key in enumerate(keys):
            if origin not in stuck:
                self._bytes -= len(self.clusters.pop(key).pattern)
