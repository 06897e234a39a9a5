"""Dates as points on an axis."""

import re
from dataclasses import dataclass

import numpy as np

from acn.rdf.terms import Literal, Term
from acn.rdf.values import DATE, DATE_TIME, MONTH, YEAR, is_ill_typed

_DATE = re.compile(
    r"(-?[0-9]{4,5})(?![0-9])(?:-([0-9]{2})(?!:)(?:-([0-9]{2})(?!:)(T[0-9]{2}:[0-9]{2}:[0-9]{2})?)?)?"
)
_PERIOD = re.compile(r"([12][0-9]{3})(?:[- ]?Q([1-4])|-(0[1-9]|1[0-2]))?")


@dataclass(frozen=True, slots=True)
class Moment:
    """A date as it is written, ignoring its time zone, which is how filters compare dates."""

    year: int
    instant: np.datetime64
    is_year: bool
    has_day: bool

    @property
    def milliseconds(self) -> int:
        return int(self.instant.astype("datetime64[ms]").astype(np.int64))


def moment(term: Term | None) -> Moment | None:
    if not isinstance(term, Literal) or term.datatype not in (YEAR, MONTH, DATE, DATE_TIME):
        return None
    if is_ill_typed(term) or not (match := _DATE.match(term.value)):
        return None
    year, month, day, time = match.groups()
    try:
        instant = np.datetime64(f"{year}-{month or '01'}-{day or '01'}{time or ''}")
    except ValueError:
        return None
    return Moment(int(year), instant, month is None, day is not None)


def period(name: str) -> Moment | None:
    """The start of what is called 2017, 2017-03 or 2017-Q1, as data cubes name their times."""
    if not (match := _PERIOD.fullmatch(name)):
        return None
    year, quarter, month = match.groups()
    first = 3 * int(quarter) - 2 if quarter else int(month or 1)
    return Moment(int(year), np.datetime64(f"{year}-{first:02}-01"), name == year, False)
