"""The graph around some entities, unfolded into the elements that split the candidates, in order.

Level by level from the entities, each node gives its *tests* (has such a value, has a value in such
an interval, has some value), then its *edges* to other nodes, which stand as variables. A value is
a test of its own and not a filter on a variable, so sharing it never depends on earlier splits.
Classes and literals never become variables. Blank nodes never become constants, and nor does a
term that is too long for a link.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple

import numpy as np

from acn.jobs.deadline import Deadline
from acn.neighbors.context import GraphContext, ValueSet
from acn.neighbors.edge_runs import edge_runs
from acn.neighbors.kernels.layout import (
    ALWAYS,
    ELEMENT,
    MOST_ELEMENTS,
    MOST_VARIABLES,
    NONE,
    untouched,
)
from acn.query.property_paths import properties_in
from acn.query.tree import Range
from acn.rdf.graph import NODE_MASK, SHIFT
from acn.rdf.terms import LONGEST_TEXT, Iri


@dataclass(frozen=True, slots=True)
class SearchOptions:
    depth: int | None = None
    """By default 1, and more for the candidates that tie."""
    intervals: bool = True
    rdfs: bool = True
    ignore: frozenset[Iri] = frozenset()
    same_class: bool = False
    """Keep to the candidates of the entity's rarest class."""
    fixed: Mapping[int, Iri] = field(default_factory=dict)
    """The entity that every candidate must have in a column, for some columns."""
    among: Sequence[tuple[Iri, ...]] | None = None
    """The only candidates, besides the entities themselves."""
    threads: int | None = None


class FeatureKind(IntEnum):
    CLASS = 0
    VALUE = 1
    INTERVAL = 2
    SOME = 3
    EDGE = 4


class Feature(NamedTuple):
    """The meaning of an element, for ranking and wording."""

    sort: FeatureKind
    variable: int
    edge_label: int
    target: int
    """The value, which an interval lies around, or the other variable of an edge."""
    rarity: float
    """The information in having it: the logarithm of one over its frequency."""
    bounds: Range | None = None


class PathEdge(NamedTuple):
    variable: int
    edge_label: int
    other: int


class _Edge(NamedTuple):
    edge_label: int
    target: int
    support: int


