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

_INTEGERS = "integer long int short byte unsignedLong unsignedInt unsignedShort unsignedByte"
_SIGNED = "positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger"
_WHOLE_TYPES = f"{_INTEGERS} {_SIGNED}".split()

# The lexical spaces of XSD 1.1, in the syntax that Python and every SPARQL engine share.
YEAR_FORM = "-?[0-9]{4,}"
_MONTH = "(0[1-9]|1[0-2])"
_LEAP_YEAR = "-?[0-9]*([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)"
_DAY = (
    f"({YEAR_FORM}-({_MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
    f"|{_LEAP_YEAR}-02-29)"
)
TIME_FORM = "(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)"
ZONE_FORM = "(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9]|[+-]14:00)?"
_DECIMAL = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)"
LEXICAL_FORMS = {
    "|".join(_WHOLE_TYPES): "[+-]?[0-9]+",
    "decimal": _DECIMAL,
    "double|float": f"({_DECIMAL}([eE][+-]?[0-9]+)?|[+-]?INF)",
    "gYear": YEAR_FORM + ZONE_FORM,
    "gYearMonth": f"{YEAR_FORM}-{_MONTH}{ZONE_FORM}",
    "date": _DAY + ZONE_FORM,
    "dateTime": f"{_DAY}T{TIME_FORM}{ZONE_FORM}",
}
"""For the local names of datatypes, the texts that are a number or a date. NaN is neither."""
FORMS_BY_DATATYPE = {
    XSD + name: re.compile(form)
    for names, form in LEXICAL_FORMS.items()
    for name in names.split("|")
}
ORDERED_TYPES = frozenset(FORMS_BY_DATATYPE)
FINITE_NUMBER = re.compile(_DECIMAL + "([eE][+-]?[0-9]{1,3})?")
_NUMBERS = {XSD + name: FORMS_BY_DATATYPE[XSD + name] for name in (*_WHOLE_TYPES, "decimal")}
_NUMBERS |= dict.fromkeys([DOUBLE, FLOAT], FINITE_NUMBER)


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


def is_ill_typed(term: Term | None) -> bool:
    """Whether a literal has the datatype of a number or a date, and a text that is not one."""
    if isinstance(term, Literal) and (form := FORMS_BY_DATATYPE.get(term.datatype)):
        return not form.fullmatch(term.value)
    return False
