"""The one cache of a source. Refresh clears it, and with it all that is known of the data."""

import math
import threading
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, cast

from cachetools import TLRUCache

V = TypeVar("V")

CAPACITY = 3_500_000
"""The size of a cache, in table cells."""


class _Entry(NamedTuple):
    value: Any
    size: int
    seconds: float


class Cache:
    """A thread-safe cache that drops what has expired, and then what was used least recently."""

    def __init__(self, capacity: int = CAPACITY) -> None:
        self._lock = threading.Lock()
        self._entries: TLRUCache[Hashable, _Entry] = TLRUCache(
            capacity, lambda _, entry, now: now + entry.seconds, getsizeof=lambda entry: entry.size
        )

    def get(self, key: Hashable) -> object:
        with self._lock:
            return entry.value if (entry := self._entries.get(key)) else None

    def put(self, key: Hashable, value: object, size: int, seconds: float) -> None:
        """Keep a value for `seconds`, unless it would take over two thirds of the cache."""
        with self._lock:
            self._entries.pop(key, None)
            if value is not None and 3 * size <= 2 * self._entries.maxsize:
                self._entries[key] = _Entry(value, size, seconds)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


@dataclass(frozen=True)
class Region(Generic[V]):
    """The entries of one kind in a cache, under their own name and with one lifetime."""

    cache: Cache
    name: str
    seconds: float = math.inf

    def get(self, key: Hashable) -> V | None:
        return cast("V | None", self.cache.get((self.name, key)))

    def put(self, key: Hashable, value: V | None, size: int = 1_000) -> None:
        """Keep a value, or remove the entry if the value is `None`."""
        self.cache.put((self.name, key), value, size, self.seconds)
