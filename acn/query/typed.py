"""The filters that text typed in the search box can mean."""

import calendar
import datetime
import re
from decimal import Decimal
from enum import StrEnum
from typing import TypeAlias, cast

from acn.query.localised import in_english
from acn.query.string_filters import pattern_fault, read_string_filter
from acn.query.tree import Matches, Or, Range, ValueFilter
from acn.rdf.folding import fold
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Literal, can_be_named
from acn.rdf.values import DATE, DATE_TIME, DECIMAL, INTEGER, YEAR, number, number_literal

MAX_TYPED = 200

_Span: TypeAlias = tuple[Literal, Literal]

_MORE = "more|greater|larger|bigger|higher|later"
_LESS = "less|fewer|smaller|lower|earlier"
_COMPARISON = re.compile(
    rf"(?:(?P<from>>=|=>|≥|at least|since|from|(?:{_MORE}) than or equal to|no (?:{_LESS}) than)"
    rf"|(?P<until><=|=<|≤|at most|until|up to|(?:{_LESS}) than or equal to|no (?:{_MORE}) than)"
    rf"|(?P<above>>|above|over|after|(?:{_MORE}) than)"
    rf"|(?P<below><|below|under|before|(?:{_LESS}) than)|(?P<equal>==?))\s*(?P<value>.+)"
)
_BOTH = re.compile(r"\s*(?:,\s|\sand\s|\sbut\s|&&?|(?<=[0-9])\s(?=[<>≤≥]))\s*")
_SIGNS = ("<", ">", "≤", "≥", "=<", "=>", "!=", "≠")
_INTERVAL = re.compile(
    r"(?:between|from)\s+(.+?)\s+(?:and|to)\s+(.+)|(.*?)\s*(?:\.\.+|…|–|\sto\s|\s-\s)\s*(.*)|(\d{4})-(\d{4})"
)
_NUMBER = re.compile(
    r"(?P<digits>[+-]?(?:[0-9]{1,3}(?:[, _'\u202f\xa0][0-9]{3})+|[0-9]+|(?=\.[0-9]))(?:\.[0-9]+)?"
    r"(?:e[+-]?[0-9]{1,2})?)\s*(?P<unit>k|thousand|m|million|bn|billion)?"
)
# A lone comma marks thousands only where it can.
_DECIMAL_COMMA = re.compile(
    r"^([+-]?)(?![1-9][0-9]{0,2},[0-9]{3}(?![0-9]))([0-9][0-9 ]*),(?=[0-9]+(?![0-9,.]))"
)
_AMBIGUOUS = re.compile(r"(?<![\w.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![.,]?[0-9])")
_UNITS = {"k": 3, "thousand": 3, "m": 6, "million": 6, "bn": 9, "billion": 9}
_DAYS = ("%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%d %b %Y", "%B %d, %Y", "%b %d, %Y", "%B %d %Y")
_MONTHS = ("%Y-%m", "%B %Y", "%b %Y")
_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_BOUNDS = {
    YEAR: r"-?[0-9]{4,9}",
    DATE: _DAY,
    DATE_TIME: _DAY + r"T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,9})?(Z|[+-][0-9]{2}:[0-9]{2})?",
}


def read_filters(
    text: str, prefixes: Prefixes | None = None, language: str = "en"
) -> list[ValueFilter | Or]:
    """Every reading of `text`. The data decides between them: `1990` is a number or a year."""
    text = " ".join(text.split())
    plain = _plain(text, language)
    if not fold(text).strip() or len(text) > MAX_TYPED or not can_be_named(Literal(text)):
        return []
    if string_filter := read_string_filter(text, prefixes or Prefixes()):
        return [string_filter]
    words = [part.strip() for part in text.split(" | ") if fold(part).strip()]
    if len(words) > 1:
        return [Or(tuple(map(Matches, words)))]
    ranges = _comparison(plain) or _two_comparisons(plain)
    if not ranges and (match := _INTERVAL.fullmatch(plain)):
        ranges = _between(*(end for end in match.groups() if end is not None))
    # "Under 21" and "1914-1918" may well be names, but "> 5" and "1..9" are not.
    if plain.startswith(_SIGNS) or (ranges and (plain[0] == "=" or ".." in plain)):
        return list(ranges)
    return [*(ranges or (Range(*span) for span in _spans(plain))), Matches(text)]


class Misreading(StrEnum):
    """Why typed text is not the filter that it looks like."""

    TOO_LONG = "too long"
    NO_BOUND = "no bound"
    EMPTY_RANGE = "empty range"
    NEGATION = "negation"
    BAD_PATTERN = "bad pattern"


def misreading(text: str, language: str = "en") -> tuple[Misreading, str] | None:
    """What keeps `text` from being read as it seems meant, and the detail at fault."""
    plain = _plain(text, language)
    if len(plain) > MAX_TYPED:
        return Misreading.TOO_LONG, ""
    if fault := pattern_fault(text.strip()):
        return Misreading.BAD_PATTERN, fault
    if plain.startswith(("!=", "≠", "<>")):
        return Misreading.NEGATION, ""
    readings = read_filters(text, language=language)
    if any(isinstance(reading, Range) and _is_void(reading) for reading in readings):
        return Misreading.EMPTY_RANGE, ""
    if plain.startswith(_SIGNS) and not readings:
        return Misreading.NO_BOUND, text.lstrip("<>=≤≥ ")
    return None


