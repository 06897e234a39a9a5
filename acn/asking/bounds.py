"""Numbers and dates in words, and the bounds that they give: "over a million", "in the 1970s"."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from acn.asking.class_graph import Attribute, Kinds, members
from acn.asking.english import ADJECTIVES, COMPARATIVES, DATE, MULTIPLES, NUMBERS, UNITS
from acn.asking.mentions import Bound, Measures, Mention
from acn.asking.survey import Survey
from acn.asking.terms import measures_of, scales_of
from acn.asking.words import degree_of, lemma
from acn.query.tree import Range
from acn.query.typed import read_filters
from acn.rdf.terms import Literal
from acn.rdf.values import YEAR, number, number_literal, year_literal

_BEFORE = {
    ">": "over|above|exceed(s|ing)?|beyond|in excess of|after|>",
    ">=": "at least|no (less|fewer) than|since|(a )?minimum of|>=",
    "<": "under|below|before|prior to|<",
    "<=": "at most|no more than|up to|until|till|(a )?maximum of|<=",
    "=": "exactly|equal to|equals|during|=",
}
_AFTER = {
    ">=": "(or|and) (more|later|above|over|higher|greater|longer|after|up)|onwards?",
    "<=": "(or|and) (less|fewer|earlier|below|under|lower|shorter|before)",
}
_OF_TIME = re.compile("after|before|since|until|till|prior|during|later|earlier")
_DIGITS = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d+)?|-?\d{1,18}(\.\d{1,18})?")


class _Value(NamedTuple):
    """What some words say as a number, and as a period. Either may be missing."""

    end: int
    number: Decimal | None
    period: Range | None = None
    unit: str = ""


def number_at(words: Sequence[str], at: int) -> tuple[Decimal, int] | None:
    """The number that starts at a word, and the position after it."""
    word, following = words[at] if at < len(words) else "", words[at + 1 : at + 3]
    if _DIGITS.fullmatch(word):
        value, at = Decimal(word.replace(",", "")), at + 1
    elif word in NUMBERS:
        value, at = Decimal(NUMBERS[word]), at + 1
        if value >= 20 and following and NUMBERS.get(following[0], 10) < 10:
            value, at = value + NUMBERS[following[0]], at + 1
    elif word == "half" and following[:1] == ["a"] and following[-1] in MULTIPLES:
        value, at = Decimal("0.5"), at + 2
    elif word == "a" and following and following[0] in MULTIPLES:
        value, at = Decimal(1), at + 1
    else:
        return None
    while at < len(words) and words[at] in MULTIPLES:
        value, at = value * MULTIPLES[words[at]], at + 1
    return value, at


def comparative_before(words: Sequence[str], at: int) -> tuple[bool, str] | None:
    """Whether the comparative before a "than" means more, and of which adjective if any."""
    for before in range(at - 1, max(-1, at - 6), -1):
        word = words[before]
        if word in ("more", "less", "fewer"):
            adjective = words[before + 1].removesuffix("ly") if before + 2 == at else ""
            return word == "more", adjective
        if adjective := COMPARATIVES.get(word) or degree_of(word, "er") or "":
            return True, adjective
    return None


def bounds_at(survey: Survey, words: Sequence[str], at: int) -> Iterator[Mention]:
    rest, sign, adjective, first = " ".join(words[at : at + 5]), "", "", at
    for each, pattern in _BEFORE.items():
        if match := re.match(rf"(?:{pattern}) ", rest):
            sign, first = each, at + len(match[0].split())
    if words[at] == "than" and (found := comparative_before(words, at)):
        sign, adjective, first = "<>"[found[0]], found[1], at + 1
    is_interval = words[at] in ("between", "from")
    if not (low := _value_at(words, first + is_interval)):
        return
    high, end = low, low.end
    if is_interval or (not sign and words[end : end + 1] == ["to"]):
        is_joined = words[end : end + 1] in (["and"], ["to"], ["until"], ["through"])
        if not (is_joined and (other := _value_at(words, end + 1))):
            return
        high, end, sign = other, other.end, "="
    for each, pattern in _AFTER.items():
        if not sign and (match := re.match(rf"(?:{pattern})\b", " ".join(words[end : end + 2]))):
            sign, end = each, end + len(match[0].split())
    is_comparative = bool(adjective)
    end += words[end : end + 2] == ["years", "old"]
    if end < len(words) and (high.unit or words[end] == "old") and words[end] in ADJECTIVES:
        adjective, end = words[end], end + 1
    is_time = bool(_OF_TIME.search(" ".join(words[at:end])))
    for is_more, measures in scales_of(survey, adjective):
        said = "<>"[is_more == (sign == ">")] if is_comparative else sign or "="
        if adjective not in ("old", "young") or any(
            kinds & survey.graph.numbers for kinds, _ in measures
        ) != bool(low.period):
            bound = _bound(survey, said, low, high, measures, is_time)
            yield Mention(at, end, bound, 0 if sign or low.period else 0.4)


def _value_at(words: Sequence[str], at: int) -> _Value | None:
    at += words[at : at + 1] == ["the"]
    at += words[at : at + 1] == ["year"]
    word = words[at] if at < len(words) else ""
    if decade := re.fullmatch(r"(\d\d)?(\d0)'?s", word):
        year = int((decade[1] or ("19" if decade[2] > "20" else "20")) + decade[2])
        return _Value(at + 1, None, Range(year_literal(year), year_literal(year + 9)))
    if words[at + 1 : at + 2] == ["century"] and (nth := re.fullmatch(r"(\d\d?)\D\D", word)):
        year = 100 * int(nth[1]) - 100
        return _Value(at + 2, None, Range(year_literal(year), year_literal(year + 99)))
    for end in range(min(len(words), at + 4), at, -1):
        if re.search(r"[a-z]{3}.*\d{4}$|^\d{4}-\d\d", text := " ".join(words[at:end])):
            text = re.sub(r"(?<=\d)(st|nd|rd|th)", "", text).replace(" ,", ",")
            for reading in read_filters(f"= {text}"):
                if isinstance(reading, Range) and reading.low and number(reading.low) is None:
                    return _Value(end, None, reading)
    unit = word if word in "$€£" else ""
    if not (found := number_at(words, at + bool(unit))):
        return None
    value, end = found
    is_square = words[end : end + 1] in (["square"], ["sq"])
    if end + is_square < len(words) and lemma(words[end + is_square]) in UNITS:
        unit, end = "km2" if is_square else lemma(words[end]), end + 1 + is_square
    year_of = year_literal(int(value)) if re.fullmatch(r"1\d{3}|20\d\d", word) else None
    return _Value(end, value, Range(year_of, year_of) if year_of and not unit else None, unit)


def _range(sign: str, low: Literal | None, high: Literal | None) -> Range:
    if sign == "=":
        return Range(low, high)
    if sign[0] == ">":
        return Range(low if sign == ">=" else high, None, low_strict=sign == ">")
    return Range(None, high if sign == "<=" else low, high_strict=sign == "<")


def _bound(
    survey: Survey, sign: str, low: _Value, high: _Value, measures: Measures, is_time: bool
) -> Bound:
    graph, unit = survey.graph, high.unit or low.unit
    ranges: list[tuple[Kinds, Range, float]] = []
    if low.period and high.period and low.period.datatype == high.period.datatype:
        first, last = low.period.low, high.period.high
        for kinds, cost in measures_of(survey, [DATE]):
            ranges.append((kinds & graph.dates, _range(sign, first, last), cost))
            if first and last and first.datatype == YEAR:
                years = (number_literal(Decimal(year.value)) for year in (first, last))
                ranges.append((kinds & graph.numbers, _range(sign, *years), cost))
    if low.number is None or high.number is None or (is_time and ranges):
        return Bound(tuple(each for each in ranges if each[0]), None, True)
    ends = sorted((low.number, high.number))
    counts = not (unit or measures)
    if unit and not measures:
        measures = measures_of(survey, UNITS[unit][0])
    is_measured = bool(measures or ranges)
    for kinds, cost in (*measures, (graph.numbers, 1.0 if measures else 0.5 if ranges else 0)):
        parts = members(kinds & graph.numbers) if unit else [kinds & graph.numbers]
        for part in parts:
            factor = _factor(survey, part, unit, ends[1]) if unit else Decimal(1)
            ranges.append((part, _range(sign, *(number_literal(e * factor) for e in ends)), cost))
    count = _range(sign, *map(number_literal, ends)) if counts else None
    return Bound(tuple(each for each in ranges if each[0]), count, is_measured)


def _factor(survey: Survey, kind: Kinds, unit: str, value: Decimal) -> Decimal:
    """What turns a number in a unit into one in the unit of an attribute.

    Unless the attribute's name has its unit, that is the one said, or else the base unit if the
    attribute's numbers are far larger: 5 minutes are 300 among lengths of up to 3,000.
    """
    dimensions, size = UNITS[unit]
    attribute = next(key for key, bit in survey.graph.bits.items() if bit == kind)
    own = (
        survey.vocabulary.units.get(attribute.property) if isinstance(attribute, Attribute) else ""
    )
    if own and UNITS[own][0] == dimensions:
        return (Decimal(size) / Decimal(UNITS[own][1])).normalize()
    largest, scaled = survey.graph.largest.get(kind, 0), value * Decimal(size)
    return Decimal(size) if value < scaled <= largest and 20 * value < largest else Decimal(1)
