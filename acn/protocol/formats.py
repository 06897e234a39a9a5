"""The formats of an answer. Oxigraph writes them, and its XML is mended and checked here."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, cast
from xml.parsers import expat

import pyoxigraph
from pyoxigraph import QueryResultsFormat, RdfFormat

from acn.errors import InputError, Message, TooLargeError
from acn.jobs.deadline import check_deadline
from acn.protocol.answering import Solutions, Triples
from acn.rdf.reading.long_tags import TagMasks
from acn.rdf.vocabulary import TYPE

_TYPE, _TYPE_MASK = str(TYPE), f"<{TYPE.value}-as-property>"
_LONGEST_ROW_MB = 16
_MASKED_TYPE = re.compile(rb"(</?rdf:type)-as-property\b")


@dataclass(frozen=True, slots=True)
class Format:
    syntax: QueryResultsFormat | RdfFormat
    names: tuple[str, ...]
    """What clients call it in a parameter, starting with its file extension."""
    media_types: tuple[str, ...]
    """Its own, and then those under which clients also ask for it."""

    @property
    def media_type(self) -> str:
        return self.media_types[0]


_JSON, _XML = ("application/json",), ("application/xml", "text/xml")
RESULT_FORMATS = (
    Format(QueryResultsFormat.JSON, ("json", "srj"), ("application/sparql-results+json", *_JSON)),
    Format(QueryResultsFormat.XML, ("xml", "srx"), ("application/sparql-results+xml", *_XML)),
    Format(QueryResultsFormat.CSV, ("csv",), ("text/csv",)),
    Format(QueryResultsFormat.TSV, ("tsv",), ("text/tab-separated-values",)),
)
GRAPH_FORMATS = (
    Format(
        RdfFormat.TURTLE,
        ("ttl", "turtle", "n3"),
        ("text/turtle", "application/x-turtle", "application/turtle", "text/n3", "text/rdf+n3"),
    ),
    Format(
        RdfFormat.N_TRIPLES,
        ("nt", "ntriples", "n-triples"),
        ("application/n-triples", "text/plain"),
    ),
    Format(RdfFormat.RDF_XML, ("rdf", "xml", "rdfxml", "rdf+xml"), ("application/rdf+xml", *_XML)),
    Format(RdfFormat.JSON_LD, ("jsonld", "json-ld", "json"), ("application/ld+json", *_JSON)),
)


class UnwritableError(InputError):
    """A format cannot hold an answer, as XML cannot hold a control character."""


def write(answer: Solutions | Triples, format: Format, file: IO[bytes]) -> None:
    """Write an answer in one of the formats for its kind, or raise `UnwritableError`."""
    masks = TagMasks()
    output = _Output(file, masks, is_xml=format.media_type.endswith("xml"))
    try:
        if isinstance(answer, Solutions):
            assert isinstance(format.syntax, QueryResultsFormat)
            tsv = masks.in_turtle(answer.tsv)
            results = pyoxigraph.parse_query_results(tsv, QueryResultsFormat.TSV)
            results.serialize(cast(IO[bytes], output), format.syntax)
        else:
            assert isinstance(format.syntax, RdfFormat)
            is_xml = format.syntax == RdfFormat.RDF_XML
            triples = _for_xml(answer) if is_xml else answer.triples
            text = masks.in_turtle("".join([f"{s} {p} {o} .\n" for s, p, o in triples]))
            quads = pyoxigraph.parse(text, RdfFormat.N_TRIPLES, lenient=True)
            prefixes = dict(answer.prefixes) if format.syntax == RdfFormat.TURTLE else None
            pyoxigraph.serialize(quads, cast(IO[bytes], output), format.syntax, prefixes=prefixes)
        output.finish()
    except MemoryError:  # That of Oxigraph's parsers, whose buffer has this size.
        raise TooLargeError(
            Message("A row of the answer has over {most} MB.", most=_LONGEST_ROW_MB)
        ) from None
    except (expat.ExpatError, OSError) as error:
        if isinstance(error, OSError) and error.errno:  # The file's, and not Oxigraph's refusal.
            raise
        raise UnwritableError(
            Message(
                "{format} cannot hold this answer, which has a control character or a property "
                "that is no XML name. Ask for another format.",
                format=format.media_type,
            )
        ) from None


def _for_xml(answer: Triples) -> Iterator[list[str]]:
    """Oxigraph takes every class and every blank node's label for an XML name, as `1` is not."""
    for subject, predicate, value in answer.triples:
        subject, value = (f"_:b{t[2:]}" if t[0] == "_" else t for t in (subject, value))
        yield [subject, _TYPE_MASK if predicate == _TYPE else predicate, value]


class _Output:
    """Takes the masks out of what Oxigraph writes, and stops it at the request's deadline."""

    def __init__(self, file: IO[bytes], masks: TagMasks, *, is_xml: bool) -> None:
        self._file, self._masks, self._pending = file, masks, bytearray()
        self._checker = expat.ParserCreate(namespace_separator=" ") if is_xml else None

    def write(self, data: bytes) -> int:
        check_deadline()
        # No mask has one of these marks, so none is cut in two.
        if end := 1 + max(map(data.rfind, b",>\n")):
            self._pending += data[:end]
            self._pass_on()
        self._pending += data[end:]
        return len(data)

    def flush(self) -> None:
        pass

    def finish(self) -> None:
        self._pass_on(is_last=True)

    def _pass_on(self, *, is_last: bool = False) -> None:
        data = bytes(self._pending)
        self._pending.clear()
        if self._masks.tags:
            data = self._masks.unmasked(data.decode()).encode()
        if self._checker:
            # An XML parser reads a bare carriage return as a line feed.
            data = _MASKED_TYPE.sub(rb"\1", data).replace(b"\r", b"&#13;")
            self._checker.Parse(data, is_last)
        self._file.write(data)
