"""Text compared without regard to case or accents."""

import functools
import unicodedata
from collections.abc import Mapping
from itertools import chain

# Letters whose stroke or ligature Unicode does not decompose.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "ŧ": "t", "ς": "σ", "’": "'"}
    | {"ß": "ss", "æ": "ae", "œ": "oe", "þ": "th"}
)
_ACCENTS = dict.fromkeys(range(0x300, 0x370))
_ALPHABETS = (range(0xC0, 0x250), range(0x386, 0x460), range(0x1E00, 0x2000), (0x2019,))


def fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    bare = unicodedata.normalize("NFD", text.lower()).translate(_ACCENTS)
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


@functools.cache
def variants() -> Mapping[str, str]:
    """For each plain letter or pair of letters, the other letters that fold to it."""
    letters: dict[str, str] = {}
    for letter in map(chr, chain(*_ALPHABETS)):
        # Capitals are left to case-insensitive matching, which misses only the dotted I.
        is_needed = letter == letter.lower() or len(letter.lower()) > 1
        if is_needed and (plain := fold(letter)) != letter and plain.strip():
            letters[plain] = letters.get(plain, "") + letter
    return letters


def has_words(text: str, words: str) -> bool:
    folded = fold(text)
    return all(word in folded for word in fold(words).split())


def usual_cases(text: str) -> list[str]:
    """The ways in which a name is mostly written, for a source that cannot ignore case."""
    return [*dict.fromkeys([text, text.lower(), text.capitalize(), text.title(), text.upper()])]
