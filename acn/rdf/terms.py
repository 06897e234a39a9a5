"""RDF terms and their N-Triples text."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from acn.errors import InputError, Message

if TYPE_CHECKING:
    import rdflib

    from acn.rdf.python_values import PythonValue

_XSD = "http://www.w3.org/2001/XMLSchema#"
_STRING = _XSD + "string"
_LANG_STRING = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"

LONGEST_TEXT = 5_000
"""The most characters of a term that a page shows, or puts in a link."""


@dataclass(frozen=True, slots=True)
class Iri:
    value: str

    def __str__(self) -> str:
        return f"<{self.value}>"

    def to_python(self) -> str:
        return self.value

    def to_rdflib(self) -> "rdflib.URIRef":
        import rdflib

        return rdflib.URIRef(self.value)


@dataclass(frozen=True, slots=True)
class Blank:
    """A blank node. Its identifier means nothing outside its source."""

    value: str

    def __str__(self) -> str:
        return f"_:{self.value}"

    def to_python(self) -> str:
        return str(self)

    def to_rdflib(self) -> "rdflib.BNode":
        import rdflib

        return rdflib.BNode(self.value)


@dataclass(frozen=True, slots=True)
class Literal:
    value: str
    datatype: str = _STRING
    language: str = ""

    @classmethod
    def tagged(cls, value: str, language: str) -> "Literal":
        return cls(value, _LANG_STRING, language.lower())

    def __str__(self) -> str:
        if self.language:
            return f"{quoted(self.value)}@{self.language}"
        if self.datatype == _STRING:
            return quoted(self.value)
        return f"{quoted(self.value)}^^<{self.datatype}>"

    def to_python(self) -> "PythonValue":
        """A number, a boolean, a date, a time or a duration as such, and anything else as text."""
        from acn.rdf.python_values import python_value

        return python_value(self.value, self.datatype)

    def to_rdflib(self) -> "rdflib.Literal":
        import rdflib

        datatype = None if self.language or self.datatype == _STRING else self.datatype
        return rdflib.Literal(self.value, self.language.partition("--")[0] or None, datatype)


Term: TypeAlias = Iri | Blank | Literal
GroundTerm: TypeAlias = Iri | Literal
Entity: TypeAlias = Iri | Blank
Cells: TypeAlias = tuple[Term | None, ...]
"""A row of answers, where `None` is unbound."""

_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(0x20), 0x7F)} | str.maketrans(
    {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\b": "\\b", "\f": "\\f"}
)
_UNESCAPES = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4}|.)", re.DOTALL)
_LITERAL = re.compile(r'"(.*)"(?:@([a-zA-Z]+(?:--?[a-zA-Z0-9]+)*)|\^\^<([^<>"]*)>)?', re.DOTALL)
_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\\ud800-\udfff]*')
_LANGUAGE = re.compile(r"[a-zA-Z]+(?:--?[a-zA-Z0-9]+)*")
_SURROGATE = re.compile(r"[\ud800-\udfff]")


def quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'


def _unescape(match: re.Match[str]) -> str:
    escape = match[1]
    if len(escape) > 1:
        return chr(int(escape[1:], 16))
    if escape not in _UNESCAPES:
        raise InputError(
            Message("\\{escape} is not an escape that a literal can hold.", escape=escape)
        )
    return _UNESCAPES[escape]


def parse_term(text: str) -> Term:
    """Read a term from its N-Triples text."""
    if text.startswith("<") and text.endswith(">"):
        return Iri(text[1:-1])
    if text.startswith("_:") and len(text) > 2:
        return Blank(text[2:])
    if match := _LITERAL.fullmatch(text):
        value = _ESCAPE.sub(_unescape, match[1]) if "\\" in match[1] else match[1]
        return Literal.tagged(value, match[2]) if match[2] else Literal(value, match[3] or _STRING)
    raise InputError(
        Message(
            "{text} is not an RDF term. Write {iri} or a {literal}.",
            iri="<an IRI>",
            literal='"literal"',
            text=repr(text[:80]),
        )
    )


def can_be_named(term: Term) -> bool:
    """Whether a query can hold the term. Endpoints do return IRIs that SPARQL cannot spell."""
    if isinstance(term, Iri):
        return _IRI.fullmatch(term.value) is not None
    return (
        isinstance(term, Literal)
        and _IRI.fullmatch(term.datatype) is not None
        and (not term.language or _LANGUAGE.fullmatch(term.language) is not None)
        and _SURROGATE.search(term.value) is None
    )


def fits_in_link(term: Term) -> bool:
    """Whether a query can hold the term, and still be short enough for an address."""
    return len(term.value) <= LONGEST_TEXT and can_be_named(term)


def split_iri(iri: str) -> tuple[str, str]:
    """The namespace and the local name. A final slash stays with the local name."""
    stem = iri.rstrip("/#")
    cut = max(stem.rfind("/"), stem.rfind("#"))
    if cut < 0:
        cut = stem.rfind(":")
    return iri[: cut + 1], iri[cut + 1 :]
