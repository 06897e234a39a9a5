"""The one place that decides between an exact answer and a sample.

Without a soft time-out, the exact answer gets a share of the time and a sample the rest. With one,
a sample is given at the soft time-out, and the exact query goes on in the background for a later
request to find.
"""

import math
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from acn.backends.budget import Budget
from acn.backends.cache import Cache, Region
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline, time_limit
from acn.jobs.threads import started

_EXACT_SHARE = 0.8
_MOST_OVERDUE = 2
_LEAST_LEASE, _LEASE_PER_TIMEOUT = 2.0, 5
_KEPT_SECONDS = 120


class Reply(Protocol):
    @property
    def exact(self) -> bool: ...


T = TypeVar("T")
R = TypeVar("R", bound=Reply)


def patient(budget: Budget) -> Budget:
    """The budget with most of its time given to the exact answer."""
    return replace(budget, soft_timeout=_EXACT_SHARE * budget.deadline.remaining)


class _Background:
    """Work that is cancelled once nobody has asked for it for `lease` seconds."""

    def __init__(self, fetch: Callable[[Budget], Any], budget: Budget, lease: float) -> None:
        self._lease, self._until = lease, time.monotonic() + lease
        self.was_abandoned = False
        deadline = replace(budget.deadline, is_cancelled=self._is_abandoned)
        budget = patient(replace(budget, deadline=deadline))
        self.future = started(time_limit(math.inf, self._is_abandoned)(lambda: fetch(budget)))

    def _is_abandoned(self) -> bool:
        self.was_abandoned |= time.monotonic() > self._until
        return self.was_abandoned

    def wait(self, deadline: Deadline, *others: Future[Any]) -> bool:
        """Whether this work, or any of `others`, is done by the deadline."""

        def attempt(seconds: float) -> bool:
            self._until = time.monotonic() + seconds + self._lease
            return bool(wait([self.future, *others], seconds, FIRST_COMPLETED).done)

        return deadline.wait(attempt)


class Sampler:
    """Chooses between exact and sampled answers for one source, and remembers what was slow."""

    def __init__(self, cache: Cache) -> None:
        self._lock = threading.Lock()
        self._too_heavy = Region[bool](cache, "too heavy", _KEPT_SECONDS)
        self._slow = Region[bool](cache, "slow", _KEPT_SECONDS)
        self._pending = Region[_Background](cache, "pending", _KEPT_SECONDS)
        self._running: set[Future[Any]] = set()

    def exact_or_sampled(
        self, key: Hashable, fetch: Callable[[bool, Deadline], T], budget: Budget
    ) -> T:
        """The result of `fetch(sampled, deadline)`: exact if that is done in time, else sampled."""
        deadline = budget.deadline
        key = key, deadline.seconds  # A query too slow for one time-out may fit a longer one.
        if budget.soft_timeout is not None:
            if budget.soft_timeout and not self._too_heavy.get(key):
                with suppress(QueryFailedError):
                    return fetch(
                        False, Deadline.after(min(budget.soft_timeout, deadline.remaining))
                    )
        elif not self._too_heavy.get(key):
            try:
                return fetch(False, deadline.share(0.4))
            except QueryFailedError:
                sampled = fetch(True, deadline.share(0.8))
                self._too_heavy.put(key, True)
                return sampled
        return fetch(True, deadline.share(0.8))

    def soon(self, key: Hashable, fetch: Callable[[Budget], R], budget: Budget) -> tuple[R, bool]:
        """The answer at the soft time-out, and whether asking again may give a better one."""
        deadline, soft_timeout = budget.deadline, budget.soft_timeout or 0
        key, sampling = (key, deadline.seconds), replace(budget, soft_timeout=0)
        with self._lock:
            self._running = {future for future in self._running if not future.done()}
            exact = self._pending.get(key)
            is_slow = bool(exact or self._slow.get(key))
            # A client that returns after its work was abandoned polls seldom, so its second attempt
            # is never abandoned.
            lease = math.inf if exact else max(_LEAST_LEASE, _LEASE_PER_TIMEOUT * soft_timeout)
            if exact is None or exact.was_abandoned:
                has_room = len(self._running) < _MOST_OVERDUE
                exact = _Background(fetch, budget, lease) if has_room else None
        if exact is None:
            # Two exact queries already run in the background, so end this at the soft time-out.
            answer = fetch(sampling if is_slow else budget)
            if not answer.exact:
                self._slow.put(key, True)
            return answer, not answer.exact
        if not exact.wait(replace(deadline, end=time.monotonic() + soft_timeout)):
            with self._lock:
                self._pending.put(key, exact, size=10_000)
                self._running.add(exact.future)
            sample = started(lambda: fetch(sampling))
            exact.wait(deadline, sample)
            if not exact.future.done():
                if not isinstance(sample.exception(), QueryFailedError) or not exact.wait(deadline):
                    return sample.result(), not sample.result().exact
        if exact.future.exception():
            self._pending.put(key, None)
        return exact.future.result(), False
