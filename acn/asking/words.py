"""A text as words, and the stems by which words are compared."""

import re
import threading
from functools import lru_cache
from typing import NamedTuple

import snowballstemmer

from acn.asking.english import ADJECTIVES
from acn.language.english import lexicon
from acn.language.english.nouns import singular
from acn.language.speech import pairs
from acn.rdf.folding import fold

_WORD = re.compile(
    r"""\d{4}-\d\d(?:-\d\d)?(?!\w)
    | (?<![\w.])-?\d+(?:[.,]\d+)*(?:st|nd|rd|th|'?s)?(?![^\W_])
    | (?<![\w.])-?\d+(?:[.,]\d+)*(?=(?:k|m|bn|km|cm|mm|kg|g)\b)
    | (?<=\w)n['’]t\b | (?<=\w)['’](?:s|re)\b | [^\W_]+?(?=n['’]t\b) | [^\W_]+ | [<>]=? | [,%$€£=&]""",
    re.VERBOSE | re.IGNORECASE,
)
_QUOTED = re.compile(r"\"[^\"]+\"|“[^”]+”|«[^»]+»|(?<!\w)['‘].+?['’](?!\w)")
_SPELT_OUT = pairs("""
    n't:not 're:are &:and cannot:can_not whats:what_is birthplace:birth_place
    birthplaces:birth_places birthday:birth_date birthdate:birth_date hometown:birth_place
    headcount:employee_count
""")
_INFINITIVES = (
    lexicon.PAST_TENSES
    | lexicon.PAST_PARTICIPLES
    | pairs("""
    begun:begin chosen:choose done:do drawn:draw driven:drive flown:fly given:give gone:go
    grown:grow known:know risen:rise rose:rise seen:see shown:show spoken:speak sung:sing
    taken:take written:write died:die dies:die dying:die lying:lie
""")
)
_STEMMER, _STEMMING = snowballstemmer.stemmer("english"), threading.Lock()


class Word(NamedTuple):
    text: str
    """In lower case, without accents."""
    start: int
    end: int
    is_capital: bool
    is_quoted: bool


def words_of(text: str) -> list[Word]:
    quoted = [match.span() for match in _QUOTED.finditer(text)]
    said = [
        Word(
            word,
            *match.span(),
            match[0][0].isupper(),
            any(start < match.start() < end for start, end in quoted),
        )
        for match in _WORD.finditer(text)
        for word in _SPELT_OUT.get(fold(match[0]), fold(match[0])).split("_")
    ]
    for at in reversed(range(len(said) - 2)):
        # As a compound, it can be one of several columns.
        if said[at + 1].text == "of" and said[at + 2].text in ("birth", "death"):
            if lemma(said[at].text) in ("date", "place", "year"):
                said[at : at + 3] = said[at + 2], said[at]
    return said


def texts_of(text: str) -> tuple[str, ...]:
    return tuple(word.text for word in words_of(text))


@lru_cache(50_000)
def lemma(word: str) -> str:
    """The singular of a noun, or the infinitive of an irregular verb."""
    return _INFINITIVES.get(word) or singular(word) or word


@lru_cache(50_000)
def stem(word: str) -> str:
    with _STEMMING:
        return str(_STEMMER.stemWord(lemma(word)))


def is_inflected_verb(word: str) -> bool:
    return word in _INFINITIVES or word == "born" or bool(re.fullmatch(r".{2,}ed|.{3,}ing", word))


def degree_of(word: str, ending: str) -> str | None:
    """The adjective of which `word` is the form with an ending such as "er" or "est"."""
    base = word.removesuffix(ending)
    guesses = (base, base + "e", base[:-1], base[:-1] + "y") if base != word else ()
    return next((guess for guess in guesses if guess in ADJECTIVES), None)
