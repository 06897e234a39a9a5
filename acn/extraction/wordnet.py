"""The nouns and verbs of WordNet 3, as plain records."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from acn.errors import InputError, Message

_PARTS_OF_SPEECH = {"NOUN": "n", "VERB": "v"}
_FILES = ("index.noun", "data.noun", "index.verb", "data.verb")
_FOLDERS = (
    "/usr/share/wordnet",
    "/usr/share/wordnet-3.0/dict",
    "/opt/homebrew/opt/wordnet/dict",
    "/usr/local/opt/wordnet/dict",
    "/usr/local/WordNet-3.0/dict",
)
_INSTALL = "brew install wordnet" if sys.platform == "darwin" else "sudo apt install wordnet-base"
_ADVICE = Message("Run “{install}”, or name its folder with --wordnet.", install=_INSTALL)
_LOCK = threading.Lock()
"""NLTK's reader seeks in streams that threads would share."""


class Synset(NamedTuple):
    id: str
    name: str
    above: tuple[str, ...]
    field: int
    """The number of its lexicographer's file: a broad field such as food or motion."""


class WordNet:
    """Looks each sense up once. It pickles with its files, so a remote worker needs no folder."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or _installed()
        self._senses: dict[tuple[str, str], list[str]] = {}
        self._synsets: dict[str, Synset] = {}
        try:
            self._files = {n: (self.folder / n).read_bytes().replace(b"\r", b"") for n in _FILES}
        except OSError as error:
            cause = Message(
                "{filename} cannot be read: {cause}.", filename=error.filename, cause=error.strerror
            )
            raise InputError(Message("{cause} {advice}", cause=cause, advice=_ADVICE)) from None

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_reader"}

    def senses(self, lemma: str, pos: str) -> list[str]:
        """The ids of a lemma's synsets, the commonest first."""
        if lemma and pos in _PARTS_OF_SPEECH and (lemma, pos) not in self._senses:
            with self._reading() as reader:
                lemmas = reader.lemmas(lemma.replace(" ", "_"), _PARTS_OF_SPEECH[pos])
            if lemmas:  # Misses are cheap, and have no bound.
                self._senses[lemma, pos] = list(dict.fromkeys(_id(x.synset()) for x in lemmas))
        return self._senses.get((lemma, pos), [])

    def synset(self, id: str) -> Synset:
        if id not in self._synsets:
            with self._reading() as reader:
                synset = reader.synset_from_pos_and_offset(id[0], int(id[1:]))
                # Sorted, as NLTK gives them in the order of a set.
                above = sorted(map(_id, synset.hypernyms() + synset.instance_hypernyms()))
            name = synset.lemma_names()[0].replace("_", " ")
            self._synsets[id] = Synset(id, name, tuple(above), int(synset.lexname()))
        return self._synsets[id]

    @cached_property
    def _reader(self) -> Any:
        from acn.extraction.wordnet_reader import WordNetReader

        return WordNetReader(self.folder, self._files)

    @contextmanager
    def _reading(self) -> Iterator[Any]:
        with _LOCK:
            try:
                yield self._reader
            except Exception as error:  # NLTK raises whatever a bad line leads to.
                cause = Message("The files of WordNet in {folder} are damaged.", folder=self.folder)
                raise InputError(
                    Message("{cause} {advice}", cause=cause, advice=_ADVICE)
                ) from error


def _id(synset: Any) -> str:
    return f"{synset.pos()}{synset.offset():08}"


def _installed() -> Path:
    if named := os.environ.get("WNSEARCHDIR"):
        return Path(named)
    for folder in map(Path, _FOLDERS):
        if (folder / "data.noun").is_file():
            return folder
    raise InputError(Message("WordNet is not installed. {advice}", advice=_ADVICE))
