"""The description of the entities asked about: the elements that split the candidates, in order.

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
from acn.neighbors.kernels.layout import (
    ALWAYS,
    ELEMENT,
    MOST_ELEMENTS,
    MOST_VARIABLES,
    NONE,
    untouched,
)
from acn.neighbors.taxonomy import reachable
from acn.query.tree import Range
from acn.rdf.graph import NODE_MASK, SHIFT
from acn.rdf.terms import LONGEST_TEXT, Iri


@dataclass(frozen=True, slots=True)
class SearchOptions:
    depth: int = 1
    intervals: bool = True
    rdfs: bool = True
    ignore: frozenset[Iri] = frozenset()
    same_class: bool = False
    """Keep to the candidates of the entity's rarest class."""
    fixed: Mapping[int, Iri] = field(default_factory=dict)
    """The one candidate at some places of a tuple."""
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
    """An element, with what it means to a person."""

    sort: FeatureKind
    variable: int
    label: int
    target: int
    """The value, which an interval lies around, or the other variable of an edge."""
    rarity: float
    """The information in having it: the logarithm of one over its frequency."""
    bounds: Range | None = None


class DescriptionEdge(NamedTuple):
    variable: int
    label: int
    other: int


class _Edge(NamedTuple):
    label: int
    target: int
    support: int


