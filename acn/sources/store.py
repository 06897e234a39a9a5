"""A store on disk: its manifest, and building one. docs/formats.md describes the folder."""

import fcntl
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Protocol

import pyoxigraph

from acn.errors import InputError
from acn.jobs.drafts import sync
from acn.rdf.coded.coding import write_quads
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.coded.storage import Storage

VERSION = 2
MANIFEST = "store.json"
ARRAYS = "arrays"
_LOCK, _DRAFT = "store.lock", "store.draft"
_FIELD_TYPES = [str, str, int, dict, list, bool, int]
_GENERATION = re.compile(r"data-[0-9a-f]{8}")


@dataclass(frozen=True, slots=True)
class Manifest:
    name: str
    generation: str
    """The folder that holds the data. A new load writes another, and then names it here."""
    triples: int
    prefixes: dict[str, str]
    notes: list[str]
    public_base: bool = True
    """Whether relative IRIs were resolved without a local path. In the first release, no."""
    version: int = VERSION


class Statements(Protocol):
    """What a store is made of. `prefixes` and `notes` are whole once the quads have been read."""

    prefixes: dict[str, str]
    notes: list[str]

    def quads(self) -> Iterable[pyoxigraph.Quad]: ...


class UnwritableError(InputError):
    """A store's folder cannot be written."""


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        document = {"public_base": False} | json.loads(path.read_bytes())
        if isinstance(version := document["version"], int) and version > VERSION:
            raise InputError(
                f"{folder} is a store in format {version}: it needs a newer Navigator."
            )
        manifest = Manifest(**{field.name: document[field.name] for field in fields(Manifest)})
        is_typed = list(map(type, asdict(manifest).values())) == _FIELD_TYPES
        if version > 0 and is_typed and _GENERATION.fullmatch(manifest.generation):
            return manifest
    except FileNotFoundError:
        if (folder / _LOCK).exists():
            raise InputError(f"The load into {folder} has not finished.") from None
        raise InputError(
            f"{folder} is a folder, and no store. Name the files in it, or make a store of them "
            "with “navigator load”."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged. Load the store again.")


@contextmanager
def in_use(folder: Path) -> Iterator[Manifest]:
    """A store's manifest, under a lock that keeps a later load from deleting its data.

    Readers open the data file by file, so an open file is no protection.
    """
    manifest = read_manifest(folder)
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(folder / manifest.generation, fcntl.LOCK_SH))
        except OSError as error:
            raise InputError(
                f"{folder / manifest.generation} cannot be read: {error.strerror}. "
                "Load the store again."
            ) from None
        yield manifest


def opened_store(folder: Path, holding: ExitStack) -> tuple[Manifest, CodedGraph]:
    """A store in the current format. Its lock goes to `holding`."""
    with ExitStack() as locks:
        manifest = locks.enter_context(in_use(folder))
        try:
            graph = CodedGraph(Storage(folder / manifest.generation / ARRAYS))
        except (OSError, EOFError, ValueError):
            raise InputError(
                f"{folder} is damaged: its arrays cannot be read. Load it again."
            ) from None
        holding.push(locks.pop_all())
    return manifest, graph


def write_store(folder: Path, name: str, statements: Statements, *, wait: bool = False) -> Manifest:
    """Make `folder` a store. An existing one stays until the new one is whole.

    With `wait`, a load that is under way is waited for, and any store that is there will do.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _check_ours(folder)
        (folder / _LOCK).touch()
        with locked(folder / _LOCK, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB)):
            if wait and (folder / MANIFEST).exists():
                return read_manifest(folder)
            try:
                _sweep(folder)
                _publish(folder, manifest := _built(statements, name, folder))
                return manifest
            finally:
                _sweep(folder)
    except BlockingIOError:
        raise InputError(f"Another load into {folder} is under way.") from None
    except OSError as error:
        raise UnwritableError(f"{folder} cannot be written: {error.strerror or error}.") from None


def remove_store(folder: Path) -> bool:
    """Delete a store unless it is being loaded or read, and tell whether it is gone."""
    with suppress(OSError), ExitStack() as locks:
        for path in (*folder.glob(_LOCK), *folder.glob("data-*")):
            locks.enter_context(locked(path, fcntl.LOCK_EX | fcntl.LOCK_NB))
        (folder / MANIFEST).unlink(missing_ok=True)
        shutil.rmtree(folder)
    return not folder.exists()


def _check_ours(folder: Path) -> None:
    names = {path.name for path in folder.iterdir()}
    if MANIFEST in names and _LOCK in names:
        with suppress(OSError, ValueError, KeyError, TypeError):
            if json.loads((folder / MANIFEST).read_bytes())["version"] > VERSION:
                read_manifest(folder)
    elif _LOCK not in names and names - {"lost+found", ".DS_Store"}:
        raise InputError(f"{folder} holds other files. Name a new or empty folder, or a store.")


def _built(statements: Statements, name: str, folder: Path) -> Manifest:
    generation = f"data-{secrets.token_hex(4)}"
    (arrays := folder / generation / ARRAYS).mkdir(parents=True)
    write_quads(statements.quads(), storage := Storage(arrays))
    triples = len(storage["sources"]) // 2
    return Manifest(name, generation, triples, statements.prefixes, statements.notes)


def _publish(folder: Path, manifest: Manifest) -> None:
    draft = folder / _DRAFT
    draft.write_text(json.dumps(asdict(manifest), indent=1) + "\n")
    data = folder / manifest.generation
    for path in (*data.rglob("*"), data, draft):
        sync(path)
    draft.replace(folder / MANIFEST)
    sync(folder)


def _sweep(folder: Path) -> None:
    """Delete the data that the manifest does not name, unless a server still reads it."""
    try:
        current = read_manifest(folder).generation if (folder / MANIFEST).exists() else ""
    except InputError:
        return
    for path in folder.iterdir():
        if _GENERATION.fullmatch(path.name) and path.name != current:
            with suppress(OSError), locked(path, fcntl.LOCK_EX | fcntl.LOCK_NB):
                shutil.rmtree(path)


@contextmanager
def _opened(path: Path) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def locked(path: Path, how: int) -> Iterator[None]:
    with _opened(path) as descriptor:
        fcntl.flock(descriptor, how)
        yield
