"""Keeping the paths of this machine out of data that others see.

A relative IRI resolves against its file's `file:` URL. A *rebasing* maps the URL of each folder to
a public IRI that stands in for it.
"""

import functools
import itertools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote, unquote, urlsplit

Rebasing: TypeAlias = Mapping[str, str]

FILE_URL = "file:///"
_BASE = "https://navigator.example/"
_TOP = 3
"""The number of parts in `/home/ann`. Folders that share fewer are taken as unrelated."""


def rebasing_for(name: str, folders: Iterable[Path]) -> Rebasing:
    """A public IRI for each group of related folders.

    Related folders keep their positions below a common one, so that links between them hold.
    """
    groups = itertools.groupby(sorted(set(folders)), lambda folder: folder.parts[:_TOP])
    roots = [
        Path(os.path.commonpath(list(group))).as_uri().rstrip("/") + "/" for _, group in groups
    ]
    base = f"{_BASE}{quote(name, '', errors='replace')}"
    numbered = {root: f"{base}{f'-{n}' * (n > 1)}/" for n, root in enumerate(roots, 1)}
    # The deepest first, where one holds another.
    return dict(reversed(numbered.items()))


def rebased(text: str, rebasing: Rebasing) -> str:
    for folder, base in rebasing.items():
        text = text.replace(folder, base)
    return text


def public_bases(name: str, paths: Sequence[Path]) -> tuple[dict[Path, str], Rebasing]:
    """The base for each file, and the rebasing that gives them."""
    rebasing = rebasing_for(name, (path.resolve().parent for path in paths))
    return {path: rebased(path.resolve().as_uri(), rebasing) for path in paths}, rebasing


def local_folders(iris: Iterable[str]) -> set[Path]:
    """The folders of this machine that `file:` IRIs name. Those of other machines are just data."""
    exists = functools.cache(os.path.isdir)
    folders: set[Path] = set()
    for parent in {iri.partition("#")[0].rpartition("/")[0] for iri in iris}:
        if parent.startswith(FILE_URL):
            path = Path(unquote(urlsplit(parent).path, errors="surrogateescape"))
            near = (
                folder
                for folder in (path, *path.parents)
                if folder == path or len(folder.parts) >= _TOP
            )
            folders.update(itertools.islice(filter(exists, near), 1))
    return folders


def without_folder(note: str) -> str:
    """A reader's note, without the folder in the file path that it starts with."""
    return re.sub(r"^(?:(?!: |, line ).)*/", "", note)
