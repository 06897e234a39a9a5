"""What a file is, judged by how it starts and never by its name."""

import csv
import re
from enum import Enum, auto
from itertools import islice

from pyoxigraph import RdfFormat, parse

from acn.rdf.reading.encoding import preview
from acn.rdf.reading.problems import Problems, TextPosition
from acn.rdf.reading.sheets import separator_of
from acn.rdf.reading.tabular import looks_tabular
from acn.rdf.reading.tokens import tokenize

FORMATS = (
    "Give a file in Turtle, N-Triples, N-Quads, TriG, RDF/XML, OWL/XML or JSON-LD, "
    "or tab-separated triples."
)
_UNPACK = "Unpack it, and give the RDF files inside."
_CONVERT = "Convert it to RDF first."
_SAVE = "Save it as Turtle, RDF/XML or OWL/XML."
_PULL = "Run `git lfs pull` to get the file."
_TABULATE = "Convert it to RDF first, or to lines of head, property and tail between tabs."

ARCHIVE = b"\x89NAV\r\n\x1a\n"
"""The first bytes of an archive of versions."""
ZIP = rb"PK(?:\x03\x04|\x05\x06)"
OFFICE = rb"PK\x03\x04.{26}(?:\[Content_Types|_rels/|docProps/|mimetype)"

_BINARIES = (
    (ARCHIVE[:4], "an archive of versions", "Open it by itself, or export one of its versions."),
    (OFFICE, "an office file", _CONVERT),
    (rb"\xd0\xcf\x11\xe0", "an office file", _CONVERT),
    (ZIP, "a zip archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"%PDF-", "a PDF document", FORMATS),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image", FORMATS),
    (rb"SQLite format 3\0", "an SQLite database", _CONVERT),
    (rb"PAR1", "a Parquet table", _CONVERT),
    (rb"\$HDT", "an HDT file", "Convert it to N-Triples first."),
)
_CONTROL = re.compile(r"[\0-\x08\x0e-\x1a\ufffd]")

_WEB_PAGE = re.compile(
    r"(?>\s|<\?.*?\?>|<!--.*?-->)*+<(?:!doctype\s+html|(?:html|head|body|meta|script|div|h1)[\s>])",
    re.IGNORECASE | re.DOTALL,
)
_OWL = r"(?>\s|#.*)*+(?:Prefix\s*\(|Ontology\s*\(|Prefix:\s+\w*:|Ontology:\s+<)"
_SPARQL = r"(?i)(?>\s|#.*|(?:prefix|base)\b[^<\n]*<[^>]*>)*+(?:select|construct|ask)\s(?!.*,.*,)"
_COMMENTED = r'\s*/[/*][\s\S]*?"@(?:context|id)"'
_OTHER_TEXTS = (
    (r"version https://git-lfs\.", "a Git LFS pointer, not the data itself", _PULL),
    (_OWL, "an ontology in OWL's functional or Manchester syntax", _SAVE),
    (r"format-version: ", "an ontology in OBO format", _SAVE),
    (r"\s*```", "a Markdown code block", "Remove the lines that start with ```."),
    (_COMMENTED, "JSON that starts with a comment, which JSON-LD forbids", "Remove the comments."),
    (r"\{\\rtf", "a rich text document", "Save it as plain text."),
    (_SPARQL, "a SPARQL query, not data", FORMATS),
)
_JSON = re.compile(r"""\s*(?:\{\s*(?:["'/]|\}\s*$|$)|\[\s*(?:[{\["\d-]|\]\s*$))""")
_XML = re.compile(r"\s*<(?:[?!]|[\w:.-]+\s+[\w:.-]+\s*=\s*[\"']|[\w:.-]+\s*/>\s*$)")
_BARE_TAG = re.compile(r"\s*<[\w:.-]+\s*>")
_CLOSED_TAG = re.compile(r"<([\w:.-]++)[^<>]*+>[^<>\"]*</\1>|<\w+\s+[\w:]+=\"[^<>]*/>|</html>")
_TURTLE_LINE = re.compile(
    r"(?im)^[ \t]*(?:@?(?:prefix|base)\s.*<|<[^\s>]*>|[\[{]|[\w-]*:\S* +(?:a\s|<|[\w-]*:))"
)
_COMMENTS = re.compile(r"(?>\s|#.*)*+")
_DIRECTIVE = re.compile(rf"(?i){_COMMENTS.pattern}(?:@?(?:prefix\s+\S*:|base)\s*<|<\w+:\S*>\s+<)")


