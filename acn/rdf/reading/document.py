"""One file as the parsers see it: its decoded text, its base IRI and its list of problems."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse
from pathlib import Path
from typing import IO, cast

from pyoxigraph import QuadParser, RdfFormat, parse

from acn.rdf.reading.blocks import blocks_of
from acn.rdf.reading.compression import decompressed
from acn.rdf.reading.effort import WorkLimit
from acn.rdf.reading.encoding import decoded, preview
from acn.rdf.reading.long_tags import TagMasks
from acn.rdf.reading.problems import Problems, Remedy
from acn.rdf.reading.sniffing import refuse_binary
from acn.rdf.reading.zips import Member

_HEAD = 1 << 16


@dataclass(frozen=True, slots=True)
class Familiar:
    """Lines of N-Quads, without their full stop, that an earlier version had and so are valid.

    Those that a file repeats are added to `met`, and not parsed.
    """

    lines: Container[str]
    met: list[str] = field(default_factory=list)

    def sift(self, block: str) -> tuple[list[str], str]:
        """The lines of a block that are known already, and the rest of the block."""
        if "_:" in block:  # A blank node's identifier means nothing outside its file.
            return [], block
        *whole, last = block.split(" .\n")
        known = self.lines
        fresh = [line for line in whole if line not in known]
        if fresh:
            whole = list(filterfalse(set(fresh).__contains__, whole))
        return whole, " .\n".join([*fresh, last])


@dataclass(frozen=True)
class Document:
    path: Path
    base: str
    problems: Problems
    prefixes: dict[str, str]
    advance: Callable[[int], None]
    familiar: Familiar | None = None
    member: Member | None = None
    """Where the content is, if in a zip archive. `path` then only names it."""
    masks: TagMasks = field(default_factory=TagMasks)

    @cached_property
    def work(self) -> WorkLimit:
        return WorkLimit(self.problems)

    def content(self) -> Iterator[bytes]:
        if self.member:
            return self.member.chunks(self.problems, self.advance)
        return decompressed(self.path, self.problems, self.advance)

    def open(self, *, has_literals: bool = True) -> tuple[str, Iterator[str]]:
        """A preview of the text, and all of it in chunks."""
        chunks = self.content()
        head = b""
        while len(head) < _HEAD and (chunk := next(chunks, b"")):
            head += chunk
        refuse_binary(head, self.problems)
        text = decoded(head, chunks, self.problems, has_literals=has_literals)
        return preview(head), self.work.credited(text)

    def quiet(self) -> "Document":
        """The same file, for a further reading that reports nothing."""
        problems = Problems(self.problems.name, [], lenient=True)
        return replace(self, problems=problems, advance=lambda _: None)

    def whole_lines(self, chunks: Iterable[str]) -> Iterator[str]:
        """Blocks of lines, less the last line of a truncated archive: 12.5 may be cut to 12."""
        for block in blocks_of(chunks):
            if block.endswith("\n") or not self.problems.count(Remedy.KEEP_START):
                yield block

    def declare(self, prefixes: dict[str, str]) -> None:
        for prefix, namespace in sorted(prefixes.items()):
            self.prefixes.setdefault(prefix, namespace)

    def stream(self, chunks: Iterable[str], syntax: RdfFormat) -> QuadParser:
        """Oxigraph's parser, which draws a chunk only when it has used up the last."""
        return parse(cast(IO[bytes], _Feed(chunks)), syntax, base_iri=self.base)


class _Feed:
    """A binary file that reads from chunks of text."""

    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = filter(None, chunks)
        self._data = b""
        self._start = 0

    def read(self, size: int) -> bytes:
        if self._start >= len(self._data):
            self._data, self._start = next(self._chunks, "").encode(), 0
        self._start += size
        return self._data[self._start - size : self._start]
