"""How well a name fits typed text, allowing for plurals and small slips."""

import re
from enum import IntEnum
from functools import lru_cache

from rapidfuzz.distance import OSA

from acn.language.english.nouns import singular
from acn.rdf.folding import fold, has_words

_SHORTEST_WITH_SLIP, _SHORTEST_WITH_TWO = 4, 9
_SYNTAX = re.compile(r"[<>=/*^@|\\]")
"""Text with these is a filter or an address, in which every character counts."""


class Closeness(IntEnum):
    """The best first."""

    WHOLE = 0
    SINGULAR = 1
    START = 2
    WORD_STARTS = 3
    WITHIN = 4
    SLIP = 5
    NONE = 6


def closeness(name: str, typed: str, *, slips: bool = False) -> Closeness:
    words, wanted, one = _words(name), _words(typed), _words(in_singular(typed))
    if _SYNTAX.search(typed):
        wanted = one = []
    if fold(name) == fold(typed) or (wanted and words == wanted):
        return Closeness.WHOLE
    if one and words == one:
        return Closeness.SINGULAR
    if not wanted:
        return Closeness.WITHIN if has_words(name, typed) else Closeness.NONE
    if " ".join(words).startswith(" ".join(wanted)):
        return Closeness.START
    pairs = list(zip(wanted, one if len(one) == len(wanted) else wanted, strict=True))
    if all(any(w.startswith(as_typed) or w == alone for w in words) for as_typed, alone in pairs):
        return Closeness.WORD_STARTS
    if has_words(name, typed):
        return Closeness.WITHIN
    is_slip = slips and (
        _is_near("".join(words), "".join(wanted))
        or all(any(_is_near(word, each) for word in words) for each in wanted)
    )
    return Closeness.SLIP if is_slip else Closeness.NONE


def has_whole_words(name: str, typed: str) -> bool:
    """Whether each typed word, or each in the singular, is a word of the name."""
    words = set(_words(name))
    readings = (_words(typed), _words(in_singular(typed)))
    return any(wanted and words.issuperset(wanted) for wanted in readings)


def slips_between(name: str, typed: str) -> int:
    return OSA.distance(fold(name), fold(typed))


@lru_cache(256)
def in_singular(typed: str) -> str:
    return " ".join(singular(word) or word for word in fold(typed).split())


def without_thirds(typed: str) -> list[str]:
    """Searches of which one finds a name that was typed with a slip: each leaves out a third."""
    text = fold(typed)
    if len(text) < _SHORTEST_WITH_SLIP or not any(map(str.isalpha, text)):
        return []
    first, second = len(text) // 3, 2 * len(text) // 3
    # The gaps overlap, for two letters that have changed places.
    return [text[first + 1 :], f"{text[:first]} {text[second + 1 :]}", text[:second]]


def _is_near(word: str, typed: str) -> bool:
    allowed = (len(typed) >= _SHORTEST_WITH_SLIP) + (len(typed) >= _SHORTEST_WITH_TWO)
    # Another number is another thing.
    if re.findall(r"\d", word) != re.findall(r"\d", typed):
        return False
    return OSA.distance(word, typed, score_cutoff=allowed) <= allowed


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))
