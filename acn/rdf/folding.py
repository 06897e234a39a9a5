"""Text compared without regard to case or accents."""

import functools
import unicodedata
from collections.abc import Mapping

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
    found: dict[str, str] = {}
    for alphabet in _ALPHABETS:
        for letter in map(chr, alphabet):
            plain = fold(letter)
            # Capitals are left to case-insensitive matching, which misses only the dotted I.
            if (
                plain != letter
                and plain.strip()
                and len(letter.lower()) > (letter.lower() != letter)
            ):
                found[plain] = found.get(plain, "") + letter
    return found


def has_words(text: str, words: str) -> bool:
    folded = fold(text)
    return all(word in folded for word in fold(words).split())
