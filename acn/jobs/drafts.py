"""Writing a file so that it is either as it was, or whole."""

import errno
import fcntl
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from acn.errors import InputError, Message


@contextmanager
def atomic_write(path: Path, waiting: Callable[[], None] | None = None) -> Iterator[BinaryIO]:
    """Open a temporary file, the draft, that replaces `path` if the block ends without error.

    The draft is also a lock: writers of one path take turns, so the block may read `path` and
    build on it. One that has to wait calls `waiting` first. A killed writer's draft is reused.
    """
    try:
        if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
            with path.open("wb") as device:
                yield device
            return
        target = path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft = target.with_name(f".{target.name[:60]}.part")
        descriptor = _locked(draft, waiting)
        try:
            os.ftruncate(descriptor, 0)
            with os.fdopen(descriptor, "wb", closefd=False) as file:
                yield file
            with suppress(FileNotFoundError, PermissionError):
                os.fchmod(descriptor, stat.S_IMODE(target.stat().st_mode))
            os.fsync(descriptor)
            draft.replace(target)
        except BaseException:
            if _is_at(descriptor, draft):
                draft.unlink()
            raise
        finally:
            os.close(descriptor)
        with suppress(OSError):  # Not every file system can sync a folder.
            sync(target.parent)
    except OSError as error:
        raise InputError(
            Message("{path} cannot be written: {cause}.", path=path, cause=error.strerror or error)
        ) from None


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _locked(draft: Path, waiting: Callable[[], None] | None) -> int:
    while True:
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if waiting:
                    waiting()
                waiting = None
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            # The writer before us has renamed or removed the file that we waited for.
            if _is_at(descriptor, draft):
                return os.dup(descriptor)
        finally:
            os.close(descriptor)


def _is_at(descriptor: int, path: Path) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(descriptor), path.stat())
    return False


def write_whole(path: Path, pieces: Iterable[str]) -> None:
    """Write a text file, so that one that is there is replaced only by a whole one."""
    with atomic_write(path) as draft:
        draft.writelines(piece.encode() for piece in pieces)
