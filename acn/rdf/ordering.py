"""The order of terms in a coded graph, chosen so that a range of values is a range of codes."""

import re
from decimal import Decimal
from enum import IntEnum
from typing import TypeAlias

from acn.rdf.terms import Blank, Iri, Term
from acn.rdf.values import DATE, DATE_TIME, DOUBLE, FLOAT, MONTH, YEAR, number

DAY = re.compile(r"(-?[0-9]{4,})(?:-([0-9]{2}))?(?:-([0-9]{2}))?")


class TermKind(IntEnum):
    IRI = 0
    BLANK = 1
    NUMBER = 2
    TIME = 3
    OTHER = 4


Key: TypeAlias = tuple[TermKind, Decimal | int, str]


def key_of(term: Term) -> Key:
    """Kind, then value (a date counts as the number YYYYMMDD), then text."""
    if isinstance(term, Iri):
        return TermKind.IRI, 0, term.value
    if isinstance(term, Blank):
        return TermKind.BLANK, 0, term.value
    if (value := number(term)) is not None:
        return TermKind.NUMBER, value, str(term)
    if term.datatype in (DOUBLE, FLOAT) and term.value in ("INF", "+INF", "-INF"):
        return TermKind.NUMBER, Decimal(term.value), str(term)
    if term.datatype in (YEAR, MONTH, DATE, DATE_TIME) and (day := DAY.match(term.value)):
        year, month, date = (int(part or 0) for part in day.groups())
        return TermKind.TIME, year * 10_000 + month * 100 + date, str(term)
    return TermKind.OTHER, 0, str(term)
