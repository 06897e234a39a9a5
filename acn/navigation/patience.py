"""Not keeping a user waiting: a sample now, while the exact answer is worked out behind."""

import math
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from cachetools import TTLCache

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline, time_limit
from acn.jobs.threads import started
from acn.navigation.inquiry import Inquiry

EXACT_SHARE = 0.8
_MOST_OVERDUE = 2
_LEAST_LEASE, _LEASE_PER_PATIENCE = 2.0, 5
_KEPT, _KEPT_SECONDS = 200, 120


class Answer(Protocol):
    @property
    def exact(self) -> bool: ...


A = TypeVar("A", bound=Answer)


class _Background:
    """Work that is cancelled once nobody has asked for it for `lease` seconds."""

    def __init__(self, fetch: Callable[[Inquiry], Any], inquiry: Inquiry, lease: float) -> None:
        self._lease, self._until = lease, time.monotonic() + lease
        self.was_abandoned = False
        deadline = replace(inquiry.deadline, is_cancelled=self._is_abandoned)
        patient = replace(inquiry, deadline=deadline, patience=EXACT_SHARE * deadline.remaining)
        self.future = started(time_limit(math.inf, self._is_abandoned)(lambda: fetch(patient)))

    def _is_abandoned(self) -> bool:
        self.was_abandoned |= time.monotonic() > self._until
        return self.was_abandoned

    def wait(self, deadline: Deadline, *others: Future[Any]) -> bool:
        """Whether this work, or any of `others`, is done by the deadline."""

        def attempt(seconds: float) -> bool:
            self._until = time.monotonic() + seconds + self._lease
            return bool(wait([self.future, *others], seconds, FIRST_COMPLETED).done)

        return deadline.wait(attempt)


class Latecomers:
    """The answers of one source that outlasted their step. Asking again finds them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._late: TTLCache[Hashable, _Background | None] = TTLCache(_KEPT, _KEPT_SECONDS)
        self._running: set[Future[Any]] = set()

    def soon(
        self, key: Hashable, fetch: Callable[[Inquiry], A], inquiry: Inquiry
    ) -> tuple[A, bool]:
        """The answer after `inquiry.patience`, and whether asking again may give a better one."""
        deadline, patience = inquiry.deadline, inquiry.patience or 0
        key, sampling = (key, inquiry.labelling, deadline.seconds), replace(inquiry, patience=0)
        with self._lock:
            self._running = {future for future in self._running if not future.done()}
            exact, is_slow = self._late.get(key), key in self._late
            # Whoever comes back after all asks seldom, and is not given up on a second time.
            lease = math.inf if exact else max(_LEAST_LEASE, _LEASE_PER_PATIENCE * patience)
            if exact is None or exact.was_abandoned:
                has_room = len(self._running) < _MOST_OVERDUE
                exact = _Background(fetch, inquiry, lease) if has_room else None
        if exact is None:
            # The source has enough to do, so this attempt ends with the patience.
            answer = fetch(sampling if is_slow else inquiry)
            if not answer.exact:
                with self._lock:
                    self._late.setdefault(key, None)
            return answer, not answer.exact
        if not exact.wait(replace(deadline, end=time.monotonic() + patience)):
            with self._lock:
                self._late[key] = exact
                self._running.add(exact.future)
            sample = started(lambda: fetch(sampling))
            exact.wait(deadline, sample)
            if not exact.future.done():
                if not isinstance(sample.exception(), QueryFailedError) or not exact.wait(deadline):
                    return sample.result(), not sample.result().exact
        if exact.future.exception():
            with self._lock:
                self._late.pop(key, None)
        return exact.future.result(), False

    def forget(self) -> None:
        with self._lock:
            self._late.clear()
