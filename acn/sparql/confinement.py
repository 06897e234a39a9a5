"""Keeping queries to the part of an endpoint that its owner offers.

The protocol's dataset parameters are not enough. An engine may add a query's own FROM to them, and
forget them in a subquery under `GRAPH ?g`. An extension function sees no dataset at all, and may
run SQL or fetch a URL with the owner's login.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from acn.errors import InputError, Message
from acn.query.property_paths import RepeatedPath
from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import XSD
from acn.sparql.algebra import (
    Apply,
    GraphPattern,
    Group,
    InlineData,
    QueryForm,
    Select,
    Var,
    inside,
)
from acn.sparql.dataset import NO_GRAPH, Dataset, of_graphs
from acn.sparql.lexer import Token, TokenKind, place_in
from acn.sparql.rewriting import substituted
from acn.sparql.text import ReadOnly

_STANDARD_FUNCTIONS = (
    XSD,
    "http://www.w3.org/2005/xpath-functions/math#",
    "http://www.opengis.net/def/function/geosparql/",
)
# Engines run these as code even where they stand as a property. All are in lower case.
_CODE = (
    "bif:",
    "java:",
    "http://www.openlinksw.com/schemas/bif#",
    "http://jena.apache.org/arq/",
    "http://jena.hpl.hp.com/arq/",
)
# These read an index of all the graphs.
_INDEXES = (
    "http://jena.apache.org/text#",
    "http://jena.apache.org/spatial#",
    "http://www.bigdata.com/",
    "http://www.ontotext.com/fts",
    "http://www.ontotext.com/connectors/",
    "http://www.ontotext.com/owlim/",
    "http://www.ontotext.com/plugins/",
    "http://www.ontotext.com/graphdb/",
    "http://www.openrdf.org/contrib/lucenesail#",
    "http://qlever.cs.uni-freiburg.de/builtin-functions/",
    "tag:stardog:api:",
)
_TEXT_TEST = "bif:contains"
"""As a property, it only tests the object of a triple that the query has matched."""


@dataclass(frozen=True, slots=True)
class Confinement:
    """Refuses extension functions, and with `graphs` any way to another graph."""

    graphs: Sequence[str] = ()

    def check(self, query: Select | Group) -> None:
        """Check a query that we built, into which a user's permalink may have put any IRI."""
        for part in inside(substituted(query, _without_listed_terms), but=(InlineData,)):
            match part:
                case Iri(iri) | Literal(datatype=iri) if self._is_extension(iri):
                    raise _extension_refused(iri, "")
                case GraphPattern(Iri(graph)):
                    self._check_graph(graph, "")
                case GraphPattern(Var(), group) if self.graphs:
                    if any(isinstance(inner, Select | RepeatedPath) for inner in inside(group)):
                        raise _any_graph_refused("")

    def dataset_for(self, query: ReadOnly, usual: Dataset) -> Dataset:
        """The dataset on which a user's text may run. Raises `InputError` if it may not."""

        def at(token: Token) -> str:
            return Message(", at {place},", place=place_in(query.text, token.offset))

        for token, is_called in _iris(query.tokens):
            is_unknown = is_called and not token.value.startswith(_STANDARD_FUNCTIONS)
            if is_unknown or self._is_extension(token.value):
                raise _extension_refused(token.value, at(token))
        if not self.graphs:
            return usual
        body = query.tokens
        for before, token, after in zip(body, body[1:], body[2:], strict=False):
            if token.is_word("FROM") and (token.depth or before.is_word("NOT")):
                raise InputError(
                    Message("This FROM{place} is not where SPARQL 1.1 allows one.", place=at(token))
                )
            if token.is_word("FROM", "NAMED", "GRAPH") and not after.is_word("NAMED"):
                if not (token.is_word("GRAPH") and after.kind is TokenKind.VARIABLE):
                    self._check_graph(after.value, at(after))
        if nested := next(_subqueries_in_any_graph(body), None):
            raise _any_graph_refused(at(nested))
        default, named = query.dataset
        if not (default or named):
            return usual
        # An engine takes an empty list for all its graphs.
        return of_graphs(default or [NO_GRAPH], named or [NO_GRAPH])

    def _is_extension(self, iri: str) -> bool:
        namespaces = (*_CODE, *_INDEXES) if self.graphs else _CODE
        return iri != _TEXT_TEST and iri.lower().startswith(namespaces)

    def _check_graph(self, iri: str, place: str) -> None:
        if self.graphs and iri not in self.graphs:
            offered = ", ".join(f"<{graph}>" for graph in self.graphs[:10])
            offered += ", …" if self.graphs[10:] else "."
            raise InputError(
                Message(
                    "The graph <{iri}>{place} is not among those of this source: {offered}",
                    iri=iri[:200],
                    place=place,
                    offered=offered,
                )
            )


def _extension_refused(iri: str, place: str) -> InputError:
    return InputError(
        Message(
            "The extension function <{iri}>{place} is not run on this source: it could reach "
            "more of the endpoint than is offered here. Use the functions of SPARQL 1.1.",
            iri=iri[:200],
            place=place,
        )
    )


def _any_graph_refused(place: str) -> InputError:
    return InputError(
        Message(
            "A subquery or a repeated link inside GRAPH with a variable{place} could read graphs "
            "that this source does not offer. Name the graph.",
            place=place,
        )
    )


def _without_listed_terms(part: object) -> Apply | None:
    """An IN without its constants, which are mere terms whatever they name."""
    match part:
        case Apply("IN", arguments):
            return Apply(
                "IN", tuple(one for one in arguments if not isinstance(one, Iri | Literal))
            )
    return None


def _iris(query: Sequence[Token]) -> Iterator[tuple[Token, bool]]:
    """Each IRI, and whether it may be called. Among triples, `(` opens a list or a path instead."""
    among_triples = [False]
    for at, token in enumerate(query[1:], 1):
        before = query[at - 1]
        del among_triples[token.depth + 1 :]
        is_term = before.kind is not TokenKind.WORD or before.is_word("A", "TRUE", "FALSE")
        is_plain = among_triples[-1] and is_term and not before.is_mark("!")
        if token.is_word(*QueryForm, "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET"):
            among_triples[-1] = False
        elif token.is_mark("{"):
            among_triples.append(True)
        elif token.is_mark("(") or token.is_mark("["):
            is_arguments = before.kind is TokenKind.IRI and query[at - 2].is_word("FILTER")
            among_triples.append(is_plain and not is_arguments)
        elif token.kind is TokenKind.IRI:
            opens = at + 1 < len(query) and query[at + 1].is_mark("(")
            yield token, opens and not is_plain


def _subqueries_in_any_graph(query: Sequence[Token]) -> Iterator[Token]:
    """The tokens inside `GRAPH ?g { }` from which an engine may make a subquery."""
    graph_depth: int | None = None
    for at, token in enumerate(query[1:], 1):
        before = query[at - 1]
        if graph_depth is None:
            if token.kind is TokenKind.VARIABLE and before.is_word("GRAPH"):
                graph_depth = token.depth
        elif token.depth == graph_depth and token.is_mark("}"):
            graph_depth = None
        else:
            ends_path = before.kind is TokenKind.IRI or before.is_word("A") or before.is_mark(")")
            repeats = token.kind is TokenKind.MARK and token.value in ("*", "+", "?")
            counts = before.is_mark("{") and (token.kind is TokenKind.NUMBER or token.is_mark(","))
            if token.is_word(*QueryForm, "OPTION") or (ends_path and repeats) or counts:
                yield token
