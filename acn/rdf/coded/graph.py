"""A `Graph` with the arrays that navigation needs, whose terms are read when they are used."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import overload

import numpy as np
import polars as pl
import pyoxigraph

from acn.rdf.coded.arrays import NOTHING, Codes, Mask, among, spans, tally
from acn.rdf.coded.coding import write_graph, write_quads, write_statements
from acn.rdf.coded.columns import Values
from acn.rdf.coded.storage import Lines, Storage
from acn.rdf.coded.texts import Texts
from acn.rdf.graph import Graph, runs
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.predicates import PredicateIndex
from acn.rdf.terms import Iri, Term, parse_term


class CodedTerms(Sequence[Term]):
    def __init__(self, lines: Lines) -> None:
        self._size = len(lines)
        # The first steps of every binary search meet the same terms.
        self._term = lru_cache(20_000)(lambda code: parse_term(lines[code]))

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, code: int) -> Term: ...
    @overload
    def __getitem__(self, code: slice) -> list[Term]: ...
    def __getitem__(self, code: int | slice) -> Term | list[Term]:
        codes = range(self._size)[code]
        return self._term(codes) if isinstance(codes, int) else list(map(self._term, codes))


class CodedGraph(Graph):
    """The union of all the graphs of a data set. Each literal is as it was written."""

    def __init__(self, storage: Storage) -> None:
        """Raises `OSError`, `EOFError` or `ValueError` if a file is missing or cut short."""
        self._storage, self.lines = storage, Lines(storage, "terms")
        self.folder = storage.folder
        self.terms = CodedTerms(self.lines)
        self.bounds: list[int] = storage["bounds"].tolist()
        """The first code of each `TermKind`, and the number of terms."""
        self.entities = self.rank(TermKind.NUMBER)
        self.starts, self.edges = storage["starts"], storage["edges"]
        self.texts = Texts(storage, self.rank(TermKind.OTHER))
        self.values = Values(*(storage[name] for name in Values._fields))
        """Those of the numbers and times, whose first code is `entities`."""
        self.order: Codes = storage["order"]
        """Each term's place in SPARQL's order. The spellings of one value share it."""
        self.ranks: Codes = storage["ranks"]
        """The order in which terms break ties between rows."""
        self.ill_typed: Codes = storage["ill-typed"]
        self.kinds: Codes = storage["kinds"]
        names = Lines(storage, "kind-names")
        self.kind_names = names.take(np.arange(len(names)))
        """The name of each kind: `iri`, `blank`, `number`, a language after `@`, or a datatype."""
        self.quads: Codes = storage["quads"]
        """The statements of the named graphs, as four rows, in the order of their properties."""
        files = ("labels", "holders", "held", "held-starts")
        self._index = PredicateIndex(*(storage[name] for name in files))
        self.properties: Codes = self._index.edge_labels[::2] >> 1
        self._label_starts = storage["label-starts"]
        self._sources, self._targets = storage["sources"], storage["targets"]
        self._code = lru_cache(20_000)(self._looked_up)

    @classmethod
    def of_quads(cls, quads: Iterable[pyoxigraph.Quad]) -> "CodedGraph":
        write_quads(quads, storage := Storage())
        return cls(storage)

    @classmethod
    def of_lines(cls, lines: pl.Series, *statements: Codes) -> tuple["CodedGraph", Codes]:
        """The graph of distinct N-Triples terms and of some statements, and each term's code."""
        codes = write_graph([lines], list(statements), storage := Storage())
        return cls(storage), codes

    def with_statements(self, statements: Codes) -> "CodedGraph":
        """A graph in memory with the same dictionary, and these statements in its codes."""
        storage = self._storage.in_memory()
        write_statements([statements], np.arange(len(self.terms), dtype=np.int32), storage)
        return CodedGraph(storage)

    def __reduce__(self) -> tuple[object, ...]:
        return CodedGraph, (self._storage.in_memory(),)

    def rank(
        self, kind: TermKind, value: Decimal | int | None = None, *, after: bool = False
    ) -> int:
        return self.bounds[kind] if value is None else super().rank(kind, value, after=after)

    def code(self, term: Term) -> int | None:
        return self._code(term)

    def is_property(self, iri: Iri) -> bool:
        return self._index.position(self.label(iri)) is not None

    def codes(self, terms: Iterable[Term]) -> Codes:
        """The sorted codes of those of the terms that the graph has."""
        return np.array(sorted({c for c in map(self.code, terms) if c is not None}), np.int32)

    def first_iri(self, text: str) -> int:
        """The code of the first IRI that does not sort before a text."""
        last = self.bounds[TermKind.BLANK]
        return bisect_left(self.lines, "<" + text, 0, last, key=lambda line: line[:-1])

    def _looked_up(self, term: Term) -> int | None:
        kind, value, _ = key_of(term)
        line, (first, last) = str(term), self.bounds[kind : kind + 2]
        if kind == TermKind.TIME:
            return super().code(term)
        if kind == TermKind.NUMBER:
            doubles = self.values.doubles[: last - first]
            ends = doubles.searchsorted(float(value)), doubles.searchsorted(float(value), "right")
            return next((first + at for at in range(*ends) if self.lines[first + at] == line), None)
        is_iri = kind == TermKind.IRI
        code = self.first_iri(term.value) if is_iri else bisect_left(self.lines, line, first, last)
        return code if code < last and self.lines[code] == line else None

    @cached_property
    def occurring(self) -> Codes:
        """The terms of the triples. The name of a graph need not be one."""
        occurs = self.starts[1:] != self.starts[:-1]
        occurs[self.properties] = True
        return np.flatnonzero(occurs).astype(np.int32)

    def in_triples(self, codes: Codes) -> Codes:
        """Those of some sorted codes that are `occurring`."""
        is_node = self.starts[codes] < self.starts[codes + 1]
        return codes if is_node.all() else codes[is_node | among(codes, self.properties)]

    def of_kind(self, codes: Codes | slice, is_wanted: Callable[[str], bool]) -> Mask:
        wanted: Mask = np.array(list(map(is_wanted, self.kind_names)))
        return wanted[self.kinds[codes]]

    def links(self, edge_label: int | None, nodes: Codes | None = None) -> tuple[Codes, Codes]:
        """The sources and targets of an edge label, in order, from the sorted `nodes` if given."""
        if (position := self._index.position(edge_label)) is None:
            return NOTHING, NOTHING
        run = slice(*self._label_starts[position : position + 2])
        sources, targets = self._sources[run], self._targets[run]
        if nodes is None:
            return sources, targets
        kept: Codes
        nodes = nodes[: nodes.searchsorted(len(self.terms))]  # A query may name other terms.
        if 16 * len(nodes) > len(sources):
            is_wanted = np.zeros(len(self.terms), bool)
            is_wanted[nodes] = True
            kept = np.flatnonzero(is_wanted[sources])
        else:
            nodes = nodes.astype(sources.dtype, copy=False)  # Or NumPy would convert `sources`.
            firsts = sources.searchsorted(nodes)
            kept = spans(firsts, sources.searchsorted(nodes, "right") - firsts)
        return sources[kept], targets[kept]

    def leads_to_literals(self, edge_label: int) -> bool:
        return bool(self.links(edge_label)[1].max(initial=0) >= self.entities)

    def ill_typed_times(self) -> list[int]:
        return [*map(int, self.ill_typed[self.ill_typed < self.rank(TermKind.OTHER)])]

    def spellings(self) -> list[list[int]]:
        order = self.order[self.entities :]
        codes = self.entities + np.flatnonzero(np.bincount(order)[order] > 1)
        codes = codes[np.argsort(self.order[codes], kind="stable")]
        return [codes[run].tolist() for _, run in runs(self.order[codes].astype(np.int64))]

    def holdings_by_label(self) -> tuple[PredicateIndex, Codes, Codes]:
        holdings, start = np.empty((2, len(self._index.held)), np.int32), 0
        for first, last in pairwise(self._label_starts.tolist()):
            holders, sizes = tally(self._sources[first:last])
            holdings[:, start : (start := start + len(sizes))] = holders, sizes
        return self._index, holdings[0], holdings[1]

    def predicate_index(self) -> PredicateIndex:
        return self._index

    def by_property(self) -> dict[int, tuple[Codes, Codes]]:
        return {code: self.links(2 * code) for code in self.properties.tolist()}
