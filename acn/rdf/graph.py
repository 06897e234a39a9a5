"""A graph as sorted integer arrays, for the analytic engines."""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acn.errors import InputError, Message
from acn.rdf.coded.arrays import Codes, changes
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.predicates import PredicateIndex, index_labels
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import DATE_TIME, is_ill_typed, number

Ints: TypeAlias = NDArray[np.int64]

SHIFT = 32
NODE_MASK = (1 << SHIFT) - 1


class EdgeLists:
    """The edges of each node, in two arrays. Each triple is an edge both ways.

    An *edge label* is twice the property's code, plus one when the edge is followed backwards.
    `edges[starts[n]:starts[n + 1]]` holds `edge edge_label << SHIFT | other end` for the node `n`,
    sorted. So one binary search answers "has a p", "has p = v" or "has a p between".
    """

    starts: Ints
    edges: Ints

    def around(self, node: int) -> Ints:
        return self.edges[self.starts[node] : self.starts[node + 1]]

    def degree(self, node: int) -> int:
        return int(self.starts[node + 1] - self.starts[node])

    def targets(self, node: int, edge_label: int) -> Ints:
        edges = self.around(node)
        first, last = edges.searchsorted([edge_label << SHIFT, (edge_label + 1) << SHIFT])
        return edges[first:last] & NODE_MASK


