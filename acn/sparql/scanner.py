"""A cursor over the tokens of a query, which reads them as keywords, variables and terms."""

from collections.abc import Mapping
from dataclasses import replace

from acn.errors import InputError, Message
from acn.rdf.terms import GroundTerm, Iri, Literal, can_be_named
from acn.rdf.values import BOOLEAN, DECIMAL, DOUBLE, INTEGER
from acn.sparql.algebra import Var
from acn.sparql.lexer import Token, TokenKind, invalid, tokens
from acn.sparql.prologue import Prologue


class Scanner:
    """Each method that reads something moves past it, or gives `None` and stays."""

    def __init__(
        self, text: str, prefixes: Mapping[str, str], *, is_template: bool = False
    ) -> None:
        self._text, self._tokens, self._is_template = text, tokens(text), is_template
        self._prologue = Prologue(text, prefixes)
        self._next = self._prologue.read(self._tokens)

    @property
    def base(self) -> str | None:
        return self._prologue.base

    @property
    def is_done(self) -> bool:
        return self._next is None

    def _peek(self, *kinds: TokenKind) -> Token | None:
        return self._next if self._next and self._next.kind in kinds else None

    def _read(self, *kinds: TokenKind) -> Token | None:
        if token := self._peek(*kinds):
            self._next = next(self._tokens, None)
        return token

    @property
    def word(self) -> str:
        """The keyword that comes next, in capitals, or nothing."""
        return token.value.upper() if (token := self._peek(TokenKind.WORD)) else ""

    def sees(self, *symbols: str) -> str:
        """The one of some keywords and marks that comes next, or nothing."""
        symbol = token.value if (token := self._peek(TokenKind.MARK)) else self.word
        return symbol if symbol in symbols else ""

    def takes(self, *symbols: str) -> str:
        if symbol := self.sees(*symbols):
            self._next = next(self._tokens, None)
        return symbol

    def takes_sign(self) -> str:
        """A plus or a minus, even one that was lexed as part of a number, as in `?a+1`."""
        if (number := self._peek(TokenKind.NUMBER)) and number.value[0] in "+-":
            self._next = replace(number, value=number.value[1:])
            return number.value[0]
        return self.takes("+", "-")

    def expect(self, symbol: str) -> None:
        if not self.takes(symbol):
            raise self.invalid(Message("expected {what}", what=symbol))

    def sees_variable(self) -> bool:
        return bool(self._peek(TokenKind.VARIABLE))

    def sees_iri(self) -> bool:
        return bool(self._peek(TokenKind.IRI, TokenKind.NAME))

    def invalid(self, cause: str) -> InputError:
        offset = self._next.offset if self._next else len(self._text)
        rest = self._text[offset : offset + 40].partition("\n")[0].strip()
        if rest:
            return invalid(
                self._text, offset, Message("{cause}, before “{rest}”", cause=cause, rest=rest)
            )
        return invalid(self._text, offset, Message("{cause}, at its end", cause=cause))

    def var(self) -> Var | None:
        """A variable. A template's parameter keeps the `$` in its name."""
        if not (token := self._read(TokenKind.VARIABLE)):
            return None
        return Var("$" * (self._is_template and self._text[token.offset] == "$") + token.value)

    def subquery_name(self) -> str | None:
        return token.value if (token := self._read(TokenKind.SUBQUERY)) else None

    def blank(self) -> Var | None:
        return Var(token.value) if (token := self._read(TokenKind.BLANK)) else None

    def count(self) -> int:
        number = self._peek(TokenKind.NUMBER)
        if not (number and number.value.isdecimal() and len(number.value) <= 20):
            raise self.invalid(Message("expected a whole number"))
        self._read(TokenKind.NUMBER)
        return int(number.value)

    def iri(self) -> Iri | None:
        token = self._read(TokenKind.IRI, TokenKind.NAME)
        return Iri(self._prologue.resolved(token).value) if token else None

    def string(self) -> str | None:
        if (token := self._read(TokenKind.STRING)) and not can_be_named(Literal(token.value)):
            raise invalid(self._text, token.offset, Message("this string is not valid Unicode"))
        return token.value if token else None

    def constant(self) -> GroundTerm | None:
        if (text := self.string()) is not None:
            if language := self._read(TokenKind.LANGUAGE):
                return Literal.tagged(text, language.value[1:])
            if not self.takes("^^"):
                return Literal(text)
            if datatype := self.iri():
                return Literal(text, datatype.value)
            raise self.invalid(Message("expected a datatype"))
        if number := self._read(TokenKind.NUMBER):
            text = number.value
            return Literal(
                text, DOUBLE if "e" in text.lower() else DECIMAL if "." in text else INTEGER
            )
        if truth := self.takes("TRUE", "FALSE"):
            return Literal(truth.lower(), BOOLEAN)
        return self.iri()
