"""A source as a graph of its classes: which property leads from which to which.

A *kind* is a class, the things without one, or the literals of one property and type. A set of
kinds is an integer. A *step* is twice a property's number, plus 1 if it is followed backwards.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple, TypeAlias

from acn.backends.replies import ClassEdge
from acn.query.expressions import Type
from acn.query.property_paths import PredicatePath, PropertyPath
from acn.rdf.terms import Iri
from acn.schema.schema import Schema

Kinds: TypeAlias = int
Step: TypeAlias = int

_LONGEST, _MOST_ROUTES, _MOST_TRIED = 4, 40, 150
_memo = lru_cache(2_000)


class Attribute(NamedTuple):
    property: Iri
    type: Type


class Route(NamedTuple):
    """A chain of steps, with the kinds before and after each."""

    steps: tuple[Step, ...]
    kinds: tuple[Kinds, ...]
    cost: float


def members(kinds: Kinds) -> Iterator[Kinds]:
    while kinds:
        yield (lowest := kinds & -kinds)
        kinds ^= lowest


def united(sets: Iterable[Kinds]) -> Kinds:
    return reduce(or_, sets, 0)


class ClassGraph:
    def __init__(self, edges: Iterable[ClassEdge], schema: Schema) -> None:
        self.schema = schema
        self.bits: dict[Iri | Attribute | None, Kinds] = {None: 1}
        self.properties: list[Iri] = []
        self.largest: dict[Kinds, float] = {}
        """The largest number that was seen of each attribute."""
        self._numbers: dict[Iri, int] = {}
        self._ends = defaultdict[Step, dict[Kinds, Kinds]](dict)
        self._counts = defaultdict[tuple[Kinds, Kinds], Counter[Step]](Counter)
        self._neighbors = defaultdict[Kinds, Kinds](int)
        self._leaving = defaultdict[Kinds, set[Step]](set)
        self._overlaps: dict[Kinds, Kinds] = {}
        self._restricted: set[Iri] = set()
        for edge in edges:
            self._add(edge)
        self._add_conventions()
        self.numbers, self.dates, self.texts, self.truths = (
            self.of_type(type) for type in (Type.NUMBER, Type.DATE, Type.TEXT, Type.TRUTH)
        )
        self.literals = united(b for k, b in self.bits.items() if isinstance(k, Attribute))
        self.entities = united(self.bits.values()) & ~self.literals
        self.unnamed = united(
            self.follow(self.entities, step) & self.entities
            for way in schema.conventions.nodes
            if (step := self.step(way.property, way.inverse)) is not None
        )
        """The kinds of the event and value nodes."""
        self.minor = united(map(self.kind, schema.conventions.terminology))
        """The kinds of an ontology's own terms, where it comes with data."""
        self.routes, self._before = _memo(self._routes), _memo(self._one_step_from)
        self._between = _memo(self._steps_between)

    def kind(self, key: Iri | Attribute | None) -> Kinds:
        return self.bits.get(key, 0)

    def of_type(self, type: Type) -> Kinds:
        return united(
            b for k, b in self.bits.items() if isinstance(k, Attribute) and k.type == type
        )

    def step(self, property: Iri, inverse: bool = False) -> Step | None:
        return 2 * self._numbers[property] + inverse if property in self._numbers else None

    def path(self, step: Step) -> PropertyPath:
        property, conventions = self.properties[step >> 1], self.schema.conventions
        if property in self._restricted:
            return conventions.restrictions.of(property, bool(step & 1)).path()
        return conventions.relation(PredicatePath(property, bool(step & 1)))

    def follow(self, kinds: Kinds, step: Step) -> Kinds:
        reached = 0
        for start, ends in self._ends.get(step, {}).items():
            if start & kinds:
                reached |= ends
        return reached

    def starts(self, step: Step) -> Kinds:
        return united(self._ends.get(step, ()))

    def steps_from(self, kinds: Kinds) -> list[Step]:
        return sorted({step for kind in members(kinds) for step in self._leaving[kind]})

    def overlapping(self, kinds: Kinds) -> Kinds:
        """The kinds that share a member with one of `kinds`."""
        return kinds | united(self._overlaps.get(kind, 0) for kind in members(kinds))

    def along(self, start: Kinds, steps: Iterable[Step], end: Kinds = -1) -> Route | None:
        """The route of some steps, with only the kinds that lie on a whole way along it."""
        steps, kinds = tuple(steps), [start]
        for step in steps:
            kinds.append(self.follow(kinds[-1], step))
        kinds[-1] &= end
        if not kinds[-1]:
            return None
        for at in reversed(range(len(steps))):
            kinds[at] &= self.follow(kinds[at + 1], steps[at] ^ 1)
        return Route(steps, tuple(kinds), 0)

    def _add(self, edge: ClassEdge) -> None:
        value = edge.value
        start = self._bit(edge.subject)
        end = self._bit(Attribute(edge.property, value) if isinstance(value, Type) else value)
        if edge.property == self.schema.type:
            for one, other in ((start, end), (end, start)):
                self._overlaps[one] = self._overlaps.get(one, 0) | other
            return
        if value == Type.NUMBER:
            self.largest[end] = max(self.largest.get(end, 0), edge.largest)
        self._link(start, edge.property, end, edge.count)

    def _add_conventions(self) -> None:
        conventions = self.schema.conventions
        links = [(*ends, *each) for ends, counts in self._counts.items() for each in counts.items()]
        for start, end, step, count in links:
            other = conventions.inverses.get(self.properties[step >> 1])
            if other and not step & 1 and self.step(other) not in self._counts[end, start]:
                self._link(end, other, start, count)
        if (subclass := self.step(self.schema.subclass)) is not None:
            classes = self.starts(subclass)
            self._restricted = set(conventions.restrictions.properties) - set(self.properties)
            for property in conventions.restrictions.properties:
                for kind in members(classes) if property in self._restricted else ():
                    self._link(kind, property, kind, 1)

    def _bit(self, key: Iri | Attribute | None) -> Kinds:
        return self.bits.setdefault(key, 1 << len(self.bits))

    def _link(self, start: Kinds, property: Iri, end: Kinds, count: int) -> None:
        if property not in self._numbers:
            self._numbers[property] = len(self.properties)
            self.properties.append(property)
        forward = 2 * self._numbers[property]
        for step, near, far in ((forward, start, end), (forward + 1, end, start)):
            self._ends[step][near] = self._ends[step].get(near, 0) | far
            self._counts[near, far][step] += count
            self._neighbors[near] |= far
            self._leaving[near].add(step)

    def _one_step_from(self, kinds: Kinds) -> Kinds:
        return united(self._neighbors[kind] for kind in members(kinds))

    def _steps_between(self, start: Kinds, end: Kinds) -> list[tuple[Step, Kinds]]:
        """The steps from some kinds to others, each with those it reaches, the commonest first."""
        counts, reached = Counter[Step](), defaultdict[Step, Kinds](int)
        for near in members(start):
            for far in members(self._neighbors[near] & end):
                for step, count in self._counts[near, far].items():
                    counts[step] = max(counts[step], count)
                    reached[step] |= far
        return [(step, reached[step]) for step, _ in counts.most_common(_MOST_ROUTES)]

    def _routes(self, start: Kinds, end: Kinds) -> list[Route]:
        """The shortest routes and those of one more step, the likeliest first."""
        # By the number of steps that are left, the kinds from which `end` is reached.
        near = [end]
        while len(near) < _LONGEST:
            near.append(self._before(near[-1]) & self.entities & ~self.minor)
        lengths = [n for n in range(1, _LONGEST + 1) if self._before(near[n - 1]) & start]
        routes = []
        for length in (n for n in lengths if n <= lengths[0] + 1):
            chains: list[tuple[tuple[Step, ...], Kinds]] = [((), start)]
            for allowed in reversed(near[:length]):
                longer = [
                    (rank, (*steps, step), reached)
                    for steps, kinds in chains
                    for rank, (step, reached) in enumerate(self._between(kinds, allowed))
                ]
                chains = [chain[1:] for chain in sorted(longer)[:_MOST_TRIED]]
            # A long route is no detour where there is no shorter one.
            detour = 0.5 * (length > lengths[0]) - 0.2 * (lengths[0] - 1)
            for route in (self._within(start, steps, near) for steps, _ in chains):
                routes.append(route._replace(cost=self.cost(route) + detour))
        return sorted(routes, key=lambda route: route.cost)[:_MOST_ROUTES]

    def _within(self, start: Kinds, steps: tuple[Step, ...], near: list[Kinds]) -> Route:
        kinds = [start]
        for step, allowed in zip(steps, reversed(near[: len(steps)]), strict=True):
            kinds.append(self.follow(kinds[-1], step) & allowed)
        kinds[0] &= self.follow(kinds[1], steps[0] ^ 1)
        return Route(steps, tuple(kinds), 0)

    def cost(self, route: Route) -> float:
        """How unlikely it is that a question leaves a route unsaid."""
        cost = 0.0
        for at, step in enumerate(route.steps):
            starts, ends = route.kinds[at : at + 2]
            count = max(
                self._counts[start, end][step]
                for start in members(starts)
                for end in members(ends & self._ends[step].get(start, 0))
            )
            cost += 1.1 - 0.04 * math.log(count + 1)
            if at and not starts & ~self.unnamed:
                cost -= 0.45
            elif at and route.steps[at - 1] & 1 < step & 1:
                cost += 0.5  # Two things that point to a third have little to do with each other.
            if at and route.steps[at - 1] >> 1 == step >> 1:
                cost += -0.3 if route.steps[at - 1] == step else 1.2
        return cost
