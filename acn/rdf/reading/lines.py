"""N-Triples and N-Quads, with a switch to Turtle at the first block that is neither."""

import re
from collections.abc import Iterator
from itertools import chain

from pyoxigraph import DefaultGraph, Quad, RdfFormat

from acn.rdf.reading.document import Document
from acn.rdf.reading.problems import Remedy, TextPosition, reason_of
from acn.rdf.reading.tokens import VERSION, parse_safely, repaired_tokens
from acn.rdf.reading.turtle import read_turtle

_NODE = r"(?:<[^<>\n]*+>|_:[\w-]++(?>\.++[\w-]++)*+)"
_LITERAL = r'"(?>[^"\\\n]++|\\.)*+"(?:@[\w-]++|\^\^<[^<>\n]*+>)?'
_TERM = rf"{_NODE}|{_LITERAL}"
_STATEMENT = re.compile(rf"\s*+((?>(?:<<\(?|\)?>>|{_TERM})\s*+)++)\.\s*+(?:#.*)?")
_PART = re.compile(rf"(<<)|{_TERM}")
_VERSION = re.compile(rf"\A((?>\s|#.*)*+){VERSION}(?=[ \t\r]*+[#\n])")


def read_lines_or_turtle(document: Document, chunks: Iterator[str]) -> Iterator[Quad | list[Quad]]:
    """Read lines as N-Quads for as long as they are that, and the rest as Turtle.

    No sample tells the two apart: the first graph name, or the first prefix, can come anywhere.
    The quads of a list have no blank node or triple term, and so need no further look.
    """
    blocks = document.whole_lines(chunks)
    where, has_graphs = TextPosition(), False
    for block in blocks:
        if where.line == 1:  # Oxigraph's parser of N-Quads does not know this directive.
            block = _VERSION.sub(r"\1", block)
        met, rest = document.familiar.sift(block) if document.familiar else ([], block)
        try:
            quads = parse_safely(rest, RdfFormat.N_QUADS)
        except SyntaxError:
            has_graphs = has_graphs or _has_graph_names(block, document)
            if not has_graphs:
                yield from read_turtle(document, chain([block], blocks), where)
                return
            for number, line in enumerate(block.split("\n"), where.line):
                yield from _line(document, line, TextPosition(number))
        else:
            if document.familiar and met:
                document.familiar.met.extend(met)
                yield []
            if "_:" in rest or "<<" in rest or not quads:
                yield from quads
            else:
                yield quads
            has_graphs |= any(q.graph_name != DefaultGraph() for q in quads[:1] + quads[-1:])
        where = where.after(block)


def _has_graph_names(block: str, document: Document) -> bool:
    lines = [line for line in block.split("\n") if line.strip() and not line.startswith("#")]
    matches = [match for line in lines if (match := _triple_and_graph(line))]
    if 2 * len(matches) < len(lines):
        return False
    return any(graph for _, graph in matches) or ".nq" in document.path.suffixes


def _triple_and_graph(line: str) -> tuple[str, str] | None:
    """The two parts of a line, if it has the shape of a statement. The second may be empty."""
    if not (statement := _STATEMENT.fullmatch(line)):
        return None
    terms, parts = statement[1], list(_PART.finditer(statement[1]))
    # A quoted triple has an opening mark and three terms, and stands for one term.
    match len(parts) - 3 * sum(bool(part[1]) for part in parts):
        case 3:
            return terms, ""
        case 4:
            return terms[: parts[-1].start()], terms[parts[-1].start() :]
    return None


def _line(document: Document, line: str, where: TextPosition) -> list[Quad]:
    try:
        return parse_safely(line, RdfFormat.N_QUADS)
    except SyntaxError as error:
        reason, at = reason_of(error), where.at(error)
    tokens = repaired_tokens(line, where, document.problems)
    if parts := _triple_and_graph(" ".join(token.text for token in tokens)):
        # Only the TriG parser resolves relative IRIs, and reads `<< s p o >>`.
        try:
            return parse_safely(f"{parts[1]} {{ {parts[0]} }}", RdfFormat.TRIG, document.base)
        except SyntaxError as error:
            reason = reason_of(error)
    document.problems.report(at, reason, Remedy.SKIP, "Skipped the line.")
    return []
