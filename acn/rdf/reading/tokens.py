"""The tokens and statements of Turtle and TriG, found in text that need not be valid."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import Quad, RdfFormat, parse

from acn.rdf.reading.iris import repaired
from acn.rdf.reading.problems import Problems, TextPosition
from acn.rdf.reading.reification import DEEPEST, TOO_DEEP

# Oxigraph's own limit on one token. Past it, a long string counts as never closed.
_LONGEST_TOKEN = 1 << 24

# A byte-order mark is left between files that were joined.
_SPACE = r"(?>[\s\ufeff]++|#[^\n]*+)"
_IRI = r"<(?!<)[^<>\n]*+>"
# A run of dots is tried once, and not again from each of its dots.
_WORD = r"""(?>[^\s<>"'#;,.()\[\]{}|~^\\]++|\\.|(?<![^\\]\.)\.++(?=[\w:%\\-]))++"""
_LONG = r'"""(?>[^"\\]++|\\[\s\S]|"(?!""))*+"""' + r"|'''(?>[^'\\]++|\\[\s\S]|'(?!''))*+'''"
# When a long string is left open, the quotes that seem to close it open the next one. They
# are told from true closing quotes by the prose that follows them.
_AFTER_LONG = r"""(?=\s*+(?:[@^;,.\])}#"<{~]|\Z)|\s++[\w-]*:)"""
_SHORT = r'"(?!"")(?>[^"\\\n]++|\\.)*+"' + r"|'(?!'')(?>[^'\\\n]++|\\.)*+'"
_TAG = r"(?:@[A-Za-z0-9]++(?>[_-]++[A-Za-z0-9]++)*+)?"
_STRING = rf"(?:(?:{_LONG}){_AFTER_LONG}|{_SHORT}){_TAG}"
_NUMBER = r"[+-]?\d++(?:\.\d*+[eE][+-]?\d++|\.\d++|[eE][+-]?\d++)?(?![\w:-])"
_STAR = r"<<\(?|\)?>>|\{\||\|\}|~"
# An unclosed string or IRI takes its line, except for the punctuation that ends the line.
_UNCLOSED = r"""["'<](?:[^\n]*?(?<![ \t])(?=[ \t]*+[.;,][ \t\r]*$)|[^\n]*+)"""
VERSION = rf"(?i:version)\s*+(?:{_SHORT})"
_DIRECTIVE = rf"@?(?:(?i:prefix\s++[^\s:<]*+:|base)\s*+{_IRI}|{VERSION})"
_ANY = rf"{_SPACE}|{_IRI}|{_STRING}|{_NUMBER}|{_WORD}|{_STAR}|{_UNCLOSED}|[^.}}]"

_TOKEN = re.compile(
    rf"{_SPACE}++|(?P<iri>{_IRI})|(?P<literal>(?:{_STRING})(?:\^\^(?:{_IRI}|{_WORD}))?|{_NUMBER})"
    rf"|(?P<word>{_WORD})|(?P<star>{_STAR})|(?P<mark>[;,.()\[\]])|(?P<junk>{_UNCLOSED}|.)",
    re.MULTILINE,
)
_GAP = re.compile(rf"{_SPACE}*+")
_PIECE = re.compile(
    rf"(?P<directive>{_DIRECTIVE}(?:{_SPACE}*+\.)?)"
    rf"|(?P<opening>(?:(?i:graph)\b(?!:){_SPACE}*+)?(?:{_IRI}|{_WORD}|\[\s*\])?{_SPACE}*+\{{(?!\|))"
    r"|(?P<closing>\})"
    rf"|(?P<triples>(?>(?!{_DIRECTIVE})(?:{_ANY}))++\.?|(?>\s*+\.)*+)",
    re.MULTILINE,
)
# Only an object can be a triple term, so the ends of nested ones follow each other.
_CLOSINGS = re.compile(r"\)>>(?>\)>>|\s++|#[^\n]*+)*+")
_LONG_STRING = re.compile(_LONG)
_UNICODE_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U(00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})")


class TurtleToken(NamedTuple):
    """A token or a whole statement. Its kind is the name of the group that matched it."""

    kind: str
    text: str
    where: TextPosition


Tokens = list[TurtleToken]


def tokenize(text: str, where: TextPosition) -> Iterator[TurtleToken]:
    """The tokens of a text that starts at `where`, without spaces and comments."""
    for match in _TOKEN.finditer(text):
        if match.lastgroup:
            yield TurtleToken(match.lastgroup, match[0], where)
        where = where.after(match[0])


def triple_term_in(text: str, where: TextPosition) -> TextPosition | None:
    """Where the text first uses RDF 1.2's syntax for statements about statements."""
    if any(sign in text for sign in ("<<", "{|", "~")):
        return next((t.where for t in tokenize(text, where) if t.kind == "star"), None)
    return None


def nestings(text: str) -> Iterator[tuple[int, re.Match[str]]]:
    """Each run of the ends of triple terms, with a depth that those terms cannot exceed."""
    return ((run[0].count(")>>"), run) for run in _CLOSINGS.finditer(text))


def parse_safely(text: str, syntax: RdfFormat, base: str | None = None) -> list[Quad]:
    """The quads of a text. Triple terms that are deep enough to crash Oxigraph are an error."""
    if any(depth > DEEPEST for depth, _ in nestings(text)):
        raise SyntaxError(TOO_DEEP)
    return list(parse(text, syntax, base_iri=base))


def statements(blocks: Iterator[str], where: TextPosition) -> Iterator[TurtleToken]:
    """The statements in blocks of whole lines, cut at full stops and at the braces of graphs."""
    text, start, is_last = "", 0, False
    while True:
        gap = _GAP.match(text, start)
        piece = gap and _PIECE.match(text, gap.end())
        assert gap and piece and piece.lastgroup
        if not is_last and _may_go_on(piece):
            # Doubling keeps the repeated scans of one long statement linear.
            parts, wanted = [text[start:]], len(text) - start + 1
            while wanted > 0 and not is_last:
                parts.append(next(blocks, ""))
                wanted, is_last = wanted - len(parts[-1]), not parts[-1]
            text, start = "".join(parts), 0
        elif piece[0]:
            where = where.after(gap[0])
            yield TurtleToken(piece.lastgroup, piece[0], where)
            where, start = where.after(piece[0]), piece.end()
        else:
            return


def _may_go_on(piece: re.Match[str]) -> bool:
    """Whether more text could change where the piece ends."""
    text = piece.string
    if _GAP.fullmatch(text, piece.end()):
        return True
    if len(text) - piece.start() > _LONGEST_TOKEN or not ('"""' in piece[0] or "'''" in piece[0]):
        return False
    for token in _TOKEN.finditer(text, piece.start()):
        if token.start() >= piece.end():
            break
        is_open = token.lastgroup == "junk" and token[0].startswith(('"""', "'''"))
        if is_open and not _LONG_STRING.match(text, token.start()):
            return True
    return False


def repaired_tokens(text: str, where: TextPosition, problems: Problems) -> Tokens:
    """The tokens of a text, with invalid IRIs and datatypes percent-encoded and reported."""
    tokens = list(tokenize(text, where))
    for at, (kind, token, start) in enumerate(tokens):
        if kind in ("iri", "literal") and token.endswith(">"):
            before, _, written = token[:-1].rpartition("<")
            iri = _UNICODE_ESCAPE.sub(lambda match: chr(int(match[1] or match[2], 16)), written)
            if (valid := repaired(iri, start.after(before), problems)) != iri:
                tokens[at] = TurtleToken(kind, f"{before}<{valid}>", start)
    return tokens
