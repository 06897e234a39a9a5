"""The time and the work that a request may take."""

from dataclasses import dataclass, replace

from acn.jobs.deadline import Deadline

SAMPLE = 2_000


@dataclass(frozen=True, slots=True)
class Limits:
    """Bounds on work, in rows."""

    sample: int = SAMPLE
    """The solutions that stand in for a pattern whose exact counts take too long."""
    page: int = 100_000
    """The rows of one request, where all are fetched."""
    cheap_to_sort: int = 20_000
    """Beyond this, all the rows are first asked for in the source's own order."""
    labelled: int = 500
    """The rows of a download that are labelled in one request."""
    small_graph: int = 250_000
    """The most triples in which the links of classes are counted in full."""
    text_local: int = 100_000
    text_remote: int = 10_000
    """The rows of a query run as text that can be paged through."""
    text_download: int = 500_000


@dataclass(frozen=True, slots=True)
class Budget:
    deadline: Deadline
    soft_timeout: float | None = None
    """The seconds to spend on an exact answer, where a sample is wanted soon. It may be 0."""
    limits: Limits = Limits()

    def share(self, fraction: float) -> "Budget":
        """With that part of the time that is left."""
        return replace(self, deadline=self.deadline.share(fraction))

    def renewed(self) -> "Budget":
        """With all of its time again, for the next of many requests."""
        return replace(self, deadline=Deadline.after(self.deadline.seconds))
