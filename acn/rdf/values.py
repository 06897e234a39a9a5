"""The literals that are compared by value: numbers, dates and booleans."""

import re
from decimal import Decimal

from acn.rdf.terms import Literal, Term
from acn.rdf.vocabulary import XSD

INTEGER = XSD + "integer"
DECIMAL = XSD + "decimal"
DOUBLE = XSD + "double"
FLOAT = XSD + "float"
BOOLEAN = XSD + "boolean"
YEAR = XSD + "gYear"
MONTH = XSD + "gYearMonth"
DATE = XSD + "date"
DATE_TIME = XSD + "dateTime"
STRING = XSD + "string"

_WHOLE = re.compile(r"[+-]?[0-9]+")
_POINT = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)")
_FLOATING = re.compile(_POINT.pattern + r"(?:[eE][+-]?[0-9]{1,3})?")
_INTEGERS = "integer long int short byte unsignedLong unsignedInt unsignedShort unsignedByte"
_SIGNED = "positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger"
_NUMBERS = {XSD + name: _WHOLE for name in f"{_INTEGERS} {_SIGNED}".split()} | {
    DECIMAL: _POINT,
    DOUBLE: _FLOATING,
    FLOAT: _FLOATING,
}


def number(term: Term) -> Decimal | None:
    """The value of a well-formed, finite number."""
    if isinstance(term, Literal) and (form := _NUMBERS.get(term.datatype)):
        return Decimal(term.value) if form.fullmatch(term.value) else None
    return None


def number_literal(value: Decimal) -> Literal:
    text = f"{value:f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return Literal(text, DECIMAL if "." in text else INTEGER)


def year_literal(year: int) -> Literal:
    return Literal(f"{year:0{4 + (year < 0)}}", YEAR)


def is_compared_by_value(term: Term) -> bool:
    """Whether the same value may be spelt in another way."""
    return isinstance(term, Literal) and (
        term.datatype in (BOOLEAN, DATE, DATE_TIME) or number(term) is not None
    )
