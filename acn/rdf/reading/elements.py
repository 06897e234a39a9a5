"""An XML document cut into the children of its root, with entities expanded and positions kept."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from acn.rdf.reading.blocks import blocks_of
from acn.rdf.reading.document import Document
from acn.rdf.reading.iris import percent_encoded, repaired
from acn.rdf.reading.problems import Remedy, TextPosition, shown
from acn.rdf.vocabulary import RDF

# Entities abbreviate namespaces. These leave room for that, and none for a blow-up.
_LONGEST_ENTITY = 1 << 16
_MOST_ENTITIES = 10_000
_MOST_GROWTH = 50
_FREE_GROWTH = 1 << 22
_MOST_REREADINGS = 3
_SHORT_TOKEN = 1 << 10
_LINE = re.compile(r".*\n|.+")
_REFERENCE = re.compile(r"&([^#;&\s]+);")
_UNSAFE_IN_ENTITY = re.compile(r'[&%"\n\r]')
_NOT_CLOSED = "the description before this one is not closed"
_TRUNCATED = expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS]


@dataclass(frozen=True, slots=True)
class XmlLayout:
    """The name of a format's root, and how a line starts that opens one of its children."""

    root: str
    child: re.Pattern[str]

    def starts_child(self, line: str, indent: int | None) -> bool:
        match = self.child.match(line)
        return match is not None and (indent is None or len(match[1]) <= indent)


RDF_XML = XmlLayout("RDF", re.compile(r"([ \t]*)<[\w:.-]+\s[^>]*?\b(?:about|ID|nodeID)\s*="))
OWL_XML = XmlLayout("Ontology", re.compile(r"([ \t]*)<[\w:.-]+[\s>]"))


@dataclass(slots=True)
class XmlElement:
    """A top-level node element as a document of its own, in pieces with their positions."""

    where: TextPosition
    pieces: list[tuple[str, TextPosition]]
    invalid_iris: list[tuple[str, TextPosition]] = field(default_factory=list)


def xml_reason(error: expat.ExpatError) -> str:
    if error.code == _TRUNCATED:
        return "the XML ends before its tags are closed"
    return f"invalid XML: {expat.ErrorString(error.code)}"


def elements(document: Document, chunks: Iterator[str], layout: XmlLayout) -> Iterator[XmlElement]:
    """The top-level node elements. After ill-formed XML, lenient reading resumes at the next."""
    lines, cutter = _NumberedLines(chunks, layout), _Cutter(document, layout.root)
    problems = document.problems
    while True:
        line, reason = lines.next(), None
        if (
            cutter.current
            and lines.are_reread_too_often
            and layout.starts_child(line, cutter.indent)
        ):
            where, reason = TextPosition(lines.number), _NOT_CLOSED
        else:
            try:
                cutter.feed(line)
            except expat.ExpatError as error:
                where = TextPosition(error.lineno + cutter.shift, error.offset + 1)
                reason = xml_reason(error)
        yield from cutter.done
        cutter.done.clear()
        if reason:
            if not cutter.opening:
                raise problems.refusal(reason, "Fix it.", where)
            first = cutter.current.where.line if cutter.current else where.line
            resumes = problems.lenient and lines.resume(first, cutter.indent)
            end = f"line {lines.number}" if resumes else "the end"
            problems.report(where, reason, Remedy.SKIP, f"Skipped from line {first} to {end}.")
            if not resumes:
                return
            cutter.restart(lines.number + 1)
        elif not line:
            return
        elif not (cutter.current or cutter.held):
            lines.forget()


class _NumberedLines:
    """Numbered lines, which can be read again from the start of the current node element."""

    def __init__(self, chunks: Iterator[str], layout: XmlLayout) -> None:
        self.number, self._layout = 0, layout
        self._lines = (line for block in blocks_of(chunks) for line in _LINE.findall(block))
        self._kept: list[str] = []
        self._again: deque[str] = deque()
        self._credit = 0

    @property
    def are_reread_too_often(self) -> bool:
        """Whether lines were read again so often that indentation must now end a node element.

        Otherwise each element that is left open would be read on to the end of the file.
        """
        return self._credit < 0

    def next(self) -> str:
        is_new = not self._again
        line = next(self._lines, "") if is_new else self._again.popleft()
        self._credit += _MOST_REREADINGS * len(line) if is_new else -len(line)
        self.number += 1
        self._kept.append(line)
        return line

    def forget(self) -> None:
        self._kept.clear()

    def resume(self, after: int, indent: int | None) -> bool:
        """Stop before the first line past `after` that starts a node element, if there is one."""
        while self._kept and self.number > after:
            self._back()
        while line := self.next():
            if self._layout.starts_child(line, indent):
                self._back()
                return True
            self.forget()
        return False

    def _back(self) -> None:
        self._again.appendleft(self._kept.pop())
        self.number -= 1


