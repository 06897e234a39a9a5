"""Searches for link keys, which go on between requests. One that is dropped is run again."""

import functools
import threading
import time
from collections.abc import Sequence
from concurrent.futures import wait

from acn.errors import InputError, Message
from acn.jobs.batches import Running
from acn.jobs.threads import started
from acn.linkkeys.fetching import whole_graph
from acn.linkkeys.linker import Linker, Linking
from acn.linkkeys.method import METHODS
from acn.linkkeys.outcome import LinkingOutcome
from acn.navigation.explorer import Explorer

_MOST_RUNNING, _MOST_KEPT, _MOST_VISITORS = 2, 4, 1_000
_UNWATCHED, _KEPT_SECONDS = 300, 3_600

JobKey = tuple[str, str, str]
"""The names of the two sources, and that of the method."""


class _CancelledError(Exception):
    pass


class LinkJob:
    def __init__(self, explorers: Sequence[Explorer], method: str, soft_timeout: float) -> None:
        self._soft_timeout = soft_timeout
        self.percent: int | None = None
        """The progress of the search, or None while the graphs are read."""
        self.is_cancelled = False
        self.visitors: dict[str, bool] = {}
        """The visitors who asked for the search, and whether each still wants it."""
        self.begun = self.watched = time.monotonic()
        self.outcome = functools.lru_cache(4)(self._outcome)
        self._future = started(lambda: self._run(explorers, method))

    def _run(self, explorers: Sequence[Explorer], method: str) -> LinkingOutcome:
        left, right = (whole_graph(explorer, self._check) for explorer in explorers)
        running = Running(workers=1, progress=self._advance)
        linker = Linker(left, right, schemas=[explorer.schema for explorer in explorers])
        linking = linker.find(METHODS[method], running=running)
        outcome = LinkingOutcome(linking, linking.keys)
        outcome.rated  # noqa: B018  Worked out here, where no request waits for it.
        return outcome

    def _advance(self, done: int, total: int) -> None:
        self.percent = 100 * done // total
        self._check()

    def _check(self) -> None:
        self.is_cancelled |= time.monotonic() > self.watched + _UNWATCHED
        if self.is_cancelled:
            raise _CancelledError

    @property
    def is_running(self) -> bool:
        return not self._future.done()

    @property
    def has_failed(self) -> bool:
        return self._future.done() and self._future.exception() is not None

    def linking(self) -> Linking | None:
        """Wait briefly for the result. None if the search is still running, or was cancelled."""
        self.watched = time.monotonic()
        wait([self._future], self._soft_timeout)
        return None if self.is_running or self.is_cancelled else self._future.result().linking

    def _outcome(self, ids: frozenset[str] | None) -> LinkingOutcome:
        """The outcome of the keys with these ids, or by default of those that the search chose."""
        chosen = self._future.result()
        if ids is None:
            return chosen
        keys = chosen.offered
        if unknown := ids - keys.keys():
            raise InputError(
                Message(
                    "No key is called {name}. Has the data changed?", name=repr(min(unknown)[:20])
                )
            )
        return LinkingOutcome(chosen.linking, [key for id, key in keys.items() if id in ids])


class Jobs:
    def __init__(self, soft_timeout: float = 1.0) -> None:
        """`soft_timeout` is the seconds that a request waits for a search."""
        self._soft_timeout = soft_timeout
        self._jobs: dict[JobKey, LinkJob] = {}
        self._lock = threading.Lock()

    def get(self, key: JobKey) -> LinkJob | None:
        return self._jobs.get(key)

    def start(self, key: JobKey, explorers: Sequence[Explorer]) -> LinkJob | None:
        """Start a search, or give the one that is there. None if too many are running."""
        with self._lock:
            job = self._jobs.get(key)
            is_fresh = job and (job.is_running or time.monotonic() < job.begun + _KEPT_SECONDS)
            if job and is_fresh and not (job.is_cancelled or job.has_failed):
                return job
            if sum(other.is_running for other in self._jobs.values()) >= _MOST_RUNNING:
                return None
            ended = [old for old in self._jobs if not self._jobs[old].is_running]
            for old in sorted(ended, key=lambda old: -self._jobs[old].watched)[_MOST_KEPT - 1 :]:
                del self._jobs[old]
            self._jobs[key] = LinkJob(explorers, key[2], self._soft_timeout)
            return self._jobs[key]

    def join(self, job: LinkJob, visitor: str, *, again: bool) -> None:
        """Note that a visitor waits for a search. One who has left it returns only with `again`."""
        with self._lock:
            is_new = visitor not in job.visitors
            if len(job.visitors) < _MOST_VISITORS if is_new else again:
                job.visitors[visitor] = True

    def cancel(self, key: JobKey, visitor: str) -> None:
        """Withdraw a visitor from a search. It ends once all who asked for it have withdrawn."""
        with self._lock:
            if (job := self._jobs.get(key)) and job.is_running and visitor in job.visitors:
                job.visitors[visitor] = False
                job.is_cancelled |= not any(job.visitors.values())
