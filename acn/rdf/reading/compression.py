"""The bytes of a file, decompressed according to what they start with.

gzip, bzip2 and xz are told by their first bytes, and read by the standard library. xopen and
smart_open go by the extension.
"""

import bz2
import gzip
import lzma
import re
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from io import BufferedReader
from pathlib import Path
from typing import Any
from zipfile import ZipExtFile

from acn.rdf.reading.problems import Problems, Remedy

_CHUNK = 1 << 16
# Twice happens when a server compresses a download that was compressed already.
_MOST_LAYERS = 2
_MOST_RATIO, _ANY_RATIO_BELOW = 1_000, 100_000_000
_FORMATS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}


def size_on_disk(path: Path, problems: Problems) -> int:
    """The size of a file, which must be an ordinary one."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise problems.refusal("there is no such file", "Check the path.") from None
    except OSError as error:
        raise problems.refusal(_unreadable(error), "Check the path.") from None
    if stat.S_ISDIR(status.st_mode):
        raise problems.refusal("this is a folder", "Name the RDF files inside it.")
    if not stat.S_ISREG(status.st_mode):
        raise problems.refusal("this is a pipe or a device", "Save its content to a file first.")
    return status.st_size


def decompressed(path: Path, problems: Problems, advance: Callable[[int], None]) -> Iterator[bytes]:
    """The content in chunks, telling `advance` how far into the file on disk it has come."""
    try:
        with path.open("rb") as file:
            yield from unpacked(file, problems, advance)
    except OSError as error:
        raise problems.refusal(_unreadable(error), "Check its permissions.") from None


def unpacked(
    file: BufferedReader | ZipExtFile, problems: Problems, advance: Callable[[int], None]
) -> Iterator[bytes]:
    """Like `decompressed`, for an open file, whose own errors are passed on."""
    kind, stream = "", file
    try:
        with ExitStack() as stack:
            for _ in range(_MOST_LAYERS):
                for name, (magic, opened) in _FORMATS.items():
                    if re.match(magic, stream.peek(10)):
                        kind, stream = name, stack.enter_context(opened(stream))
                        break
            # read1, because read drops what it has gathered when an archive ends early.
            size = 0
            while chunk := stream.read1(_CHUNK):
                size += len(chunk)
                check_ratio(kind, size, file.tell(), problems)
                advance(file.tell())
                yield chunk
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if not kind or (isinstance(error, OSError) and error.errno):
            raise
        if not isinstance(error, EOFError):
            raise problems.refusal(f"this {kind} archive is damaged", "Get it again.") from None
        reason = f"this {kind} archive is truncated"
        problems.report(None, reason, Remedy.KEEP_START, "Read it up to the cut.")


def check_ratio(kind: str, expanded: int, packed: int, problems: Problems) -> None:
    if expanded > max(_ANY_RATIO_BELOW, _MOST_RATIO * packed):
        reason = f"this {kind} archive expands over {_MOST_RATIO:,} times"
        raise problems.refusal(reason, "If that is right, decompress it first.")


def _unreadable(error: OSError) -> str:
    return f"the file cannot be read ({(error.strerror or 'system error').lower()})"
