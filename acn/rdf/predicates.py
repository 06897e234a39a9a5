"""Which nodes have which predicates. A *label* is a predicate with a direction: see `Graph`."""

from dataclasses import dataclass

import numpy as np

from acn.rdf.mapped.arrays import Codes, changes, spans

_BLOCK = 100_000


@dataclass(frozen=True, slots=True, eq=False)
class PredicateIndex:
    """A *holding* is a node with one of its labels. A label's *place* is its index in `labels`."""

    labels: Codes
    """Those in use, in order."""
    counts: Codes
    """How many nodes have each of `labels`."""
    held: Codes
    """The place of each holding's label, in the order of the nodes."""
    held_starts: Codes
    """Where the holdings of each node start."""

    def place(self, label: int | None) -> int | None:
        place = int(self.labels.searchsorted(label or 0))
        return place if place < len(self.labels) and self.labels[place] == label else None

    def labels_of(self, node: int) -> Codes:
        return self.labels[self.held[self.held_starts[node] : self.held_starts[node + 1]]]

    def holdings(self, nodes: Codes) -> tuple[Codes, Codes]:
        """How many labels each node has, and their places, one node after the other."""
        firsts = self.held_starts[nodes]
        sizes = self.held_starts[nodes + 1] - firsts
        return sizes, self.held[spans(firsts, sizes)]

    def holders(self, nodes: Codes | None = None) -> dict[int, int]:
        """For each label, how many nodes have it, among `nodes` if they are given."""
        counts = self.counts
        if nodes is not None:
            counts = np.zeros(len(self.labels), np.int64)
            for start in range(0, len(nodes), _BLOCK):
                _, places = self.holdings(nodes[start : start + _BLOCK])
                counts += np.bincount(places, minlength=len(counts))
        used = np.flatnonzero(counts)
        return dict(zip(self.labels[used].tolist(), counts[used].tolist(), strict=True))


def index_labels(starts: Codes, labels: Codes) -> tuple[PredicateIndex, Codes]:
    """The index of a graph's edges, given their labels, and the first edge of each holding."""
    is_first = changes(labels)
    is_first[starts[starts < len(labels)]] = True
    firsts = np.flatnonzero(is_first)
    held = labels.take(firsts)
    counts = np.bincount(held)
    used = np.flatnonzero(counts)
    places = np.zeros(len(counts), np.int32)
    places[used] = np.arange(len(used))
    held_starts = np.zeros(len(labels) + 1, np.int32)
    np.cumsum(is_first, out=held_starts[1:])
    return PredicateIndex(used, counts[used], places.take(held), held_starts[starts]), firsts
