"""Sending several queries in one request, and caching the result of each by itself."""

from collections.abc import Sequence
from typing import TypeVar

from acn.backends.cache import Region
from acn.errors import Message, QueryFailedError, SourceError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.sources.source import Queryable
from acn.sparql.algebra import Group, OrderCondition, Select
from acn.sparql.dialect import Dialect
from acn.sparql.queries.subqueries import LAST, PART, QueryPart, batch
from acn.sparql.results import Row, Table
from acn.sparql.rewriting import rewritten
from acn.sparql.serializer import Serializer

Q = TypeVar("Q", Select, Group)

_MOST_CACHED, _CELLS_A_ROW = 75_000, 8


class Batcher:
    """The one way from the algebra to a source: through its dialect's rewrites to text."""

    def __init__(self, source: Queryable, tables: Region[Table]) -> None:
        self.source, self._tables = source, tables

    @property
    def dialect(self) -> Dialect:
        return self.source.dialect

    def select(
        self, parts: Sequence[QueryPart], deadline: Deadline, order: Sequence[OrderCondition] = ()
    ) -> list[Table]:
        """A table for each part. Those that are not in the cache go as the branches of one UNION.

        `order` is for the whole request, and sorts the parts that have its variables.
        """
        serializer = Serializer()
        # In a group, so that each is rewritten as the subquery that it will be.
        ready = [self._ready(Group((part,))).elements[0] for part in parts]
        texts = list(map(serializer.text, ready))
        tables = {text: table for text in texts if (table := self._tables.get(text))}
        if missing := {t: part for t, part in zip(texts, ready, strict=True) if t not in tables}:
            reply = self._sent(
                batch(self.dialect, list(missing.values()), order), serializer, deadline
            )
            is_cut = (
                self.dialect.cuts_silently
                and reply.rows
                and not any(LAST in row for row in reply.rows)
            )
            rows: dict[str, list[Row]] = {str(at): [] for at in range(len(missing))}
            for row in reply.rows:
                if PART in row:
                    rows.get(row[PART].value, []).append(row)
            for text, part_rows in zip(missing, rows.values(), strict=True):
                tables[text] = Table(part_rows, reply.complete and not is_cut)
                if tables[text].complete and len(part_rows) < _MOST_CACHED:
                    self._tables.put(text, tables[text], _CELLS_A_ROW * (len(part_rows) + 50))
        return [tables[text] for text in texts]

    def uncached(self, query: Select, deadline: Deadline) -> Table:
        return self._sent(self._ready(query), Serializer(), deadline)

    def _ready(self, query: Q) -> Q:
        if self.source.confinement:
            self.source.confinement.check(query)
        return rewritten(query, self.dialect.rewrites)

    def _sent(self, query: Select, serializer: Serializer, deadline: Deadline) -> Table:
        query = self.dialect.rewrite_root(query)
        try:
            return finished(self.source, serializer.query(query), deadline)
        except QueryFailedError as error:
            if not (again := self.dialect.retry(query, str(error))):
                raise
        return finished(self.source, serializer.query(again), deadline)


def finished(source: Queryable, query: str, deadline: Deadline) -> Table:
    """The reply to a query, or an error if the source interrupted it.

    An interrupted query is no answer: its sums are short, and its negations not all tested.
    """
    reply = source.select(query, deadline)
    if reply.interrupted:
        raise TimeLimitError(
            Message("{name} is too slow: it stopped before it had the answer.", name=source.name)
        )
    return reply


def count(table: Table, variable: str = "n") -> int:
    """The number that a one-row aggregate gave."""
    return number_in(table.rows[0], variable) if table.rows else 0


def number_in(row: Row, variable: str = "n") -> int:
    try:
        return int(float(row[variable].value)) if variable in row else 0
    except (ValueError, OverflowError):
        raise SourceError(
            Message("The source sent {row} for a count.", row=str(row[variable])[:80])
        ) from None
