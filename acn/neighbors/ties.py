"""A search that looks further out for the candidates that tie, and only for those.

Nearest first, only the first tied group is split, which keeps the distances in order. Each further
depth gets 60 million steps, and an answer is complete if depth 1 is.
"""

import threading
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, islice

from acn.jobs.deadline import locked
from acn.neighbors.concept import Neighbors
from acn.neighbors.neighborhood import Group, Neighborhood

DEEPEST = 3
PLACES = 10
"""The first members, among whom ties are broken."""


class TieBreaker:
    """A search at one depth, and the deeper ones that split its groups. Safe between threads."""

    def __init__(self, search: Neighborhood, deepest: int, *, by_class: bool) -> None:
        self.search, self._deepest, self._by_class = search, deepest, by_class
        self._searches, self._lock = [search], threading.Lock()
        self._is_finished = False
        self._parts: dict[Group, list[Group]] = {}
        """The groups that each tie was split into, in order."""

    @property
    def _seconds(self) -> float:
        return sum(search.seconds for search in self._searches)

    def refine(self, seconds: float | None = None, steps: int | None = None) -> None:
        """Search until `seconds` have been spent in all, or for about `steps` more at a depth."""
        with locked(self._lock):
            while not self._is_finished:
                last = self._searches[-1]
                last.refine(seconds and seconds - self._seconds + last.seconds, steps)
                if last is not self.search:
                    self._parts |= last.parts(by_class=self._by_class)
                if not last.is_finished:
                    return
                can_go_on = last.unfolding.depth < self._deepest and last.partition.is_finished
                if can_go_on and (ties := self.ties()):
                    self._searches.append(last.deeper(ties))
                else:
                    self._is_finished = True

    def ties(self) -> list[Group]:
        """Those of the first groups that have several members."""
        groups = self.groups(PLACES)[0]
        places = accumulate((len(group.rows) for group in groups), initial=0)
        first = [group for group, place in zip(groups, places, strict=False) if place < PLACES]
        if not self._by_class:
            # The parts of any later group might be nearer than the groups before it.
            first = [group for group in first if group.cluster.distance > 2][:1]
        # Past two edges, a few things that are still alike are mostly so all the way.
        fewest = 2 if len(self._searches) == 1 else PLACES
        return [group for group in first if len(group.rows) >= fewest]

    def groups(self, top: int, wider: int = 0) -> tuple[list[Group], list[Group]]:
        """The first groups, with the parts of a tie in its place, and some that contain those."""
        listed, containing = self.search.groups(top, by_class=self._by_class, wider=wider)
        return list(islice(self._split(listed), top or None)), containing

    def neighbors(self, top: int, members: int | None, wider: int = 0) -> Neighbors:
        with locked(self._lock):
            result = self.search.described(*self.groups(top, wider), members)
            return replace(
                result,
                total=result.total + sum(len(parts) - 1 for parts in self._parts.values()),
                seconds=self._seconds,
                finished=self._is_finished,
            )

    def _split(self, groups: list[Group]) -> Iterator[Group]:
        for group in groups:
            yield from self._split(self._parts[group]) if group in self._parts else [group]
