"""Turtle and TriG, both read as TriG, of which Turtle is a subset."""

from collections.abc import Iterator
from itertools import islice

from pyoxigraph import Quad, RdfFormat

from acn.rdf.reading.document import Document
from acn.rdf.reading.problems import Remedy, TextPosition
from acn.rdf.reading.recovery import recover
from acn.rdf.reading.reification import DEEPEST, TOO_DEEP
from acn.rdf.reading.tokens import nestings


def read_turtle(document: Document, blocks: Iterator[str], start: TextPosition) -> Iterator[Quad]:
    """The quads of blocks of whole lines, the first of which is at `start`."""
    if document.problems.lenient:
        yield from recover(document, blocks, start)
        return
    parser = document.stream(_not_too_deep(document, blocks, start), RdfFormat.TRIG)
    try:
        yield from islice(parser, 1)
        # The parser forgets a prefix's first meaning when it is declared again.
        document.declare(parser.prefixes)
        yield from parser
    except SyntaxError as error:
        raise document.problems.syntax_refusal(error, start.at(error)) from None
    document.declare(parser.prefixes)


def _not_too_deep(document: Document, blocks: Iterator[str], where: TextPosition) -> Iterator[str]:
    """The same blocks. Refuses triple terms that are nested deep enough to crash the parser."""
    carried = ""
    for block in blocks:
        text, before, carried = carried + block, len(carried), ""
        for depth, run in nestings(text):
            if depth > DEEPEST:
                at = where.after(text[before : run.start()])
                raise document.problems.refusal(TOO_DEEP, Remedy.SKIP.advice, at)
            carried = ")>>" * depth if run.end() == len(text) else ""
        where = where.after(block)
        yield block
