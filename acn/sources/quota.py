"""Keeping within the server time that a service grants each client."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from acn.errors import Message, SourceError
from acn.jobs.deadline import POLL_SECONDS, Deadline
from acn.sources.rate_limiting import LONGEST_WAIT
from acn.sparql.dialect import Quota, Timeout

_HEADROOM = 10
"""The seconds of server time, beyond one time-out, that make it worth trying again."""


@dataclass(frozen=True, slots=True, eq=False)
class Reservation:
    seconds: int
    since: float


class Meter:
    """Our copy of the service's token bucket.

    A query reserves its whole time-out before it is sent, and is then charged what it took. So the
    bucket is never overdrawn, however the queries under way turn out.
    """

    def __init__(self, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._name, self._clock = name, clock
        self._changed = threading.Condition()
        self._full_at = -math.inf
        self._open: set[Reservation] = set()

    def reserve(self, quota: Quota, timeout: Timeout, deadline: Deadline) -> Reservation:
        """Reserve the time-out for a deadline, or raise a `SourceError` that says when to retry."""
        with self._changed:
            while True:
                seconds, now = timeout.seconds_for(deadline.remaining), self._clock()
                left = quota.capacity - quota.refill * max(0, self._full_at - now)
                reserved = sum(other.seconds for other in self._open)
                if seconds <= left - reserved and len(self._open) < quota.at_once:
                    self._open.add(reservation := Reservation(seconds, now))
                    return reservation
                running = sum(now - other.since for other in self._open)
                wait = (seconds + running - left) / quota.refill
                if deadline.passed or wait > min(LONGEST_WAIT, deadline.remaining):
                    raise self._used_up(max(0, wait) + _HEADROOM / quota.refill)
                self._changed.wait(POLL_SECONDS)

    def settle(self, quota: Quota, reservation: Reservation, *, has_failed: bool) -> None:
        """Charge a query that has ended, and free the rest of its reservation."""
        with self._changed:
            now = self._clock()
            cost = max(now - reservation.since, quota.least_for_failure if has_failed else 0)
            self._full_at = max(self._full_at, now) + cost / quota.refill
            self._open.remove(reservation)
            self._changed.notify_all()

    def _used_up(self, wait: float) -> SourceError:
        return SourceError(
            Message(
                "{name} gives each user a share of its time, and ours is used up for now. Try "
                "again in {wait} seconds.",
                name=self._name,
                wait=str(math.ceil(wait)),
            )
        )
