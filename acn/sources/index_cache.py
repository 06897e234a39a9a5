"""Stores that are made unasked, in the cache folder, so that large data is indexed only once."""

import fcntl
import math
import os
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path

from acn.errors import InputError, Message
from acn.jobs.disk_cache import cache_folder, digest
from acn.rdf.coded.graph import CodedGraph
from acn.sources.store import (
    VERSION,
    Manifest,
    Statements,
    UnwritableError,
    locked,
    opened_store,
    remove_store,
    write_store,
)

_LIMIT, _GIGABYTES = "NAVIGATOR_CACHE_GB", "20"


def indexed(
    identity: object, state: object, statements: Statements, holding: ExitStack
) -> CodedGraph:
    """The graph of `statements`, which get their prefixes and notes even if they are not read.

    A store with this `identity` and another `state` is out of date. Where the cache cannot be
    written, the graph is held in memory.
    """
    graphs, stem, most = cache_folder() / "graphs", digest(identity), _most_bytes()
    folder = graphs / f"{stem}-{digest(state, VERSION, version('navigator'))}"
    with suppress(OSError, UnwritableError):
        graphs.mkdir(0o700, parents=True, exist_ok=True)
        for stale in set(graphs.glob(f"{stem}-*")) - {folder}:
            remove_store(stale)
        if opened := _opened(folder, holding) or _made(folder, stem, statements, holding):
            manifest, graph = opened
            statements.prefixes, statements.notes = manifest.prefixes, manifest.notes
            os.utime(folder)
            _evict(graphs, most)
            return graph
    return CodedGraph.of_quads(statements.quads())


def _opened(folder: Path, holding: ExitStack) -> tuple[Manifest, CodedGraph] | None:
    with suppress(InputError):
        return opened_store(folder, holding)
    return None


def _made(
    folder: Path, stem: str, statements: Statements, holding: ExitStack
) -> tuple[Manifest, CodedGraph] | None:
    """The store, made anew unless another start has just done so."""
    # The lock lies outside the folder, or one start could remove what another has just made.
    (locks := cache_folder() / "locks").mkdir(0o700, exist_ok=True)
    (lock := locks / stem[:2]).touch()
    with locked(lock, fcntl.LOCK_EX):
        if opened := _opened(folder, holding):
            return opened
        remove_store(folder)
        write_store(folder, stem, statements, wait=True)
        return _opened(folder, holding)


def _most_bytes() -> float:
    text = os.environ.get(_LIMIT) or _GIGABYTES
    with suppress(ValueError):
        if 0 <= float(text) <= math.inf:
            return float(text) * 1e9
    raise InputError(
        Message(
            "{limit} is “{text}”, and must be a number of gigabytes, such as 20.",
            limit=_LIMIT,
            text=text[:40],
        )
    )


def _evict(graphs: Path, most: float) -> None:
    """Delete the stores that were used least recently, as far as they are not in use."""
    with suppress(OSError):  # Another process may be at it too.
        stores = sorted(graphs.iterdir(), key=lambda folder: folder.stat().st_mtime)
        sizes = [sum(path.stat().st_size for path in folder.rglob("*")) for folder in stores]
        total = sum(sizes)
        for folder, size in zip(stores, sizes, strict=True):
            if total > most and remove_store(folder):
                total -= size
