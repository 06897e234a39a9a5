"""Short names for queries, so that an agent need not copy a permalink."""

import hashlib
import re
import threading

from cachetools import LRUCache

from acn.errors import InputError

_KEPT_CHARACTERS = 20_000_000


class Handles:
    """A handle is a hash of its query, so one from before a restart never means another query."""

    def __init__(self) -> None:
        self._kept = LRUCache[str, tuple[str, str]](_KEPT_CHARACTERS, lambda v: 200 + len(v[1]))
        self._lock = threading.Lock()

    def add(self, source: str, permalink: str) -> str:
        handle = "q" + hashlib.sha256(f"{source} {permalink}".encode()).hexdigest()[:10]
        with self._lock:
            self._kept[handle] = source, permalink
        return handle

    def get(self, text: str) -> tuple[str, str] | None:
        """The source and the permalink, or `None` if the text has not the form of a handle."""
        if not re.fullmatch(r"q[0-9a-f]{1,12}", text):
            return None
        with self._lock:
            if known := self._kept.get(text):
                return known
        raise InputError(
            f"The handle {text} is not known. Handles last while the server runs: give the "
            "query's link or its SPARQL in its place."
        )
