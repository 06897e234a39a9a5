"""N-Triples and N-Quads, and the moment at which a file turns out to be Turtle instead."""

import re
from collections.abc import Iterator
from itertools import chain

from pyoxigraph import DefaultGraph, Quad, RdfFormat, Triple, parse

from acn.rdf.reading.document import Document, whole_lines
from acn.rdf.reading.problems import TRIPLE_TERMS, Position, Remedy, reason_of
from acn.rdf.reading.tokens import tokens, with_valid_iri
from acn.rdf.reading.turtle import read_turtle

_NODE = r"(?:<[^<>\n]*+>|_:[\w-]++(?:\.++[\w-]++)*+)"
_LITERAL = r'"(?:[^"\\\n]++|\\.)*+"(?:@[\w-]++|\^\^<[^<>\n]*+>)?'
_STATEMENT = re.compile(
    rf"[ \t]*((?:{_NODE}[ \t]*){{2}}(?:{_NODE}|{_LITERAL}))[ \t]*({_NODE})?[ \t]*\.[ \t]*(?:#.*)?"
)


def read_lines_or_turtle(document: Document, chunks: Iterator[str]) -> Iterator[Quad]:
    """Read lines as N-Quads for as long as they are that, and the rest as Turtle.

    No sample tells the two apart: the first graph name, or the first prefix, can come anywhere.
    """
    blocks = whole_lines(chunks)
    where, has_graphs = Position(), False
    for block in blocks:
        try:
            quads = _parse(block, RdfFormat.N_QUADS)
        except SyntaxError:
            has_graphs = has_graphs or _has_graph_names(block, document)
            if not has_graphs:
                yield from read_turtle(document, chain([block], blocks), where)
                return
            for number, line in enumerate(block.split("\n"), where.line):
                yield from _line(document, line, Position(number))
        else:
            yield from quads
            has_graphs = has_graphs or any(
                type(quad.graph_name) is not DefaultGraph for quad in quads[:1] + quads[-1:]
            )
        where = where.after(block)


def _has_graph_names(block: str, document: Document) -> bool:
    lines = [line for line in block.split("\n") if line.strip() and not line.startswith("#")]
    matches = [match for line in lines if (match := _STATEMENT.fullmatch(line))]
    if 2 * len(matches) < len(lines):
        return False
    return any(match[2] for match in matches) or ".nq" in document.path.suffixes


def _line(document: Document, line: str, where: Position) -> list[Quad]:
    try:
        return _parse(line, RdfFormat.N_QUADS)
    except SyntaxError as error:
        reason, at = reason_of(error), where.at(error)
    words = [with_valid_iri(word, document.problems) for word in tokens(line, where)]
    if match := _STATEMENT.fullmatch(" ".join(word.text for word in words)):
        # Only the TriG parser resolves relative IRIs.
        try:
            return _parse(f"{match[2] or ''} {{ {match[1]} }}", RdfFormat.TRIG, document.base)
        except SyntaxError as error:
            reason = reason_of(error)
    if star := next((word for word in words if word.kind == "star"), None):
        reason, at = TRIPLE_TERMS, star.where
    document.problems.report(at, reason, Remedy.SKIP, "Skipped the line.")
    return []


def _parse(text: str, syntax: RdfFormat, base: str | None = None) -> list[Quad]:
    quads = list(parse(text, syntax, base_iri=base))
    if "<<" in text and any(type(quad.object) is Triple for quad in quads):
        raise SyntaxError(TRIPLE_TERMS)
    return quads
