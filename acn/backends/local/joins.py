"""Joins of tables of codes, in batches, so that memory is bounded and a deadline holds.

A table is a frame of distinct rows. A column has the id of its variable as its name.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from acn.errors import Message, WorkLimitError
from acn.jobs.deadline import check_deadline
from acn.rdf.coded.arrays import UNBOUND, Codes, distinct, paired, unpaired

UNIT = pl.DataFrame(height=1)
"""The table with one row and no column."""
_BATCH, _FEW = 1_000_000, 10_000


def projected(table: pl.DataFrame, names: Collection[str]) -> pl.DataFrame:
    """The distinct rows of those of the columns that the table has."""
    kept = [name for name in table.columns if name in names]
    if len(kept) == table.width:
        return table
    return _unique(table.select(kept)) if kept else UNIT.head(table.height)


def _unique(table: pl.DataFrame) -> pl.DataFrame:
    """Up to two codes fit one number, and sorting those is three times as fast as hashing."""
    if table.width > 2 or any(dtype != pl.Int32 for dtype in table.dtypes):
        return table.unique()
    first, *others = (column.to_numpy() for column in table)
    if not others:
        return pl.DataFrame([distinct(first)], table.columns)
    high, low = unpaired(distinct(paired(first, others[0] - UNBOUND)))
    return pl.DataFrame([high, low + UNBOUND], table.columns)


def padded(table: pl.DataFrame, names: Iterable[str]) -> pl.DataFrame:
    """The table, with an unbound column for each of `names` that it lacks."""
    missing = [name for name in names if name not in table.columns]
    if not missing:
        return table
    return table.with_columns(
        pl.Series(n, np.full(table.height, UNBOUND, np.int32)) for n in missing
    )


def stacked(tables: Sequence[pl.DataFrame], names: Sequence[str]) -> pl.DataFrame:
    """The distinct rows of some tables that have no other columns than `names`."""
    if not names:
        return UNIT.head(sum(table.height for table in tables))
    parts = [padded(table, names).select(names) for table in tables or [UNIT.clear()]]
    if len(parts) == 1:
        return parts[0]
    return _unique(pl.concat(parts, how="vertical_relaxed"))


def without(table: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    """The rows that match no row of `other`, whose columns `table` all has."""
    if not (other.width and other.height):
        return table.clear() if other.height else table
    return table.join(other, other.columns, "anti", maintain_order="left")


@dataclass(slots=True)
class Joiner:
    batch: int = _BATCH
    """About how many rows come at once. A small batch grows, so first rows come soon."""
    work: float = math.inf
    """How many more rows the joins may give."""

    def joined(
        self, rows: pl.DataFrame, tables: Sequence[pl.DataFrame], needed: Collection[str]
    ) -> Iterator[pl.DataFrame]:
        """The natural join, projected on `needed`. Two batches may share a row.

        Each batch goes on with the table that adds the fewest rows to it.
        """
        check_deadline()
        rows = projected(rows, {*needed, *(name for table in tables for name in table.columns)})
        if not (tables and rows.height):
            yield from [rows] * bool(rows.height)
            return
        own = {*rows.columns}
        near = [at for at, table in enumerate(tables) if own.intersection(table.columns)]
        if len(near) > 1 and rows.height * max(tables[at].height for at in near) > _FEW:
            at = min(near, key=lambda at: _fan_out(rows, tables[at]).sum())
        else:
            at = min(near or range(len(tables)), key=lambda at: tables[at].height)
        rest = [*tables[:at], *tables[at + 1 :]]
        later = (name for table in rest for name in table.columns)
        for batch in self._batches(rows, projected(tables[at], {*needed, *own, *later})):
            self.work -= batch.height
            if self.work < 0:
                raise WorkLimitError(Message("This takes too many steps to work out."))
            self.batch = min(_BATCH, self.batch + 3 * batch.height)
            yield from self.joined(batch, rest, needed)

    def _batches(self, rows: pl.DataFrame, table: pl.DataFrame) -> Iterator[pl.DataFrame]:
        keys = [name for name in table.columns if name in rows.columns]
        if not (rows.width and table.width):
            whole, start = rows if rows.width else table, 0
            while start < whole.height * min(1, table.height):
                yield (batch := whole.slice(start, self.batch))
                start += batch.height
        elif len(keys) == table.width:
            yield rows.join(table, keys, "semi", maintain_order="left")
        else:
            if len(keys) == 1 and rows[keys[0]].is_sorted() and table[keys[0]].is_sorted():
                rows, table = rows.set_sorted(keys[0]), table.set_sorted(keys[0])  # For a merge.
            ends, start = np.cumsum(self._sizes(rows, table, keys)), 0
            while start < rows.height:
                most = self.batch + (ends[start - 1] if start else 0)
                stop = max(start + 1, int(ends.searchsorted(most, "right")))
                piece, start = rows[start:stop], stop
                if keys:
                    yield piece.join(table, keys, maintain_order="left")
                else:
                    yield piece.join(table, how="cross")

    def _sizes(self, rows: pl.DataFrame, table: pl.DataFrame, keys: list[str]) -> Codes:
        """For each row, at least as many as it has matches in the table."""
        if not keys or rows.height * table.height <= self.batch:
            return np.full(rows.height, table.height)
        sizes = _fan_out(rows, table)
        if sizes.sum() <= self.batch or (len(keys) == 1 and table[keys[0]].dtype == pl.Int32):
            return sizes
        counts = rows.join(table.group_by(keys).len(), keys, "left", maintain_order="left")
        return counts["len"].fill_null(0).to_numpy().astype(np.int64)


def _fan_out(rows: pl.DataFrame, table: pl.DataFrame) -> Codes:
    """A bound on the matches of each row, which is exact for one key that is not computed."""
    keys = [name for name in table.columns if name in rows.columns]
    sizes = np.full(rows.height, 1 if len(keys) == table.width else table.height)
    for key in (key for key in keys if table[key].dtype == rows[key].dtype == pl.Int32):
        counts = np.append(np.bincount(table[key].to_numpy() + 1), 0)
        sizes = np.minimum(sizes, counts.take(rows[key].to_numpy() + 1, mode="clip"))
    return sizes
