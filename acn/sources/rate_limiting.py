"""Being a good client: few requests at once, and none while the server asks for a pause."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

import urllib3

from acn.errors import Message, SourceError
from acn.jobs.deadline import Deadline
from acn.jobs.scheduler import Scheduler

T = TypeVar("T")

# A longer pause is reported rather than sat through.
LONGEST_WAIT = 5.0
_LONGEST_PAUSE = 3_600


class RateLimiter:
    def __init__(self, name: str, most_requests: int, quantum: float = 3) -> None:
        """A request that has run for `quantum` seconds may have to give way to one that waits."""
        self._name, self._scheduler = name, Scheduler(most_requests, quantum)
        self._resumes = 0.0

    def run(self, request: Callable[[Deadline], T], deadline: Deadline) -> T:
        busy = Message("{name} is still busy with our other queries.", name=self._name)
        return self._scheduler.run(request, deadline, busy)

    def wait_out_pause(self, deadline: Deadline) -> None:
        while (wait := self._resumes - time.monotonic()) > 0:
            if wait > min(LONGEST_WAIT, deadline.remaining):
                raise SourceError(
                    Message(
                        "{name} refuses queries for now. Try again in {wait} seconds.",
                        name=self._name,
                        wait=str(math.ceil(wait)),
                    )
                )
            time.sleep(wait)

    def pause(self, seconds: float) -> None:
        self._resumes = max(self._resumes, time.monotonic() + min(seconds, _LONGEST_PAUSE))


def asked_pause(retry_after: str) -> float | None:
    """The seconds that a Retry-After header means."""
    try:
        return urllib3.Retry().parse_retry_after(retry_after)
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return None
