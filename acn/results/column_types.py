"""The one type that holds all the values of a column of terms, if there is such a type.

A column is a frame of `kind` and `text`, as in `TermTable`. docs/python.md lists the types.
"""

from datetime import time, timedelta

import numpy as np
import polars as pl

from acn.rdf.coded.columns import values_of
from acn.rdf.python_values import (
    DURATIONS,
    FORMS,
    INTEGERS,
    STAMP,
    TIME,
    ZONE,
    PythonValue,
    python_value,
)
from acn.rdf.values import BOOLEAN, DATE, DATE_TIME, DECIMAL, DOUBLE, FLOAT, MONTH, YEAR

_KIND, _TEXT = pl.col("kind"), pl.col("text")
_NUMBERS = INTEGERS | {DECIMAL, DOUBLE, FLOAT}
_EXACT_IN_A_FLOAT = 2**53
_DAY = 86_400
_MOMENTS = {DATE, DATE_TIME, STAMP}
_MOST_YEARS = 250_000
"""Microseconds in 64 bits reach little further."""
_LONGEST_DURATION = timedelta(days=365 * _MOST_YEARS)


def texts(column: pl.DataFrame) -> pl.Series:
    """The text of each term, with `_:` before the label of a blank node."""
    if "blank" not in column["kind"]:
        return column["text"]
    return column.select(pl.when(_KIND == "blank").then("_:" + _TEXT).otherwise(_TEXT)).to_series()


def python_values(column: pl.DataFrame) -> list[PythonValue | None]:
    """What `to_python` gives for each term."""
    if not (kinds := _kinds(column)) & FORMS.keys():
        return texts(column).to_list()
    if kinds <= INTEGERS and (integers := typed(column)) is not None:
        if integers.dtype == pl.Int64:
            return integers.to_list()
    cells = zip(texts(column).to_list(), column["kind"].to_list(), strict=True)
    return [None if kind is None else python_value(text, kind) for text, kind in cells]


def coerced(column: pl.DataFrame) -> pl.DataFrame:
    """The column with nulls in place of ill-typed literals, and of dates that no frame holds."""
    return column.select(pl.when(~_is_unfit(column)).then(pl.all()))


def typed(column: pl.DataFrame) -> pl.Series | None:
    """The values, or None if no single type holds them all."""
    kinds, text = _kinds(column), column["text"]
    if not kinds & (FORMS.keys() - {MONTH}):
        return texts(column)
    if not kinds <= FORMS.keys() or _is_unfit(column).any():
        return None
    if kinds <= INTEGERS | {YEAR}:
        return _integers(text.str.replace(ZONE, "") if YEAR in kinds else text)
    if kinds <= _NUMBERS:
        return _floats(column)
    if kinds == {BOOLEAN}:
        return text.is_in(["true", "1"])
    if kinds <= _MOMENTS:
        # Days repeat, and take long to read.
        each = column.unique()
        each = each.with_columns(value=_moments(each, are_days=kinds == {DATE}))
        return column.join(each, ["kind", "text"], "left", maintain_order="left")["value"]
    if kinds <= {TIME, *DURATIONS}:
        return _times_or_durations(python_values(column))
    return None


def _kinds(column: pl.DataFrame) -> set[str]:
    return set(column["kind"].unique().drop_nulls())


def _is_unfit(column: pl.DataFrame) -> pl.Series:
    is_unfit = pl.repeat(False, column.height, eager=True)
    for kind in _kinds(column) & FORMS.keys():
        fits = column["text"].str.contains(f"^(?:{FORMS[kind].pattern})$")
        if kind in _MOMENTS and column["text"].str.contains("^-?[0-9]{6}").any():
            fits &= column["text"].str.extract("([0-9]+)").cast(pl.Float64) <= _MOST_YEARS
        is_unfit |= ((column["kind"] == kind) & ~fits).fill_null(False)
    return is_unfit


def _integers(text: pl.Series) -> pl.Series | None:
    for dtype in (pl.Int64, pl.Decimal(38, 0)):
        if (values := text.cast(dtype, strict=False)).null_count() == text.null_count():
            return values
    return None


def _floats(column: pl.DataFrame) -> pl.Series | None:
    values, kind = column["text"].cast(pl.Float64), column["kind"]
    is_rounded = kind.is_in(list(INTEGERS)) & (values.abs() >= _EXACT_IN_A_FLOAT)
    vanishes = (values == 0) & column["text"].str.contains("[1-9]")
    is_out_of_range = (kind == DECIMAL) & (values.is_infinite() | vanishes)
    return None if (is_rounded | is_out_of_range).any() else values


def _moments(column: pl.DataFrame, *, are_days: bool) -> pl.Series:
    """Dates as the day that is written, and times in UTC if any of them has a zone."""
    is_day = _KIND == DATE
    plain = column.select(
        kind=_KIND.replace(STAMP, DATE_TIME),
        text=pl.when(is_day).then(_TEXT.str.replace(ZONE, "")).otherwise(_TEXT),
    )
    values, is_bound = values_of(plain), column["kind"].is_not_null()
    seconds = np.where(is_bound.to_numpy(), values.wholes, 0)
    if are_days:
        moments = pl.Series(seconds // _DAY).cast(pl.Date)
    else:
        zone = "UTC" if plain["text"].str.contains(ZONE).any() else None
        microseconds = seconds * 10**6 + values.fractions // 10**12
        moments = pl.Series(microseconds).cast(pl.Datetime("us", zone))
    return pl.select(pl.when(is_bound).then(moments)).to_series()


def _times_or_durations(values: list[PythonValue | None]) -> pl.Series | None:
    bound = [value for value in values if value is not None]
    if all(isinstance(value, time) and not value.tzinfo for value in bound):
        return pl.Series(values, dtype=pl.Time)
    if all(isinstance(value, timedelta) and abs(value) < _LONGEST_DURATION for value in bound):
        return pl.Series(values, dtype=pl.Duration("us"))
    return None
