"""Statements as a file, in the format and compression that its name asks for."""

import bz2
import gzip
import lzma
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

import pyoxigraph
from pyoxigraph import RdfFormat

from acn.archive.archive import Archive, Part
from acn.archive.statements import Statement, joined, quads_of
from acn.archive.tagged.writing import tagged
from acn.errors import InputError
from acn.jobs.drafts import atomic_write
from acn.rdf.prefixes import Prefixes
from acn.rdf.reading.long_tags import is_long
from acn.rdf.terms import Term

_SYNONYMS = {"turtle": "ttl", "n3": "ttl", "owl": "rdf", "txt": "nq"}
"""The extensions that Oxigraph does not know, or takes for another format."""
_COMPRESSIONS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, 0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}
_BATCH = 2_000


@dataclass(frozen=True, slots=True)
class Export:
    statements: Sequence[Statement]
    prefixes: Mapping[str, str] = field(default_factory=dict)
    language_tags: Sequence[str] = ()

    @classmethod
    def of_version(cls, archive: Archive, name: str) -> "Export":
        at = archive.position(name)
        statements = sorted(archive.statements(Part.version(at)), key=itemgetter(3, 0, 1, 2))
        return cls(statements, archive.versions[at].prefixes, archive.versions[at].language_tags)

    @classmethod
    def of_tagged(cls, archive: Archive) -> "Export":
        return cls(list(tagged(archive)), archive.prefixes)

    @classmethod
    def of_triples(
        cls, triples: Iterable[tuple[Term, Term, Term]], prefixes: Mapping[str, str]
    ) -> "Export":
        return cls([(str(s), str(p), str(o), "") for s, p, o in triples], prefixes)

    def lines(self) -> Iterator[bytes]:
        """The statements as N-Triples, or as N-Quads where a statement has a graph."""
        remaining = respelt(self.statements, self.language_tags)
        while batch := [f"{joined(statement)} .\n" for statement in islice(remaining, _BATCH)]:
            yield "".join(batch).encode()

    def turtle(self) -> str:
        return self._serialised(RdfFormat.TURTLE, Path("Turtle")).decode()

    def write(self, path: Path) -> None:
        compress = _COMPRESSIONS.get(path.suffix.lower())
        extension = (Path(path.stem) if compress else path).suffix[1:].lower()
        syntax = RdfFormat.from_extension(_SYNONYMS.get(extension, extension))
        has_graphs = any(graph for *_, graph in self.statements)
        if syntax and has_graphs and not syntax.supports_datasets:
            raise InputError(
                f"{path} would lose the named graphs, as {syntax.name} has none. "
                "End its name in .nq, .trig or .jsonld."
            )
        is_lines = syntax in (None, RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)
        pieces = [self._serialised(syntax, path)] if syntax and not is_lines else self.lines()
        with atomic_write(path) as draft, (compress or nullcontext)(draft) as file:
            file.writelines(pieces)

    def _serialised(self, syntax: RdfFormat, path: Path) -> bytes:
        """The statements in a syntax, checked by reading back: not all can hold every graph."""
        quads = list(quads_of(self.statements))
        usable = Prefixes(self.prefixes).namespaces
        for prefixes in ({k: v for k, v in self.prefixes.items() if usable.get(k) == v}, {}):
            try:
                data = pyoxigraph.serialize(quads, None, syntax, prefixes=prefixes) or b""
                if syntax == RdfFormat.RDF_XML:
                    data = _for_any_xml_parser(data)
                if _reads_back(data, syntax, quads):
                    return self._respelt_in(data, syntax, quads)
            except (SyntaxError, OSError, ValueError, expat.ExpatError):
                continue
        raise InputError(
            f"{path} is not written: {syntax.name} cannot hold these statements exactly. "
            "End its name in .nt, .nq, .ttl or .trig."
        )

    def _respelt_in(self, data: bytes, syntax: RdfFormat, quads: list[pyoxigraph.Quad]) -> bytes:
        form = {RdfFormat.RDF_XML: 'xml:lang="{}"', RdfFormat.JSON_LD: '"@language":"{}"'}
        changed = data
        for tag in self.language_tags:
            for template in [form[syntax]] if syntax in form else ['"@{} ', '"@{}\n']:
                lower, spelt = template.format(tag.lower()), template.format(tag)
                changed = changed.replace(lower.encode(), spelt.encode())
        # The same letters may stand inside a literal.
        is_same = changed == data or _reads_back(changed, syntax, quads)
        return changed if is_same else data


def respelt(statements: Iterable[Statement], tags: Sequence[str]) -> Iterator[Statement]:
    """The statements with their language tags in the case that their version's file had."""
    endings = {f"@{tag.lower()}": f"@{tag}" for tag in tags}
    for s, p, o, g in statements:
        if endings and (ending := endings.get(o[o.rfind('"') + 1 :])):
            o = o[: -len(ending)] + ending
        yield s, p, o, g


def _reads_back(data: bytes, syntax: RdfFormat, quads: list[pyoxigraph.Quad]) -> bool:
    literals = (quad.object for quad in quads if isinstance(quad.object, pyoxigraph.Literal))
    has_long_tags = any(map(is_long, {literal.language or "" for literal in literals}))
    return set(pyoxigraph.parse(data, syntax, lenient=has_long_tags)) == set(quads)


def _for_any_xml_parser(data: bytes) -> bytes:
    """RDF/XML with its carriage returns escaped, checked by a strict parser.

    Oxigraph reads back control characters and empty names, which other parsers refuse.
    """
    data = data.replace(b"\r", b"&#13;")
    expat.ParserCreate(namespace_separator=" ").Parse(data, True)
    return data
