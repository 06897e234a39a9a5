"""The time and the work that a request may take."""

from dataclasses import dataclass, replace

from acn.jobs.deadline import Deadline

SAMPLE = 2_000


@dataclass(frozen=True, slots=True)
class Limits:
    """Bounds on work, in rows unless said otherwise."""

    sample: int = SAMPLE
    """The size of the sample that stands in for a pattern whose exact counts take too long."""
    page: int = 100_000
    """The rows in each request, where all the rows of a query are fetched."""
    cheap_to_sort: int = 20_000
    """The most rows to fetch sorted. More are first asked for in the source's own order."""
    labelled: int = 500
    """The rows of a download that are labelled in one request."""
    small_graph: int = 250_000
    """The most triples that a step may read through. A larger endpoint gets bounded work."""
    bound: int = 1_000
    """The solutions that a step asks of such an endpoint."""
    survey: int = 100_000
    large_survey: int = 6_000
    """The triples from which an endpoint's label properties and schema are told."""
    labels_searched: int = 100_000
    """The labels that a search reads on such an endpoint, if it has no text index."""
    census_rows: int = 100_000
    census_seconds: float = 3
    """The instances to read, and the server's time to take, for the sizes of its classes."""
    excerpt: int = 100_000
    """The most triples to fetch for a question that an endpoint's engine is not trusted with."""
    cells: int = 16_000_000
    """The cells of a table that a local source lists at once, or as many as it has triples."""
    table: int = 50_000_000
    """The cells of an answer that a program takes whole."""
    look_ahead: int = 3_000_000
    """The rows that a local source joins to count a co-reference, or to try an operator."""
    text_local: int = 100_000
    text_remote: int = 10_000
    """The most rows to page through of a query run as text, locally and on an endpoint."""
    text_download: int = 500_000
    drawn: int = 10_000
    """The rows of a map, a line chart or a scatter plot."""
    lattice_local: tuple[int, ...] = (20_000, 1_000)
    lattice_remote: tuple[int, ...] = (1_000, 100, 10)
    """The things that a lattice is drawn from: the first of these that gets a whole reply."""
    lattice_nodes: int = 24
    """The concepts of a lattice whose attributes the user has not chosen."""


@dataclass(frozen=True, slots=True)
class Budget:
    deadline: Deadline
    soft_timeout: float | None = None
    """The seconds to wait for an exact answer before a sample is given. It may be 0."""
    limits: Limits = Limits()
    is_exhaustive: bool = False
    """Whether the user has asked for exact counts, whatever work they cause a large endpoint."""
    is_sampled: bool = False
    """Whether not to try for the exact answer at all."""

    def share(self, fraction: float) -> "Budget":
        """The budget with that fraction of the time that is left."""
        return replace(self, deadline=self.deadline.share(fraction))

    def renewed(self) -> "Budget":
        """The budget with its full time again, for the next of many requests."""
        return replace(self, deadline=Deadline.after(self.deadline.seconds))