def supersedes(new: Range, old: Range) -> bool:
    """Whether `new` is meant in place of `old`: it has all its bounds, or loosens one of them."""
    if not is_bound(cast(Literal, new.low or new.high), like=old.datatype):
        return False
    if (new.low or not old.low) and (new.high or not old.high):
        return True
    if old.datatype == DATE_TIME:
        return False
    is_lower = new.low and old.low and bound_value(new.low) < bound_value(old.low)
    return bool(
        is_lower or (new.high and old.high and bound_value(new.high) > bound_value(old.high))
    )


def _is_void(bounds: Range) -> bool:
    return bool(bounds.low and bounds.high and bound_value(bounds.low) > bound_value(bounds.high))


def _comparison(plain: str) -> list[Range]:
    if not (match := _COMPARISON.fullmatch(plain)):
        return []
    sign = next(name for name, words in match.groupdict().items() if words)
    return [_compared(sign, *span) for span in _spans(match["value"])]


def _two_comparisons(plain: str) -> list[Range]:
    """The readings of a lower and an upper bound, in either order: "> 1 and < 2"."""
    halves = _BOTH.split(plain)
    bounds = [bound for half in halves for bound in _comparison(half)] if len(halves) == 2 else []
    return [
        Range(lower.low, upper.high, lower.low_strict, upper.high_strict)
        for lower in bounds
        for upper in bounds
        if not (lower.high or upper.low)
        and upper.high
        and is_bound(upper.high, like=lower.datatype)
    ]


def read_constants(text: str, language: str = "en") -> list[Literal]:
    """The number, year or day that `text` can mean, and last the text itself."""
    text = text.strip()
    if not text or len(text) > MAX_TYPED or not can_be_named(Literal(text)):
        return []
    spans = _spans(_plain(text, language))
    return [*(first for first, last in spans if first == last), Literal(text)]


def doubtful_numbers(text: str, language: str = "en") -> dict[str, Literal]:
    """The ambiguous numbers in `text`, such as `1,500`, each with its reading in `language`."""
    ambiguous = _AMBIGUOUS.findall(text[:MAX_TYPED])
    return {typed: _spans(_plain(typed, language))[0][0] for typed in ambiguous}


def _plain(text: str, language: str) -> str:
    return in_english(" ".join(text.lower().replace("−", "-").split()), language)


def _compared(sign: str, first: Literal, last: Literal) -> Range:
    if sign == "equal":
        return Range(first, last)
    if sign == "above":
        return Range(last, None, low_strict=True)
    if sign == "below":
        return Range(None, first, high_strict=True)
    return Range(first, None) if sign == "from" else Range(None, last)


def _between(low: str, high: str) -> list[Range]:
    if not low or not high:
        return [_compared("from" if low else "until", *span) for span in _spans(low or high)]
    ranges = [
        Range(first, last) if bound_value(first) <= bound_value(last) else Range(start, end)
        for first, end in _spans(low, as_days=True)
        for start, last in _spans(high, as_days=True)
        if is_bound(last, like=first.datatype)
    ]
    # Two years need no second reading as days.
    by_year = any(interval.datatype == YEAR for interval in ranges)
    return [interval for interval in ranges if not (by_year and interval.datatype == DATE)]


def bound_value(bound: Literal) -> Decimal:
    """A bound as a number that sorts like it: the number or year itself, or a day as YYYYMMDD."""
    return Decimal(bound.value.replace("-", "") if bound.datatype == DATE else bound.value)


def _spans(text: str, *, as_days: bool = False) -> list[_Span]:
    """The first and last value that `text` covers, on each scale where it has a meaning."""
    points = []
    if match := _NUMBER.fullmatch(_DECIMAL_COMMA.sub(r"\1\2.", text)):
        value = Decimal(re.sub(r"[^0-9.e+-]", "", match["digits"]))
        points.append(number_literal(value.scaleb(_UNITS.get(match["unit"], 0))))
    if re.fullmatch(r"-?[0-9]{3,4}", text):
        points.append(Literal(f"{int(text):0{4 + text.startswith('-')}}", YEAR))
    spans = [(point, point) for point in points]
    for form in (*_DAYS, *_MONTHS, *(["%Y"] if as_days else [])):
        try:
            first = last = datetime.datetime.strptime(text, form).date()
        except ValueError:
            continue
        if form == "%Y":
            last = first.replace(month=12, day=31)
        elif form in _MONTHS:
            last = first.replace(day=calendar.monthrange(first.year, first.month)[1])
        return [*spans, (Literal(first.isoformat(), DATE), Literal(last.isoformat(), DATE))]
    return spans


def is_bound(literal: Literal, *, like: str) -> bool:
    """Whether `literal` can bound a range on the scale of the datatype `like`."""
    if form := _BOUNDS.get(like):
        return literal.datatype == like and re.fullmatch(form, literal.value) is not None
    return literal.datatype in (INTEGER, DECIMAL) and number(literal) is not None