class SyntaxFamily(Enum):
    """The formats that one parser reads. TURTLE also covers N-Triples, N-Quads and TriG."""

    TURTLE = auto()
    XML = auto()
    JSON = auto()
    TABULAR = auto()


def refuse_binary(head: bytes, problems: Problems) -> None:
    for magic, kind, advice in _BINARIES:
        if re.match(magic, head, re.DOTALL):
            raise problems.refusal(f"this is {kind}, not RDF", advice)
    # Either reading alone would refuse some text: UTF-16 as bytes, Windows-1252 as decoded.
    readings = head[:4096].decode("latin-1"), preview(head[:4096])
    if all(len(_CONTROL.findall(text)) > 1 + len(text) // 50 for text in readings):
        raise problems.refusal("this is a binary file, not RDF", FORMATS)


def family_of(head: str, problems: Problems) -> SyntaxFamily:
    """The family of formats to read a text with. Refuses a text that is something else."""
    if not head:
        raise problems.refusal("the file is empty", "Check that it was saved or copied in full.")
    # Three tags in a row are also a triple of relative IRIs.
    closed = _BARE_TAG.match(head) and _CLOSED_TAG.search(head)
    has_tags = closed and not _parses_past(head, head.count("\n", 0, closed.end()) + 1)
    if not has_tags and (_starts_with_a_statement(head) or _starts_with_a_quad(head)):
        return SyntaxFamily.TURTLE
    if _WEB_PAGE.match(head):
        advice = "If you saved it from a site, look there for a link to the raw file."
        raise problems.refusal("this is a web page (HTML), not RDF", advice)
    for start, kind, advice in _OTHER_TEXTS:
        if re.match(start, head):
            raise problems.refusal(f"this is {kind}", advice)
    if _JSON.match(head):
        return SyntaxFamily.JSON
    if _XML.match(head) or has_tags:
        return SyntaxFamily.XML
    if looks_tabular(head):
        return SyntaxFamily.TABULAR
    if _TURTLE_LINE.search(head) or _COMMENTS.fullmatch(head):
        return SyntaxFamily.TURTLE
    if _is_table(head):
        raise problems.refusal("this is a table (CSV or TSV), not RDF", _TABULATE)
    raise problems.refusal("this is text, but not RDF", FORMATS)


def starts_as_turtle(head: str) -> bool:
    """Whether a text of the Turtle family opens with a directive or a statement, and not prose."""
    is_declared = _DIRECTIVE.match(head) is not None
    return is_declared or _starts_with_a_statement(head) or _starts_with_a_quad(head)


def _starts_with_a_statement(head: str) -> bool:
    # The parser gives a triple before it misses the full stop that tab-separated lines lack.
    tokens = list(islice(tokenize(head, TextPosition()), 4))
    are_terms = all(token.kind in ("iri", "literal", "word") for token in tokens)
    if tokens and tokens[0].text.startswith(("<", "_:")) and are_terms and looks_tabular(head):
        return False
    try:
        return next(parse(head, RdfFormat.TRIG, base_iri="file:///"), None) is not None
    except SyntaxError:
        return False


def _parses_past(head: str, line: int) -> bool:
    """Whether the text is RDF up to and beyond a line, whose markup is then inside a literal."""
    try:
        list(parse(head, RdfFormat.TRIG, base_iri="file:///"))
    except SyntaxError as error:
        return (error.lineno or 0) > line or _starts_with_a_quad(head)
    return True


def _starts_with_a_quad(head: str) -> bool:
    try:
        return bool(list(parse(head.lstrip().partition("\n")[0], RdfFormat.N_QUADS)))
    except SyntaxError:
        return False


def _is_table(head: str) -> bool:
    rows = csv.reader(head[:50_000].split("\n")[:20], delimiter=separator_of(head))
    widths = [len(row) for row in rows if row]
    return any(width > 1 and 2 * widths.count(width) > len(widths) for width in widths)
