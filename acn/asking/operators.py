"""The mentions of counts, superlatives, comparisons, bounds and negations."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from acn.asking.bounds import bounds_at, comparative_before, number_at
from acn.asking.english import (
    ADJECTIVES,
    FUNCTION_WORDS,
    NEGATIONS,
    OF_ANY_AMOUNT,
    ORDINALS,
    OWN,
    SUPERLATIVES,
)
from acn.asking.mentions import (
    Comparison,
    Limit,
    Meaning,
    Mention,
    Negation,
    Summary,
    Superlative,
    TextTest,
)
from acn.asking.survey import Survey
from acn.asking.terms import measures_for, measures_of, scales_of
from acn.asking.words import Word, degree_of, is_inflected_verb, lemma
from acn.query.tree import AggregateFunction, Aspect, Fit, Matches, StringFilter

_SUMMARIES = {
    AggregateFunction.COUNT: "how many|(total )?(number|count|amount) of|count",
    AggregateFunction.SUM: "total|sum|combined|summed|cumulative",
    AggregateFunction.AVERAGE: "average|mean|avg",
}
_MOST = {"most": True, "fewest": False, "least": False}
_MOST_ROWS = 1_000


def operator_mentions(survey: Survey, text: str, said: Sequence[Word]) -> Iterator[Mention]:
    words = [word.text for word in said]
    for at in range(len(words)):
        found = (
            *_simple(words, at),
            *_superlatives(survey, words, at),
            *_comparisons(survey, words, at),
            *_text_tests(text, said, at),
        )
        yield from (Mention(at, end, meaning, cost) for end, meaning, cost in found)
        yield from bounds_at(survey, words, at)


_Found = Iterator[tuple[int, Meaning, float]]


def _after(words: Sequence[str], at: int, pattern: str) -> int | None:
    """The position after the words from `at` on that match a regular expression."""
    match = re.match(rf"(?:{pattern})(?= |$)", " ".join(words[at : at + 6]))
    return at + len(match[0].split()) if match else None


def _simple(words: Sequence[str], at: int) -> _Found:
    if end := _after(words, at, "|".join([*NEGATIONS, "other than", "apart from", "outside"])):
        yield end, Negation(), 0
    for function, pattern in _SUMMARIES.items():
        if end := _after(words, at, pattern):
            is_compound = words[at] == "number" and at and words[at - 1] not in FUNCTION_WORDS
            yield (
                end,
                Summary(function),
                0.4 * bool(is_compound and not degree_of(words[at - 1], "est")),
            )
    if number := number_at(words, at + (words[at] in ("top", "first"))):
        value, end = number
        if value == int(value) and Decimal(1) <= value <= _MOST_ROWS:
            yield end, Limit(int(value)), 0.1 + 0.3 * (words[at] in ("top", "first"))


def _superlatives(survey: Survey, words: Sequence[str], at: int) -> _Found:
    offset = ORDINALS.get(words[at], 1) - 1
    if (at := at + bool(offset)) == len(words):
        return
    word, following = words[at], words[at + 1] if at + 1 < len(words) else ""
    if word in _MOST and words[max(0, at - 1)] != "at":
        yield (
            _after(words, at + 1, "(number|amount) of") or at + 1,
            Superlative(_MOST[word], (), True, offset),
            0,
        )
        for is_more, measures in scales_of(survey, following.removesuffix("ly")):
            if measures and lemma(following) == following:
                yield at + 2, Superlative(is_more == _MOST[word], measures, False, offset), -0.1
    elif end := _after(words, at, "(sorted|ordered|ranked|sort|order)( them)?(?= by)"):
        descending = bool({"descending", "decreasing", "ranked"} & {*words})
        yield end, Superlative(descending, only_sorts=True), 0.2
    elif adjective := SUPERLATIVES.get(word) or degree_of(word, "est") or degree_of(word, "most"):
        descending = ADJECTIVES[adjective][0]
        if adjective in OF_ANY_AMOUNT and (end := _after(words, at + 1, "(number|count) of")):
            yield end, Superlative(descending, (), True, offset), 0
        is_vague = word in ("top", "bottom")
        for is_more, measures in scales_of(survey, adjective):
            measures = tuple((kinds, cost + 0.6 * is_vague) for kinds, cost in measures)
            yield at + 1, Superlative(is_more, measures, False, offset), 0
        # "The highest paid".
        if is_inflected_verb(following) and (measures := measures_for(survey, following)):
            yield at + 2, Superlative(descending, measures, False, offset), -0.1


def _comparisons(survey: Survey, words: Sequence[str], at: int) -> _Found:
    word, is_own = words[at], bool({*words[at + 1 : at + 2]} & (OWN | {"they", "it"}))
    if number_at(words, at + 1) or re.match(r"\d", " ".join(words[at + 1 : at + 2])):
        return
    if word == "as" and "same" in words[:at]:
        yield at + 1, Comparison("="), 0
    elif word in ("before", "after"):
        yield (
            at + 1,
            Comparison("<>"[word == "after"], measures_for(survey, "late"), is_own=is_own),
            0.1,
        )
    elif end := _after(words, at, "(above|below|over|under)( the)? average"):
        measures = measures_of(survey, (), or_any=True)
        yield end, Comparison("<>"[word in ("above", "over")], measures, True), 0
    elif word == "than":
        if found := comparative_before(words, at):
            for is_more, measures in scales_of(survey, found[1]):
                sign = "<>"[is_more == found[0]]
                yield at + 1, Comparison(sign, measures, is_own=is_own), 0
                if end := _after(words, at + 1, "(the )?(average|mean)"):
                    yield end, Comparison(sign, measures, True), 0


def _text_tests(text: str, said: Sequence[Word], at: int) -> _Found:
    words, named = [word.text for word in said], "(name|title|label)s?"
    tests = {
        Fit.STARTS: "(start|begin)(s|ning|ing)? with( the letter)?",
        Fit.ENDS: "end(s|ing)? (with|in)( the letter)?",
        Fit.CONTAINS: f"(contain|includ)(e|s|es|ing)?( the word)?|{named} like",
    }
    for fit, pattern in tests.items():
        first = _after(words, at, f"({named} (that )?)?({pattern})")
        if first and first < len(words):
            end = _quotation_end(said, first)
            is_plain = fit != Fit.CONTAINS or re.match(named, words[at]) or said[first].is_quoted
            sought = text[said[first].start : said[end - 1].end]
            if is_plain or words[first - 1] == "word":
                yield end, TextTest(StringFilter(Aspect.LABEL, fit, sought, any_case=True)), 0.3
    end = _quotation_end(said, at)
    if after := _after(words, end, f"in (the|their|its) {named}"):
        yield after, TextTest(Matches(text[said[at].start : said[end - 1].end])), 0.2


def _quotation_end(said: Sequence[Word], at: int) -> int:
    end = at + 1
    while end < len(said) and said[at].is_quoted and said[end].is_quoted:
        end += 1
    return end
