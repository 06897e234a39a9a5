"""A graph's edges, indexed by edge label too."""

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from acn.neighbors.edge_runs import edge_runs
from acn.neighbors.kernels.layout import Adjacency
from acn.rdf.coded.arrays import Codes
from acn.rdf.graph import NODE_MASK, SHIFT, EdgeLists, Graph, Ints
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import OWL, TYPE
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

T = TypeVar("T")

Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Sizes: TypeAlias = NDArray[np.int32]

_NO_LABEL = -8
DISJOINT = Iri(f"{OWL}disjointWith")
FUNCTIONAL = (Iri(f"{OWL}FunctionalProperty"), Iri(f"{OWL}InverseFunctionalProperty"))


class IndexedGraph(EdgeLists):
    """A graph's stated triples without its terms, so that it is small to send to a worker.

    A *holding* is a node with one of its edge labels, and its *size* how many such edges it has.
    """

    def __init__(
        self, graph: Graph, schema: Schema = RDFS_SCHEMA, *, is_sample: bool = False
    ) -> None:
        self.is_sample = is_sample
        self.starts, self.edges = np.asarray(graph.starts), np.asarray(graph.edges)
        self.size = len(graph.terms)
        self.named, self.entities = graph.rank(TermKind.BLANK), graph.entities
        self.degrees: Ints = np.diff(self.starts)
        self.nodes = int(np.count_nonzero(self.degrees))
        self.kinds = [graph.rank(kind) for kind in (TermKind.NUMBER, TermKind.TIME, TermKind.OTHER)]
        """Where the numbers, the times and the other literals start."""
        self.type, self.subclass, self.disjoint, rdf_type = (
            _NO_LABEL if edge_label is None else edge_label
            for edge_label in map(graph.label, (schema.type, schema.subclass, DISJOINT, TYPE))
        )
        self.index, self._holders, self._sizes = graph.holdings_by_label()
        self.edge_labels, self.counts = self.index.edge_labels, self.index.counts
        self._bounds = bounds_of(self.counts)
        self.functional = [
            2 * property + inverse
            for inverse, kind in enumerate(map(graph.code, FUNCTIONAL))
            if kind is not None
            for property in self.targets(kind, rdf_type ^ 1).tolist()
        ]
        """The edge labels for which the schema allows only one value."""
        self._cache: dict[Hashable, object] = {}

    def __getstate__(self) -> dict[str, object]:
        """Without the cache, since a batch's journal is named after the pickle."""
        return vars(self) | {"_cache": {}}

    def cached(self, make: Callable[..., T], *arguments: int) -> T:
        """`make(self, *arguments)`, worked out once for this graph."""
        if (key := (make, *arguments)) not in self._cache:
            self._cache[key] = make(self, *arguments)
        return cast(T, self._cache[key])

    @property
    def adjacency(self) -> Adjacency:
        return Adjacency(self.starts, self.edges, np.empty(0, np.int64))

    def is_blank(self, nodes: Ints | int) -> Any:
        return (self.named <= nodes) & (nodes < self.entities)

    def values(self, nodes: Ints, edge_label: int, most: int = NODE_MASK) -> tuple[Ints, Ints]:
        """For each value of each node, up to `most` a node, the node's position and the value."""
        positions, owners = sampled_spans(*edge_runs(self.adjacency, nodes, edge_label), most)
        return owners, self.edges[positions] & NODE_MASK

    def holders(self, edge_label: int, most: int | None = None) -> Ints:
        return evenly(self._holders[self._run(edge_label)], most).astype(np.int64)

    def sizes(self, edge_label: int) -> Sizes:
        """How many values each holder of an edge label has."""
        return self._sizes[self._run(edge_label)]

    def sizes_by_node(self, edge_label: int) -> Sizes:
        sizes = np.zeros(self.size, np.int32)
        sizes[self._holders[self._run(edge_label)]] = self.sizes(edge_label)
        return sizes

    def holdings(self, nodes: Ints) -> tuple[Ints, Codes]:
        """For each edge label of each node, the node's position and its index in `edge_labels`."""
        sizes, positions = self.index.holdings(nodes)
        return np.repeat(np.arange(len(nodes)), sizes), positions

    def sharers(self, edges: Ints) -> tuple[Ints, Ints]:
        """Where, in `self.edges`, the nodes that have each edge start, and how many they are."""
        return edge_runs(self.adjacency, edges & NODE_MASK, edges >> SHIFT ^ 1)

    def _run(self, edge_label: int) -> slice:
        position = self.index.position(edge_label)
        return slice(0) if position is None else slice(*self._bounds[position : position + 2])


def evenly(items: NDArray[Any], most: int | None) -> NDArray[Any]:
    """A repeatable sample."""
    if most is None or len(items) <= most:
        return items
    return items[np.arange(most) * len(items) // max(1, most)]


def sampled_spans(firsts: Ints, sizes: Ints, most: int) -> tuple[Ints, Ints]:
    """At most `most` evenly spaced positions in each span, and the span of each."""
    taken = np.minimum(sizes, most)
    owners = np.repeat(np.arange(len(sizes)), taken)
    offsets = np.arange(len(owners)) - (np.cumsum(taken) - taken)[owners]
    if len(sizes) and sizes.max() > most:
        offsets = offsets * sizes[owners] // taken[owners]
    return firsts[owners] + offsets, owners


def affordable(costs: Ints, budget: int) -> int:
    """How many of the first items fit in a budget. The first always does."""
    return min(len(costs), max(1, int(np.cumsum(costs).searchsorted(budget, "right"))))


def bounds_of(sizes: Ints) -> Ints:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(sizes)])
