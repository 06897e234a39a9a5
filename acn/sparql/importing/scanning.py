"""The words, names and terms in the text of a query."""

import re
from collections.abc import Mapping

import pyoxigraph

from acn.errors import InputError
from acn.rdf.terms import GroundTerm, Iri, Literal, can_be_named, parse_term
from acn.rdf.values import BOOLEAN, DECIMAL, DOUBLE, INTEGER
from acn.sparql.importing.syntax import Var

_LETTER = (
    "A-Za-zÀ-ÖØ-öø-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_FIRST = _LETTER + "_0-9"
_LATER = _FIRST + "·\u0300-\u036f\u203f\u2040"
_ODD = r"%[0-9A-Fa-f]{2}|\\[-_~.!$&'()*+,;=/?#@%]"
_PREFIX = rf"((?:[{_LETTER}](?>\.*[-{_LATER}])*+)?):"
_LOCAL = rf"(?:[:{_FIRST}]|{_ODD})(?>\.*(?:[-:{_LATER}]|{_ODD}))*+"

_SPACE = re.compile(r"(?>[ \t\r\n]+|#[^\r\n]*)*+")
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_NAME = re.compile(rf"{_PREFIX}((?:{_LOCAL})?)")
_IRI = re.compile(r'<((?>[^\x00-\x20<>"{}|^`\\]|\\[uU])*+)>')
_VARIABLE = re.compile(rf"[?$]([{_FIRST}][{_LATER}]*)")
_BLANK = re.compile(rf"_:[{_FIRST}](?>\.*[-{_LATER}])*+")
_NUMBERS = {
    DOUBLE: re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)[eE][+-]?[0-9]+"),
    DECIMAL: re.compile(r"[+-]?[0-9]*+\.[0-9]+"),
    INTEGER: re.compile(r"[+-]?[0-9]+"),
}
_STRING = re.compile(
    r"""("{3}|'{3})((?>\\.|(?!\1)[^\\])*+)\1|(["'])((?>\\.|(?!\3)[^\\\r\n])*+)\3""", re.DOTALL
)
_LANGUAGE = re.compile(r"@([a-zA-Z]+(?:-[a-zA-Z0-9]+)*)")
_COUNT = re.compile(r"[0-9]{1,20}(?![0-9])")


class Scanner:
    """Each method that reads something moves past it, or gives `None` and stays."""

    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self._text, self._prefixes, self.base = text, dict(prefixes), ""
        self._move(0)

    def _move(self, end: int) -> None:
        space = _SPACE.match(self._text, end)
        self._at = space.end() if space else end

    def _read(self, form: re.Pattern[str]) -> re.Match[str] | None:
        if found := form.match(self._text, self._at):
            self._move(found.end())
        return found

    @property
    def is_done(self) -> bool:
        return self._at == len(self._text)

    @property
    def word(self) -> str:
        """The keyword that comes next, in capitals, or nothing."""
        found = _WORD.match(self._text, self._at)
        return found[0].upper() if found and not _NAME.match(self._text, self._at) else ""

    def sees(self, *symbols: str) -> str:
        for symbol in symbols:
            if symbol[0].isalpha():
                if self.word == symbol:
                    return symbol
            elif self._text.startswith(symbol, self._at):
                return symbol
        return ""

    def takes(self, *symbols: str) -> str:
        if symbol := self.sees(*symbols):
            self._move(self._at + len(symbol))
        return symbol

    def expect(self, symbol: str) -> None:
        if not self.takes(symbol):
            raise self.invalid(f"expected {symbol}")

    def sees_variable(self) -> bool:
        return bool(_VARIABLE.match(self._text, self._at))

    def sees_iri(self) -> bool:
        return any(form.match(self._text, self._at) for form in (_IRI, _NAME))

    def sees_number(self) -> bool:
        return any(form.match(self._text, self._at) for form in _NUMBERS.values())

    def invalid(self, cause: str) -> InputError:
        before = self._text[: self._at].split("\n")
        rest = self._text[self._at : self._at + 40].partition("\n")[0].strip()
        return InputError(
            f"The query is not valid SPARQL: line {len(before)}, column {len(before[-1]) + 1}: "
            f"{cause}, {f'before “{rest}”' if rest else 'at its end'}."
        )

    def prologue(self) -> None:
        while keyword := self.takes("PREFIX", "BASE"):
            name = self._read(_NAME) if keyword == "PREFIX" else None
            if keyword == "PREFIX" and (not name or name[2]):
                raise self.invalid("expected a prefix and its colon")
            if not (found := self._read(_IRI)):
                raise self.invalid("expected an <IRI>")
            if name:
                self._prefixes[name[1]] = self._resolved(found[1])
            else:
                self.base = self._resolved(found[1])

    def var(self) -> Var | None:
        return Var(found[1]) if (found := self._read(_VARIABLE)) else None

    def blank(self) -> Var | None:
        return Var(found[0]) if (found := self._read(_BLANK)) else None

    def count(self) -> int:
        if not (found := self._read(_COUNT)):
            raise self.invalid("expected a whole number")
        return int(found[0])

    def iri(self) -> Iri | None:
        if found := self._read(_IRI):
            iri = Iri(self._resolved(found[1]))
        elif found := self._read(_NAME):
            if found[1] not in self._prefixes:
                raise InputError(
                    f"The prefix {found[1][:80]}: is not declared. Add a PREFIX line for it."
                )
            iri = Iri(self._prefixes[found[1]] + found[2].replace("\\", ""))
        else:
            return None
        if not can_be_named(iri):
            raise InputError(
                f"{str(iri)[:100]!a} is not valid RDF. Write IRIs in full, or add a BASE."
            )
        return iri

    def string(self) -> str | None:
        if not (found := self._read(_STRING)):
            return None
        text = _unescaped(found[2] if found[1] else found[4])
        if not can_be_named(Literal(text)):
            raise self.invalid("a string is not valid Unicode")
        return text

    def constant(self) -> GroundTerm | None:
        if (text := self.string()) is not None:
            if language := self._read(_LANGUAGE):
                return Literal.tagged(text, language[1])
            if not self.takes("^^"):
                return Literal(text)
            if datatype := self.iri():
                return Literal(text, datatype.value)
            raise self.invalid("expected a datatype")
        for kind, form in _NUMBERS.items():
            if found := self._read(form):
                return Literal(found[0], kind)
        if truth := self.takes("TRUE", "FALSE"):
            return Literal(truth.lower(), BOOLEAN)
        return self.iri()

    def _resolved(self, written: str) -> str:
        iri = _unescaped(written)
        if not self.base or can_be_named(Iri(iri)) or not can_be_named(Iri(f"x:{iri}")):
            return iri
        try:
            turtle = pyoxigraph.RdfFormat.TURTLE
            [quad] = pyoxigraph.parse(f"<x:> <{iri}> <x:> .", turtle, base_iri=self.base)
        except (SyntaxError, ValueError):
            return iri
        return str(quad.predicate.value)


def _unescaped(text: str) -> str:
    return parse_term(f'"{text}"').value
