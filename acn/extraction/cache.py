"""What was slow to work out, on disk. Losing it only costs time."""

import hashlib
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_KEPT_SECONDS = 90 * 86_400
_CHUNK = 128


def digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


def cached(
    path: Path | None,
    items: Sequence[T],
    key: Callable[[T], str],
    compute: Callable[[list[T]], Iterable[bytes]],
    advance: Callable[[int], None] = lambda _: None,
) -> Iterator[bytes]:
    """A value for each item. An interruption loses at most one chunk of them."""
    for start in range(0, len(items), _CHUNK):
        chunk = items[start : start + _CHUNK]
        keys = list(map(key, chunk))
        known = _read(path, keys)
        if missing := {k: item for k, item in zip(keys, chunk, strict=True) if k not in known}:
            fresh = dict(zip(missing, compute(list(missing.values())), strict=True))
            _write(path, fresh)
            known |= fresh
        advance(start + len(chunk))
        yield from map(known.__getitem__, keys)


def _read(path: Path | None, keys: list[str]) -> dict[str, bytes]:
    if path and path.exists():
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
            marks = ",".join("?" * len(keys))
            return dict(database.execute(f"SELECT k, v FROM kept WHERE k IN ({marks})", keys))
    return {}


def _write(path: Path | None, values: dict[str, bytes]) -> None:
    if path is None:
        return
    with suppress(OSError, sqlite3.Error):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with closing(sqlite3.connect(path)) as database, database:
            now = int(time.time())
            database.execute("CREATE TABLE IF NOT EXISTS kept (k PRIMARY KEY, time, v)")
            database.execute("CREATE INDEX IF NOT EXISTS ages ON kept (time)")
            database.execute("DELETE FROM kept WHERE time < ?", [now - _KEPT_SECONDS])
            rows = ((key, now, value) for key, value in values.items())
            database.executemany("REPLACE INTO kept VALUES (?, ?, ?)", rows)
