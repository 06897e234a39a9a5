"""Virtuoso's spellings of terms, made the usual ones."""

from contextlib import suppress

import numpy as np

from acn.rdf.terms import Blank, Literal, Term
from acn.rdf.values import BOOLEAN, DOUBLE, FLOAT
from acn.sources.source import Row
from acn.sparql.paging import DIGITS

_TRUTHS = {"0": "false", "1": "true"}


def respelt(row: Row) -> Row:
    return {
        name: _respelt(term, row.get(DIGITS + name))
        for name, term in row.items()
        if not name.startswith(DIGITS)
    }


def _respelt(term: Term, digits: Term | None) -> Term:
    match term:
        case Blank(label):
            return Blank(label.removeprefix("nodeID://"))
        case Literal(value, datatype) if datatype == BOOLEAN:
            return Literal(_TRUTHS.get(value, value), BOOLEAN)
        case Literal(_, datatype) if datatype in (DOUBLE, FLOAT) and digits and digits.value:
            with suppress(ValueError):
                # A float comes widened to a double, with digits that it never had.
                shortest = str(np.float32(digits.value)) if datatype == FLOAT else digits.value
                return Literal(shortest.removesuffix(".0"), datatype)
    return term
