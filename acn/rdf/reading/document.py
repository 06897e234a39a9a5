"""One file as the parsers see it: clean text, a base IRI, and somewhere to report."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, cast

from pyoxigraph import QuadParser, RdfFormat, parse

from acn.rdf.reading.compression import decompressed
from acn.rdf.reading.encoding import decoded
from acn.rdf.reading.problems import Problems
from acn.rdf.reading.sniffing import refuse_binary

HEAD = 1 << 16


@dataclass(frozen=True, slots=True)
class Document:
    path: Path
    base: str
    problems: Problems
    prefixes: dict[str, str]
    advance: Callable[[int], None]

    def text(self) -> Iterator[str]:
        """The content in chunks."""
        chunks = decompressed(self.path, self.problems, self.advance)
        head = b""
        while len(head) < HEAD and (chunk := next(chunks, b"")):
            head += chunk
        refuse_binary(head, self.problems)
        yield from decoded(head, chunks, self.problems)

    def again(self) -> "Document":
        """The same file, for a second look that finds where a problem lies."""
        problems = Problems(self.problems.name, [], lenient=True)
        return replace(self, problems=problems, prefixes={}, advance=lambda _: None)

    def declare(self, prefixes: dict[str, str]) -> None:
        for prefix, namespace in sorted(prefixes.items()):
            self.prefixes.setdefault(prefix, namespace)

    def stream(self, chunks: Iterable[str], syntax: RdfFormat) -> QuadParser:
        """Oxigraph's parser, which draws a chunk only when it has used up the last."""
        return parse(cast(IO[bytes], _Feed(chunks)), syntax, base_iri=self.base)


class _Feed:
    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = filter(None, chunks)
        self._data = b""
        self._start = 0

    def read(self, size: int) -> bytes:
        if self._start >= len(self._data):
            self._data, self._start = next(self._chunks, "").encode(), 0
        self._start += size
        return self._data[self._start - size : self._start]


def whole_lines(chunks: Iterable[str]) -> Iterator[str]:
    """The same text, in blocks that end where a line does."""
    pending: list[str] = []
    for chunk in chunks:
        if end := chunk.rfind("\n") + 1:
            yield "".join([*pending, chunk[:end]])
            pending.clear()
        pending.append(chunk[end:])
    if last := "".join(pending):
        yield last
