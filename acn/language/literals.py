"""Numbers, dates and the names of languages, as a language writes them."""

import datetime
import functools
import re

from babel import Locale
from babel.dates import format_date, format_skeleton
from babel.numbers import get_decimal_symbol, get_group_symbol

from acn.rdf.terms import Literal
from acn.rdf.values import DATE, DATE_TIME, MONTH, is_ill_typed, number, number_literal

# A quotient comes with 18 decimals, of which a reader wants a few.
_DIGITS, _DECIMALS = 15, 4
_PADDED = re.compile(r"-?0[0-9]+(?:\.[0-9]+)?")
_MOMENT = re.compile(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2}))?(?:T([0-9:.]+))?(Z|[+-][0-9:]+)?")


def literal_text(literal: Literal, language: str = "en") -> str:
    """A literal in the language's marks and month names, with the zeros that were written."""
    if is_ill_typed(literal):
        return literal.value
    if literal.datatype in (DATE, DATE_TIME, MONTH):
        day, time = day_and_time(literal, language)
        return day if time in ("", "00:00:00 UTC") else f"{day}, {time}"
    value = number(literal)
    if value is None or (value and not -7 < value.adjusted() < 21):
        return literal.value
    if len(value.as_tuple().digits) > _DIGITS and value != value.to_integral() and abs(value) < 1e9:
        short = round(value, max(_DECIMALS, _DECIMALS - value.adjusted()))
        text = literal_text(number_literal(short), language)
        return text if short == value else text + "…"
    written = literal.value.strip()
    if _PADDED.fullmatch(written):
        return in_marks(written, language)
    # Four digits stay ungrouped: they are often a year.
    text = f"{value:,f}" if abs(value) >= 10_000 else f"{value:f}"
    # The zero of `1.0E3` is only the notation's. That of `1.50` tells how precise the number is.
    if "e" in written.lower() and "." in text:
        text = text.rstrip("0").rstrip(".")
    return in_marks(text, language)


def language_name(tag: str, language: str) -> str:
    """The name of the language with this tag, or else the tag itself."""
    # Wikibase's `mul` is for a name that is the same in all languages.
    return tag if tag == "mul" else _locale(language).languages.get(tag, tag)


def in_marks(english: str, language: str) -> str:
    """A number in the language's own decimal and grouping marks."""
    return english.translate(_marks(language))


def day_and_time(literal: Literal, language: str) -> tuple[str, str]:
    """A date's day and time in words. What is not a date of our era is left as it is."""
    match = _MOMENT.fullmatch(literal.value)
    try:
        date = match and datetime.date(int(match[1]), int(match[2]), int(match[3] or 1))
    except ValueError:
        date = None
    if not (match and date):
        return literal.value, ""
    zone = match[5] and ("UTC" if match[5] == "Z" else f"UTC{match[5]}")
    time = " ".join(filter(None, (match[4], zone if match[4] or zone != "UTC" else "")))
    if not match[3]:
        return format_skeleton("yMMMM", date, locale=_locale(language)), time
    day = format_date(date, "long", _locale(language))
    return ("1er" + day[1:] if language == "fr" and date.day == 1 else day), time


@functools.cache
def _locale(language: str) -> Locale:
    return Locale.parse("en_GB" if language == "en" else language)


@functools.cache
def _marks(language: str) -> dict[int, str]:
    locale = _locale(language)
    return {ord("."): get_decimal_symbol(locale), ord(","): get_group_symbol(locale)}
