"""How many values things have for a property, by their class and by the class of the values.

A city may have two holders, a country and a province, and still never two countries. These are
OWL's qualified cardinalities, read from the data.

A fact has no precedent if it gives either end more values of some class than anything of that end's
class has, or a property that nothing of its classes has. Where n >= 10 things show the habit, its
confidence is at most about 1 / (n + 2). Against a declared functional or inverse functional
property, it is 0.
"""

from typing import NamedTuple

import numpy as np

from acn.completion.classes import Classes
from acn.completion.knowledge import Floats, IndexedGraph
from acn.rdf.graph import NODE_MASK, SHIFT, Ints

_MOST_HOLDERS = 20_000
_FEWEST_PRECEDENTS = 10
_COUNT_BITS = 8
_MOST_VALUES = (1 << _COUNT_BITS) - 2


class Precedents(NamedTuple):
    """Counts that show how usual some facts would be.

    Each fact has a row for each pair of a class of its holder and a class of its value.
    """

    facts: Ints
    """The position of the row's fact. A fact's rows are together, widest classes first."""
    held: Ints
    """How many values of that class the holder has."""
    same: Ints
    """How many things of the holder's class have exactly as many values."""
    more: Ints
    """How many things of the holder's class have more values."""


class Cardinalities:
    """The cardinalities of one edge label, from a sample of its holders if they are very many."""

    def __init__(self, known: IndexedGraph, edge_label: int) -> None:
        classes = known.cached(Classes)
        self._known, self._classes, self._label = known, classes, edge_label
        holders = known.holders(edge_label, _MOST_HOLDERS)
        self._sampled = len(holders) / max(1, len(known.sizes(edge_label)))
        keys, counts = self._counted(holders)
        rows, holder_classes = classes.of(keys >> SHIFT)
        self._table = np.sort(self._pair(holder_classes, keys[rows] & NODE_MASK) | counts[rows])
        self._seen = np.bincount(classes.of(holders)[1], minlength=len(classes.sizes))

    def domain_ceilings(self, nodes: Ints) -> Floats:
        """For each node, an upper bound on the chance that it has the edge label.

        That is 1, unless no holder has any class of the node and holders of a new class are rare.
        It is then the chance of such a holder, after Good and Turing.
        """
        rows, classes = self._classes.of(nodes)
        kinds = self._classes.kinds
        is_typed = np.bincount(rows) > 1
        is_telling = (classes >= kinds) | ~is_typed[rows]
        is_known = np.bincount(rows, (self._seen[classes] > 0) & is_telling)
        # An entity without a stated class might be of any, so such holders are no evidence.
        classified = self._seen[1:].max()
        holders = np.where(is_typed, classified, self._seen[:kinds].sum())
        novelty = np.count_nonzero(self._seen == 1) + 1
        is_foreign = (is_known == 0) & (holders >= _FEWEST_PRECEDENTS * novelty)
        return np.where(is_foreign, novelty / (holders + 2), 1)

    def precedents(self, holders: Ints, values: Ints) -> Precedents:
        """The precedents for giving each of `holders` the value at the same position."""
        facts, holder_classes = self._classes.of(holders)
        rows, other = self._classes.of(values[facts])
        facts, holder_classes = facts[rows], holder_classes[rows]
        keys, counts = self._counted(np.unique(holders))
        wanted = holders[facts] << SHIFT | other
        positions = keys.searchsorted(wanted)
        is_held = np.append(keys, -1)[positions] == wanted
        held = np.where(is_held, np.append(counts, 0)[positions], 0)
        pairs = self._pair(holder_classes, other)
        first, after, end = (
            self._table.searchsorted(pairs + count) for count in (held, held + 1, 1 << _COUNT_BITS)
        )
        members = (self._classes.sizes[holder_classes] * self._sampled).astype(np.int64)
        same = np.where(held > 0, after - first, members - (end - after))
        return Precedents(facts, held, np.where(held < _MOST_VALUES, same, 1).clip(1), end - after)

    def _counted(self, holders: Ints) -> tuple[Ints, Ints]:
        """Each holder with each class of its values, as one key, and the number of these values."""
        owners, values = self._known.values(holders, self._label, _MOST_VALUES)
        rows, classes = self._classes.of(values)
        return np.unique(holders[owners[rows]] << SHIFT | classes, return_counts=True)

    def _pair(self, holder: Ints, value: Ints) -> Ints:
        return holder * len(self._classes.sizes) + value << _COUNT_BITS


def ceilings(known: IndexedGraph, node: int, edge_label: int, values: Ints) -> Floats:
    """For each value, an upper bound on the chance that `node` has it.

    That is 1, unless the fact has no precedent: it gives an end more values than anything of its
    class has, or a property that nothing of its classes has. The bound is then the chance of a
    first exception, by Laplace's rule of succession, or 0 if the schema forbids the fact.
    """
    nodes, bounds = np.full_like(values, node), np.ones(len(values))
    for inverse, (holders, others) in enumerate([(nodes, values), (values, nodes)]):
        cardinalities = known.cached(Cardinalities, edge_label ^ inverse)
        bounds = np.minimum(bounds, cardinalities.domain_ceilings(holders))
        end = cardinalities.precedents(holders, others)
        is_full = (end.held > 0) & (end.more == 0) & (end.same >= _FEWEST_PRECEDENTS)
        np.minimum.at(bounds, end.facts[is_full], 1 / (end.same[is_full] + 2))
    if edge_label in known.functional and len(known.targets(node, edge_label)):
        bounds[:] = 0
    if edge_label ^ 1 in known.functional:
        bounds[known.values(values, edge_label ^ 1, 1)[0]] = 0
    return bounds
