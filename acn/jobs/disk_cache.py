"""Values that were slow to compute, kept in a folder. Losing them only costs time."""

import hashlib
import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache
import platformdirs

_KEPT_SECONDS, _MOST_BYTES = 90 * 86_400, 2 << 30


def cache_folder() -> Path:
    return Path(os.environ.get("NAVIGATOR_CACHE") or platformdirs.user_cache_dir("navigator"))


def digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


class DiskCache:
    """A cache that threads and processes can share. Without a usable folder it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._entries: Any = None
        if folder:
            with suppress(OSError, sqlite3.Error):
                folder.mkdir(0o700, parents=True, exist_ok=True)
                # By default, a full cache drops ten entries at once: all of a few large ones.
                self._entries = diskcache.Cache(folder, size_limit=_MOST_BYTES, cull_limit=1)
                self._entries.expire()

    def get(self, key: str) -> Any:
        """The value, or `None` if it is missing or damaged."""
        with suppress(Exception):  # Unpickling may raise anything.
            return None if self._entries is None else self._entries.get(key)

    def put(self, key: str, value: object, seconds: float = _KEPT_SECONDS) -> None:
        if self._entries is not None:
            with suppress(OSError, sqlite3.Error, diskcache.Timeout):
                self._entries.set(key, value, seconds)

    def delete(self, key: str) -> None:
        if self._entries is not None:
            with suppress(OSError, sqlite3.Error, diskcache.Timeout):
                self._entries.delete(key)
