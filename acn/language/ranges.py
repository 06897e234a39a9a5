"""Bounds in English words."""

import datetime

from acn.language.lexicon import Lexicon, literal_text
from acn.query.tree import Range
from acn.rdf.terms import Literal
from acn.rdf.values import DATE, DATE_TIME, YEAR


def range_words(bounds: Range, lexicon: Lexicon, *, after_noun: bool = False) -> str:
    """What follows "is", or with `after_noun` what follows "a population"."""
    temporal = bounds.datatype in (YEAR, DATE, DATE_TIME)
    within = {YEAR: "in", DATE: "on"}.get(bounds.datatype, "at")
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
    if bound.datatype == DATE_TIME:
        day, _, time = bound.value.partition("T")
        return f"{time.replace('Z', ' UTC')} on {_bound(Literal(day, DATE))}"
    if bound.datatype == DATE:
        try:
            date = datetime.date.fromisoformat(bound.value)
        except ValueError:
            return bound.value
        return f"{date.day} {date:%B} {date.year}"
    return literal_text(bound)
