"""The paper's Algorithm 1, with its Random and Ordered strategies.

`acn.neighbors` offers every candidate the elements in one fixed order. Here each cluster makes its
own choice, as in the paper, and a constant is a filter on a variable.
"""

from collections import Counter, deque
from dataclasses import dataclass, replace

import numpy as np

from acn.completion.knowledge import IndexedGraph
from acn.completion.matching import BodyMatcher, TooCostlyError
from acn.completion.method import Method
from acn.completion.rules import BodyAtom
from acn.jobs.deadline import Deadline, check_deadline
from acn.neighbors.kernels.layout import ITSELF, MOST_VARIABLES, NONE
from acn.rdf.coded.arrays import spans
from acn.rdf.graph import NODE_MASK, SHIFT, Ints


@dataclass(frozen=True, slots=True)
class RuleCluster:
    members: Ints
    extent: Ints
    body: tuple[BodyAtom, ...]
    nodes: tuple[int, ...]
    """What each variable stands for in the graph around the entity."""
    untried: Ints
    """A row for each element: its variable, its edge label, and the node that it leads to."""


class Splitting:
    def __init__(
        self, known: IndexedGraph, node: int, method: Method, matching: BodyMatcher
    ) -> None:
        self._known, self._node, self._method, self._matching = known, node, method, matching
        self._random = np.random.default_rng(method.seed)
        self._is_near = np.zeros(known.size, bool)
        """Whether a node's edges are within the method's depth."""
        self._is_near[node] = True
        for _ in range(method.depth - 1):
            check_deadline()
            near = np.flatnonzero(self._is_near)
            edges = known.edges[spans(known.starts[near], known.degrees[near])]
            self._is_near[edges[edges >> SHIFT | 1 != known.type | 1] & NODE_MASK] = True

    def clusters(self, deadline: Deadline) -> tuple[list[RuleCluster], bool]:
        """The clusters made with half of the budget, and whether they are split to the end."""
        every, node = np.flatnonzero(self._known.degrees), self._node
        pending, done = deque([RuleCluster(every, every, (), (node,), self._elements((node,)))]), []
        last_step, is_whole = self._matching.steps + self._method.steps // 2, True
        while pending and self._matching.steps < last_step and not deadline.passed:
            cluster = pending.popleft()
            is_single = len(cluster.extent) == 1
            if is_single or not len(cluster.untried) or len(cluster.nodes) + 1 == MOST_VARIABLES:
                done.append(cluster)
                continue
            choice = self._choice(cluster)
            rest = replace(cluster, untried=np.delete(cluster.untried, choice, axis=0))
            try:
                pending += self._split(rest, *cluster.untried[choice].tolist())
            except TooCostlyError:
                pending.append(rest)
                is_whole = False
        return [*done, *pending], is_whole and not pending

    def _choice(self, cluster: RuleCluster) -> int:
        if self._method.strategy == "random":
            return int(self._random.integers(len(cluster.untried)))
        edge_labels = cluster.untried[:, 1]
        uses = np.where(edge_labels == ITSELF, -1, 0)
        for property, count in Counter(element.edge_label >> 1 for element in cluster.body).items():
            uses[(edge_labels >> 1 == property) & (edge_labels != ITSELF)] = count
        return int(uses.argmin())

    def _split(
        self, cluster: RuleCluster, variable: int, edge_label: int, node: int
    ) -> list[RuleCluster]:
        nodes, most = cluster.nodes, self._method.steps // 4
        if edge_label == ITSELF or (edge_label == self._known.type and node < self._known.named):
            element = BodyAtom(variable, edge_label, NONE, node)
        else:
            nodes += (node,) * (node not in nodes)
            element = BodyAtom(variable, edge_label, nodes.index(node))
        body = (*cluster.body, element)
        inside = self._matching.extent(body, cluster.members, most)
        if not len(inside):
            return [cluster]
        others = np.setdiff1d(cluster.extent, cluster.members, assume_unique=True)
        extent = np.concatenate([inside, self._matching.extent(body, others, most)])
        untried = cluster.untried
        if len(nodes) > len(cluster.nodes):
            untried = np.concatenate([untried, self._elements(nodes)])
        outside = np.setdiff1d(cluster.members, inside, assume_unique=True)
        parts = [RuleCluster(inside, extent, body, nodes, untried)]
        return [*parts, replace(cluster, members=outside)] if len(outside) else parts

    def _elements(self, nodes: tuple[int, ...]) -> Ints:
        """The elements that the last variable brings, except its edges to earlier ones."""
        known, node = self._known, nodes[-1]
        edges = known.around(node)
        edge_labels, ends = edges >> SHIFT, edges & NODE_MASK
        is_new = ~np.isin(ends, nodes[:-1]) & ((ends != node) | (edge_labels & 1 == 0))
        is_new &= (self._is_near[ends] | self._is_near[node]) & (edge_labels != known.type ^ 1)
        variable = np.full_like(edges, len(nodes) - 1)
        rows: Ints = np.column_stack([variable, edge_labels, ends])[is_new]
        if known.named <= node < known.entities:
            return rows
        return np.concatenate([[(len(nodes) - 1, ITSELF, node)], rows])