class Graph(EdgeLists):
    """Terms and their edges. A term's code is its rank by `key_of`, so entities come first."""

    def __init__(self, terms: Sequence[Term], triples: Ints) -> None:
        """`terms` must be in order. `triples` has three columns of codes, and may repeat rows."""
        self.terms = terms
        self.entities = self.rank(TermKind.NUMBER)
        subjects, properties, objects = triples.reshape(-1, 3).T
        nodes = np.concatenate([subjects, objects])
        edges = np.concatenate(
            [2 * properties << SHIFT | objects, (2 * properties + 1) << SHIFT | subjects]
        )
        self.starts, self.edges = _indexed(nodes, edges, len(terms))

    @classmethod
    def of(cls, triples: Iterable[tuple[Term, Term, Term]]) -> "Graph":
        codes: dict[Term, int] = {}
        flat = np.fromiter(
            (codes.setdefault(t, len(codes)) for triple in triples for t in triple), np.int64
        )
        return cls.coded(list(codes), flat)

    @classmethod
    def coded(cls, terms: Sequence[Term], triples: Ints) -> "Graph":
        """The graph of distinct terms in any order, and of triples of their positions."""
        terms, codes = sort_terms(terms)
        return cls(terms, codes[triples])

    def with_edges(self, nodes: Ints, edges: Ints) -> "Graph":
        """A copy with one more edge at each of `nodes`, by properties coded past the terms."""
        starts, edges = _indexed(nodes, edges, len(self.terms))
        merged = Graph(self.terms, np.zeros(0, np.int64))
        # The new edge labels are the highest, so at each node their edges come last.
        merged.edges = np.insert(self.edges, np.repeat(self.starts[1:], np.diff(starts)), edges)
        merged.starts = starts + self.starts
        return merged

    def __len__(self) -> int:
        return len(self.edges) // 2

    def code(self, term: Term) -> int | None:
        code = bisect.bisect_left(self.terms, key_of(term), key=key_of)
        return code if code < len(self.terms) and self.terms[code] == term else None

    def is_node(self, term: Term) -> bool:
        code = self.code(term)
        return code is not None and self.degree(code) > 0

    def node(self, term: Term) -> int:
        """The code of a term that must be a subject or an object."""
        code = self.code(term)
        if code is None or not self.degree(code):
            raise InputError(
                Message("{term} is neither a subject nor an object in this graph.", term=term)
            )
        return code

    def rank(
        self, kind: TermKind, value: Decimal | int | None = None, *, after: bool = False
    ) -> int:
        """The first code of a kind, or the first from (or `after`) a value of that kind."""
        if value is None:
            return bisect.bisect_left(self.terms, kind, key=lambda term: key_of(term)[0])
        search = bisect.bisect_right if after else bisect.bisect_left
        return search(self.terms, (kind, value), key=lambda term: key_of(term)[:2])

    def iri(self, code: int) -> Iri:
        return Iri(self.terms[code].value)

    def property(self, edge_label: int) -> tuple[Iri, bool]:
        """The property of an edge label, and whether it is followed backwards."""
        return self.iri(edge_label >> 1), bool(edge_label & 1)

    def label(self, property: Iri, inverse: bool = False) -> int | None:
        code = self.code(property)
        return None if code is None else 2 * code + inverse

    def edges_of(self, term: Term) -> Iterator[tuple[Iri, bool, Term]]:
        for edge in self.around(self.node(term)).tolist():
            yield *self.property(edge >> SHIFT), self.terms[edge & NODE_MASK]

    def leads_to_literals(self, edge_label: int) -> bool:
        is_literal = self.edges & NODE_MASK >= self.entities
        return bool((is_literal & (self.edges >> SHIFT == edge_label)).any())

    def ill_typed_times(self) -> list[int]:
        times = range(self.rank(TermKind.TIME), self.rank(TermKind.OTHER))
        return [code for code in times if is_ill_typed(self.terms[code])]

    def spellings(self) -> list[list[int]]:
        """The codes of each value that is written in several ways."""
        by_value: dict[object, list[int]] = defaultdict(list)
        for code in range(self.entities, self.rank(TermKind.OTHER)):
            term = self.terms[code]
            if (value := number(term)) is not None:
                by_value[value].append(code)
            elif isinstance(term, Literal) and term.datatype == DATE_TIME:
                if not is_ill_typed(term):
                    with suppress(ValueError):
                        by_value[datetime.fromisoformat(term.value)].append(code)
        return [codes for codes in by_value.values() if len(codes) > 1]

    def holdings_by_label(self) -> tuple[PredicateIndex, Codes, Codes]:
        """The index, and label by label each node that has it and its number of such edges."""
        index, firsts = index_labels(self.starts, self.edges >> SHIFT)
        order, nodes = (
            np.argsort(index.held, kind="stable"),
            np.arange(len(self.terms), dtype=np.int32),
        )
        sizes = np.diff(firsts, append=len(self.edges)).astype(np.int32)
        return index, np.repeat(nodes, np.diff(index.held_starts))[order], sizes[order]

    def predicate_index(self) -> PredicateIndex:
        return index_labels(self.starts, self.edges >> SHIFT)[0]

    def holders(self, nodes: Codes | None = None) -> dict[int, int]:
        return self.predicate_index().holders(nodes)

    def by_property(self) -> dict[int, tuple[NDArray[Any], NDArray[Any]]]:
        """The subjects and the objects of each property."""
        triples = self.triples()
        triples = triples[np.argsort(triples[:, 1], kind="stable")]
        return {code: (triples[rows, 0], triples[rows, 2]) for code, rows in runs(triples[:, 1])}

    def triples(self) -> Ints:
        nodes = np.repeat(np.arange(len(self.terms)), np.diff(self.starts))
        forward = (self.edges >> SHIFT) & 1 == 0
        edges = self.edges[forward]
        return np.column_stack([nodes[forward], edges >> (SHIFT + 1), edges & NODE_MASK])


def sort_terms(terms: Sequence[Term]) -> tuple[list[Term], Ints]:
    """Distinct terms in the order of their codes, and the code of each term as it was given."""
    order = sorted(range(len(terms)), key=lambda position: key_of(terms[position]))
    return [terms[position] for position in order], np.argsort(order)


def _indexed(nodes: Ints, edges: Ints, size: int) -> tuple[Ints, Ints]:
    """Where the edges of each node start, and those edges, distinct and in order."""
    order = np.lexsort((edges, nodes))
    nodes, edges = nodes[order], edges[order]
    fresh = changes(nodes, edges)
    return np.searchsorted(nodes[fresh], np.arange(size + 1)).astype(np.int64), edges[fresh]


def runs(codes: Ints) -> Iterator[tuple[int, slice]]:
    """Each value of a sorted array, with the slice that it fills."""
    bounds = [*np.flatnonzero(np.diff(codes, prepend=-1)).tolist(), len(codes)]
    return ((int(codes[a]), slice(a, b)) for a, b in pairwise(bounds))
