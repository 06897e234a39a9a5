"""Which nodes have which edge labels: predicates with a direction, as `EdgeLists` codes them."""

from dataclasses import dataclass

import numpy as np

from acn.rdf.coded.arrays import Codes, changes, spans

_BLOCK = 100_000


@dataclass(frozen=True, slots=True, eq=False)
class PredicateIndex:
    """A *holding* is a node with one of its edge labels, given by its position in `edge_labels`."""

    edge_labels: Codes
    """The edge labels in use, in order."""
    counts: Codes
    """How many nodes have each of `edge_labels`."""
    held: Codes
    """The position of each holding's edge label, in the order of the nodes."""
    held_starts: Codes
    """Where the holdings of each node start."""

    def position(self, edge_label: int | None) -> int | None:
        at = int(self.edge_labels.searchsorted(edge_label or 0))
        return at if at < len(self.edge_labels) and self.edge_labels[at] == edge_label else None

    def labels_of(self, node: int) -> Codes:
        return self.edge_labels[self.held[self.held_starts[node] : self.held_starts[node + 1]]]

    def holdings(self, nodes: Codes) -> tuple[Codes, Codes]:
        """How many edge labels each node has, and their positions, one node after the other."""
        firsts = self.held_starts[nodes]
        sizes = self.held_starts[nodes + 1] - firsts
        return sizes, self.held[spans(firsts, sizes)]

    def holders(self, nodes: Codes | None = None) -> dict[int, int]:
        """For each edge label, how many nodes have it, among `nodes` if they are given."""
        counts = self.counts
        if nodes is not None:
            counts = np.zeros(len(self.edge_labels), np.int64)
            for start in range(0, len(nodes), _BLOCK):
                _, positions = self.holdings(nodes[start : start + _BLOCK])
                counts += np.bincount(positions, minlength=len(counts))
        used = np.flatnonzero(counts)
        return dict(zip(self.edge_labels[used].tolist(), counts[used].tolist(), strict=True))


def index_labels(starts: Codes, edge_labels: Codes) -> tuple[PredicateIndex, Codes]:
    """The index of a graph, given each edge's label, and the first edge of each holding."""
    is_first = changes(edge_labels)
    is_first[starts[starts < len(edge_labels)]] = True
    firsts = np.flatnonzero(is_first)
    held = edge_labels.take(firsts)
    counts = np.bincount(held)
    used = np.flatnonzero(counts)
    positions = np.zeros(len(counts), np.int32)
    positions[used] = np.arange(len(used))
    held_starts = np.zeros(len(edge_labels) + 1, np.int32)
    np.cumsum(is_first, out=held_starts[1:])
    return PredicateIndex(used, counts[used], positions.take(held), held_starts[starts]), firsts
