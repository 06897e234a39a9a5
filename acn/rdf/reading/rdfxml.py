"""RDF/XML.

Oxigraph's parser gives no positions, accepts a truncated document and expands entities without
limit. So Expat sees all text first, and Oxigraph never sees a document type.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from xml.parsers import expat
from xml.sax.saxutils import escape

from pyoxigraph import Quad, RdfFormat, parse

from acn.rdf.reading.blocks import blocks_of
from acn.rdf.reading.document import Document
from acn.rdf.reading.elements import RDF_XML, XmlElement, elements, xml_reason
from acn.rdf.reading.problems import Problems, Remedy, TextPosition, reason_of, shown
from acn.rdf.reading.reification import DEEPEST, TOO_DEEP
from acn.rdf.reading.sniffing import FORMATS
from acn.rdf.vocabulary import OWL, RDF

_Pieces = Iterable[tuple[str, TextPosition]]

_CLOSINGS = {"<!--": "-->", "<?": "?>", "<![CDATA[": "]]>"}
_ASIDE = re.compile("|".join(map(re.escape, _CLOSINGS)))
_MAY_QUOTE = re.compile(r"""parseType\s*+=\s*+["'](?!Collection|Literal|Resource)""")
_TAG = re.compile(r"""<[^\s<>]++(?>[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>""")
_ATTRIBUTE = re.compile(r"""(?<=\s)(([^\s=:]++:)?([^\s=]++)\s*+=\s*+)("[^"]*+"|'[^']*+')""")
_NUMBERED = re.compile(r"""["'][\d_][\w.-]*+["']""")
_NEEDS_MENDING = re.compile(r"""odeID\s*+=\s*+["'][\d_]|parseType\s*+=\s*+["']Triple""")
_ROOT = re.compile(
    r"(?>\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+"
    r"""(?P<tag><(?P<name>[\w:.-]+)(?>[^>"']++|"[^"]*"|'[^']*')*+>)""",
    re.DOTALL,
)


def read_rdfxml(document: Document, head: str, chunks: Iterator[str]) -> Iterator[Quad]:
    """The quads of the text in `chunks`, of which `head` is a preview."""
    refuse_other_xml(head, document.problems)
    root = _ROOT.match(head)
    is_plain = root and "<!DOCTYPE" not in root[0] and head.startswith("<")
    if is_plain and not document.problems.lenient:
        yield from _stream(document, chunks)
    else:
        for element in elements(document, chunks, RDF_XML):
            yield from _element_quads(document, element)


def is_owl_xml(head: str) -> bool:
    """Whether the root is OWL/XML's. RDF/XML may have the same, but then says what it is about."""
    root = _ROOT.match(head)
    if not root or root["name"].rpartition(":")[2] != "Ontology":
        return False
    return OWL in root[0] and not re.search(r":(?:about|ID)\s*=", root["tag"])


def refuse_other_xml(head: str, problems: Problems) -> None:
    root = _ROOT.match(head)
    if not root or (local := root["name"].rpartition(":")[2]) == "RDF":
        return
    # RDF/XML may leave out rdf:RDF around a single description.
    if RDF not in root["tag"] or (local in ("svg", "xmpmeta") and ":RDF" in head):
        kind = "a SPARQL result" if local == "sparql" else "XML"
        reason = f"this is {kind} with the root <{shown(root['name'])}>, not RDF/XML"
        raise problems.refusal(reason, FORMATS)


def _stream(document: Document, chunks: Iterator[str]) -> Iterator[Quad]:
    try:
        pieces = _tags_and_text(_well_formed(document, chunks))
        yield from document.stream((_mended(text) for text, _ in pieces), RdfFormat.RDF_XML)
    except SyntaxError as error:
        again = document.masks.in_xml(document.quiet().open()[1])
        raise document.problems.syntax_refusal(error, _failure(document, _tags(again))) from None


def _mended(text: str) -> str:
    """Whole tags and text, with the attributes that Oxigraph would refuse or drop put right."""
    if not _NEEDS_MENDING.search(text):
        return text
    return _TAG.sub(lambda tag: _ATTRIBUTE.sub(_mended_attribute, tag[0]), text)


