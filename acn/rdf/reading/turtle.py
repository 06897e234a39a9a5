"""Turtle and TriG, both read as TriG, of which Turtle is a subset."""

from collections.abc import Iterator
from itertools import islice

from pyoxigraph import Quad, RdfFormat

from acn.rdf.reading.document import Document, whole_lines
from acn.rdf.reading.problems import Position, reason_of, remedy_for
from acn.rdf.reading.recovery import recover
from acn.rdf.reading.tokens import statements, tokens


def read_turtle(document: Document, blocks: Iterator[str], start: Position) -> Iterator[Quad]:
    """The quads of blocks of whole lines, the first of which is at `start`."""
    if document.problems.lenient:
        yield from recover(document, blocks, start)
        return
    parser = document.stream(blocks, RdfFormat.TRIG)
    try:
        yield from islice(parser, 1)
        # The parser forgets a prefix's first meaning when it is declared again.
        document.declare(parser.prefixes)
        yield from parser
    except SyntaxError as error:
        advice = remedy_for(error).advice
        raise document.problems.refusal(reason_of(error), advice, start.at(error)) from None
    document.declare(parser.prefixes)


def first_triple_term(document: Document) -> Position | None:
    for statement in statements(whole_lines(document.again().text()), Position()):
        if any(sign in statement.text for sign in ("<<", "{|", "~")):
            for token in tokens(statement.text, statement.where):
                if token.kind == "star":
                    return token.where
    return None
