"""Arithmetic on columns of numbers, as SPARQL has it.

Such a column is a frame. `type` is a `ValueType`, or null where there is no value. The value is in
`exact`, or for floating point in `double`. A number that neither holds is *long*: it has only its
`code`, and is computed with in Python.
"""

import decimal
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from acn.errors import Message, WorkLimitError
from acn.rdf.coded.columns import INEXACT, PLACES, Values, ValueType
from acn.rdf.terms import Literal
from acn.rdf.values import DECIMAL, DOUBLE, FLOAT, INTEGER

EXACT = pl.Decimal(38, PLACES)
SCHEMA = {"type": pl.Int8(), "exact": EXACT, "double": pl.Float64(), "code": pl.Int64()}
DATATYPES = (INTEGER, DECIMAL, FLOAT, DOUBLE)
IS_NUMBER = pl.col("type").le(ValueType.DOUBLE).fill_null(False)
IS_LONG = (pl.col("type") <= ValueType.DECIMAL).fill_null(False) & pl.col("exact").is_null()

OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negative": operator.neg,
    "ABS": abs,
    "FLOOR": lambda value: value.floor(),
    "CEIL": lambda value: value.ceil(),
    "ROUND": lambda value: (value + pl.Series([Decimal("0.5")]).cast(value.dtype)).floor(),
}
_ROUNDINGS = {"FLOOR": decimal.ROUND_FLOOR, "CEIL": decimal.ROUND_CEILING}
_MOST_DIGITS = 20_000
_UNROUNDED = decimal.Context(_MOST_DIGITS, traps=[decimal.Inexact])
_QUOTIENTS = decimal.Context(_MOST_DIGITS, traps=[])
_UNIT = Decimal(1).scaleb(-PLACES)
_ONE_UNIT = pl.Series([_UNIT], dtype=EXACT)


def column(**parts: pl.Series) -> pl.DataFrame:
    """A column of numbers from some of its parts. The others are null."""
    size = len(parts["type"])
    return pl.DataFrame(
        {
            name: parts[name].cast(dtype) if name in parts else pl.Series(dtype=dtype).clear(size)
            for name, dtype in SCHEMA.items()
        }
    )


def of_integers(integers: pl.Series) -> pl.DataFrame:
    return column(type=(integers * 0).cast(pl.Int8), exact=integers.cast(pl.Int64))


def of_values(values: Values, codes: pl.Series) -> pl.DataFrame:
    types, wholes = pl.Series(values.types), pl.Series(values.wholes)
    exact = _without(wholes, wholes == INEXACT).cast(EXACT)
    if values.fractions.any():
        exact += pl.Series(values.fractions).cast(EXACT) * _ONE_UNIT
    types = _without(types, types == ValueType.NONE)
    return column(type=types, exact=exact, double=pl.Series(values.doubles), code=codes)


def either(is_first: pl.Series, first: pl.DataFrame, second: pl.DataFrame) -> pl.DataFrame:
    pairs = zip(first, second, strict=True)
    return pl.DataFrame([one.zip_with(is_first, other) for one, other in pairs])


def is_floating(numbers: pl.DataFrame) -> pl.Series:
    return numbers["type"].is_between(ValueType.FLOAT, ValueType.DOUBLE).fill_null(False)


def doubles(numbers: pl.DataFrame) -> pl.Series:
    """Each number as the nearest double."""
    known = numbers["double"]
    return known.fill_null(numbers["exact"].cast(pl.Float64)) if known.has_nulls() else known


def promoted(types: pl.Series, exact: pl.Series, floating: pl.Series | None) -> pl.DataFrame:
    """The results that are `exact` or `floating`, whichever their `types` call for."""
    if floating is None:
        return column(type=types, exact=_without(exact, types.is_null()))
    if (is_single := (types == ValueType.FLOAT).fill_null(False)).any():
        shortest = floating.cast(pl.Float32).cast(pl.String).cast(pl.Float64)
        floating = shortest.zip_with(is_single, floating)
    is_exact = types <= ValueType.DECIMAL
    return column(type=types, exact=_without(exact, ~is_exact), double=_without(floating, is_exact))


def calculated(function: str, operands: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """The results of one of `OPERATIONS`. A long one has its type, and no value yet."""
    least = ValueType.DECIMAL if function == "/" else ValueType.INTEGER
    given = [operand["type"].fill_null(ValueType.YEAR) for operand in operands]
    types = pl.select(pl.max_horizontal(*given, pl.lit(least, pl.Int8)))[:, 0]
    exacts = [operand["exact"] for operand in operands]
    is_void = types > ValueType.DOUBLE
    if function == "/":
        is_zero = (exacts[1] == 0).fill_null(False)
        exacts[1] = _without(exacts[1], is_zero)
        is_void |= is_zero & (types == ValueType.DECIMAL)
    try:
        exact = OPERATIONS[function](*exacts)
        if function == "/":  # A quotient is cut and not rounded, as in Oxigraph.
            is_over = (exact * exacts[1]).abs() > exacts[0].abs()
            exact = (exact - exact.sign() * _ONE_UNIT).zip_with(is_over, exact)
    except pl.exceptions.ComputeError:  # It overflows.
        exact = exacts[0].clear(len(types))
    floating = None
    if any(is_floating(operand).any() for operand in operands):
        floating = OPERATIONS[function](*map(doubles, operands))
    return promoted(_without(types, is_void), _without(exact, exact.abs() >= 2**63 - 1), floating)


def calculated_long(function: str, values: Sequence[Decimal]) -> Decimal | None:
    """The result of one of `OPERATIONS`, or of `SUM`, with every digit."""
    try:
        with decimal.localcontext(_QUOTIENTS if function == "/" else _UNROUNDED):
            if function == "/":
                return (values[0] / values[1]).quantize(_UNIT, "ROUND_DOWN") if values[1] else None
            if function == "ROUND":
                function, values = "FLOOR", [values[0] + Decimal("0.5")]
            if function in _ROUNDINGS:
                return values[0].to_integral_value(_ROUNDINGS[function])
            return sum(values, Decimal(0)) if function == "SUM" else OPERATIONS[function](*values)
    except decimal.Inexact:
        raise WorkLimitError(
            Message("A formula gives a number of over {most} digits.", most=_MOST_DIGITS)
        ) from None


def literal_of(type: int, exact: Decimal | None, double: float | None = None) -> Literal:
    if exact is None:
        text = np.format_float_positional(double or 0.0, trim="-")
        return Literal(text.replace("inf", "INF").replace("nan", "NaN"), DATATYPES[type])
    text = f"{exact:f}" if exact else "0"
    return Literal(text.rstrip("0").rstrip(".") if "." in text else text, DATATYPES[type])


def _without(values: pl.Series, dropped: pl.Series) -> pl.Series:
    """`values`, with null where `dropped` is true or null."""
    kept = ~dropped.fill_null(True)
    return values if kept.all() else values.zip_with(kept, values.clear(1))
