"""Giving the literals of Oxigraph's answer the spelling that they have in the data.

Only a value that comes from a triple is changed, so a count of 7 stays `7` beside the data's
`"07"^^xsd:int`. Where the data spells one value in several ways, the row's subject and predicate
tell which is meant.

Only columns that come from triples are respelt (`acn.sparql.origins`), since a count must not take
the datatype of a literal with the same value.
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from acn.errors import InputError
from acn.jobs.deadline import in_time
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.graph import NODE_MASK, SHIFT
from acn.rdf.terms import Cells, parse_term
from acn.sources.embedded import term_in
from acn.sources.local import LocalSource
from acn.sparql.algebra import QueryForm, QueryUnit, Var
from acn.sparql.origins import Origin, origins_of
from acn.sparql.parser import parse
from acn.sparql.text import ReadOnly

TextRow: TypeAlias = list[str]
"""The cells of a line of tab-separated results."""


def respelt(
    source: LocalSource, query: ReadOnly, names: Sequence[str], rows: Sequence[Cells]
) -> list[Cells]:
    """The rows or the triples of an answer, given as terms."""
    lines = [["" if term is None else str(term) for term in row] for row in in_time(rows)]
    if query.form.gives_triples:
        lines = list(respelt_triples(source, query, lines))
    else:
        respell_rows(source, query, names, lines)
    term = functools.cache(lambda line: parse_term(line) if line else None)
    return [tuple(map(term, row)) for row in in_time(lines)]


def respell_rows(
    source: LocalSource, query: ReadOnly, names: Sequence[str], rows: Sequence[TextRow]
) -> None:
    """Change the rows of a SELECT, whose columns have the `names` that were sent."""
    columns = {name: at for at, name in enumerate(names)}
    literals = _Literals(source, (cell for row in rows for cell in row))
    if not literals.spellings or not (unit := _parsed(query)):
        return
    for var, origins in origins_of(unit.select).items():
        if origins and (at := columns.get(var)) is not None:
            readers = [[_reader(node, columns) for node in origin] for origin in origins]
            for row in in_time(row for row in rows if row[at] in literals.spellings):
                triples = ((subject(row), predicate(row)) for subject, predicate in readers)
                row[at] = literals.one(row[at], triples)


def respelt_triples(
    source: LocalSource, query: ReadOnly, triples: Sequence[TextRow]
) -> Iterator[TextRow]:
    """The triples of a CONSTRUCT or a DESCRIBE, with each that Oxigraph took for the same."""
    literals = _Literals(source, (triple[2] for triple in triples))
    if not literals.spellings or not (unit := _parsed(query)):
        yield from triples
        return
    origins_for = functools.cache(
        functools.partial(_template_origins, unit, origins_of(unit.select))
    )
    # Another spelling may be in a graph that was not asked for.
    sees_all = not any(token.is_word("FROM", "GRAPH") for token in query.tokens)
    for subject, predicate, value in in_time(triples):
        if value not in literals.spellings or (origins := origins_for(predicate)) is None:
            yield [subject, predicate, value]
        elif sees_all and (stated := literals.stated(value, [(subject, predicate)])):
            yield from ([subject, predicate, line] for line in stated)
        else:
            own = [(subject, predicate), *((subject, other) for other in origins)]
            theirs = [("", other) for other in origins]
            yield [subject, predicate, literals.one(value, own, theirs)]


def _template_origins(
    unit: QueryUnit, origins: Mapping[Var, frozenset[Origin] | None], predicate: str
) -> set[str] | None:
    """The data's predicates behind the values that a template gives one. None if calculated."""
    predicates: set[str] = set()
    for pattern in unit.template if unit.form is QueryForm.CONSTRUCT else ():
        if isinstance(pattern.verb, Var) or str(pattern.verb) == predicate:
            if isinstance(pattern.object, Var):
                if (own := origins.get(pattern.object, frozenset())) is None:
                    return None
                predicates |= {_reader(origin.predicate, {})([]) for origin in own}
            elif str(pattern.object).startswith('"'):
                return None
    return predicates


def _parsed(query: ReadOnly) -> QueryUnit | None:
    try:
        return parse(query.written(), {})
    except (InputError, RecursionError):  # Oxigraph reads more than we do.
        return None


def _reader(node: object, columns: Mapping[str, int]) -> Callable[[TextRow], str]:
    """What gives a node's text in a row, or an empty text where it may be anything."""
    if isinstance(node, Var) and node in columns:
        at = columns[node]
        return lambda row: row[at]
    text = "" if node is None or isinstance(node, Var) else str(node)
    return lambda _: text


class _Literals:
    """The literals of one answer that the data spells in other ways."""

    def __init__(self, source: LocalSource, cells: Iterable[str]) -> None:
        self._graph = graph = source.graph()
        self._code = functools.cache(lambda text: graph.code(parse_term(text)))
        self._has = functools.cache(functools.partial(_has_predicate, graph))
        typed = (cell for cell in set(cells) if cell and cell[0] not in "<_" and cell[-1] != '"')
        lines = {cell: cell if cell[0] == '"' else str(term_in(cell)) for cell in in_time(typed)}
        others = source.spellings().others(lines.values())
        self.spellings: dict[str, dict[int, str]] = {}
        """For a cell, the text of each of its spellings by code. Oxigraph's own comes first."""
        for cell, line in in_time(lines.items()):
            if codes := others.get(line):
                codes = codes if (own := self._code(line)) is None else [own, *codes]
                self.spellings[cell] = {code: graph.lines[code] for code in codes}

    def one(self, cell: str, *choices: Iterable[tuple[str, str]]) -> str:
        """A spelling that a subject and a predicate have, from the first choice that has any."""
        if len(spellings := self.spellings[cell]) > 1:
            for pairs in choices:
                if stated := self.stated(cell, pairs):
                    return stated[0]
        return next(iter(spellings.values()))

    def stated(self, cell: str, pairs: Iterable[tuple[str, str]]) -> list[str]:
        """The spellings that the data gives any of some subjects and predicates."""
        coded = [[self._code(text) if text else -1 for text in pair] for pair in pairs]
        known = [(s, p) for s, p in coded if s is not None and p is not None]
        return [
            line
            for code, line in self.spellings[cell].items()
            if any(self._is_stated(subject, predicate, code) for subject, predicate in known)
        ]

    def _is_stated(self, subject: int, predicate: int, value: int) -> bool:
        """Whether the data has this triple, where -1 is any term."""
        if subject < 0:
            return predicate < 0 or self._has(value, predicate)
        edges = self._graph.around(subject)
        if predicate < 0:
            return bool((edges & NODE_MASK == value).any())
        at = edges.searchsorted(edge := 2 * predicate << SHIFT | value)
        return bool(at < len(edges) and edges[at] == edge)


def _has_predicate(graph: CodedGraph, value: int, predicate: int) -> bool:
    return len(graph.targets(value, 2 * predicate + 1)) > 0
