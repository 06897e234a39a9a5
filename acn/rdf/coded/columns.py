"""Terms in columns: their N-Triples lines, their kinds and texts, and their values.

A term's *kind* is `iri`, `blank`, its language after an `@`, or else its datatype.
"""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from acn.rdf.coded.arrays import Codes
from acn.rdf.terms import parse_term, quoted
from acn.rdf.values import (
    DATE,
    DATE_TIME,
    DECIMAL,
    DOUBLE,
    FINITE_NUMBER,
    FLOAT,
    FORMS_BY_DATATYPE,
    MONTH,
    STRING,
    YEAR,
)

PLACES = 18
INEXACT = np.iinfo(np.int64).min
_TIME = (
    r"^(?<year>-?[0-9]+)(?:-(?<month>\d\d))?(?:-(?<day>\d\d))?"
    r"(?:T(?<hour>\d\d):(?<minute>\d\d):(?<second>\d\d)(?:\.(?<fraction>\d+))?)?"
    r"(?<zone>Z|(?<zone_hour>[+-]\d\d):(?<zone_minute>\d\d))?$"
)
_MOST_YEARS = 2e11
"""Seconds fit 64 bits up to this year."""
_BLOCK = 200_000


class ValueType(IntEnum):
    """Numbers are in the order of their promotion. A time with a zone has the next number."""

    NONE = -1
    INTEGER = 0
    DECIMAL = 1
    FLOAT = 2
    DOUBLE = 3
    YEAR = 4
    MONTH = 6
    DATE = 8
    DATE_TIME = 10


VALUE_TYPES = dict.fromkeys(FORMS_BY_DATATYPE, ValueType.INTEGER) | dict(
    zip((DECIMAL, FLOAT, DOUBLE, YEAR, MONTH, DATE, DATE_TIME), [*ValueType][2:], strict=True)
)


class Values(NamedTuple):
    """The values of some terms. That of a time is in seconds since 1970, in UTC or in no zone."""

    types: Codes
    wholes: Codes
    """`INEXACT` for a floating-point number, and where the two parts cannot hold the value."""
    fractions: Codes
    """The first `PLACES` digits after the point. Whole and fraction add up to the value."""
    doubles: NDArray[np.float64]
    """For numbers only."""

    def at(self, positions: Codes | slice) -> "Values":
        return Values(*(column[positions] for column in self))  # type: ignore[arg-type]


def strings(texts: Iterable[str | None]) -> pl.Series:
    return pl.Series("", list(texts), pl.String)


def changed(texts: pl.Series, where: pl.Series, change: Callable[[int], str]) -> pl.Series:
    """`texts`, with what `change` gives for each position that `where` marks."""
    if not where.any():
        return texts
    positions = where.fill_null(False).arg_true()
    blocks = (positions[at : at + _BLOCK].to_list() for at in range(0, len(positions), _BLOCK))
    return texts.clone().scatter(positions, pl.concat(strings(map(change, b)) for b in blocks))


def parsed(lines: pl.Series) -> pl.DataFrame:
    """The `kind` and the `text` of each term."""
    line, ending = pl.col("line"), pl.col("ending")
    is_iri, is_blank = line.str.starts_with("<"), line.str.starts_with("_")
    terms = lines.to_frame("line").with_columns(ending=line.str.extract(r'"([^"]*)$'))
    terms = terms.select(
        kind=pl.when(is_iri)
        .then(pl.lit("iri"))
        .when(is_blank)
        .then(pl.lit("blank"))
        .when(ending == "")
        .then(pl.lit(STRING))
        .otherwise(ending.str.strip_prefix("^^<").str.strip_suffix(">")),
        text=pl.when(is_blank)
        .then(line.str.slice(2))
        .otherwise(
            line.str.slice(1, line.str.len_chars() - ending.str.len_chars().fill_null(0) - 2)
        ),
    )
    is_escaped = lines.str.contains("\\", literal=True)
    texts = changed(terms["text"], is_escaped, lambda at: parse_term(lines[at]).value)
    return terms.with_columns(text=texts)


