"""The results of an unfinished batch, from which it goes on after an interruption."""

import hashlib
import pickle
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from acn.jobs.disk_cache import DiskCache


class Journal:
    """Each chunk of results is kept under the position of its first item."""

    def __init__(self, folder: Path | None, batch: object) -> None:
        self._cache, self._starts = DiskCache(folder), [0]
        pickled = pickle.dumps((version("navigator"), batch)) if folder else b""
        self._name = hashlib.blake2b(pickled, digest_size=16).hexdigest()

    def replayed(self) -> Iterator[list[Any]]:
        """Up to the first chunk that is missing."""
        while results := self._cache.get(f"{self._name} {self._starts[-1]}"):
            self._starts.append(self._starts[-1] + len(results))
            yield results

    def add(self, results: list[Any]) -> None:
        self._cache.put(f"{self._name} {self._starts[-1]}", results)
        self._starts.append(self._starts[-1] + len(results))

    def finish(self) -> None:
        for start in self._starts:
            self._cache.delete(f"{self._name} {start}")
