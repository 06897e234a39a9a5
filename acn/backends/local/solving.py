"""Solving a tree by semi-joins: the values that each variable takes, and the edges between them."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from cachetools import LRUCache

from acn.backends.local.conditions import TermFilters
from acn.backends.local.property_paths import pairs_along, reached
from acn.backends.local.triples import triples
from acn.jobs.deadline import check_deadline
from acn.query.ill_typed import has_bound
from acn.query.property_paths import backwards
from acn.query.tree import (
    Along,
    And,
    Anything,
    Description,
    Has,
    IllTyped,
    Is,
    IsA,
    IsEntity,
    Matches,
    Not,
    Optionally,
    Or,
    Part,
    Range,
    StringFilter,
    Triple,
    Variable,
    all_parts,
    conjuncts,
    disjuncts,
)
from acn.rdf.coded.arrays import Codes, among, changes, distinct, paired, united, unpaired
from acn.rdf.values import is_compared_by_value
from acn.rdf.vocabulary import TYPE

_KEPT_EDGES, _MANY = 12_000_000, 1_000
_NARROW = (IsA, Has, Matches, Range)
_NARROWEST_FIRST = (
    *(Is, IllTyped, IsA, Matches, Range, Has, Along, Triple, StringFilter),
    *(Or, IsEntity, Not, Optionally, Variable, And, Anything),
)


def is_plain(part: Part) -> bool:
    return all(isinstance(inner, _NARROWEST_FIRST) for inner in all_parts(part))


@dataclass(frozen=True, slots=True)
class Domain:
    """The values that a variable takes, in the whole tree or in one alternative of an `or`."""

    variable: int
    values: Codes
    branches: tuple["EdgeSet | Alternatives", ...] = ()
    """The edges and alternatives below the variable, in reading order."""

    @property
    def is_triple(self) -> bool:
        """Whether the values number the matches of a `Triple`, with an edge to each end."""
        return self.variable < 0

    def terms_of(self, values: Codes) -> list[Codes]:
        """Some values themselves, or for the numbers of triples their two ends."""
        ends = (branch for branch in self.branches if isinstance(branch, EdgeSet))
        return (
            [e.targets[e.sources.searchsorted(values)] for e in ends]
            if self.is_triple
            else [values]
        )

    def required(
        self, above: tuple["EdgeSet", ...] = ()
    ) -> Iterator[tuple["Domain", tuple["EdgeSet", ...]]]:
        """This domain and each one below that every solution binds, with the edges to it."""
        yield self, above
        for branch in self.branches:
            if isinstance(branch, EdgeSet):
                yield from branch.end.required((*above, branch))

    def keeping(self, values: Codes) -> "Domain":
        """The domain narrowed to `values`, and those below it to what these values lead to."""
        branches: list[EdgeSet | Alternatives] = []
        for branch in self.branches:
            if isinstance(branch, EdgeSet):
                kept = among(branch.sources, values)
                if not kept.all():
                    branch = EdgeSet(branch.sources[kept], branch.targets[kept], branch.end)
                branches.append(replace(branch, end=branch.end.keeping(distinct(branch.targets))))
            else:
                ways = (way.keeping(way.values[among(way.values, values)]) for way in branch.ways)
                branches.append(replace(branch, ways=tuple(ways)))
        return Domain(self.variable, values, tuple(branches))


@dataclass(frozen=True)
class EdgeSet:
    sources: Codes
    """The sources of the edges, sorted. `targets` runs parallel to them."""
    targets: Codes
    end: Domain

    @cached_property
    def holders(self) -> Codes:
        """The distinct sources."""
        return self.sources[changes(self.sources)]


@dataclass(frozen=True, slots=True)
class Alternatives:
    """The branches of an `or`, or the things that have an optional part and those that do not."""

    ways: tuple[Domain, ...]
    overlaps: bool


class Solver:
    """Solves plain trees, and keeps the results for one navigation step."""

    def __init__(
        self, conditions: TermFilters, most_triples: int | None = None, *, thorough: bool = False
    ) -> None:
        """Unless it is `thorough`, words in rare spellings are missed."""
        self.conditions, self.graph, self.thorough = conditions, conditions.graph, thorough
        self._most_triples = most_triples
        self._solved: dict[Variable, Domain] = {}
        self._links: LRUCache[Hashable, tuple[EdgeSet, Codes | None]] = LRUCache(
            _KEPT_EDGES, lambda known: 100 + len(known[0].sources)
        )

    def solve(self, root: Variable) -> Domain:
        """The solved tree, in which every value and every edge is part of a solution."""
        if root not in self._solved:
            node = self._node(root.id, root.description, None)
            self._solved[root] = node.keeping(node.values)
        return self._solved[root]

    def fitting(self, description: Description, values: Codes | None) -> Codes:
        """Those of `values`, or of all terms, that fit."""
        return self._node(0, description, values, lists_pairs=False).values

    def _node(
        self,
        variable: int,
        description: Description,
        values: Codes | None,
        *,
        lists_pairs: bool = True,
    ) -> Domain:
        """The domain of those `values` that fit. It has all its edges only if it `lists_pairs`."""
        check_deadline()
        branches: dict[int, EdgeSet | Alternatives] = {}
        narrowed = partial(self._node, variable, lists_pairs=lists_pairs)
        parts = list(conjuncts(description))
        for at, part in sorted(enumerate(parts), key=lambda entry: evaluation_order(entry[1])):
            if isinstance(part, Along) and not lists_pairs:
                path, graph = part.property_path, self.graph
                ends = (
                    None if values is None or is_named(part.value) else reached(graph, path, values)
                )
                starts = reached(graph, backwards(path), self.fitting(part.value.description, ends))
                values = starts if values is None else values[among(values, starts)]
            elif isinstance(part, Has | Along | Triple):
                branches[at] = link = self.link(part, values, lists_pairs=lists_pairs)
                values = link.holders
            elif isinstance(part, Or):
                ways = tuple(narrowed(way, values) for way in part.parts)
                branches[at], values = Alternatives(ways, True), united(way.values for way in ways)
            elif isinstance(part, Not):
                values = self._all(values)
                values = values[~among(values, self.fitting(part.part, values))]
                values = self.conditions.valid(values) if has_bound(part) else values
            elif isinstance(part, Optionally) and lists_pairs:
                having = narrowed(part.part, values := self._all(values))
                lacking = Domain(variable, values[~among(values, having.values)])
                branches[at] = Alternatives((having, lacking), False)
            elif not isinstance(part, Anything | Optionally):
                values = self._passing(part, values)
        return Domain(variable, self._all(values), tuple(branches[at] for at in sorted(branches)))

    def _all(self, values: Codes | None) -> Codes:
        return self.graph.occurring if values is None else values

    def link(
        self, edge: Has | Along | Triple, values: Codes | None, *, lists_pairs: bool = True
    ) -> EdgeSet:
        """The edges from `values` to what fits the edge's variable."""
        # A step's trees differ little, so their links mostly start from the very same array.
        lists_pairs |= not any(isinstance(part, Along | Optionally) for part in all_parts(edge)[1:])
        key = edge, id(values), lists_pairs
        if (known := self._links.get(key)) is None:
            known = self._link(edge, values, lists_pairs), values
            with suppress(ValueError):  # It is too large to keep.
                self._links[key] = known
        return known[0]

    def _triple(self, triple: Triple, values: Codes | None, lists_pairs: bool) -> EdgeSet:
        ends, places = (triple.first, triple.second), [*"spo"]
        own = places.pop(triple.position)
        listed = [self.fitting(e.description, None) if narrows(e, values) else None for e in ends]
        listed.insert(triple.position, values)
        table = triples(self.graph, listed[0], listed[1], listed[2], self._most_triples)
        columns = [table[name].to_numpy() for name in (own, *places)]
        if not table[own].is_sorted():
            order = unpaired(np.sort(paired(columns[0], np.arange(table.height))))[1]
            columns = [column[order] for column in columns]
        domains = []
        for at, end in enumerate(ends, 1):
            reached = distinct(columns[at])
            domains.append(self._node(end.id, end.description, reached, lists_pairs=lists_pairs))
            if len(domains[-1].values) < len(reached):
                is_kept = among(columns[at], domains[-1].values)
                columns = [column[is_kept] for column in columns]
        numbers = np.arange(len(columns[0]), dtype=np.int32)
        onward = (EdgeSet(numbers, *pair) for pair in zip(columns[1:], domains, strict=True))
        return EdgeSet(columns[0], numbers, Domain(-1 - triple.first.id, numbers, tuple(onward)))

    def _link(self, edge: Has | Along | Triple, values: Codes | None, lists_pairs: bool) -> EdgeSet:
        if isinstance(edge, Triple):
            return self._triple(edge, values, lists_pairs)
        value = edge.value
        narrowed = partial(self._node, value.id, value.description, lists_pairs=lists_pairs)
        if is_named(value) and (values is None or len(values) > _MANY or isinstance(edge, Along)):
            end = narrowed(None)
            targets, sources = self._followed(edge, end.values, back=True)
            sources, targets = unpaired(np.sort(paired(sources, targets)))
            kept = slice(None) if values is None else among(sources, values)
        else:
            sources, targets = self._followed(edge, values)
            end = narrowed(ends := distinct(targets))
            kept = slice(None) if len(end.values) == len(ends) else among(targets, end.values)
        return EdgeSet(sources[kept], targets[kept], end)

    def _followed(
        self, edge: Has | Along, nodes: Codes | None, *, back: bool = False
    ) -> tuple[Codes, Codes]:
        if isinstance(edge, Along):
            property_path = backwards(edge.property_path) if back else edge.property_path
            return pairs_along(self.graph, property_path, nodes)
        inverse, properties = edge.inverse != back, (edge.property, *edge.subproperties)
        runs = [self.conditions.links(property, inverse, nodes) for property in properties]
        return runs[0] if len(runs) == 1 else unpaired(united(paired(*run) for run in runs))

    def _passing(self, test: Description, values: Codes | None) -> Codes:
        conditions, graph = self.conditions, self.graph
        match test:
            case StringFilter():
                passing = conditions.string_test(test, values)
            case IsEntity():
                return (values := self._all(values))[values < graph.entities]
            case Is(term):
                passing = conditions.equal_to(term)
            case IsA(kind, (), (), ()):
                passing = conditions.links(TYPE, True, graph.codes([kind]))[1]
            case IsA(kind, subclasses, domains, ranges):
                ways = [(p, False) for p in domains] + [(p, True) for p in ranges]
                linked = [conditions.links(property, way, values)[0] for property, way in ways]
                stated = conditions.links(TYPE, True, graph.codes([kind, *subclasses]))[1]
                passing = (passing := united([stated, *linked]))[passing < graph.entities]
            case Range():
                passing = conditions.within(test)
            case Matches():
                passing = conditions.matching(test, thorough=self.thorough)
            case _:
                assert isinstance(test, IllTyped), test
                passing = graph.ill_typed
        if values is not None:
            return values[among(values, passing)]
        is_constant = isinstance(test, Is) and not is_compared_by_value(test.term)
        return passing if is_constant else graph.in_triples(passing)


def narrows(end: Variable, values: Codes | None) -> bool:
    """Whether to find the triples of a `Triple` from this end, and not from its own `values`."""
    is_open = values is None or len(values) > _MANY
    return is_named(end) or (
        is_open and any(type(part) in _NARROW for part in conjuncts(end.description))
    )


def is_named(variable: Variable) -> bool:
    """Whether the variable's values are limited to a list of constants."""
    parts = conjuncts(variable.description)
    return any(all(isinstance(way, Is) for way in disjuncts(part)) for part in parts)


def evaluation_order(part: Description) -> tuple[int, bool]:
    """A key that puts first the conditions that are likely to leave the fewest values."""
    kind = type(part) if isinstance(part, _NARROWEST_FIRST) else Along
    return _NARROWEST_FIRST.index(kind), isinstance(part, Has) and not is_named(part.value)