class Unfolding:
    """The papers' description of some entities. It grows on demand, as time may end first."""

    def __init__(
        self,
        context: GraphContext,
        nodes: Sequence[int],
        options: SearchOptions,
        frame: Sequence[PathEdge] = (),
    ) -> None:
        """`frame` are edges that every candidate has. Their variables follow the columns."""
        self.context, self.nodes, self.arity = context, nodes, len(nodes)
        self._options, self.depth = options, options.depth or 1
        self.elements = untouched(MOST_ELEMENTS, ELEMENT)
        self.features: list[Feature] = []
        self.is_whole = False
        self.is_trimmed = False
        """Whether a limit on its size left something out."""
        self.direct = MOST_ELEMENTS
        """How many elements are about the entities' own edges."""
        self.levels = [0] * len(nodes) + [1] * sum(link.other >= len(nodes) for link in frame)
        """How far each variable is from the entities."""
        self.branches = [NONE] * len(self.levels)
        """The edge label by which the path to each variable leaves the entities."""
        self._variables = {node: variable for variable, node in enumerate(nodes)}
        self._rows: list[tuple[int, ...]] = []
        self._are_direct: list[bool] = []
        self._written = 0
        self._value_tests: dict[tuple[int, int, int], int] = {}
        self._skipped = skipped_labels(context, options.ignore, [n for n in nodes if n != NONE])
        for link in frame:
            self._add_edge(*link, NONE)
        self.frame = len(frame)
        self._steps = self._build(nodes)
        self._write()

    def __len__(self) -> int:
        return self._written

    def is_direct(self, index: int) -> bool:
        """Whether an element is about the candidate alone, and so independent of the others."""
        return self._are_direct[index]

    def grow(self, size: int, deadline: Deadline | None) -> None:
        while not self.is_whole and len(self._rows) < size and not (deadline and deadline.passed):
            self.is_whole = next(self._steps, True)
        self._write()

    def grow_tests(self) -> int:
        """Grow past one entity's own tests, which are the same at any depth, and count them."""
        while not (self.is_whole or self.direct < MOST_ELEMENTS):
            self.grow(len(self._rows) + 1, None)
        return sum(
            f.sort != FeatureKind.EDGE for f in self.features[: self.direct] if not f.variable
        )

    def _write(self) -> None:
        if len(self._rows) > MOST_ELEMENTS:
            del self._rows[MOST_ELEMENTS:], self.features[MOST_ELEMENTS:]
            self.is_whole = self.is_trimmed = True
        self.elements[self._written : len(self._rows)] = self._rows[self._written :]
        self._are_direct += [max(r[0], r[2]) < self.arity for r in self._rows[self._written :]]
        self._written = len(self._rows)

    def _build(self, nodes: Sequence[int]) -> Iterator[bool]:
        if self.arity > 1:
            # How the entities are linked comes first, so that an early stop has it.
            for variable, node in enumerate(nodes):
                for edge_label, target, _ in self._edges_of(node, 0):
                    if (other := self._variables.get(target, NONE)) > variable:
                        if edge_label != self.context.type:
                            self._add_edge(variable, edge_label, other, ALWAYS)
        for level in range(self.depth):
            edges: dict[int, list[_Edge]] = {}
            for node in nodes:
                variable = self._variables[node]
                yield from self._count_classes(node)
                edges[variable] = self._telling(self._edges_of(node, level))
                if level == 0:
                    self._add_direct_tests(variable, edges[variable])
                else:
                    self._add_far_tests(variable, edges[variable], node >= self.context.named)
                yield False
            nodes = self._name_next(edges, level)
            for variable, outgoing in edges.items():
                self._add_edges(variable, outgoing, level)
                if level > 0:
                    yield False
            if level == 0:
                self.direct = len(self._rows)
            if not nodes or level + 1 == self.depth:
                return
            yield False

    def _count_classes(self, node: int) -> Iterator[bool]:
        """Count a node's classes one at a time, so that a deadline can stop between two."""
        entailment = self.context.entailment
        for kind in entailment.classes_of(node) if entailment.infers_classes else ():
            entailment.count(kind)
            yield False

    def _edges_of(self, node: int, level: int) -> list[_Edge]:
        context = self.context
        edges = context.graph.around(node)
        if context.entailment.infers_classes:
            edges = edges[edges >> SHIFT != context.type]
        edge_labels, targets = edges >> SHIFT, edges & NODE_MASK
        _, supports = edge_runs(context.adjacency, targets, edge_labels ^ 1)
        if (is_inner := context.shortcuts.is_inner) is not None:
            # Shortcuts say what such a node holds. One that has a name may itself be shared.
            is_shared = (supports > 1) & (targets < context.named)
            kept = is_shared | ~is_inner[targets] | np.isin(targets, self.nodes)
            edges, edge_labels, targets, supports = (
                column[kept] for column in (edges, edge_labels, targets, supports)
            )
        if len(edges) > (most := self.context.limits.values[level > 0]):
            order = np.lexsort((np.where(supports > 1, supports, 1 << 40), edge_labels))
            kept = order[np.arange(len(edges)) - np.searchsorted(edge_labels, edge_labels) < most]
            dropped = set(np.unique(np.delete(edge_labels, kept)).tolist())
            self.is_trimmed |= bool(dropped - self._skipped)
            edge_labels, targets, supports = edge_labels[kept], targets[kept], supports[kept]
        rows = np.column_stack([edge_labels, targets, supports]).tolist()
        listed = [
            _Edge(edge_label, target, support)
            for edge_label, target, support in rows
            if edge_label not in self._skipped
            and not (edge_label == context.stated_type != context.type and target < context.named)
        ]
        if context.entailment.infers_classes and context.type and context.type not in self._skipped:
            classes = context.entailment.classes_of(node)
            listed += [
                _Edge(context.type, kind, context.entailment.count(kind)) for kind in classes
            ]
        return [edge for edge in listed if not self._is_encoding(edge)]

    def _is_encoding(self, edge: _Edge) -> bool:
        """Whether an edge gives a class that is only about how the graph is written."""
        context = self.context
        if edge.edge_label != context.type or edge.target >= context.named:
            return False
        return context.conventions.is_bookkeeping(context.graph.iri(edge.target))

    def _telling(self, edges: list[_Edge]) -> list[_Edge]:
        """The edges, without those to an identifier that nothing else has."""
        identifiers = self.context.bookkeeping.identifiers
        return [
            e
            for e in edges
            if e.support > 1
            or e.edge_label >> 1 not in identifiers
            or e.edge_label & 1
            or e.target in self.nodes
        ]

    def _add_direct_tests(self, variable: int, edges: list[_Edge]) -> None:
        """Add an entity's tests. They are independent, so one that fails can skip narrower ones."""
        for edge_label, run in groupby(edges, key=lambda edge: edge.edge_label):
            first, alike = len(self._rows), list(run)
            if edge_label != self.context.type:
                self._add_some(variable, edge_label)
            for edge in sorted(alike, key=lambda edge: -edge.support):
                self._add_value(variable, edge)
            self._add_intervals(variable, alike, slice(None))
            if edge_label != self.context.type:
                self._rows[first] = (*self._rows[first][:8], len(self._rows), 0)

    def _add_far_tests(self, variable: int, edges: list[_Edge], is_blank: bool) -> None:
        """Add a farther node's tests. They compete for its variable, so the rarest go first."""
        first = len(self._rows)
        for edge in sorted(edges, key=lambda edge: edge.support):
            # Only the node itself has this value, and a candidate that shares the node was
            # found by a test. Equal values under other spellings are not counted in the support.
            if edge.support > 1 or is_blank or self.context.has_spellings(edge.target):
                self._add_value(variable, edge)
        self._add_intervals(variable, edges, slice(5, None, -2))
        for edge_label in dict.fromkeys(edge.edge_label for edge in edges):
            if edge_label != self.context.type:
                self._add_some(variable, edge_label)
        self._end_block(first)

    def _end_block(self, first: int) -> None:
        if first < len(self._rows):
            self._rows[first] = (*self._rows[first][:9], len(self._rows))

    def _add_test(self, feature: Feature, values: ValueSet) -> None:
        self._rows.append((feature.variable, feature.edge_label, NONE, *values, NONE, 0, 0))
        self.features.append(feature)

    def _rarity(self, support: int) -> float:
        return max(0.0, math.log(len(self.context.nodes) / support))

    def _add_some(self, variable: int, edge_label: int) -> None:
        rarity = self._rarity(self.context.holders[edge_label])
        feature = Feature(FeatureKind.SOME, variable, edge_label, NONE, rarity)
        self._add_test(feature, (0, len(self.context.terms), 0, 0))

    def _add_value(self, variable: int, edge: _Edge) -> None:
        context, (edge_label, target, support) = self.context, edge
        is_blank = context.named <= target < context.entities
        if not is_blank and len(context.terms[target].value) <= LONGEST_TEXT:
            is_class = edge_label == context.type and target < context.named
            sort = FeatureKind.CLASS if is_class else FeatureKind.VALUE
            self._value_tests[variable, edge_label, target] = len(self._rows)
            feature = Feature(sort, variable, edge_label, target, self._rarity(support))
            self._add_test(feature, (context.of_class if is_class else context.equal_to)(target))

    def _add_intervals(self, variable: int, edges: list[_Edge], which: slice) -> None:
        seen, sort = set(), FeatureKind.INTERVAL
        for edge_label, target, _ in edges if self._options.intervals else ():
            if edge_label >> 1 in self.context.bookkeeping.identifiers:
                continue
            if hierarchy := self.context.intervals(edge_label, target):
                for bounds, low, high, support in hierarchy.around(target)[which]:
                    if (edge_label, low, high) not in seen:
                        seen.add((edge_label, low, high))
                        rarity = math.log(hierarchy.size / support)
                        feature = Feature(sort, variable, edge_label, target, rarity, bounds)
                        self._add_test(feature, self.context.between(low, high))

    def _name_next(self, edges: dict[int, list[_Edge]], level: int) -> list[int]:
        """Give variables to the nodes of the next level, and return them, hubs last."""
        context, arrivals = self.context, defaultdict[int, list[tuple[int, int]]](list)
        for variable, outgoing in edges.items():
            for edge_label, target, _ in outgoing:
                if target < context.entities and target not in self._variables:
                    if edge_label != context.type or target >= context.named:
                        arrivals[target].append((variable, edge_label))
        if level + 1 == self.depth:
            # Nothing more will be said of these nodes. So one matters only where edges meet,
            # and two that are reached in the same ways say the same.
            meeting = {(*steps,): node for node, steps in arrivals.items() if len(steps) > 1}
            nodes = list(meeting.values())
        else:
            nodes = sorted(arrivals, key=context.graph.degree)
        if len(nodes) > (room := MOST_VARIABLES - 1 - len(self.levels)):
            nodes, self.is_trimmed = nodes[:room], True
        for node in nodes:
            variable, edge_label = arrivals[node][0]
            self._variables[node] = len(self.levels)
            self.levels.append(level + 1)
            self.branches.append(self.branches[variable] if level else edge_label)
        return nodes

    def _add_edges(self, variable: int, edges: list[_Edge], level: int) -> None:
        first, is_last = len(self._rows), level + 1 == self.depth
        for edge_label, target, _ in edges:
            other = self._variables.get(target)
            if other is None or (edge_label == self.context.type and target < self.context.named):
                continue
            if self.levels[other] > level:
                value_test = (
                    NONE if is_last else self._value_tests.get((variable, edge_label, target), NONE)
                )
                self._add_edge(variable, edge_label, other, value_test)
            elif (other > variable and level > 0) or (other == variable and not edge_label & 1):
                self._add_edge(variable, edge_label, other, ALWAYS)
        self._end_block(first)

    def _add_edge(self, variable: int, edge_label: int, other: int, unless: int) -> None:
        self._rows.append((variable, edge_label, other, 0, 0, 0, 0, unless, 0, 0))
        rarity = self._rarity(self.context.holders[edge_label])
        self.features.append(Feature(FeatureKind.EDGE, variable, edge_label, other, rarity))


def skipped_labels(
    context: GraphContext, ignore: Collection[Iri], nodes: Sequence[int]
) -> set[int]:
    """The edge labels that the description of some nodes leaves out."""
    entailment, shortcuts = context.entailment, context.shortcuts
    inverses = context.conventions.inverses
    ignore = {*ignore, *(inverses[iri] for iri in ignore if iri in inverses)}
    ignored = {code for iri in ignore if (code := context.graph.code(iri)) is not None}
    ignored |= {c for c in shortcuts.pairs if ignore.intersection(properties_in(shortcuts.path(c)))}
    # A stated edge whose property has subproperties is there again among the inferred ones.
    codes = set(entailment.widened)
    if context.schema.type in ignore and entailment.type is not None:
        codes.add(entailment.type)
    repeated = {2 * code + inverse for code in codes for inverse in (0, 1)}
    return repeated | context.edge_labels(ignored) | context.idle_labels(nodes)
