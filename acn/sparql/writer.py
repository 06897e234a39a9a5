"""The one serializer: every term and every typed word reaches SPARQL through `Writer`."""

import re
from collections.abc import Iterable

from acn.errors import InputError
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import GroundTerm, Iri, Literal, can_be_named, quoted
from acn.rdf.values import DECIMAL, INTEGER, STRING
from acn.rdf.vocabulary import TYPE
from acn.sparql.dialect import STANDARD, Dialect

EACH = "?_each"
MARK_EACH = f"BIND(1 AS {EACH})"
"""A variable to count on Virtuoso, whose COUNT(*) is 1 for a subquery it knows is empty."""

_BARE = {INTEGER: re.compile(r"-?[0-9]+"), DECIMAL: re.compile(r"-?[0-9]+\.[0-9]+")}
_BACKSLASH_U = re.compile(r"(\\\\)([uU])|\\.")


class Writer:
    """Writes the terms of one query, and remembers the prefixes that it must declare.

    Without `guards`, the query has no tests for ill-typed values: it is known to meet none.
    """

    def __init__(
        self, prefixes: Prefixes | None = None, dialect: Dialect = STANDARD, *, guards: bool = True
    ) -> None:
        self._prefixes, self.dialect, self.guards = prefixes, dialect, guards
        self._used: dict[str, str] = {}

    def term(self, term: GroundTerm) -> str:
        if not can_be_named(term):
            raise InputError(f"{str(term)[:200]!a} is not valid RDF, so no query can name it.")
        if isinstance(term, Iri):
            if self._prefixes and (prefixed := self._prefixes.split(term)):
                self._used[prefixed[0]] = prefixed[1]
                return f"{prefixed[0]}:{prefixed[2]}"
            return str(term)
        if term.language:
            return f"{self.string(term.value)}@{term.language}"
        if term.datatype == STRING:
            return self.string(term.value)
        if (bare := _BARE.get(term.datatype)) and bare.fullmatch(term.value):
            return term.value
        return f"{self.string(term.value)}^^{self.term(Iri(term.datatype))}"

    def predicate(self, property: Iri) -> str:
        return "a" if property == TYPE else self.term(property)

    def values(self, variable: str, terms: Iterable[GroundTerm]) -> str:
        listed = (spelling for term in terms for spelling in self.spellings(term))
        return f"VALUES {variable} {{ {' '.join(listed)} }}"

    @property
    def fence(self) -> str:
        """A huge LIMIT to end a subquery that has none, for Virtuoso. Empty for other engines.

        Virtuoso merges a subquery without a LIMIT into the query around it, and then loses an
        EXISTS or a LIMIT.
        """
        return " LIMIT 2000000000" if self.dialect.shallow else ""

    def spellings(self, term: GroundTerm) -> list[str]:
        """Each way that the engine may store a term.

        Virtuoso keeps "x" and "x"^^xsd:string apart.
        """
        text = self.term(term)
        if self.dialect.sql_values and isinstance(term, Literal) and term.datatype == STRING:
            return [text, f"{text}^^{self.term(Iri(STRING))}"]
        return [text]

    @staticmethod
    def string(text: str) -> str:
        """A string literal.

        Some engines expand \\u escapes before they parse, some after. So a `u` that follows a
        backslash is itself escaped, and every escape has the eight-digit form, which nothing
        that follows can prolong.
        """
        if not can_be_named(Literal(text)):
            raise InputError(f"{text[:200]!a} is not valid Unicode, so no query can name it.")
        escaped = _BACKSLASH_U.sub(
            lambda match: f"{match[1]}\\U{ord(match[2]):08X}" if match[1] else match[0],
            quoted(text),
        )
        return re.sub(r"\\\\|\\u", lambda m: "\\U0000" if m[0] == "\\u" else m[0], escaped)

    def query(self, lines: Iterable[str]) -> str:
        body = list(lines)
        header = [f"PREFIX {prefix}: <{iri}>" for prefix, iri in sorted(self._used.items())]
        return "\n".join([*header, "", *body] if header else body)


def block(opening: str, lines: list[str], closing: str = "") -> list[str]:
    """`lines` in braces: on one line if they are short, else indented."""
    start = f"{opening} {{" if opening else "{"
    if len(lines) == 1 and len(lines[0]) < 70 and not opening.endswith("WHERE"):
        return [f"{start} {lines[0].removesuffix(' .')} }}{closing}"]
    return [start, *indented(lines), f"}}{closing}"]


def surely_bound(value: str, copy: str) -> str:
    """Bind `copy` to `value`, or failing that to a term that matches nothing.

    An OPTIONAL on a variable that may be unbound matches every triple, and Oxigraph reads them all
    unless it can tell from the query's text that this cannot happen.
    """
    return f"BIND(COALESCE({value}, <urn:x:none>) AS {copy})"


def indented(lines: Iterable[str]) -> list[str]:
    return ["  " + line for line in lines]


def union(branches: Iterable[list[str]]) -> list[str]:
    return [line for i, lines in enumerate(branches) for line in block("UNION" if i else "", lines)]