def written(terms: pl.DataFrame) -> pl.Series:
    """The inverse of `parsed`, for IRIs and literals."""
    texts, kind, text = terms["text"], pl.col("kind"), pl.col("text")
    needs_escapes = texts.str.contains(r'[\x00-\x1f"\\\x7f]')
    terms = terms.with_columns(text=changed(texts, needs_escapes, lambda i: quoted(texts[i])[1:-1]))
    ending = pl.when(kind.str.starts_with("@")).then(kind).when(kind == STRING).then(pl.lit(""))
    literal = '"' + text + '"' + ending.otherwise("^^<" + kind + ">")
    return terms.select(pl.when(kind == "iri").then("<" + text + ">").otherwise(literal))[:, 0]


def values_of(terms: pl.DataFrame) -> Values:
    """The values of some `parsed` terms."""
    size = terms.height
    values = Values(
        np.full(size, ValueType.NONE, np.int8),
        np.full(size, INEXACT),
        np.zeros(size, np.int64),
        np.zeros(size),
    )
    typed = terms.with_row_index().filter(pl.col("kind").is_in(list(VALUE_TYPES)))
    for (datatype,), group in typed.partition_by("kind", as_dict=True).items():
        type, form = VALUE_TYPES[datatype], FORMS_BY_DATATYPE[datatype].pattern
        if type in (ValueType.FLOAT, ValueType.DOUBLE):
            form = f"{FINITE_NUMBER.pattern}|[+-]?INF"
        valid = group.filter(pl.col("text").str.contains(f"^(?:{form})$"))
        at, texts = valid["index"].to_numpy(), valid["text"]
        values.types[at] = type
        if type >= ValueType.YEAR:
            is_zoned, values.wholes[at], values.fractions[at] = _seconds(texts)
            values.types[at] += is_zoned
            continue
        values.doubles[at] = texts.cast(pl.Float64).to_numpy()
        if type <= ValueType.DECIMAL:
            values.wholes[at], values.fractions[at] = _fixed_point(texts)
    return values


def _fixed_point(texts: pl.Series) -> tuple[Codes, Codes]:
    whole, digits = texts.str.strip_chars_start("+-").str.split_exact(".", 1).struct.unnest()
    digits = digits.fill_null("").str.strip_chars_end("0")
    signs = 1 - 2 * texts.str.starts_with("-").to_numpy().astype(np.int64)
    wholes = (("0" + whole).cast(pl.Int64, strict=False) * signs).fill_null(INEXACT).to_numpy()
    fits = (digits.str.len_bytes() <= PLACES).to_numpy()
    return np.where(fits, wholes, INEXACT), signs * _fraction(digits)


def _fraction(digits: pl.Series) -> Codes:
    return digits.str.pad_end(PLACES, "0").str.head(PLACES).cast(pl.Int64).to_numpy()


def _seconds(texts: pl.Series) -> tuple[NDArray[np.bool_], Codes, Codes]:
    """Whether each time has a zone, and its whole seconds and their fraction."""
    fields = texts.str.extract_groups(_TIME).struct.unnest()

    def field(name: str, absent: int = 0) -> Codes:
        return fields[name].cast(pl.Int64).fill_null(absent).to_numpy()

    years = fields["year"].cast(pl.Float64).clip(-_MOST_YEARS, _MOST_YEARS).cast(pl.Int64)
    months = (12 * (years.to_numpy() - 1970) + field("month", 1) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(np.int64) + field("day", 1) - 1
    is_west = fields["zone"].str.starts_with("-").fill_null(False).to_numpy()
    offsets = 60 * field("zone_hour") + np.where(is_west, -1, 1) * field("zone_minute")
    minutes = 60 * (24 * days + field("hour")) + field("minute") - offsets
    fractions = _fraction(fields["fraction"].fill_null(""))
    return fields["zone"].is_not_null().to_numpy(), 60 * minutes + field("second"), fractions
