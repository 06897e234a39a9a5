"""By-analogy rules whose body is a path, found between the examples and their values."""

from functools import cache
from itertools import combinations

import numpy as np

from acn.completion.kernels.walks import Room, discover, follow, measure
from acn.completion.knowledge import Floats, IndexedGraph, evenly
from acn.completion.method import Method
from acn.completion.rules import BodyAtom, Inferences, Rule, RuleFamily, X, Y, is_general
from acn.jobs.deadline import check_deadline
from acn.neighbors.kernels.layout import DIFFERS, NONE
from acn.rdf.graph import Ints

_EXAMPLES = 1_000
_NEAR = 100
_VALUES_EACH, _OWN_VALUES = 2, 20
_PATHS = 150
_EXACT_STEPS = 30_000_000


class Paths:
    """The paths that link examples to their values, and that also start at the entity."""

    def __init__(
        self, known: IndexedGraph, node: int, edge_label: int, nearest: Ints, method: Method
    ) -> None:
        self._known, self._node, self._label, self._steps = known, node, edge_label, method.steps
        self._room = _room(known, method.depth)
        spread = known.holders(edge_label, _EXAMPLES)
        spread = np.random.default_rng(method.seed).permutation(spread)
        near = nearest[:_NEAR]
        spread = spread[~np.isin(spread, near) & (spread != node)]
        turns = np.concatenate([np.arange(len(near)), np.arange(len(spread))])
        self._examples = np.concatenate([near, spread])[np.argsort(turns, kind="stable")]
        self._paths = self._discovered(method.depth)

    def _pairs(self) -> Ints:
        known, examples = self._known, self._examples
        owners, values = known.values(examples, self._label, _VALUES_EACH)
        known_values = evenly(known.targets(self._node, self._label), _OWN_VALUES)
        starts = np.concatenate([np.full_like(known_values, self._node), examples[owners]])
        ends = np.concatenate([known_values, values])
        turns = np.concatenate([2 * np.arange(len(known_values)), np.arange(len(owners))])
        return np.column_stack([starts, ends])[np.argsort(turns, kind="stable")]

    def _discovered(self, depth: int) -> Ints:
        """The paths that link examples to their values, best first.

        Longer paths are sought only where the shorter were cheap, as in a sparse graph.
        """
        pairs, batches, worth = self._pairs(), list[Ints](), list[Floats]()
        graph, most = self._known.adjacency, self._steps // 8
        rows = most // 40 + 20
        for length in range(min(2, depth), depth + 1):
            check_deadline()
            paths, chances = np.empty((rows, depth + 1), np.int64), np.empty(rows)
            size, steps = discover(graph, self._room, pairs, length, most, paths, chances)
            is_new = paths[:size, length - 1 if length > 2 else 0] != NONE
            batches.append(paths[:size][is_new])
            worth.append(chances[:size][is_new])
            if length > 2 and (steps > most or size == len(paths)):
                break
        paths, chances = np.concatenate(batches), np.concatenate(worth)
        is_kept = np.isin(paths[:, 0], self._known.index.labels_of(self._node))
        is_kept &= (paths[:, 0] != self._label) | (paths[:, 1] != NONE)
        paths, chances = paths[is_kept], chances[is_kept]
        keys = paths @ (np.int64(0x2545F4914F6CDD1D) ** np.arange(depth + 1))
        _, firsts, owners = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(-np.bincount(owners, np.sqrt(chances)), kind="stable")
        return paths[firsts[order]]

    def inferences(self) -> list[Inferences]:
        graph, node, edge_label, room = self._known.adjacency, self._node, self._label, self._room
        size = self._steps // 20
        ends, chances = np.empty((2, size), np.int64), np.empty(size)
        at_node = np.zeros((len(self._paths), 3))
        size = follow(graph, room, node, edge_label, self._paths, size // 4, ends, chances, at_node)
        useful = np.flatnonzero(at_node[:, 0] > at_node[:, 1])[:_PATHS]
        paths, at_node = self._paths[useful], at_node[useful]
        positions = np.full(len(self._paths), NONE)
        positions[useful] = np.arange(len(useful))
        rows = np.flatnonzero(positions[ends[0, :size]] != NONE)
        owners, values, chances = positions[ends[0, rows]], ends[1, rows], chances[rows]

        counts, steps = np.zeros((len(paths), 5)), self._steps // 2 // max(20, len(paths))
        measure(graph, room, self._examples, edge_label, paths, steps, counts)
        if len(self._known.targets(node, edge_label)):
            counts[:, :2] += at_node[:, :2]
        cases, support = counts[owners, :2].astype(np.int64).T
        shares = (counts[:, 2] / (counts[:, 3] + 2))[owners] * chances
        # No query can name a blank node, and so no rule can.
        kept = np.flatnonzero((at_node[owners, 1] > 0) & (not self._known.is_blank(node)))
        node_cases, node_support = at_node[owners[kept], :2].astype(np.int64).T
        rule = cache(lambda path, entity: self._rule(paths[path], entity))

        def general_rule(row: int) -> Rule:
            return rule(owners[row], NONE)

        def node_rule(row: int) -> Rule:
            return rule(owners[kept[row]], node)

        return [
            Inferences(RuleFamily.PATH, values, support, cases, general_rule, shares),
            Inferences(RuleFamily.OWN_PATH, values[kept], node_support, node_cases, node_rule),
        ]

    def _rule(self, path: Ints, entity: int) -> Rule:
        if entity == NONE:  # Most questions on one property are given the same few.
            return self._known.cached(_counted_rule, self._label, entity, *path.tolist())
        return _counted_rule(self._known, self._label, entity, *path.tolist())


def _counted_rule(known: IndexedGraph, edge_label: int, entity: int, *steps: int) -> Rule:
    """The rule for a path, counted anew, with each condition that the counts depend on."""
    path, room = np.array(steps), _room(known, len(steps))
    edge_labels = path[path != NONE].tolist()
    stops = [X, *range(2, len(edge_labels) + 1), Y]
    body = [BodyAtom(*step) for step in zip(stops, edge_labels, stops[1:], strict=False)]

    def counted(starts: Ints, most: int) -> tuple[int, int, bool]:
        starts, counts = np.random.default_rng(0).permutation(starts), np.zeros((1, 5))
        measure(known.adjacency, room, starts, edge_label, path[None, :], most, counts)
        return int(counts[0, 0]), int(counts[0, 1]), int(counts[0, 4]) == len(starts)

    starts = known.holders(edge_labels[0]) if entity == NONE else np.array([entity])
    is_example = known.sizes_by_node(edge_label)[starts] > 0
    cases, support, exact = counted(starts[is_example], _EXACT_STEPS)
    others, _, are_all = counted(starts[~is_example], _EXACT_STEPS // 10)
    if are_all and is_general(cases, others):
        cases += others
    else:
        body.append(BodyAtom(X, edge_label))
    if room.returns[0]:
        body += [BodyAtom(later, DIFFERS, earlier) for earlier, later in combinations(stops, 2)]
    return Rule(body, edge_label, support, cases, entity, exact=exact)


def _room(known: IndexedGraph, depth: int) -> Room:
    marks, reached = np.zeros(known.size, np.int64), np.empty(known.size, np.int64)
    stack, returns = np.zeros((depth + 1, 3), np.int64), np.zeros(1, np.int64)
    return Room(marks, np.zeros(known.size), reached, stack, np.zeros(depth + 1), returns)
