"""NLTK's reader of WordNet, for a folder that is not NLTK's download, and in little memory.

NLTK reads WordNet with an index that is searched on demand, and its reader is never pickled.
Pickled, it more than doubles WordNet's share of the cache.
"""

from bisect import bisect_left
from io import BytesIO
from pathlib import Path
from typing import Any

import nltk.data
from cachetools import LRUCache
from nltk.corpus.reader.wordnet import WordNetCorpusReader


class WordNetReader(WordNetCorpusReader):  # type: ignore[misc]
    def __init__(self, folder: Path, files: dict[str, bytes]) -> None:
        self._files = {name: files[name] for name in ("data.noun", "data.verb")}
        # Debian has no such file. Each lexicographer's file is named by its number here.
        self._files["lexnames"] = b"".join(b"%d %d 0\n" % (n, n) for n in range(100))
        nltk.data.path.append(str(folder.resolve()))  # NLTK accepts only folders that it lists.
        super().__init__(str(folder.resolve()), omw_reader=False)
        # NLTK would parse the whole index at once, and keep every synset that it has read.
        self._lemma_pos_offset_map = _LemmaIndex(files["index.noun"], files["index.verb"])
        self._synset_offset_cache = {pos: LRUCache[int, Any](1_000) for pos in "nv"}

    def open(self, file: str) -> Any:
        """A file of `_files`. Any other is read as empty."""
        return nltk.data.SeekableUnicodeStreamReader(BytesIO(self._files.get(file, b"")), "latin-1")

    def map_wn(self, version: str = "") -> None:
        """Build no map to other languages, which would need NLTK's download."""


class _LemmaIndex:
    """The offsets of each lemma's synsets, by part of speech, found by binary search."""

    def __init__(self, *files: bytes) -> None:
        self._lines = sorted(line for file in files for line in file.splitlines())

    def __getitem__(self, lemma: str) -> dict[str, list[int]]:
        key = lemma.encode("latin-1", "replace")
        start, end = (bisect_left(self._lines, key + after) for after in (b" ", b"!"))
        rows = map(bytes.split, self._lines[start:end] if key else ())
        return {row[1].decode(): list(map(int, row[-int(row[2]) :])) for row in rows}

    def __contains__(self, lemma: str) -> bool:
        return bool(self[lemma])
