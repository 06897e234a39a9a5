"""A point in time by which work must end, and the one deadline of a user's whole request.

`time_limit` sets the request's deadline in a context variable. Every `Deadline` that is made
inside it ends no later, and long loops call `check_deadline`.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from acn.errors import Message, TimeLimitError

T = TypeVar("T")

_GRACE = 0.1
_SEARCH_SHARE = 0.75
POLL_SECONDS = 0.1


@dataclass(frozen=True, slots=True)
class Deadline:
    seconds: float
    """The time that was asked for. The request's own deadline may leave less."""
    end: float
    is_cancelled: Callable[[], bool] = lambda: False
    """Whether nobody wants the result any more, which counts as having no time left."""

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        """A deadline in `seconds`, or the request's deadline if that is sooner."""
        request = _REQUEST.get()
        return cls(seconds, min(time.monotonic() + seconds, request.end), request.is_cancelled)

    @classmethod
    def for_search(cls, seconds: float) -> "Deadline":
        """A deadline for work that uses all its time. It leaves time to show the result."""
        return cls.after(min(seconds, _SEARCH_SHARE * _REQUEST.get().remaining))

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_cancelled() else max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        return not self.remaining

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time for a second attempt."""
        seconds = self.remaining * fraction
        return replace(self, seconds=seconds, end=time.monotonic() + seconds)

    def wait(self, attempt: Callable[[float], object]) -> bool:
        """Whether `attempt(timeout)` succeeds in time. Short attempts let a cancellation end it."""
        while not attempt(min(self.remaining, POLL_SECONDS)):
            if self.passed:
                return False
        return True


_NEVER = Deadline(math.inf, math.inf)
_REQUEST = ContextVar("deadline", default=_NEVER)


@contextmanager
def time_limit(seconds: float, is_cancelled: Callable[[], bool] | None = None) -> Iterator[None]:
    """Give all the work inside one deadline. Inside another limit, the earlier one holds."""
    outer, deadline = _REQUEST.get(), Deadline.after(seconds)
    earlier = deadline if deadline.end < outer.end else outer
    with within(replace(earlier, is_cancelled=is_cancelled or outer.is_cancelled)):
        yield


@contextmanager
def within(deadline: Deadline) -> Iterator[None]:
    """Make `deadline` that of the work inside, also in a thread that has no request."""
    token = _REQUEST.set(deadline)
    try:
        yield
    finally:
        _REQUEST.reset(token)


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Stop the request's clock for loading that is done once and serves every later request."""
    request, started = _REQUEST.get(), time.monotonic()
    _REQUEST.set(_NEVER)
    try:
        yield
    finally:
        _REQUEST.set(replace(request, end=request.end + time.monotonic() - started))


def check_deadline() -> None:
    """Raise `TimeLimitError` if the request is cancelled or overdue. Does nothing outside one.

    Python gets a tenth more time than the sources, to show what they gave at the last moment.
    """
    request = _REQUEST.get()
    if time.monotonic() > request.end + _GRACE * request.seconds or request.is_cancelled():
        raise TimeLimitError(
            Message(
                "This was stopped, as it takes over {seconds} s.",
                seconds=format(request.seconds, "g"),
            )
        )


def in_time(items: Iterable[T]) -> Iterator[T]:
    """The items, with `check_deadline` before each."""
    for item in items:
        check_deadline()
        yield item


@contextmanager
def locked(lock: threading.Lock) -> Iterator[None]:
    """Like `with lock`, but the wait ends with the request's deadline."""
    while not lock.acquire(timeout=POLL_SECONDS):
        check_deadline()
    try:
        yield
    finally:
        lock.release()
