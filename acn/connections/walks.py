"""Counting the paths between two nodes of a graph by pattern, from both ends.

The walks of each half are listed, and joined where they meet. Walks that differ only in nodes that
the other half lacks are counted as one row, so a hub does not multiply the work.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from acn.connections.patterns import Pattern, Walks, mark, merged, patterns_of
from acn.jobs.deadline import check_deadline
from acn.rdf.coded.arrays import Codes, spans
from acn.rdf.graph import NODE_MASK, SHIFT, Graph
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri
from acn.schema import owl

_MOST_EDGES, _MOST_ROWS, _FEW_ROWS = 20_000_000, 4_000_000, 5_000


class _Layer(NamedTuple):
    sources: Codes
    labels: Codes
    targets: Codes


@dataclass
class PathSearch:
    graph: Graph
    start: int
    end: int
    skipped: Sequence[int]
    """The codes of the properties not to follow."""
    avoided: Sequence[int]
    hubs: Sequence[int] = ()
    """Where the graph is a part of a larger one, the nodes that have many more edges there."""
    is_exact: bool = True
    """Becomes false once something was left out for its size."""

    def __post_init__(self) -> None:
        self._first_blank = self.graph.rank(TermKind.BLANK)
        self._layers: dict[int, list[_Layer]] = {self.start: [], self.end: []}

    def patterns(self, length: int) -> Iterator[Pattern]:
        near = length // 2
        if length % 2 and self._size(self.start, near) <= self._size(self.end, near):
            near += 1
        sides = [self._reach(self.start, near), self._reach(self.end, length - near)]
        lasts = [side[-1].targets if side else np.array([end]) for side, end in self._both(sides)]
        meeting = self._mask(lasts[0]) & self._mask(lasts[1])
        if meeting.any():
            left, right = (self._walks(side, meeting, end) for side, end in self._both(sides))
            if len((whole := self._joined(left, right)).counts):
                yield from patterns_of(whole)

    def _both(self, sides: Sequence[list[_Layer]]) -> Iterator[tuple[list[_Layer], int]]:
        return zip(sides, (self.start, self.end), strict=True)

    def _mask(self, nodes: Codes) -> NDArray[np.bool_]:
        mask = np.zeros(self.graph.entities, bool)
        mask[nodes] = True
        return mask

    def _frontier(self, end: int, depth: int) -> Codes:
        reached = self._reach(end, depth)
        return np.flatnonzero(self._mask(reached[-1].targets)) if depth else np.array([end])

    def _degrees(self, nodes: Codes) -> Codes:
        return np.asarray(self.graph.starts[nodes + 1] - self.graph.starts[nodes])

    def _size(self, end: int, depth: int) -> int:
        return int(self._degrees(self._frontier(end, depth)).sum())

    def _reach(self, end: int, depth: int) -> list[_Layer]:
        """The edges of the walks from an end, step by step."""
        layers = self._layers[end]
        while len(layers) < depth:
            check_deadline()
            layers.append(self._edges(self._frontier(end, len(layers))))
        return layers[:depth]

    def _edges(self, nodes: Codes) -> _Layer:
        graph, degrees = self.graph, self._degrees(nodes)
        if degrees.sum() > _MOST_EDGES:
            order = np.argsort(degrees, kind="stable")
            kept = order[np.cumsum(degrees[order]) <= _MOST_EDGES]
            nodes, degrees, self.is_exact = nodes[kept], degrees[kept], False
        edges = graph.edges[spans(graph.starts[nodes], degrees)]
        labels, targets = edges >> SHIFT, edges & NODE_MASK
        is_kept = targets < graph.entities
        for property in self.skipped:
            is_kept &= labels >> 1 != property
        for node in self.avoided:
            is_kept &= targets != node
        return _Layer(np.repeat(nodes, degrees)[is_kept], labels[is_kept], targets[is_kept])

    def _restricted(self, sources: Codes, labels: Codes, targets: Codes) -> Codes:
        """The labels, where that of a `some` restriction also tells which property it is on."""
        graph, labels = self.graph, labels.astype(np.int64)
        some, on = graph.label(owl.SOME), graph.label(owl.ON_PROPERTY)
        if some is not None and on is not None:
            for at in np.flatnonzero(labels >> 1 == some >> 1).tolist():
                node = targets[at] if labels[at] & 1 else sources[at]
                if len(properties := graph.targets(int(node), on)) == 1:
                    is_named = isinstance(graph.terms[properties[0]], Iri)
                    labels[at] |= (int(properties[0]) + 1 << SHIFT) * bool(is_named)
        return labels

    def _walks(self, layers: Sequence[_Layer], meeting: NDArray[np.bool_], end: int) -> Walks:
        """The walks from one end to where the halves meet."""
        kept, alive = [], meeting
        for layer in reversed(layers):
            is_kept = alive[layer.targets]
            kept.append(_Layer(*(column[is_kept].astype(np.int64) for column in layer)))
            alive = self._mask(kept[-1].sources)
        nodes, labels = [np.array([end], np.int64)], list[Codes]()
        for layer in reversed(kept):
            rows, edges = self._pairs(nodes[-1], layer.sources)
            nodes = [*(column[rows] for column in nodes), layer.targets[edges]]
            labels = [*(column[rows] for column in labels), self._restricted(*layer)[edges]]
        weights, marks = np.ones(len(nodes[0])), np.ones(len(nodes[0]))
        for inner in nodes[1:-1]:
            weights, marks = (
                weights / self._degree_of(inner),
                marks * mark(inner, self._first_blank),
            )
        return Walks(nodes, labels, np.ones(len(weights), np.int64), weights, marks)

    def _pairs(self, one: Codes, other: Codes) -> tuple[Codes, Codes]:
        """The positions at which two arrays agree, or only the first of too many."""
        check_deadline()
        order, firsts, sizes = _matches(one, other)
        while sizes.sum() > _MOST_ROWS and sizes.max() > 1:
            sizes, self.is_exact = np.minimum(sizes, sizes.max() // 2), False
        return np.repeat(np.arange(len(one)), sizes), order[spans(firsts, sizes)]

    def _degree_of(self, nodes: Codes) -> Codes:
        degrees = self._degrees(nodes)
        return degrees + _MOST_EDGES * np.isin(nodes, self.hubs) if self.hubs else degrees

    def _joined(self, left: Walks, right: Walks) -> Walks:
        if _matches(left.nodes[-1], right.nodes[-1])[2].sum() > _FEW_ROWS:
            ends = np.array([self.start, self.end])
            theirs = (self._mask(np.concatenate([ends, *w.nodes[:-1]])) for w in (right, left))
            left, right = map(merged, (left, right), theirs)
        near, far = self._pairs(left.nodes[-1], right.nodes[-1])
        middle = left.nodes[-1][near]
        is_inner = bool(left.labels and right.labels)
        share = 1 / self._degree_of(middle) if is_inner else 1
        return Walks(
            [
                *(nodes[near] for nodes in left.nodes),
                *(nodes[far] for nodes in right.nodes[-2::-1]),
            ],
            [
                *(each[near] for each in left.labels),
                *(each[far] ^ 1 for each in right.labels[::-1]),
            ],
            left.counts[near] * right.counts[far],
            left.best[near] * right.best[far] * share,
            left.marks[near] * right.marks[far] * mark(middle, self._first_blank * is_inner),
        )


def _matches(one: Codes, other: Codes) -> tuple[Codes, Codes, Codes]:
    """The order of `other`, and in that where each of `one` starts and how often it occurs."""
    order = np.argsort(other, kind="stable")
    firsts, lasts = (other[order].searchsorted(one, side) for side in ("left", "right"))
    return order, firsts, lasts - firsts
