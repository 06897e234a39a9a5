"""The members of a zip archive, as streams. Nothing is written to disk."""

import re
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipExtFile, ZipFile, ZipInfo

from acn.errors import InputError
from acn.rdf.reading.compression import check_ratio, decompressed, unpacked
from acn.rdf.reading.problems import Problems, shown
from acn.rdf.reading.sniffing import OFFICE, ZIP

_DAMAGE = (BadZipFile, EOFError, NotImplementedError, OSError, ValueError, zlib.error)
_HIDDEN = re.compile(r"(?:^|[/\\])(?:__MACOSX[/\\]|\.(?!\.?[/\\]))")
_ENCRYPTED = 0x1
_UNPACK = "Unpack the archive, and give the RDF files inside."


def is_zip(path: Path) -> bool:
    """Whether a file starts as a zip archive does, and is not an office document."""
    with suppress(OSError, ValueError):  # The reader says what is wrong with such a path.
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(64)
            return bool(re.match(ZIP, head)) and not re.match(OFFICE, head, re.DOTALL)
    return False


@dataclass
class _Archive:
    file: ZipFile
    size: int
    problems: Problems
    expanded: int = 0
    """The bytes that all the members have given, so that many small ones make no bomb."""


class Member:
    """A file in an open archive, which comes after `start` compressed bytes of other members."""

    def __init__(self, archive: _Archive, info: ZipInfo, start: int) -> None:
        self.name = info.filename.replace("\\", "/")
        self.label = f"{archive.problems.name}: {shown(self.name)}"
        """What messages call the member."""
        self._archive, self._info, self._start = archive, info, start
        self._counted = 0

    def chunks(self, problems: Problems, advance: Callable[[int], None]) -> Iterator[bytes]:
        """The content, telling `advance` how far into the archive it has come."""
        archive, info, size = self._archive, self._info, 0
        if info.flag_bits & _ENCRYPTED:
            raise problems.refusal("this member is encrypted", _UNPACK)
        # With the other methods, zipfile puts no bound on what one read expands to.
        if info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise problems.refusal("this member is not compressed with Deflate", _UNPACK)

        def advance_inside(position: int) -> None:
            advance(self._start + info.compress_size * position // (info.file_size or 1))

        try:
            with archive.file.open(info) as stream:
                for chunk in unpacked(cast(ZipExtFile, stream), problems, advance_inside):
                    size += len(chunk)
                    archive.expanded += max(0, size - self._counted)
                    self._counted = max(size, self._counted)
                    check_ratio("zip", archive.expanded, archive.size, archive.problems)
                    yield chunk
        except _DAMAGE:
            raise problems.refusal("this member is damaged", "Get the archive again.") from None


@contextmanager
def members_of(path: Path, problems: Problems) -> Iterator[list[Member]]:
    """The files of an archive in order of name, apart from hidden ones and links."""
    try:
        file = ZipFile(path)
    except _DAMAGE:
        raise problems.refusal(
            "this zip archive is truncated or damaged", "Get it again."
        ) from None
    with file:
        archive = _Archive(file, path.stat().st_size, problems)
        infos = sorted(filter(_is_plain_file, file.infolist()), key=lambda info: info.filename)
        starts = accumulate((info.compress_size for info in infos), initial=0)
        yield [Member(archive, info, start) for info, start in zip(infos, starts, strict=False)]


def _is_plain_file(info: ZipInfo) -> bool:
    is_link = stat.S_ISLNK(info.external_attr >> 16)
    return not (is_link or info.filename.endswith(("/", "\\")) or _HIDDEN.search(info.filename))


def expands_beyond(path: Path, most: int) -> bool:
    """Whether a file, or all of a zip's members, decompress to over `most` bytes.

    Damage is left for the reader.
    """
    sizes = map(len, _all_chunks(path, Problems(str(path), [], lenient=True)))
    with suppress(InputError):
        return any(size > most for size in accumulate(sizes))
    return False


def _all_chunks(path: Path, problems: Problems) -> Iterator[bytes]:
    if not is_zip(path):
        yield from decompressed(path, problems, lambda _: None)
        return
    with members_of(path, problems) as members:
        for member in members:
            # The reader may pass over a damaged member, and go on to the next.
            with suppress(InputError):
                yield from member.chunks(problems, lambda _: None)
