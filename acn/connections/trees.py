"""A pattern of paths as a pattern tree."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from acn.query.property_paths import PredicatePath, PropertyPath, sequence
from acn.query.relinking import link_by
from acn.query.tree import Description, Has, Is, IsEntity, Not, Query, Same, Variable, all_of
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import SUBCLASS
from acn.schema import owl
from acn.schema.conventions import Conventions


class Link(NamedTuple):
    """One step or several, and the position of the thing that they lead to."""

    path: PropertyPath
    position: int


@dataclass(frozen=True, slots=True)
class Chain:
    start: Iri
    end: Iri
    steps: tuple[PredicatePath, ...]
    restricted: dict[int, Iri]
    """The positions of the `some` restrictions, each with the property that it is on."""
    repeats: Collection[tuple[int, int]]
    """The positions that must be said to differ."""
    may_be_literal: Collection[int]
    avoided: Sequence[Iri]

    @property
    def plain_links(self) -> list[Link]:
        return [Link(step, at) for at, step in enumerate(self.steps, 1)]

    def short_links(self, conventions: Conventions) -> list[Link]:
        """The links in which a restriction or a way through an unnamed node is one."""
        links, at = [], 0
        while at < len(self.steps):
            path = self._shortcut(at, conventions)
            at += 2 if path else 1
            links.append(Link(path or self.steps[at - 1], at))
        return links

    def _shortcut(self, at: int, conventions: Conventions) -> PropertyPath | None:
        if len(pair := self.steps[at : at + 2]) < 2:
            return None
        first, second = pair
        back = replace(second, inverse=not second.inverse)
        if property := self.restricted.get(at + 1):
            for inverse, holder in ((False, first), (True, back)):
                if holder == PredicatePath(SUBCLASS):
                    is_some = (first if inverse else second) == PredicatePath(owl.SOME, inverse)
                    return owl.Restriction(property, inverse).path() if is_some else None
            return None
        is_forward = first in conventions.nodes and not second.inverse
        is_backward = back in conventions.nodes and first.inverse
        return sequence(first, second) if is_forward or is_backward else None

    def query(self, links: Sequence[Link], *, tests: bool = True, is_open: bool = False) -> Query:
        """The question for the middle things. If it `is_open`, its end is any thing."""
        length, kept = len(self.steps), {0, *(link.position for link in links)}
        variable = Variable(length, all_of([Is(self.end)] * (not is_open)))
        if is_open:
            variable = Variable(length, all_of([Not(Is(self.start))] * (length > 1)))
        before = [0, *(link.position for link in links)]
        for at, link in zip(before[-2::-1], links[::-1], strict=True):
            parts: list[Description] = [] if at else [Is(self.start)]
            if at in self.restricted:
                on = Variable(length + at, Is(self.restricted[at]), hidden=True)
                parts.append(Has(owl.ON_PROPERTY, on))
            parts.append(link_by(link.path, variable))
            parts += self._tests(at, kept, is_open) if tests and at else []
            variable = Variable(at, all_of(parts), hidden=not at and (len(links) > 1 or is_open))
        return Query(variable)

    def _tests(self, at: int, kept: Collection[int], is_open: bool) -> list[Description]:
        tests: list[Description] = [IsEntity()] * (at in self.may_be_literal)
        for first, second in self.repeats:
            if (first, second) == (at, len(self.steps)) and not is_open:
                tests.append(Not(Is(self.end)))
            elif second == at and first in kept:
                tests.append(Not(Same(first) if first else Is(self.start)))
        return [*tests, *(Not(Is(thing)) for thing in self.avoided)]

    def reversed(self) -> "Chain":
        length = len(self.steps)
        return Chain(
            self.end,
            self.start,
            tuple(replace(step, inverse=not step.inverse) for step in self.steps[::-1]),
            {length - at: property for at, property in self.restricted.items()},
            [(length - second, length - first) for first, second in self.repeats],
            [length - at for at in self.may_be_literal],
            self.avoided,
        )
