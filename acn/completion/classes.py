"""The classes of each node, and the classes that a node cannot have."""

import numpy as np

from acn.completion.knowledge import Bools, IndexedGraph, bounds_of, evenly
from acn.jobs.deadline import check_deadline
from acn.rdf.coded.arrays import spans
from acn.rdf.graph import Ints

_MOST_CLASSES = 6
_MOST_MEMBERS = 20_000


class Classes:
    """The classes of each node, numbered from 0: its kind of term, then its commonest types."""

    def __init__(self, known: IndexedGraph) -> None:
        kinds = np.searchsorted(known.kinds, np.arange(known.size), "right")
        self.kinds = len(known.kinds) + 1
        typed = known.holders(known.type)
        owners, stated = known.values(typed, known.type)
        nodes, sizes = typed[owners], np.bincount(stated)
        types, sizes = (np.cumsum(sizes > 0) - 1)[stated], sizes[sizes > 0]
        types = types[np.lexsort((-sizes[types], nodes))] if len(nodes) > len(typed) else types
        is_kept = np.arange(len(nodes)) - nodes.searchsorted(nodes) < _MOST_CLASSES
        bounds = bounds_of(np.bincount(nodes[is_kept], minlength=known.size))
        self._starts = bounds + np.arange(known.size + 1)
        self._classes = np.insert(types[is_kept] + self.kinds, bounds[:-1], kinds).astype(np.int32)
        self.sizes: Ints = np.bincount(self._classes, minlength=self.kinds + len(sizes))

    def of(self, nodes: Ints) -> tuple[Ints, Ints]:
        """For each class of each node, the node's position and the class."""
        firsts = self._starts[nodes]
        sizes = self._starts[nodes + 1] - firsts
        classes = self._classes[spans(firsts, sizes)].astype(np.int64)
        return np.repeat(np.arange(len(nodes)), sizes), classes


def of_disjoint_class(known: IndexedGraph, node: int, edge_label: int, values: Ints) -> Bools:
    """Which of the values would give something two disjoint classes.

    Classes are disjoint if they have no member in common, or if the schema says so of them or of
    classes above them.
    """
    is_disjoint = np.zeros(len(values), bool)
    if edge_label == known.type:
        for stated in known.targets(node, known.type).tolist():
            is_disjoint |= ~np.isin(values, known.cached(_compatible, stated))
    elif edge_label == known.type ^ 1:
        owners, classes = known.values(values, known.type)
        is_disjoint[owners[~np.isin(classes, known.cached(_compatible, node))]] = True
    return is_disjoint


def _compatible(known: IndexedGraph, cls: int) -> Ints:
    """The classes that are not disjoint with this one."""
    members = evenly(known.targets(cls, known.type ^ 1), _MOST_MEMBERS)
    _, shared = known.values(members, known.type)
    above = _closure(known, np.array([cls]), known.subclass)
    declared = [known.values(above, known.disjoint ^ inverse)[1] for inverse in (0, 1)]
    return np.setdiff1d(shared, _closure(known, np.concatenate(declared), known.subclass ^ 1))


def _closure(known: IndexedGraph, nodes: Ints, edge_label: int) -> Ints:
    """The nodes, and all that any number of edges with the edge label lead to."""
    is_reached = np.zeros(known.size, bool)
    while len(nodes):
        check_deadline()
        is_reached[nodes] = True
        _, nodes = known.values(nodes, edge_label)
        nodes = np.unique(nodes[~is_reached[nodes]])
    return np.flatnonzero(is_reached)
