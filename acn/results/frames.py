"""Named columns of terms as a frame of Polars, Arrow or pandas."""

import importlib
from collections.abc import Mapping
from datetime import MAXYEAR, MINYEAR
from typing import TYPE_CHECKING, Any

import polars as pl

from acn.errors import MissingExtraError
from acn.results.column_types import python_values, texts, typed

if TYPE_CHECKING:
    import pandas
    import pyarrow


def require(*modules: str) -> None:
    """Fail before any row is fetched, if a library of the extra `frames` is missing."""
    for name in modules:
        try:
            importlib.import_module(name)
        except ImportError as error:
            raise MissingExtraError(
                f"This needs {name}, which cannot be imported ({error}). Install Navigator's extra "
                f"“frames”, or run: pip install {' '.join(modules)}. "
                "to_dict() and to_polars() work without it."
            ) from None


def polars_frame(columns: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            name: texts(column) if (values := typed(column)) is None else values
            for name, column in columns.items()
        }
    )


def arrow_table(columns: Mapping[str, pl.DataFrame]) -> "pyarrow.Table":
    # Many readers of Arrow do not know its string views.
    return polars_frame(columns).to_arrow(compat_level=pl.CompatLevel.oldest())


def pandas_frame(columns: Mapping[str, pl.DataFrame], height: int) -> "pandas.DataFrame":
    import pandas

    series = {name: _pandas_series(column) for name, column in columns.items()}
    return pandas.DataFrame(series, index=pandas.RangeIndex(height), copy=False)


def _pandas_series(column: pl.DataFrame) -> Any:
    import pandas
    import pyarrow

    values = typed(column)
    if values is None or values.dtype == pl.Decimal:
        return pandas.Series(python_values(column), dtype=object)
    if values.dtype == pl.Date:
        values = values.cast(pl.Datetime("us"))
    elif values.dtype == pl.Datetime and not values.dt.year().is_between(MINYEAR, MAXYEAR).all():
        # With a zone, pandas could hold such a year but would fail to print it.
        values = values.dt.replace_time_zone(None)
    # Left to itself, pandas rounds integers with a gap to floats, and makes booleans objects.
    nullable = {pyarrow.int64(): pandas.Int64Dtype(), pyarrow.bool_(): pandas.BooleanDtype()}
    array = values.to_arrow(compat_level=pl.CompatLevel.oldest())
    return array.to_pandas(types_mapper=nullable.get if values.has_nulls() else None)
