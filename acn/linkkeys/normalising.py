"""Normalising values, so that case, accents, punctuation, spacing and notation do not count.

Each rewrite is a regular expression that Python and SPARQL read alike, so that a key's query
compares exactly what we do.

Numbers keep their sign and decimal point. Dates may be ISO, day first, or have an English month.
Month-first dates and "Doe, Jo" are tried as a second reading, and the data decides. An empty text
is no value, and nor is a placeholder: a value eight times as frequent as the next, where the rest
are mostly unique.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from acn.linkkeys.keys import Reading
from acn.rdf.folding import fold
from acn.rdf.terms import Literal, Term
from acn.rdf.values import DOUBLE, FLOAT, number


class Rewrite(NamedTuple):
    pattern: re.Pattern[str]
    replacement: str
    """The replacement text, with groups written as `\\1`."""


def _rewrites(*pairs: tuple[str, str]) -> tuple[Rewrite, ...]:
    return tuple(Rewrite(re.compile(pattern), text) for pattern, text in pairs)


_MONTHS = "january february march april may june july august september october november december"
_DAY, _YEAR = "([0-9][0-9]?)", "([0-9]{4})"
_SWAPS = _rewrites(
    (rf"^ *{_DAY}[./-]{_DAY}[./-]{_YEAR} *$", r"\2/\1/\3"),
    (r"^([^,0-9]+),([^,0-9]+)$", r"\2 \1"),
)
_TRIM = _rewrites((r"^[ \t\r\n]+|[ \t\r\n]+$", ""))
_NAMED_MONTHS = _rewrites(
    (rf"^([a-z]+)\.? {_DAY},? {_YEAR}$", r"\2 \1 \3"),
    *(
        (rf"^{_DAY}[ -]({name}|{name[:3]})\.?[ -]{_YEAR}$", rf"\1/{month}/\3")
        for month, name in enumerate(_MONTHS.split(), 1)
    ),
)
_DATES = _rewrites(
    (r"^([0-9]{4}-[0-9]{2}-[0-9]{2})([t ]00:00:00(\.0+)?)?(z|[+-][0-9]{2}:[0-9]{2})?$", r"\1"),
    (rf"^{_DAY}[./-]{_DAY}[./-]{_YEAR}$", r"\3-\2-\1"),
    (rf"^{_YEAR}[./-]([0-9])[./-]{_DAY}$", r"\1-0\2-\3"),
    (r"^([0-9]{4})[./-]([0-9]{2})[./-]([0-9])$", r"\1-\2-0\3"),
)
# The sign and the point of a number become letters, so that they outlast the punctuation.
_NUMBERS = _rewrites(
    (r"^([+-]?[0-9]+)\.0*$", r"\1"),
    (r"^([+-]?[0-9]*\.[0-9]*[1-9])0+$", r"\1"),
    (r"^([+-]?)0*([0-9]*)\.([0-9]+)$", r"\1\2ᵖ\3"),
    (r"^-([0-9]*[1-9ᵖ][0-9ᵖ]*)$", r"ᵐ\1"),
)
_LEADING_ZEROS = Rewrite(re.compile(r"^0+([0-9]+)$"), r"\1")
_REWRITES = (*_SWAPS, *_TRIM, *_NAMED_MONTHS, *_DATES, *_NUMBERS)
"""All rewrites in the order in which they apply: after folding, before punctuation is removed."""
_PUNCTUATION = r"[^\p{L}\p{M}\p{N}]"

_DIGIT = re.compile("[0-9]")
_NUMBER = re.compile(r"\s*+[0-9]*+[.+-]?[0-9]*+\.?[0-9]*+\s*")
_MONTH_AND_YEAR = re.compile(r"[a-z]{3}.{1,6}[0-9]{4}\s*$")
_NO_LETTER = re.compile(r"[\W_]")


def _has_exponent(literal: Literal) -> bool:
    is_floating = literal.datatype in (DOUBLE, FLOAT)
    return is_floating and "e" in literal.value.lower() and number(literal) is not None


def _folded(literal: Literal) -> str:
    return f"{Decimal(literal.value):f}" if _has_exponent(literal) else fold(literal.value)


def normalised(literal: Literal, reading: Reading) -> str:
    """The text by which a literal is compared, which is empty if nothing is left of it.

    The reading `swapped` takes "Doe, Jo" as "Jo Doe", and a date's month as coming before its day.
    """
    text = _folded(literal)
    if not text.isalnum():
        *_, (_, text) = [(None, text), *_rewritten(text, reading)]
        text = _NO_LETTER.sub("" if text.isascii() else _mark, text)
    return _LEADING_ZEROS.pattern.sub(r"\1", text) if text[:1] == "0" else text


def may_swap(literal: Literal) -> bool:
    return any(rewrite.pattern.match(literal.value) for rewrite in _SWAPS)


def _rewritten(text: str, reading: Reading) -> Iterator[tuple[Rewrite, str]]:
    """Each rewrite that changes a folded text, and what it leaves."""
    rewrites = _SWAPS if reading == "swapped" else ()
    if len(text) < 60 and _DIGIT.search(text):
        rewrites += _TRIM
        if _NUMBER.fullmatch(text) and len(re.findall("[.-]", text.strip()[1:])) < 2:
            rewrites += _NUMBERS
        else:
            rewrites += (_NAMED_MONTHS if _MONTH_AND_YEAR.search(text) else ()) + _DATES
    for rewrite in rewrites:
        if rewrite.pattern.search(text):
            changed = rewrite.pattern.sub(rewrite.replacement, text)
            if changed != text:
                yield rewrite, (text := changed)


class Needs(NamedTuple):
    """The steps that a SPARQL query needs in order to normalise some given terms."""

    has_entities: bool
    has_exponents: bool
    replacements: list[tuple[str, str]]
    """The patterns and replacements to apply in order to lower-case text. Groups are `$1`."""

    @classmethod
    def of(cls, terms: Sequence[Term], reading: Reading) -> "Needs":
        literals = [term for term in terms if isinstance(term, Literal)]
        letters: dict[str, str] = {}
        for letter in sorted({letter for literal in literals for letter in literal.value.lower()}):
            if fold(letter) != letter:
                letters[fold(letter)] = letters.get(fold(letter), "") + letter
        used = {step for literal in literals for step, _ in _rewritten(_folded(literal), reading)}
        steps = [(f"[{variants}]", plain) for plain, variants in letters.items()]
        steps += [(step.pattern.pattern, step.replacement) for step in _REWRITES if step in used]
        steps.append((_PUNCTUATION, ""))
        if any("0" in literal.value for literal in literals):
            steps.append((_LEADING_ZEROS.pattern.pattern, _LEADING_ZEROS.replacement))
        replacements = [(pattern, text.replace("\\", "$")) for pattern, text in steps]
        return cls(len(literals) < len(terms), any(map(_has_exponent, literals)), replacements)


def _mark(match: re.Match[str]) -> str:
    """Keep a combining mark and drop anything else.

    Many scripts write their vowels as marks, which Python does not count as letters.
    """
    return match[0] if unicodedata.category(match[0])[0] == "M" else ""