class _Cutter:
    """Feeds lines to Expat, and writes each top-level node element out again, into `done`."""

    def __init__(self, document: Document, root: str) -> None:
        self.opening = ""
        self.current: XmlElement | None = None
        self.indent: int | None = None
        self.shift = 0
        self.held = bytearray()
        """Lines that the parser has yet to be given."""
        self._document = document
        self._problems = document.problems
        self._root, self._local_root = "", root
        self.done: list[XmlElement] = []
        self._entities: dict[str, str] = {}
        self._sizes: dict[str, int] = {}
        self._read = self._written = self._fed = 0
        self._iri_attributes = {"xml:base"}
        self._depth = 0
        self._parser = self._listening(expat.ParserCreate("utf-8"))

    def feed(self, line: str) -> None:
        """Read a line. An empty string is the end of the file."""
        if not self._read:
            # Space before the XML declaration is a common slip with one meaning.
            self.shift += not line.strip()
            if line and not (line := line.lstrip()):
                return
        self._read += len(line)
        self.held += line.encode()
        # Expat scans an unfinished tag or comment anew at each call, so the calls must double.
        unfinished = self._fed - self._parser.CurrentByteIndex
        if not line or unfinished < _SHORT_TOKEN or len(self.held) >= unfinished:
            data, self.held = self.held, bytearray()
            self._fed += len(data)
            self._parser.Parse(bytes(data), not line)

    def restart(self, line: int) -> None:
        """Go on from the given line, as if it came straight after the root's start tag."""
        entities = "".join(
            f'<!ENTITY {name} "{_UNSAFE_IN_ENTITY.sub(_as_reference, value)}">'
            for name, value in self._entities.items()
        )
        parser = expat.ParserCreate("utf-8")
        prologue = f"<!DOCTYPE r [{entities}]>{self.opening}\n".encode()
        self._document.work.spend(len(prologue))
        parser.Parse(prologue)
        self._fed, self.held = len(prologue), bytearray()
        self._parser = self._listening(parser)
        self.current, self._depth, self.shift = None, 1, line - 2

    def _listening(self, parser: expat.XMLParserType) -> expat.XMLParserType:
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        parser.SkippedEntityHandler = lambda name, _: self._refuse_external(name)
        parser.StartDoctypeDeclHandler = self._doctype
        parser.EndDoctypeDeclHandler = self._measure_entities
        return parser

    def _here(self) -> TextPosition:
        parser = self._parser
        return TextPosition(parser.CurrentLineNumber + self.shift, parser.CurrentColumnNumber + 1)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        where, tag, invalid = self._here(), f"<{name}", []
        for key, value in attributes.items():
            if key.partition(":")[0] == "xmlns" and value:
                self._document.declare({key[6:]: value})
                if value == RDF:
                    names = ("about", "resource", "datatype")
                    self._iri_attributes.update(f"{key[6:]}:{name}" for name in names)
        for key, value in attributes.items():
            if key in self._iri_attributes and percent_encoded(value) != value:
                invalid.append((value, where))
                value = percent_encoded(value)
            tag += f" {key}={quoteattr(value)}"
        self._depth += 1
        if self._depth == 1 and name.rpartition(":")[2] == self._local_root:
            self._root, self.opening = name, tag + ">"
            self._report(invalid)
            return
        if not self.current:
            self.current = XmlElement(where, [(self.opening, where)])
            self.indent = where.column - 1
        # Reported at the end, since an element that turns out ill-formed is read again.
        self.current.invalid_iris += invalid
        self._write(tag + ">", where)

    def _report(self, invalid_iris: list[tuple[str, TextPosition]]) -> None:
        for iri, where in invalid_iris:
            repaired(iri, where, self._problems)

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self.current:
            self._write(f"</{name}>", self._here())
            if self._depth == bool(self._root):
                self._write(self._root and f"</{self._root}>", self._here())
                self._report(self.current.invalid_iris)
                self.done.append(self.current)
                self.current = None

    def _text(self, text: str) -> None:
        if self.current:
            self._write(escape(text).replace("\r", "&#13;"), self._here())
        elif text.strip():
            reason = f"the text '{shown(text.strip(), 40)}' belongs to no property"
            self._problems.report(self._here(), reason, Remedy.SKIP, "Skipped it.")

    def _write(self, text: str, where: TextPosition) -> None:
        assert self.current
        self.current.pieces.append((text, where))
        self._written += len(text)
        if self._written > _FREE_GROWTH + _MOST_GROWTH * self._read:
            raise self._blow_up()

    def _doctype(self, name: str, system: str | None, public: str | None, internal: bool) -> None:
        # Expat would drop that file's entities from attribute values without a word.
        if system:
            self._refuse_external(system)

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is None:
            self._refuse_external(name)
        elif not is_parameter:
            self._entities[name] = value
            if len(self._entities) > _MOST_ENTITIES:
                raise self._blow_up()

    def _measure_entities(self) -> None:
        for name in self._entities:
            self._size(name, 0)

    def _size(self, name: str, depth: int) -> int:
        if name not in self._sizes:
            if depth > 20:
                raise self._blow_up()
            value = self._entities.get(name, "")
            inner = sum(self._size(other, depth + 1) for other in _REFERENCE.findall(value))
            self._sizes[name] = len(value) + inner
            if self._sizes[name] > _LONGEST_ENTITY:
                raise self._blow_up()
        return self._sizes[name]

    def _blow_up(self) -> Exception:
        reason = "the XML entities expand to far more text than the file holds"
        return self._problems.refusal(reason, "Write their text in place.", self._here())

    def _refuse_external(self, name: str) -> None:
        reason = f"'{shown(name)}' is an external XML entity, and those are never loaded"
        raise self._problems.refusal(reason, "Put its text in the file itself.", self._here())


def _as_reference(match: re.Match[str]) -> str:
    return f"&#{ord(match[0])};"
