"""Tab-separated triples, as the benchmarks of link prediction are published."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice
from urllib.parse import quote

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat

from acn.rdf.reading.problems import Problems, Remedy, TextPosition, shown
from acn.rdf.reading.tokens import parse_safely

NAMES = "urn:name:"
"""The namespace of bare names. It is the same for all files, so that they can share entities."""

_HEAD = (
    "h|s|head|subj|subject|sub|source|src|from|start|(?:node|entity|e) ?1|sujet|sujeto|onderwerp"
)
_PROPERTY = (
    "r|p|rel|relation|relationship|pred|predicate|prop|property|label|edge|link|type|attribute"
    "|verb|prédicat|propriété|predicado|propiedad|relación|predicaat|relatie|eigenschap"
)
_TAIL = (
    "t|o|tail|obj|object|target|dst|dest|destination|to|end|value|(?:node|entity|e) ?2"
    "|objet|valeur|objeto|valor|waarde"
)
_ROLES = [
    re.compile(rf"(?i)[#?$: ]*+(?:{names})(?:[ _.-]?(?:id|name|label|entity|node|type|[iu]ri))?")
    for names in (_HEAD, _PROPERTY, _TAIL)
]
_USUAL_ORDER = [0, 1, 2]
_VARIABLE = re.compile(r"\?\w+")
_IRI = re.compile(r"[a-z][a-z0-9+.-]*://\S+|(?:urn|mailto|tag):\S+")
_TAGGED = re.compile(r'".*"(?:@[a-zA-Z][\w-]*|\^\^<[^<]*>)')
_JUDGED_FROM, _JUDGED_UP_TO = 20, 1_000


def iri_of(name: str) -> str:
    """The IRI of a bare name. Slashes are encoded unless the name starts with one: `/m/027rn`."""
    return NAMES + quote(name, safe="/" * name.startswith("/") + "!$&'()*+,;=@", errors="replace")


class TabularLines:
    """The number and the cells of each line, but for empty lines, comments and headers.

    Three cells come as head, property and tail, in whichever order a header names them.
    """

    def __init__(self, blocks: Iterable[str]) -> None:
        self._lines = (line for block in blocks for line in block.removesuffix("\n").split("\n"))
        self.header: list[str] | None = None

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        order, is_first = _USUAL_ORDER, True
        for number, line in enumerate(self._lines, 1):
            cells = [cell.strip() for cell in line.split("\t")]
            while cells and (not cells[-1] or cells[3:] == ["."]):
                cells.pop()
            if len(cells) != 3:
                if cells and not cells[0].startswith("#"):
                    yield number, cells
                continue
            # Files that were joined repeat their header.
            may_be_header = is_first or (self.header is not None and sorted(cells) == self.header)
            if may_be_header and (named := _order_of(list(map(unquoted, cells)))):
                order, self.header = named, sorted(cells)
            else:
                yield number, cells if order is _USUAL_ORDER else [cells[at] for at in order]
            is_first = False


def _order_of(header: list[str]) -> list[int] | None:
    """The columns of the head, the property and the tail, or None if the line is no header."""
    order = [at for role in _ROLES for at, name in enumerate(header) if role.fullmatch(name)]
    if len(order) == 3 and all(map(re.fullmatch, _ROLES, (header[at] for at in order))):
        return order
    return _USUAL_ORDER if all(map(_VARIABLE.fullmatch, header)) else None


def unquoted(cell: str) -> str:
    """A cell without the quotes that a spreadsheet adds."""
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if is_quoted else cell


def looks_tabular(head: str) -> bool:
    rows = [cells for _, cells in TabularLines([head[:8192]])][:20]
    triples = sum(len(row) == 3 and not re.search(r"[\s>\"][.;,]$", row[2]) for row in rows)
    return 0 < len(rows) <= 2 * triples


def read_tabular(blocks: Iterable[str], problems: Problems) -> Iterator[Quad]:
    node, rows = lru_cache(100_000)(_node), TabularLines(blocks)
    remaining = iter(rows)
    sample = list(islice(remaining, _JUDGED_UP_TO))
    if rows.header is None:
        _check_order([cells for _, cells in sample if len(cells) == 3], problems)
    for number, cells in chain(sample, remaining):
        try:
            if (size := len(cells)) != 3:
                raise ValueError(f"a triple has 3 fields between tabs, and this line has {size}")
            if not all(map(unquoted, cells)):
                raise ValueError("a field of this triple is empty")
            subject, property = node(cells[0]), node(cells[1])
            if not isinstance(property, NamedNode):
                raise ValueError("a blank node cannot be a property")
            is_rdf = cells[0].startswith(("<", "_:")) and not cells[2].startswith(("<", "_:"))
            value = _literal(cells[2]) if is_rdf or _TAGGED.fullmatch(cells[2]) else None
            yield Quad(subject, property, value or node(cells[2]))
        except ValueError as error:
            reason = shown(str(error))
            problems.report(TextPosition(number), reason, Remedy.SKIP, "Skipped the line.")


def _check_order(rows: list[list[str]], problems: Problems) -> None:
    """Report columns that seem out of order: in the usual order, the second repeats most."""
    if len(rows) < _JUDGED_FROM:
        return
    first, second, third = (len(set(column)) / len(rows) for column in zip(*rows, strict=True))
    reason = "the second column differs on most lines"
    if min(first, second) > 1 / 2 and third < 1 / 4:
        reason += ", and the third repeats as properties do"
        problems.report(None, reason, Remedy.USUAL_ORDER, "Read them as head, property and tail.")
    elif second > 1 / 2:
        problems.note(
            f"{reason}. The columns were read as head, property and tail: if they are not, name "
            "them on the first line"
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
    """The literal in a cell, if it is one in Turtle's syntax, as in SPARQL's TSV results."""
    with suppress(SyntaxError, ValueError):
        [quad] = parse_safely(f"<urn:s> <urn:p> {cell} .", RdfFormat.TURTLE)
        if isinstance(quad.object, Literal):
            return quad.object
    if cell.startswith('"'):
        raise ValueError(f"{cell} is not a valid literal")
    return None
