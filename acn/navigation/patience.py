"""Not keeping a user waiting: a sample now, while the exact answer is worked out behind."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from cachetools import TTLCache

from acn.errors import QueryFailedError
from acn.jobs.threads import started
from acn.navigation.inquiry import Inquiry

EXACT_SHARE = 0.8
_MOST_OVERDUE = 2
_KEPT, _KEPT_SECONDS = 200, 120


class Answer(Protocol):
    @property
    def exact(self) -> bool: ...


A = TypeVar("A", bound=Answer)


class Latecomers:
    """The answers of one source that outlasted their step. Asking again finds them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._late: TTLCache[Hashable, Future[Any] | None] = TTLCache(_KEPT, _KEPT_SECONDS)
        self._running: set[Future[Any]] = set()

    def soon(
        self, key: Hashable, fetch: Callable[[Inquiry], A], inquiry: Inquiry
    ) -> tuple[A, bool]:
        """The answer after `inquiry.patience`, and whether asking again may give a better one."""
        key, sampling = (
            (key, inquiry.labelling, inquiry.deadline.seconds),
            replace(inquiry, patience=0),
        )
        with self._lock:
            self._running = {future for future in self._running if not future.done()}
            exact, is_slow = self._late.get(key), key in self._late
            if exact is None and len(self._running) < _MOST_OVERDUE:
                patient = replace(inquiry, patience=EXACT_SHARE * inquiry.deadline.remaining)
                exact = started(lambda: fetch(patient))
        if exact is None:
            # The source has enough to do, so this attempt ends with the patience.
            answer = fetch(sampling if is_slow else inquiry)
            if not answer.exact:
                with self._lock:
                    self._late.setdefault(key, None)
            return answer, not answer.exact
        if not wait([exact], inquiry.patience).done:
            with self._lock:
                self._late[key] = exact
                self._running.add(exact)
            sample = started(lambda: fetch(sampling))
            wait([exact, sample], return_when=FIRST_COMPLETED)
            if not exact.done() and not isinstance(sample.exception(), QueryFailedError):
                return sample.result(), not sample.result().exact
        if exact.exception():
            with self._lock:
                self._late.pop(key, None)
        return exact.result(), False

    def forget(self) -> None:
        with self._lock:
            self._late.clear()
