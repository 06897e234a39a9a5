"""Routes: SPARQL's property paths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypeAlias

from acn.rdf.terms import Iri
from acn.rdf.vocabulary import FIRST, REST, SUBCLASS, TYPE


@dataclass(frozen=True, slots=True)
class PredicatePath:
    property: Iri
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class NegatedPath:
    """One step by any property but these."""

    properties: tuple[Iri, ...]
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class SequencePath:
    routes: tuple["PropertyPath", ...]


@dataclass(frozen=True, slots=True)
class AlternativePath:
    routes: tuple["PropertyPath", ...]


class PathModifier(StrEnum):
    ZERO_OR_MORE = "*"
    ONE_OR_MORE = "+"
    ZERO_OR_ONE = "?"


@dataclass(frozen=True, slots=True)
class RepeatedPath:
    route: "PropertyPath"
    times: PathModifier


PropertyPath: TypeAlias = (
    PredicatePath | NegatedPath | SequencePath | AlternativePath | RepeatedPath
)

KINDS = SequencePath(
    (PredicatePath(TYPE), RepeatedPath(PredicatePath(SUBCLASS), PathModifier.ZERO_OR_MORE))
)
ITEMS = SequencePath(
    (RepeatedPath(PredicatePath(REST), PathModifier.ZERO_OR_MORE), PredicatePath(FIRST))
)


def properties_in(route: PropertyPath) -> Iterator[Iri]:
    match route:
        case PredicatePath(property):
            yield property
        case NegatedPath(properties):
            yield from properties
        case RepeatedPath(inner):
            yield from properties_in(inner)
        case SequencePath(routes) | AlternativePath(routes):
            for inner in routes:
                yield from properties_in(inner)


def steps_on(
    route: PropertyPath,
) -> Iterator[tuple[list[PropertyPath], PredicatePath | NegatedPath, list[PropertyPath]]]:
    """Each step that a route may take, with the routes that lead to it and on from it."""
    match route:
        case PredicatePath() | NegatedPath():
            yield [], route, []
        case AlternativePath(routes):
            yield from (found for inner in routes for found in steps_on(inner))
        case RepeatedPath(inner, times):
            rounds: list[PropertyPath] = (
                []
                if times == PathModifier.ZERO_OR_ONE
                else [RepeatedPath(inner, PathModifier.ZERO_OR_MORE)]
            )
            for before, step, after in steps_on(inner):
                yield rounds + before, step, after + rounds
        case SequencePath(routes):
            for at, inner in enumerate(routes):
                for before, step, after in steps_on(inner):
                    yield [*routes[:at], *before], step, [*after, *routes[at + 1 :]]


def backwards(route: PropertyPath) -> PropertyPath:
    match route:
        case PredicatePath() | NegatedPath():
            return replace(route, inverse=not route.inverse)
        case RepeatedPath(inner, times):
            return RepeatedPath(backwards(inner), times)
        case SequencePath(routes):
            return SequencePath(tuple(map(backwards, reversed(routes))))
        case AlternativePath(routes):
            return AlternativePath(tuple(map(backwards, routes)))
