"""rdflib's parser, with its failures put in the user's terms."""

import re
import threading
from collections.abc import Mapping
from typing import Any, TypeAlias

import rdflib
from pyparsing import ParseBaseException
from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.operators import simplify
from rdflib.plugins.sparql.parser import parseQuery, parseUpdate
from rdflib.plugins.sparql.parserutils import CompValue

from acn.errors import InputError, TooLargeError
from acn.rdf.terms import Constant, Iri, Literal, can_be_named

Node: TypeAlias = Any
"""A part of rdflib's algebra."""

_LONGEST = 100_000
# The parser finishes building itself on first use, and two threads doing so break it for good.
_PARSER = threading.Lock()


def parse(text: str, prefixes: Mapping[str, str]) -> Node:
    """`prefixes` stand in for those that the text does not declare."""
    if len(text) > _LONGEST:
        raise TooLargeError(f"The query is longer than {_LONGEST:,} characters.")
    if not text.strip():
        raise InputError("The query is empty.")
    with _PARSER:
        try:
            return _algebra(text, prefixes)
        except RecursionError:
            raise TooLargeError(
                "The query has too many triple patterns or levels of nesting to be read."
            ) from None


def _algebra(text: str, prefixes: Mapping[str, str]) -> Node:
    try:
        parsed = parseQuery(text)
    except ParseBaseException as error:
        try:
            is_update = "request" in parseUpdate(text)
        except ParseBaseException:
            is_update = False
        if is_update:
            raise unreadable("An update") from None
        raise InputError(f"The query is not valid SPARQL: {_place(error)}") from None
    except ValueError as error:
        raise InputError(f"The query is not valid SPARQL: {error}.") from None
    known = {**prefixes, **{p.prefix or "": p.iri for p in parsed[0] if p.name == "PrefixDecl"}}
    parsed[1] = traverse(parsed[1], visitPost=lambda node: _checked(node, known))
    try:
        return translateQuery(parsed).algebra
    except RecursionError:
        raise
    except Exception as error:  # rdflib raises no narrower class.
        raise InputError(f"The query cannot be read: {str(error)[:200]}.") from None


def _checked(node: Node, prefixes: Mapping[str, str]) -> Node:
    """rdflib would forget one of two prefixes for a namespace, and drop FILTER(false)."""
    name = name_of(node)
    if name == "pname":
        if (prefix := node.prefix or "") not in prefixes:
            raise InputError(f"The prefix {prefix}: is not declared. Add a PREFIX line for it.")
        return rdflib.URIRef(prefixes[prefix] + re.sub(r"\\(.)", r"\1", node.localname or ""))
    if name == "Filter":
        inner = simplify(node.expr)
        if not isinstance(inner, CompValue) or inner.name == "literal":
            raise unreadable("A filter that compares no variable with a value")
    return None


def _place(error: ParseBaseException) -> str:
    line = error.line.strip()[:80]
    return f"look from line {error.lineno}, column {error.column} on" + (
        f" ({line})." if line else "."
    )


def unreadable(construct: str) -> InputError:
    return InputError(
        f"{construct} cannot be read. Navigator reads a SELECT query of triple patterns, with "
        "filters that compare a variable with a value, test its text, or tell two apart."
    )


def name_of(node: Node) -> str:
    return str(node.name) if isinstance(node, CompValue) else ""


def is_variable(node: Node) -> bool:
    return isinstance(node, rdflib.Variable | rdflib.BNode)


def constant(node: Node) -> Constant | None:
    term: Constant
    if isinstance(node, rdflib.URIRef):
        term = Iri(str(node))
    elif not isinstance(node, rdflib.Literal):
        return None
    elif node.language:
        term = Literal.tagged(str(node), node.language)
    else:
        term = Literal(str(node), str(node.datatype)) if node.datatype else Literal(str(node))
    if not can_be_named(term):
        raise InputError(f"{str(term)[:100]} is not valid RDF. Write IRIs in full, or add a BASE.")
    return term
