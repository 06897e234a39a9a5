"""What every source of answers offers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from acn.jobs.deadline import Deadline
from acn.rdf.graph import Graph
from acn.rdf.terms import Term
from acn.schema.schema import Schema
from acn.sparql.dialect import Dialect
from acn.sparql.text import ReadOnly

Row: TypeAlias = Mapping[str, Term]
"""The bound variables of one solution."""


@dataclass(frozen=True, slots=True)
class Table:
    rows: list[Row]
    complete: bool = True
    """False if the source cut the answer short."""
    variables: Sequence[str] = ()
    """The variables, including those that no row binds. Only `Source.run` promises them."""
    interrupted: bool = False
    """Whether the source stopped work midway, so that even these rows may be wrong."""
    unverified: bool = False
    """Whether the table counts as cut only because it could not be shown to be complete."""


class Source(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def prefixes(self) -> Mapping[str, str]:
        """The prefixes that the data declares."""

    @property
    def notes(self) -> Sequence[str]:
        """What was skipped or repaired when the data was read."""

    @property
    def is_local(self) -> bool:
        """Whether the data is ours: unchanging, and cheap to read whole."""

    @property
    def dialect(self) -> Dialect: ...

    @property
    def schema(self) -> Schema | None:
        """The schema that the source is known to have. Without one, it is detected."""

    @property
    def survey_size(self) -> int:
        """How many triples to read, to find out which properties hold labels."""

    @property
    def has_named_graphs(self) -> bool | None:
        """Whether the data has named graphs, or `None` if only a query could tell."""

    def select(self, query: str, deadline: Deadline) -> Table:
        """Answer a SELECT query by the deadline, or raise `SourceError`. Safe from any thread."""

    def run(self, query: ReadOnly, most: int, deadline: Deadline) -> Table:
        """Like `select`, for a query of any form. The source may stop once it has over `most` rows.

        A yes is one empty row, a no is none, and a triple is a row that binds `TRIPLE`.
        """

    def graph(self) -> Graph | None:
        """The whole graph in integer form, if the source is local."""

    def close(self) -> None: ...
