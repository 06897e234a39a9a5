"""Sending several queries in one request, and caching the result of each by itself."""

from collections.abc import Sequence

from acn.backends.cache import Region
from acn.errors import SourceError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.sources.source import Row, Source, Table
from acn.sparql.dialect import Dialect

_MOST_CACHED, _CELLS_A_ROW = 75_000, 8


class Batcher:
    """Sends the parts that are not in its cache as the branches of one UNION."""

    def __init__(self, source: Source, tables: Region[Table]) -> None:
        self.source, self._tables = source, tables

    @property
    def dialect(self) -> Dialect:
        return self.source.dialect

    def select(self, parts: Sequence[str], deadline: Deadline, order: str = "") -> list[Table]:
        """A table for each group graph pattern in `parts`.

        `order` is an ORDER BY for the whole request, which sorts the parts that have its variables.
        """
        tables = {part: table for part in parts if (table := self._tables.get(part))}
        if missing := [part for part in dict.fromkeys(parts) if part not in tables]:
            reply = self._union(missing, deadline, order)
            rows: dict[str, list[Row]] = {str(i): [] for i in range(len(missing))}
            for row in reply.rows:
                if "_part" in row:
                    rows.get(row["_part"].value, []).append(row)
            for part, part_rows in zip(missing, rows.values(), strict=True):
                tables[part] = Table(part_rows, reply.complete)
                if reply.complete and len(part_rows) < _MOST_CACHED:
                    self._tables.put(part, tables[part], _CELLS_A_ROW * (len(part_rows) + 50))
        return [tables[part] for part in parts]

    def _union(self, parts: Sequence[str], deadline: Deadline, order: str) -> Table:
        dialect = self.dialect
        branches = [f"{{ {{\n{part}\n}} BIND({i} AS ?_part) }}" for i, part in enumerate(parts)]
        if dialect.cuts_silently:
            # One more row comes last, so a reply that lacks it was cut.
            branches.append("{ BIND(1 AS ?_last) }")
            order = f"?_last {order}"
        query = "SELECT * WHERE {\n" + "\nUNION\n".join(branches) + "\n}"
        # Virtuoso keeps the order of each part, and cannot sort the whole.
        query += f" ORDER BY {order}" if order and not dialect.shallow else ""
        reply = finished(self.source, query, deadline)
        if dialect.cuts_silently and reply.rows and not any("_last" in row for row in reply.rows):
            return Table(reply.rows, complete=False)
        return reply


def finished(source: Source, query: str, deadline: Deadline) -> Table:
    """The reply to a query, or an error if the source interrupted it.

    An interrupted query is no answer: its sums are short, and its negations not all tested.
    """
    reply = source.select(query, deadline)
    if reply.interrupted:
        raise TimeLimitError(f"{source.name} is too slow: it stopped before it had the answer.")
    return reply


def count(table: Table, variable: str = "n") -> int:
    """The number that a one-row aggregate gave."""
    return number_in(table.rows[0], variable) if table.rows else 0


def number_in(row: Row, variable: str = "n") -> int:
    try:
        return int(float(row[variable].value)) if variable in row else 0
    except (ValueError, OverflowError):
        raise SourceError(f"The source sent {str(row[variable])[:80]} for a count.") from None
