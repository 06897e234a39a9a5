"""The Python value of a literal."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import TypeAlias

from acn.rdf.values import (
    BOOLEAN,
    DATE,
    DATE_TIME,
    DECIMAL,
    DOUBLE,
    FLOAT,
    FORMS_BY_DATATYPE,
    MONTH,
    TIME_FORM,
    YEAR,
    ZONE_FORM,
)
from acn.rdf.vocabulary import XSD

PythonValue: TypeAlias = str | bool | int | float | Decimal | date | time | timedelta

TIME, STAMP = XSD + "time", XSD + "dateTimeStamp"
DURATIONS = (XSD + "duration", XSD + "dayTimeDuration")
INTEGERS = frozenset(FORMS_BY_DATATYPE) - {DECIMAL, DOUBLE, FLOAT, YEAR, MONTH, DATE, DATE_TIME}
ZONE = "(Z|[+-][0-9]{2}:[0-9]{2})$"

_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:([0-9]+)D)?(?:T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?)?"
)
_FLOATING = f"{FORMS_BY_DATATYPE[DOUBLE].pattern}|NaN"
_SECONDS = r"([0-9]+([.][0-9]+)?S)"
_CLOCK = f"T([0-9]+H([0-9]+M)?{_SECONDS}?|[0-9]+M{_SECONDS}?|{_SECONDS})"
_CALENDAR = "([0-9]+Y([0-9]+M)?([0-9]+D)?|[0-9]+M([0-9]+D)?|[0-9]+D)"
FORMS = FORMS_BY_DATATYPE | {
    DOUBLE: re.compile(_FLOATING),
    FLOAT: re.compile(_FLOATING),
    BOOLEAN: re.compile("true|false|1|0"),
    STAMP: FORMS_BY_DATATYPE[DATE_TIME],
    TIME: re.compile(TIME_FORM + ZONE_FORM),
    **dict.fromkeys(DURATIONS, re.compile(f"-?P({_CALENDAR}({_CLOCK})?|{_CLOCK})")),
}
"""The well-formed texts of each datatype that has a value, in a syntax that Polars shares."""


def python_value(text: str, datatype: str) -> PythonValue:
    """The value, or the text itself if it is ill-typed or Python has no type that holds it.

    >>> python_value("007", XSD + "int"), python_value("-0044-03-15", DATE)
    (7, '-0044-03-15')
    """
    if (convert := _CONVERTERS.get(datatype)) and FORMS[datatype].fullmatch(text):
        try:
            return convert(text)
        except (ValueError, OverflowError):
            pass
    return text


def _integer(text: str) -> int | Decimal:
    try:
        return int(text)
    except ValueError:  # Python refuses to read thousands of digits as an `int`.
        return Decimal(text)


def _date_time(text: str) -> datetime:
    if "T24" in text:
        return datetime.fromisoformat(text.replace("T24", "T00")) + timedelta(days=1)
    return datetime.fromisoformat(text)


def _duration(text: str) -> timedelta:
    if not (match := _DURATION.fullmatch(text)):
        raise ValueError("Months and years have no fixed length.")
    days, hours, minutes = (int(part or 0) for part in match.group(2, 3, 4))
    length = timedelta(days, float(match[5] or 0), hours=hours, minutes=minutes)
    return -length if match[1] else length


_CONVERTERS: dict[str, Callable[[str], PythonValue]] = {
    **dict.fromkeys(INTEGERS, _integer),
    **dict.fromkeys((DOUBLE, FLOAT), float),
    **dict.fromkeys((DATE_TIME, STAMP), _date_time),
    **dict.fromkeys(DURATIONS, _duration),
    DECIMAL: Decimal,
    BOOLEAN: lambda text: text in ("true", "1"),
    YEAR: lambda text: int(re.sub(ZONE, "", text)),
    DATE: lambda text: date.fromisoformat(re.sub(ZONE, "", text)),
    TIME: lambda text: time.fromisoformat(re.sub("^24", "00", text)),
}
