"""What every source of answers offers."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from acn.jobs.deadline import Deadline
from acn.rdf.graph import Graph
from acn.sparql.confinement import Confinement
from acn.sparql.dialect import Dialect
from acn.sparql.results import Table
from acn.sparql.text import ReadOnly


class Queryable(Protocol):
    """What answers the SELECT queries that we build."""

    @property
    def name(self) -> str: ...

    @property
    def dialect(self) -> Dialect: ...

    @property
    def confinement(self) -> Confinement | None:
        """What a query that we build must be checked by, before it is given to `select`."""

    def select(self, query: str, deadline: Deadline) -> Table:
        """Answer a SELECT query by the deadline, or raise `SourceError`. Safe from any thread."""


class Source(Queryable, Protocol):
    @property
    def prefixes(self) -> Mapping[str, str]:
        """The prefixes that the data declares."""

    @property
    def notes(self) -> Sequence[str]:
        """What was skipped or repaired when the data was read."""

    @property
    def is_local(self) -> bool:
        """Whether the data is ours: unchanging, and cheap to read whole."""

    def run(self, query: ReadOnly, most: int, deadline: Deadline) -> Table:
        """Like `select`, for a query of any form. The source may stop once it has over `most` rows.

        A yes is one empty row, a no is none, and a triple is a row that binds `TRIPLE`.
        """

    def graph(self) -> Graph | None:
        """The whole graph in integer form, if the source is local."""

    def close(self) -> None: ...
