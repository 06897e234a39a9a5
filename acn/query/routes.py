"""Routes: SPARQL's property paths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypeAlias

from acn.rdf.terms import Iri
from acn.rdf.vocabulary import FIRST, REST, SUBCLASS, TYPE


@dataclass(frozen=True, slots=True)
class Step:
    property: Iri
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class OtherStep:
    """One step by any property but these."""

    properties: tuple[Iri, ...]
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class Chain:
    routes: tuple["Route", ...]


@dataclass(frozen=True, slots=True)
class Fork:
    routes: tuple["Route", ...]


class Times(StrEnum):
    ANY = "*"
    SOME = "+"
    MAYBE = "?"


@dataclass(frozen=True, slots=True)
class Repeat:
    route: "Route"
    times: Times


Route: TypeAlias = Step | OtherStep | Chain | Fork | Repeat

KINDS = Chain((Step(TYPE), Repeat(Step(SUBCLASS), Times.ANY)))
ITEMS = Chain((Repeat(Step(REST), Times.ANY), Step(FIRST)))


def properties_in(route: Route) -> Iterator[Iri]:
    match route:
        case Step(property):
            yield property
        case OtherStep(properties):
            yield from properties
        case Repeat(inner):
            yield from properties_in(inner)
        case Chain(routes) | Fork(routes):
            for inner in routes:
                yield from properties_in(inner)


def steps_on(route: Route) -> Iterator[tuple[list[Route], Step | OtherStep, list[Route]]]:
    """Each step that a route may take, with the routes that lead to it and on from it."""
    match route:
        case Step() | OtherStep():
            yield [], route, []
        case Fork(routes):
            yield from (found for inner in routes for found in steps_on(inner))
        case Repeat(inner, times):
            rounds: list[Route] = [] if times == Times.MAYBE else [Repeat(inner, Times.ANY)]
            for before, step, after in steps_on(inner):
                yield rounds + before, step, after + rounds
        case Chain(routes):
            for at, inner in enumerate(routes):
                for before, step, after in steps_on(inner):
                    yield [*routes[:at], *before], step, [*after, *routes[at + 1 :]]


def backwards(route: Route) -> Route:
    match route:
        case Step() | OtherStep():
            return replace(route, inverse=not route.inverse)
        case Repeat(inner, times):
            return Repeat(backwards(inner), times)
        case Chain(routes):
            return Chain(tuple(map(backwards, reversed(routes))))
        case Fork(routes):
            return Fork(tuple(map(backwards, routes)))
