"""Terms as they are written in SPARQL, with their labels."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from acn.language.lexicon import Lexicon
from acn.rdf.folding import fold
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named, quoted, split_iri
from acn.rdf.vocabulary import TYPE
from acn.schema import claims
from acn.schema.schema import Schema
from acn.sparql.showing import text_of
from navigator.mcp.reply import escape

_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_LONGEST_IRI, _MOST_FACTS = 600, 6


def counted(count: int, exact: bool = True) -> str:
    return f"{count}{'' if exact else '+'}"


@dataclass(frozen=True, slots=True)
class TermWriter:
    prefixes: Prefixes
    schema: Schema
    lexicon: Lexicon
    longest: int
    """The most characters of a text."""

    def bare(self, term: Term) -> str:
        """The term alone. What is left out of a long one is counted after it."""
        most = max(self.longest, _LONGEST_IRI) if isinstance(term, Iri) else self.longest
        rest = _left_out(term.value, most)
        if can_be_named(term) and not rest:
            return text_of(term, self.prefixes)
        if isinstance(term, Literal):
            return quoted(term.value[:most]) + rest
        text = _NOT_IN_IRI.sub(lambda match: escape(match[0]), term.value[:most])
        return (f"_:{text}" if isinstance(term, Blank) else f"<{text}>") + rest

    def quoted(self, text: str, times: int = 1) -> str:
        """Words that may come from the data, in up to some `times` the usual length."""
        return quoted(text[: self.longest * times]) + _left_out(text, self.longest * times)

    def labelled(self, term: Term | None) -> str:
        """The term, and its label unless its IRI says as much."""
        if term is None:
            return "UNDEF"
        if not isinstance(term, Iri) or not (label := self.lexicon.labels.texts.get(term)):
            return self.bare(term)
        is_plain = label == term.value or letters(split_iri(term.value)[1]) == letters(label) != ""
        return self.bare(term) if is_plain else f"{self.bare(term)} ({self.quoted(label)})"

    def opened(self, term: Term | None, depth: int = 2, start: Term | None = None) -> str:
        """Like `labelled`, but an unnamed node is given by its facts, but those to `start`."""
        if term is None or not depth or not (facts := self.lexicon.nodes.get(term)):
            return self.labelled(term)
        facts = sorted((f for f in facts if f[1] != start), key=lambda f: self._is_minor(f[0]))
        shown = [
            f"{self.verb(p)} {self.opened(value, 0 if self._is_minor(p) else depth - 1, term)}"
            for p, value in facts[:_MOST_FACTS]
        ]
        inside = f"[{'; '.join(shown + ['...'] * (len(facts) > _MOST_FACTS))}]"
        return inside if isinstance(term, Blank) else f"{self.bare(term)} {inside}"

    def _is_minor(self, property: Iri) -> bool:
        """Whether it is bookkeeping, a reference, or a Wikibase's second way to give a value."""
        is_restated = "value" in (claims.role_of(property) or "")
        is_bookkeeping = self.schema.conventions.is_bookkeeping(property)
        return is_restated or is_bookkeeping or property == claims.REFERENCE

    def verb(self, property: Iri) -> str:
        return "a" if property == TYPE else self.labelled(property)

    def rows(self, rows: Iterable[Sequence[Term | None]]) -> list[str]:
        return [" | ".join(self.opened(cell, 1) for cell in row) for row in rows]

    def shortened(self, path: str) -> str:
        """A text with IRIs in angle brackets, with prefixed names for them."""
        return re.sub(r"<([^<>\s]*)>", lambda match: self.bare(Iri(match[1])), path)


def _left_out(text: str, most: int) -> str:
    return f"...({len(text) - most} more characters: raise max_chars)" * (len(text) > most)


def letters(text: str) -> str:
    """What two spellings of a name have in common."""
    return re.sub(r"[\W_]", "", fold(text))