class Description:
    """Built as far as it is needed, since a deadline may come long before its end."""

    def __init__(
        self,
        context: GraphContext,
        nodes: Sequence[int],
        options: SearchOptions,
        frame: Sequence[DescriptionEdge] = (),
    ) -> None:
        """`frame` are edges that every candidate has. Its own variables follow the entities'."""
        self.context, self.nodes, self.arity = context, nodes, len(nodes)
        self._options = options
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
        """The label by which the way to each variable leaves the entities."""
        self._variables = {node: variable for variable, node in enumerate(nodes)}
        self._rows: list[tuple[int, ...]] = []
        self._are_direct: list[bool] = []
        self._written = 0
        self._twins: dict[tuple[int, int, int], int] = {}
        self._skipped = skipped_labels(context, options.ignore)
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
                for label, target, _ in self._edges_of(node, 0):
                    if (other := self._variables.get(target, NONE)) > variable:
                        if label != self.context.type:
                            self._add_edge(variable, label, other, ALWAYS)
        for level in range(self._options.depth):
            edges: dict[int, list[_Edge]] = {}
            for node in nodes:
                variable = self._variables[node]
                yield from self._count_classes(node)
                edges[variable] = self._edges_of(node, level)
                if level == 0:
                    self._add_own_tests(variable, edges[variable])
                else:
                    self._add_far_tests(variable, edges[variable], node >= self.context.named)
                yield False
            nodes = self._name_next(edges, level)
            for variable, found in edges.items():
                self._add_edges(variable, found, level)
                if level > 0:
                    yield False
            if level == 0:
                self.direct = len(self._rows)
            if not nodes or level + 1 == self._options.depth:
                return
            yield False

    def _count_classes(self, node: int) -> Iterator[bool]:
        """Thousands of large classes take long to count, so a deadline may come between two."""
        entailment = self.context.entailment
        for kind in entailment.classes_of(node) if entailment.infers_classes else ():
            entailment.count(kind)
            yield False

    def _edges_of(self, node: int, level: int) -> list[_Edge]:
        context = self.context
        edges = context.graph.around(node)
        if context.entailment.infers_classes:
            edges = edges[edges >> SHIFT != context.type]
        labels, targets = edges >> SHIFT, edges & NODE_MASK
        firsts, lasts = self.context.runs(targets, labels ^ 1)
        supports = lasts - firsts
        if len(edges) > (most := self.context.limits.values[level > 0]):
            order = np.lexsort((np.where(supports > 1, supports, 1 << 40), labels))
            kept = order[np.arange(len(edges)) - np.searchsorted(labels, labels) < most]
            dropped = set(np.unique(np.delete(labels, kept)).tolist())
            self.is_trimmed |= bool(dropped - self._skipped)
            labels, targets, supports = labels[kept], targets[kept], supports[kept]
        found = [
            _Edge(label, target, support)
            for label, target, support in zip(
                labels.tolist(), targets.tolist(), supports.tolist(), strict=True
            )
            if label not in self._skipped
            and not (label == context.stated_type != context.type and target < context.named)
        ]
        if context.entailment.infers_classes and context.type and context.type not in self._skipped:
            classes = context.entailment.classes_of(node)
            found += [_Edge(context.type, kind, context.entailment.count(kind)) for kind in classes]
        return found

    def _add_own_tests(self, variable: int, edges: list[_Edge]) -> None:
        """These are independent, so their order is the quickest: a missing label ends its tests."""
        for label, run in groupby(edges, key=lambda edge: edge.label):
            first, own = len(self._rows), list(run)
            if label != self.context.type:
                self._add_some(variable, label)
            for edge in sorted(own, key=lambda edge: -edge.support):
                self._add_value(variable, edge)
            self._add_intervals(variable, own, slice(None))
            if label != self.context.type:
                self._rows[first] = (*self._rows[first][:8], len(self._rows), 0)

    def _add_far_tests(self, variable: int, edges: list[_Edge], is_blank: bool) -> None:
        """These compete for one variable, so the rarest go first."""
        first = len(self._rows)
        for edge in sorted(edges, key=lambda edge: edge.support):
            # Only the node itself has this value, and a candidate that shares the node was
            # found by a test. Equal values under other spellings are not counted in the support.
            if edge.support > 1 or is_blank or self.context.has_spellings(edge.target):
                self._add_value(variable, edge)
        self._add_intervals(variable, edges, slice(5, None, -2))
        for label in dict.fromkeys(edge.label for edge in edges):
            if label != self.context.type:
                self._add_some(variable, label)
        self._end_block(first)

    def _end_block(self, first: int) -> None:
        if first < len(self._rows):
            self._rows[first] = (*self._rows[first][:9], len(self._rows))

    def _add_test(self, feature: Feature, values: ValueSet) -> None:
        self._rows.append((feature.variable, feature.label, NONE, *values, NONE, 0, 0))
        self.features.append(feature)

    def _rarity(self, support: int) -> float:
        return max(0.0, math.log(len(self.context.nodes) / support))

    def _add_some(self, variable: int, label: int) -> None:
        feature = Feature(
            FeatureKind.SOME, variable, label, NONE, self._rarity(self.context.holders[label])
        )
        self._add_test(feature, (0, len(self.context.terms), 0, 0))

    def _add_value(self, variable: int, edge: _Edge) -> None:
        context = self.context
        is_blank = context.named <= edge.target < context.entities
        if not is_blank and len(context.terms[edge.target].value) <= LONGEST_TEXT:
            is_class = edge.label == context.type and edge.target < context.named
            sort = FeatureKind.CLASS if is_class else FeatureKind.VALUE
            self._twins[variable, edge.label, edge.target] = len(self._rows)
            feature = Feature(sort, variable, edge.label, edge.target, self._rarity(edge.support))
            self._add_test(
                feature, (context.of_class if is_class else context.equal_to)(edge.target)
            )

    def _add_intervals(self, variable: int, edges: list[_Edge], which: slice) -> None:
        seen = set()
        for label, target, _ in edges if self._options.intervals else ():
            if ladder := self.context.ladder(label, target):
                for rung in ladder.rungs(target)[which]:
                    if (label, rung.low, rung.high) not in seen:
                        seen.add((label, rung.low, rung.high))
                        rarity = math.log(ladder.size / rung.support)
                        feature = Feature(
                            FeatureKind.INTERVAL, variable, label, target, rarity, rung.bounds
                        )
                        self._add_test(feature, self.context.between(rung.low, rung.high))

    def _name_next(self, edges: dict[int, list[_Edge]], level: int) -> list[int]:
        """Give variables to the nodes of the next level, and return them, hubs last."""
        context, ways = self.context, defaultdict[int, list[tuple[int, int]]](list)
        for variable, found in edges.items():
            for label, target, _ in found:
                if target < context.entities and target not in self._variables:
                    if label != context.type or target >= context.named:
                        ways[target].append((variable, label))
        if level + 1 == self._options.depth:
            # Nothing more will be said of these nodes. So one matters only where edges meet,
            # and two that are reached in the same ways say the same.
            meeting = {(*own,): node for node, own in ways.items() if len(own) > 1}
            nodes = list(meeting.values())
        else:
            starts = context.graph.starts
            nodes = sorted(ways, key=lambda node: int(starts[node + 1] - starts[node]))
        if len(nodes) > (room := MOST_VARIABLES - 1 - len(self.levels)):
            nodes, self.is_trimmed = nodes[:room], True
        for node in nodes:
            variable, label = ways[node][0]
            self._variables[node] = len(self.levels)
            self.levels.append(level + 1)
            self.branches.append(self.branches[variable] if level else label)
        return nodes

    def _add_edges(self, variable: int, edges: list[_Edge], level: int) -> None:
        first, is_last = len(self._rows), level + 1 == self._options.depth
        for label, target, _ in edges:
            other = self._variables.get(target)
            if other is None or (label == self.context.type and target < self.context.named):
                continue
            if self.levels[other] > level:
                twin = NONE if is_last else self._twins.get((variable, label, target), NONE)
                self._add_edge(variable, label, other, twin)
            elif (other > variable and level > 0) or (other == variable and not label & 1):
                self._add_edge(variable, label, other, ALWAYS)
        self._end_block(first)

    def _add_edge(self, variable: int, label: int, other: int, unless: int) -> None:
        self._rows.append((variable, label, other, 0, 0, 0, 0, unless, 0, 0))
        rarity = self._rarity(self.context.holders[label])
        self.features.append(Feature(FeatureKind.EDGE, variable, label, other, rarity))


def skipped_labels(context: GraphContext, ignore: Collection[Iri]) -> set[int]:
    entailment = context.entailment
    ignored = {code for iri in ignore if (code := context.graph.code(iri)) is not None}
    ignored = reachable(ignored, entailment.properties.parents)
    # A stated edge whose property has subproperties is there again among the inferred ones.
    codes = {
        *ignored,
        *entailment.widened,
        *(w for w, own in entailment.narrow.items() if own in ignored),
    }
    if context.schema.type in ignore and entailment.type is not None:
        codes.add(entailment.type)
    return {2 * code + inverse for code in codes for inverse in (0, 1)}
