"""Being a good client: few requests at once, and none while the server asks for a pause."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from email.utils import mktime_tz, parsedate_tz

from acn.errors import SourceError, TimeLimitError
from acn.jobs.deadline import Deadline

# A longer pause is reported rather than sat through.
LONGEST_WAIT = 5.0
_LONGEST_PAUSE = 3_600


class Pace:
    def __init__(self, name: str, most_requests: int) -> None:
        self._name, self._slots = name, threading.BoundedSemaphore(most_requests)
        self._resumes = 0.0

    @contextmanager
    def turn(self, deadline: Deadline) -> Iterator[None]:
        if not self._slots.acquire(timeout=deadline.remaining):
            raise TimeLimitError(f"{self._name} is still busy with our other queries.")
        try:
            while (wait := self._resumes - time.monotonic()) > 0:
                if wait > min(LONGEST_WAIT, deadline.remaining):
                    raise SourceError(
                        f"{self._name} refuses queries for now. "
                        f"Try again in {math.ceil(wait)} seconds."
                    )
                time.sleep(wait)
            yield
        finally:
            self._slots.release()

    def pause(self, seconds: float) -> None:
        self._resumes = max(self._resumes, time.monotonic() + min(seconds, _LONGEST_PAUSE))


def asked_pause(retry_after: str) -> float | None:
    """The seconds that a Retry-After header means."""
    text = retry_after.strip()
    if text.isascii() and text.isdigit():
        return float(text[:9])
    try:
        date = parsedate_tz(text)
        return max(0.0, mktime_tz(date) - time.time()) if date else None
    except (ValueError, OverflowError):
        return None
