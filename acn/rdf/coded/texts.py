"""Word search and alphabetical order over the folded text of every term.

A term's own text is a literal's text or an IRI's local name. On disk, strings, and so all labels,
are in a trigram index of SQLite's FTS5. The other texts are short, and are scanned.
"""

import bisect
import re
import sqlite3
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import polars as pl
from numpy.typing import NDArray

from acn.errors import Message, SourceError
from acn.rdf.coded.arrays import NOTHING, Codes, changes, spans
from acn.rdf.coded.columns import changed
from acn.rdf.coded.storage import Lines, Storage
from acn.rdf.folding import fold
from acn.rdf.ordering import TermKind

COMBINING = re.compile("[\u0300-\u036f]")

_INDEX = "strings.sqlite"
_UNSORTED = "‘’ʻ'"
_BLOCK = 1 << 21
_MOST_TRIGRAMS = 24


def _sortable(text: str) -> str:
    return text if text.isascii() and "'" not in text else re.sub(f"[{_UNSORTED}]", "", text)


def write_texts(storage: Storage, texts: pl.Series) -> pl.Series:
    """Keep the own text of each term, and give it folded."""
    iris, unusual = storage["bounds"][TermKind.BLANK], []

    def folded(code: int) -> str:
        text = texts[code]
        decoded = unquote(text) if code < iris else text
        if decoded != text or COMBINING.search(text):
            unusual.append(code)
        return fold(decoded.replace("\n", " ").replace("\0", " "))

    plain = changed(texts.str.to_lowercase(), texts.str.contains("[^ -~]|%"), folded)
    storage["unusual"] = np.array(unusual, np.int32)
    storage.put_lines("texts", plain)
    ranks = plain.str.replace_all(f"[{_UNSORTED}]", "").rank("dense").to_numpy().astype(np.int32)
    alphabet = np.empty(ranks.max(initial=0), np.int32)
    alphabet[ranks - 1] = np.arange(len(ranks))
    storage["alphabet"], storage["alphabet-ranks"] = alphabet, ranks - 1
    return plain


def write_index(folder: Path, strings: pl.Series, first_code: int) -> None:
    try:
        with closing(sqlite3.connect(folder / _INDEX)) as index, index:
            index.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                "CREATE VIRTUAL TABLE strings USING fts5(text, content = '', detail = none,"
                " columnsize = 0, tokenize = 'trigram case_sensitive 1')"
            )
            rows = enumerate(strings, first_code)
            index.executemany("INSERT INTO strings (rowid, text) VALUES (?, ?)", rows)
    except sqlite3.Error as error:
        if "no such" not in str(error):
            raise OSError(str(error)) from None
        (folder / _INDEX).unlink()  # Before SQLite 3.34, strings are scanned too.


class Texts:
    def __init__(self, storage: Storage, first_string: int) -> None:
        self._lines, self._first_string = Lines(storage, "texts"), first_string
        self._index = storage.folder and (storage.folder / _INDEX).resolve()
        self.alphabet: Codes = storage["alphabet"]
        """A term for each text, in alphabetical order."""
        self.ranks: Codes = storage["alphabet-ranks"]
        """The position of each term's text in `alphabet`. Equal texts share one."""
        self.unusual: Codes = storage["unusual"]
        """The terms that are percent-encoded, or whose accents are characters of their own."""

    def rank(self, text: str, *, after: bool = False) -> int:
        search = bisect.bisect_right if after else bisect.bisect_left
        return search(
            self.alphabet, _sortable(fold(text)), key=lambda code: _sortable(self._lines[code])
        )

    def holding(self, text: str) -> Codes:
        """The terms whose text holds every word, whatever the case or accents."""
        words = sorted(set(fold(text).split()), key=len, reverse=True) or [""]
        strings = self._indexed(words)
        unindexed = len(self._lines) if strings is None else self._first_string
        scanned = self._scanned(unindexed, words[0])
        if strings is not None:
            scanned = np.concatenate([scanned, self._narrowed(strings, words[0])])
        for word in words[1:]:
            scanned = self._narrowed(scanned, word)
        return scanned.astype(np.int32)

    def reading(self, text: str) -> Codes:
        """The terms whose text is this and no more."""
        codes, starts = self.holding(text), self._lines.starts
        codes = codes[starts[codes + 1] - starts[codes] == len(fold(text).encode()) + 1]
        return np.compress([self._lines[code] == fold(text) for code in codes.tolist()], codes)

    def _indexed(self, words: list[str]) -> Codes | None:
        """The strings that have the words' trigrams somewhere."""
        trigrams = (word[at : at + 3] for word in words for at in range(len(word) - 2))
        quoted = ['"' + gram.replace('"', '""') + '"' for gram in trigrams if "\0" not in gram]
        if not (quoted and self._index and self._index.exists()):
            return None
        try:
            with closing(sqlite3.connect(f"{self._index.as_uri()}?immutable=1", uri=True)) as index:
                [[rowids]] = index.execute(
                    "SELECT group_concat(rowid) FROM strings WHERE strings MATCH ?",
                    [" AND ".join(quoted[:_MOST_TRIGRAMS])],
                )
        except sqlite3.Error as error:
            if "no such" in str(error):
                return None
            raise SourceError(
                Message("The store's text index is damaged. Load it again.")
            ) from None
        return np.sort(np.fromstring(rowids or "", np.int32, sep=","))

    def _scanned(self, lines: int, word: str) -> Codes:
        starts, parts = self._lines.starts[: lines + 1], [NOTHING]
        for first, last in _blocks(starts):
            content = self._lines.content[starts[first] : starts[last]]
            parts.append(first + _holding(content, starts[first:last] - starts[first], word))
        return np.concatenate(parts)

    def _narrowed(self, codes: Codes, word: str) -> Codes:
        firsts, parts = self._lines.starts[codes], [NOTHING]
        sizes = self._lines.starts[codes + 1] - firsts
        starts = np.concatenate([[0], np.cumsum(sizes)])
        for first, last in _blocks(starts):
            content = self._lines.content[spans(firsts[first:last], sizes[first:last])]
            parts.append(codes[first + _holding(content, starts[first:last] - starts[first], word)])
        return np.concatenate(parts)


def _blocks(starts: Codes) -> list[tuple[int, int]]:
    """Runs of lines, each short enough for what is made of it to take little memory."""
    cuts = np.searchsorted(starts, np.arange(0, starts[-1], _BLOCK)).tolist()
    return list(pairwise(dict.fromkeys([*cuts, len(starts) - 1])))


def _holding(content: NDArray[np.uint8], starts: Codes, word: str) -> Codes:
    """The lines that hold a word."""
    if not (wanted := word.encode()):
        return np.arange(len(starts))
    at = np.flatnonzero(content[: max(0, len(content) - len(wanted))] == wanted[0])
    for offset, byte in enumerate(wanted[1:], 1):
        at = at[content[at + offset] == byte]
    lines = np.searchsorted(starts, at, "right") - 1
    return lines[changes(lines)]
