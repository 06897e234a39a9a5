"""The PREFIX and BASE lines of a query, and the absolute IRIs that they give to its names."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import pyoxigraph

from acn.errors import Message, TooLargeError
from acn.rdf.terms import Iri, can_be_named
from acn.sparql.lexer import Token, TokenKind, invalid

_MAX_IRI_CHARACTERS = 10_000_000


@dataclass(slots=True)
class Prologue:
    text: str
    known: Mapping[str, str]
    """The prefixes to use where the text does not declare them."""
    base: str | None = None
    declared: dict[str, str] = field(default_factory=dict)
    used: dict[str, str] = field(default_factory=dict)
    size: int = 0

    def read(self, following: Iterator[Token]) -> Token | None:
        """Take in the declarations at the start of `following`, and give the token after them."""
        token = next(following, None)
        while token and token.is_word("PREFIX", "BASE"):
            self._declare(token, following)
            token = next(following, None)
        return token

    def _declare(self, keyword: Token, following: Iterator[Token]) -> None:
        match keyword.value.upper(), *itertools.islice(following, 1 + keyword.is_word("PREFIX")):
            case "BASE", Token(TokenKind.IRI) as iri:
                self.base = self.resolved(iri).value
            case "PREFIX", Token(TokenKind.NAME, name), Token(TokenKind.IRI) as iri if (
                name.index(":") == len(name) - 1
            ):
                self.declared[name[:-1]] = self.resolved(iri).value
            case _:
                cause = Message(
                    "write {one} or {other}", one="PREFIX name: <address>", other="BASE <address>"
                )
                raise invalid(self.text, keyword.offset, cause)

    def resolved(self, token: Token) -> Token:
        if token.kind is TokenKind.NAME:
            prefix, _, local = token.value.partition(":")
            if (namespace := self.declared.get(prefix, self.known.get(prefix))) is None:
                cause = Message(
                    "the prefix {prefix} is not declared, so add a PREFIX line for it",
                    prefix=prefix + ":",
                )
                raise invalid(self.text, token.offset, cause)
            self.used[prefix] = namespace
            iri = namespace + local
        elif token.kind is TokenKind.IRI:
            iri = token.value if can_be_named(Iri(token.value)) else self._joined(token.value)
        else:
            return token
        if not can_be_named(Iri(iri)):
            cause = Message(
                "{value} is no absolute IRI; write it in full, or add a BASE",
                value=ascii(token.value[:80]),
            )
            raise invalid(self.text, token.offset, cause)
        self.size += len(iri)
        if self.size > _MAX_IRI_CHARACTERS:
            raise TooLargeError(
                Message(
                    "The query's IRIs are over {most} characters in all.", most=_MAX_IRI_CHARACTERS
                )
            )
        return replace(token, kind=TokenKind.IRI, value=iri)

    def _joined(self, relative: str) -> str:
        """A relative IRI resolved against the base, by Oxigraph: `urljoin` lacks some schemes."""
        if not self.base or not can_be_named(Iri(f"x:{relative}")):
            return relative
        try:
            turtle = pyoxigraph.RdfFormat.TURTLE
            [quad] = pyoxigraph.parse(f"<{relative}> a [] .", turtle, base_iri=self.base)
        except (SyntaxError, ValueError):
            return relative
        return str(quad.subject)[1:-1]
