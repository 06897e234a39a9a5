"""Where decisions are kept: the owner's in the state folder, and each visitor's in memory."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeAlias

from cachetools import TTLCache

from acn.api import KnowledgeGraph, explorer_of
from acn.errors import InputError, Message, TooLargeError
from acn.jobs.drafts import atomic_write
from acn.sources.source import Source
from navigator.folders import state_folder
from navigator.review.decisions import Decisions
from navigator.review.files import ReviewFile, as_bytes, read_review
from navigator.source_files import (
    identity_of,
    locked,
    may_precede,
    namesakes,
    path_for,
    without_keys,
)

MOST_DECISIONS = 20_000
_VISITOR_BYTES, _ALL_VISITORS_BYTES, _VISITOR_SECONDS = 500_000, 30_000_000, 86_400

Change: TypeAlias = Callable[[Decisions], Decisions]


class ReviewList(Protocol):
    def read(self) -> Decisions: ...

    def change(self, change: Change) -> Decisions:
        """Apply a change while no other is under way, and give the new decisions."""


@dataclass(frozen=True, slots=True)
class StoredList:
    """The owner's decisions on one source. Facts that are tied to no graph have the name ""."""

    source: str = ""
    origin: str = ""

    @classmethod
    def of(cls, source: Source | None) -> "StoredList":
        return cls() if source is None else cls(*identity_of(source))

    @classmethod
    def of_graph(cls, graph: KnowledgeGraph | None) -> "StoredList":
        return cls.of(explorer_of(graph).source if graph else None)

    def read(self) -> Decisions:
        try:
            path = self._path(state_folder())
        except InputError:  # Such a folder is never read. A change says what is wrong with it.
            return Decisions()
        return read_review(path).decisions if os.path.lexists(path) else Decisions()

    def change(self, change: Change) -> Decisions:
        with locked(path := self._path(state_folder(create=True))):
            before = self.read()
            if len(decisions := change(before)) > max(MOST_DECISIONS, len(before)):
                raise _full()
            with atomic_write(path) as draft:
                draft.write(as_bytes(ReviewFile(self.source, without_keys(self.origin), decisions)))
        return decisions

    def left_behind(self) -> dict[str, ReviewFile]:
        """By file stem, the lists of same-named sources that moved, or had other files or keys.

        Only the user can tell whether that is the same source.
        """
        ours, others = self.read().by_id.keys(), dict[str, ReviewFile]()
        for path in namesakes(self._path(state_folder())):
            with suppress(InputError):
                other = read_review(path)
                if other.source == self.source and may_precede(other.origin, self.origin):
                    others |= {path.stem: other} if other.decisions.by_id.keys() - ours else {}
        return others

    def _path(self, state: Path) -> Path:
        return path_for(state / "reviews", self.source, f"{self.source}\n{self.origin}")


class VisitorLists:
    """The lists of a public server's visitors. Each lasts for a day after its last change."""

    def __init__(self, room: int = _ALL_VISITORS_BYTES) -> None:
        self._lists: TTLCache[tuple[str, str], tuple[Decisions, int]] = TTLCache(
            room, _VISITOR_SECONDS, getsizeof=lambda entry: entry[1]
        )
        self._lock = threading.Lock()

    def read(self, key: tuple[str, str]) -> Decisions:
        with self._lock:
            return self._lists.get(key, (Decisions(), 0))[0]

    def change(self, key: tuple[str, str], change: Change) -> Decisions:
        with self._lock:
            before, former_size = self._lists.get(key, (Decisions(), 0))
            decisions = change(before)
            size = len(as_bytes(ReviewFile(*key, decisions)))
            if size > _VISITOR_BYTES:
                raise _full()
            # Making room would let one visitor delete the lists of others.
            if self._lists.currsize - former_size + size > self._lists.maxsize:
                raise TooLargeError(
                    Message("This server has no room for more decisions. Try again later.")
                )
            self._lists.pop(key, None)
            if decisions:
                self._lists[key] = decisions, size
        return decisions


@dataclass(frozen=True, slots=True)
class VisitorList:
    lists: VisitorLists
    visitor: str
    source: str

    def read(self) -> Decisions:
        return self.lists.read((self.visitor, self.source))

    def change(self, change: Change) -> Decisions:
        return self.lists.change((self.visitor, self.source), change)


def _full() -> TooLargeError:
    return TooLargeError(
        Message("The review list is full. Download what you accepted, and undo some decisions.")
    )
