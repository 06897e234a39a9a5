"""NLTK's reader of WordNet, fitted to a folder that is not NLTK's own download."""

from io import BytesIO
from pathlib import Path
from typing import Any

import nltk.data
from nltk.corpus.reader.wordnet import WordNetCorpusReader


class WordNetReader(WordNetCorpusReader):  # type: ignore[misc]
    def __init__(self, folder: Path, files: dict[str, bytes]) -> None:
        """A file that is not among `files` is read as empty."""
        # Debian has no such file. Each lexicographer's file is named by its number here.
        self._files = files | {"lexnames": b"".join(b"%d %d 0\n" % (n, n) for n in range(100))}
        nltk.data.path.append(str(folder.resolve()))  # NLTK accepts only folders that it lists.
        super().__init__(str(folder.resolve()), omw_reader=False)

    def open(self, file: str) -> Any:
        return nltk.data.SeekableUnicodeStreamReader(BytesIO(self._files.get(file, b"")), "latin-1")

    def map_wn(self, version: str = "") -> None:
        """No map to other languages, which would need NLTK's download."""