def _mended_attribute(attribute: re.Match[str]) -> str:
    start, prefix, name, value = attribute.groups()
    if prefix and name in ("nodeID", "annotationNodeID") and _NUMBERED.fullmatch(value):
        # An identifier cannot start with a digit. `_1` changes too, and so stays apart from `1`.
        return f"{start}{value[0]}_{value[1:]}"
    if prefix and name == "parseType" and value[1:-1] == "Triple":
        if f"{prefix}version" not in attribute.string:  # Without one, the triple term is dropped.
            return f'{attribute[0]} {prefix}version="1.2"'
    return attribute[0]


class _TooDeep(Exception):
    """Triple terms are nested deep enough to crash Oxigraph."""


def _watch_nesting(parser: expat.XMLParserType) -> None:
    """Make the parser raise `_TooDeep`, counting the elements that it opens from now on."""
    depth, terms = 0, list[int]()

    def start(_: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if any(
            key.endswith("parseType") and value == "Triple" for key, value in attributes.items()
        ):
            terms.append(depth)
            if len(terms) > DEEPEST:
                raise _TooDeep

    def end(_: str) -> None:
        nonlocal depth
        if terms[-1:] == [depth]:
            terms.pop()
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end


def _tags_and_text(chunks: Iterator[str]) -> _Pieces:
    """The XML without comments and instructions, and with CDATA as ordinary text.

    Oxigraph fails on text that one of those interrupts, and on a declaration that still names
    the encoding from which we have decoded the file.
    """
    where, closing = TextPosition(), ""
    for block in blocks_of(chunks, ">"):
        start = 0
        while start < len(block):
            mark = (re.compile(re.escape(closing)) if closing else _ASIDE).search(block, start)
            text = block[start : mark.start() if mark else None]
            if closing in ("", "]]>"):
                yield escape(text) if closing else text, where
            end = mark.end() if mark else len(block)
            where, start = where.after(block[start:end]), end
            if mark:
                closing = _CLOSINGS.get(mark[0], "")


def _well_formed(document: Document, chunks: Iterator[str]) -> Iterator[str]:
    """The same chunks, each once Expat has accepted it."""
    checker = expat.ParserCreate("utf-8", "\x01")
    checker.StartNamespaceDeclHandler = lambda p, ns: document.declare({p or "": ns} if ns else {})
    fed = 0
    try:
        for chunk in chunks:
            # Expat scans an unfinished tag or comment anew at each call.
            document.work.spend(fed - checker.CurrentByteIndex)
            fed += len(chunk.encode())
            if not checker.StartElementHandler and _MAY_QUOTE.search(chunk):
                _watch_nesting(checker)
            checker.Parse(chunk)
            yield chunk
        checker.Parse("", True)
    except expat.ExpatError as error:
        where = TextPosition(error.lineno, error.offset + 1)
        raise document.problems.refusal(xml_reason(error), Remedy.SKIP.advice, where) from None
    except _TooDeep:
        where = TextPosition(checker.CurrentLineNumber, checker.CurrentColumnNumber + 1)
        raise document.problems.refusal(TOO_DEEP, Remedy.SKIP.advice, where) from None


def _element_quads(document: Document, element: XmlElement) -> list[Quad]:
    text = "".join(piece for piece, _ in element.pieces)
    document.work.spend(len(text))
    try:
        if _MAY_QUOTE.search(text):
            _watch_nesting(checker := expat.ParserCreate())
            checker.Parse(text)
        return list(parse(_mended(text), RdfFormat.RDF_XML, base_iri=document.base))
    except _TooDeep:
        where, reason = element.where, TOO_DEEP
    except SyntaxError as error:
        where, reason = _failure(document, element.pieces), reason_of(error)
    done = f"Skipped the description that starts on line {element.where.line}."
    document.problems.report(where, reason, Remedy.SKIP, done)
    return []


def _failure(document: Document, pieces: _Pieces) -> TextPosition:
    """Where the parser fails, found by feeding it tag by tag."""
    last = TextPosition()

    def watched() -> Iterator[str]:
        nonlocal last
        for text, where in pieces:
            last = where if text.strip() else last
            yield _mended(text)

    with suppress(SyntaxError):
        deque(document.stream(watched(), RdfFormat.RDF_XML), maxlen=0)
    return last


def _tags(chunks: Iterator[str]) -> _Pieces:
    for block, where in _tags_and_text(chunks):
        for match in re.finditer(r"<[^<>]*>?|[^<]+", block):
            yield match[0], where
            where = where.after(match[0])
