"""Tab-separated triples, as the benchmarks of link prediction are published."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from urllib.parse import quote

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat

from acn.rdf.reading.problems import Position, Problems, Remedy, shown
from acn.rdf.reading.tokens import parse_plain

NAMES = "urn:name:"
"""Makes a bare name an IRI. It is the same for all files, so that they can share entities."""

_HEADER = re.compile(
    r"(?i)(?:head|subject|source|from|[hs]|node1)\t(?:relation|predicate|property|label|[rp])\t"
    r"(?:tail|object|target|to|value|[ot]|node2)|\?\w+\t\?\w+\t\?\w+"
)
_IRI = re.compile(r"[a-z][a-z0-9+.-]*://\S+|(?:urn|mailto|tag):\S+")
_TAGGED = re.compile(r'".*"(?:@[a-zA-Z][\w-]*|\^\^<.*>)')
_JUDGED_FROM = 20


def iri_of(name: str) -> str:
    """A slash would end a namespace, so it stays only in names that are paths."""
    return NAMES + quote(name, safe="/" * name.startswith("/") + "!$&'()*+,;=@", errors="replace")


def rows_of(blocks: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line, but for empty lines, comments and a header."""
    number, is_first = 0, True
    for block in blocks:
        for line in block.removesuffix("\n").split("\n"):
            number += 1
            cells = [cell.strip() for cell in line.split("\t")]
            while cells and (not cells[-1] or cells[3:] == ["."]):
                cells.pop()
            if not cells or (cells[0].startswith("#") and len(cells) != 3):
                continue
            if not (is_first and _HEADER.fullmatch("\t".join(map(unquoted, cells)))):
                yield number, cells
            is_first = False


def unquoted(cell: str) -> str:
    """As a spreadsheet quotes."""
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if is_quoted else cell


def fault_in(cells: list[str]) -> str | None:
    if len(cells) != 3:
        return f"a triple has 3 fields between tabs, and this line has {len(cells)}"
    return None if all(map(unquoted, cells)) else "a field of this triple is empty"


def looks_tabular(head: str) -> bool:
    rows = [cells for _, cells in rows_of([head[:8192]])][:20]
    triples = [
        cells for cells in rows if len(cells) == 3 and not re.search(r"[\s>\"][.;,]$", cells[2])
    ]
    return bool(triples) and 2 * len(triples) >= len(rows)


def read_tabular(blocks: Iterable[str], problems: Problems) -> Iterator[Quad]:
    node, properties, lines = lru_cache(100_000)(_node), set[str](), 0
    for number, cells in rows_of(blocks):
        try:
            if fault := fault_in(cells):
                raise ValueError(fault)
            subject, property = node(cells[0]), node(cells[1])
            if not isinstance(property, NamedNode):
                raise ValueError("a blank node cannot be a property")
            is_rdf = cells[0].startswith(("<", "_:")) and not cells[2].startswith(("<", "_:"))
            value = _literal(cells[2]) if is_rdf or _TAGGED.fullmatch(cells[2]) else None
            yield Quad(subject, property, value or node(cells[2]))
        except ValueError as error:
            problems.report(Position(number), shown(str(error)), Remedy.SKIP, "Skipped the line.")
            continue
        if (lines := lines + 1) <= 1_000:
            properties.add(cells[1])
    if lines >= _JUDGED_FROM and 2 * len(properties) > min(lines, 1_000):
        problems.note(
            "the second column differs on most lines. The columns were read as head, property and "
            "tail: check that they are"
        )


def _node(cell: str) -> NamedNode | BlankNode:
    name = unquoted(cell)
    is_bracketed = name[0] == "<" and name[-1] == ">"
    name = name[1:-1] if is_bracketed and len(name) > 2 else name
    with suppress(ValueError):
        if name.startswith("_:"):
            return BlankNode(name[2:])
        if is_bracketed or _IRI.fullmatch(name):
            return NamedNode(name)
    return NamedNode(iri_of(name))


def _literal(cell: str) -> Literal | None:
    """As Turtle writes it, which SPARQL's tab-separated results do too."""
    with suppress(SyntaxError, ValueError):
        [quad] = parse_plain(f"<urn:s> <urn:p> {cell} .", RdfFormat.TURTLE)
        if isinstance(quad.object, Literal):
            return quad.object
    if cell.startswith('"'):
        raise ValueError(f"{cell} is not a valid literal")
    return None
