"""A point in time by which work must end."""

import time
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Deadline:
    seconds: float
    end: float

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(seconds, time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self.end

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time for a second attempt."""
        return Deadline.after(self.remaining * fraction)
