"""Several queries in one request, each remembered by itself."""

import math
import threading
from collections.abc import Hashable, Sequence

from cachetools import TTLCache

from acn.errors import SourceError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.sources.endpoint import EndpointSource
from acn.sources.source import Row, Source, Table
from acn.sparql.dialect import Dialect

_CACHED_ROWS = 300_000
REMOTE_SECONDS = 600
_HEAVY_SECONDS = 120


class Batcher:
    """Sends the parts that are not in its cache as the branches of one UNION."""

    def __init__(self, source: Source, remote_seconds: float = REMOTE_SECONDS) -> None:
        self.source = source
        self._lock = threading.Lock()
        self._cache: TTLCache[str, Table] = TTLCache(
            _CACHED_ROWS,
            math.inf if source.is_local else remote_seconds,
            getsizeof=lambda table: len(table.rows) + 50,
        )
        self._heavy: TTLCache[Hashable, bool] = TTLCache(1_000, _HEAVY_SECONDS)

    @property
    def dialect(self) -> Dialect:
        return self.source.dialect

    def select(self, parts: Sequence[str], deadline: Deadline, order: str = "") -> list[Table]:
        """A table for each group graph pattern. `order` sorts the rows of those that it fits."""
        with self._lock:
            tables = {part: table for part in parts if (table := self._cache.get(part))}
        if missing := [part for part in dict.fromkeys(parts) if part not in tables]:
            reply = self._union(missing, deadline, order)
            rows: dict[str, list[Row]] = {str(i): [] for i in range(len(missing))}
            for row in reply.rows:
                if "_part" in row:
                    rows.get(row["_part"].value, []).append(row)
            for part, found in zip(missing, rows.values(), strict=True):
                tables[part] = Table(found, reply.complete)
                if reply.complete and len(found) < _CACHED_ROWS // 4:
                    with self._lock:
                        self._cache[part] = tables[part]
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

    def mark_heavy(self, key: Hashable) -> None:
        """Note that an exact answer was out of reach, so that the next page does not wait too."""
        with self._lock:
            self._heavy[key] = True

    def is_heavy(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._heavy

    def forget(self) -> None:
        if isinstance(self.source, EndpointSource):
            self.source.forget()
        with self._lock:
            self._cache.clear()
            self._heavy.clear()


def finished(source: Source, query: str, deadline: Deadline) -> Table:
    """An interrupted query is no answer: its sums are short, and its negations not all tested."""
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
