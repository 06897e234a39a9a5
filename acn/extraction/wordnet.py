"""The nouns and verbs of WordNet 3, read from its database files as they are needed."""

import os
import sys
from pathlib import Path
from typing import NamedTuple

from acn.errors import InputError

_FILES = {"NOUN": "noun", "VERB": "verb"}
_FOLDERS = (
    "/usr/share/wordnet",
    "/usr/share/wordnet-3.0/dict",
    "/opt/homebrew/opt/wordnet/dict",
    "/usr/local/opt/wordnet/dict",
    "/usr/local/WordNet-3.0/dict",
)


class Synset(NamedTuple):
    id: str
    name: str
    above: tuple[str, ...]
    field: int
    """The number of its lexicographer's file: a broad field such as food or motion."""


class WordNet:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder = folder or _installed()
        self._senses: dict[str, dict[str, str]] = {}
        self._data: dict[str, bytes] = {}
        self._synsets: dict[str, Synset] = {}
        try:
            for pos, name in _FILES.items():
                lines = (folder / f"index.{name}").read_text("latin-1").splitlines()
                self._senses[pos] = dict(line.partition(" ")[::2] for line in lines)
                self._data[name[0]] = (folder / f"data.{name}").read_bytes().replace(b"\r", b"")
        except OSError as error:
            raise InputError(
                f"{error.filename} cannot be read: {error.strerror}. {_advice()}"
            ) from None

    def senses(self, lemma: str, pos: str) -> list[str]:
        """The commonest first."""
        if not lemma or not (entry := self._senses.get(pos, {}).get(lemma.replace(" ", "_"))):
            return []
        fields = entry.split()
        return [f"{fields[0]}{offset}" for offset in fields[-int(fields[1]) :]]

    def synset(self, id: str) -> Synset:
        if id not in self._synsets:
            data, start = self._data[id[0]], int(id[1:])
            fields = data[start : data.find(b" |", start)].decode("latin-1").split()
            if fields[:1] != [id[1:]]:
                raise InputError(f"The files of WordNet in {self.folder} are damaged. {_advice()}")
            above = (id[0] + fields[at + 1] for at, f in enumerate(fields) if f in ("@", "@i"))
            name = fields[4].replace("_", " ")
            self._synsets[id] = Synset(id, name, tuple(above), int(fields[1]))
        return self._synsets[id]


def _installed() -> Path:
    if named := os.environ.get("WNSEARCHDIR"):
        return Path(named)
    for folder in map(Path, _FOLDERS):
        if (folder / "data.noun").is_file():
            return folder
    raise InputError(f"WordNet is not installed. {_advice()}")


def _advice() -> str:
    command = (
        "brew install wordnet" if sys.platform == "darwin" else "sudo apt install wordnet-base"
    )
    return f"Run “{command}”, or name its folder with --wordnet."
