"""What a place and the result of a query share: giving all their rows in the caller's format."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import polars as pl

from acn.display import Displayed
from acn.errors import InputError
from acn.navigation.context import QueryContext
from acn.rdf.coded.columns import changed, strings
from acn.rdf.coded.term_table import TermTable
from acn.rdf.terms import Cells, Iri
from acn.rdf.values import STRING
from acn.results import frames
from acn.results.column_types import coerced, python_values
from acn.results.rows import Row, row_type

if TYPE_CHECKING:
    import pandas
    import pyarrow

_KIND, _TEXT = pl.col("kind"), pl.col("text")


class Tabular(Displayed):
    """Rows of terms under named columns. Every `to_` method takes the same options.

    With `labels`, a column has names in place of its IRIs, which move to `NAME_iri`.
    With `languages`, the language tags of a column are in `NAME_lang`.
    With `coerce`, an ill-typed literal or a date too far away is missing, so the rest gets a type.
    """

    __slots__ = ()
    columns: Sequence[str]

    def _cells(self) -> Iterator[Cells]:
        raise NotImplementedError

    def _table(self) -> TermTable:
        raise NotImplementedError

    def _context(self) -> QueryContext:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Row]:
        return map(row_type(tuple(self.columns)), self._cells())

    def to_pandas(
        self, *, labels: bool = False, languages: bool = False, coerce: bool = False
    ) -> "pandas.DataFrame":
        """Every row. A column that no single type holds has Python's values as objects."""
        frames.require("pandas", "pyarrow")
        table = self._table()
        return frames.pandas_frame(self._named(table, labels, languages, coerce), table.height)

    def to_arrow(
        self, *, labels: bool = False, languages: bool = False, coerce: bool = False
    ) -> "pyarrow.Table":
        """Every row. A column that no single type holds has the text of each term."""
        frames.require("pyarrow")
        return frames.arrow_table(self._named(self._table(), labels, languages, coerce))

    def to_polars(
        self, *, labels: bool = False, languages: bool = False, coerce: bool = False
    ) -> pl.DataFrame:
        """Every row, with the types of `to_arrow`."""
        return frames.polars_frame(self._named(self._table(), labels, languages, coerce))

    def to_dict(
        self,
        orient: str = "list",
        *,
        labels: bool = False,
        languages: bool = False,
        coerce: bool = False,
    ) -> Any:
        """Every term's `to_python()`: a list for each column, or as `records` a dict a row."""
        if orient not in ("list", "records"):
            raise InputError(f"orient must be “list” or “records”, not {orient!r:.30}.")
        table = self._table()
        columns = self._named(table, labels, languages, coerce)
        lists = {name: python_values(column) for name, column in columns.items()}
        if orient == "list":
            return lists
        rows = zip(*lists.values(), strict=True) if lists else [()] * table.height
        return [dict(zip(lists, row, strict=True)) for row in rows]

    def _named(
        self, table: TermTable, labels: bool, languages: bool, coerce: bool
    ) -> dict[str, pl.DataFrame]:
        columns, added = dict(zip(self.columns, table.columns, strict=True)), {}
        names = _names(self._context(), table) if labels else None
        for name, column in columns.items():
            if coerce:
                columns[name] = column = coerced(column)
            if names is not None and "iri" in column["kind"]:
                added[f"{name}_iri"] = column.select(pl.when(_KIND == "iri").then(pl.all()))
                label = _TEXT.replace_strict(*names, default=None, return_dtype=pl.String)
                text = pl.when(_KIND == "iri").then(label).otherwise(_TEXT)
                columns[name] = column.with_columns(text=text)
            if languages and (is_tagged := column["kind"].str.starts_with("@")).any():
                tags = pl.when(is_tagged).then(_KIND.str.slice(1))
                added[f"{name}_lang"] = column.select(
                    kind=pl.when(is_tagged).then(pl.lit(STRING)), text=tags
                )
        for name, column in added.items():
            while name in columns:
                name += "_"
            columns[name] = column
        return columns


def _names(context: QueryContext, table: TermTable) -> tuple[pl.Series, pl.Series]:
    """The distinct IRIs of a table, and the name of each, as in a download with labels."""
    each = (column.filter(_KIND == "iri")["text"] for column in table.columns)
    iris = pl.concat([strings(()), *each]).unique(maintain_order=True)
    labels = context.backend.label_column(iris, context.budget)
    labels, by_address = labels.str.replace_all(r"\s+", " ").str.strip_chars(), context.unlabelled
    return iris, changed(labels, labels.is_null(), lambda at: by_address.whole_name(Iri(iris[at])))
