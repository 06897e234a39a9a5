"""The results of an unfinished batch, on disk. They are a cache: losing them only costs time."""

import hashlib
import os
import pickle
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

from filelock import FileLock

_KEPT_SECONDS = 30 * 86_400


class Journal:
    def __init__(self, file: IO[bytes] | None) -> None:
        self._file = file

    def replayed(self) -> Iterator[list[Any]]:
        """Up to the first record that is not whole, which is dropped."""
        while file := self._file:
            start = file.tell()
            head = file.read(24)
            record = file.read(min(int.from_bytes(head[:8]), os.fstat(file.fileno()).st_size))
            if head[8:] != _digest(record):
                file.truncate(file.seek(start))
                return
            yield pickle.loads(record)

    def add(self, results: list[Any]) -> None:
        if self._file:
            record = pickle.dumps(results)
            try:
                self._file.write(len(record).to_bytes(8) + _digest(record) + record)
            except OSError:
                self._file = None

    def finish(self) -> None:
        if self._file:
            Path(self._file.name).unlink(missing_ok=True)


@contextmanager
def journal_of(folder: Path | None, batch: object) -> Iterator[Journal]:
    """Where the folder cannot be written, or the same batch is running, it keeps nothing."""
    with ExitStack() as stack:
        file = None
        if folder:
            with suppress(OSError):
                folder.mkdir(0o700, parents=True, exist_ok=True)
                for old in folder.iterdir():
                    if old.stat().st_mtime < time.time() - _KEPT_SECONDS:
                        old.unlink()
                path = folder / _digest(pickle.dumps((version("navigator"), batch))).hex()
                stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=0))
                path.touch()
                file = stack.enter_context(path.open("r+b", buffering=0))
        yield Journal(file)


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()
