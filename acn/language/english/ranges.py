"""Bounds in English words."""

import datetime

from acn.language.lexicon import literal_text
from acn.query.tree import Range
from acn.rdf.terms import Literal
from acn.rdf.values import DATE, YEAR


def range_words(bounds: Range, *, after_noun: bool = False) -> str:
    """What follows "is", or with `after_noun` what follows "a population"."""
    temporal = bounds.datatype in (YEAR, DATE)
    within = "in" if bounds.datatype == YEAR else "on"
    of = "of " if after_noun else ""
    low, high = (bound and _bound(bound) for bound in (bounds.low, bounds.high))
    if low and high and not (bounds.low_strict or bounds.high_strict):
        if low != high:
            return f"between {low} and {high}"
        return f"{within} {low}" if temporal else f"equal to {low}"
    words = []
    if low and temporal:
        words.append(f"after {low}" if bounds.low_strict else f"{within} or after {low}")
    elif low:
        words.append(f"above {low}" if bounds.low_strict else f"{of}at least {low}")
    if high and temporal:
        words.append(f"before {high}" if bounds.high_strict else f"{within} or before {high}")
    elif high:
        words.append(
            f"below {high}" if bounds.high_strict else f"{'' if low else of}at most {high}"
        )
    return " but ".join(words)


def _bound(bound: Literal) -> str:
    if bound.datatype == YEAR:
        return str(int(bound.value))
    if bound.datatype == DATE:
        try:
            day = datetime.date.fromisoformat(bound.value)
        except ValueError:
            return bound.value
        return f"{day.day} {day:%B} {day.year}"
    return literal_text(bound)
