"""SPARQL's property paths, and a test of the node that a path passes through."""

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
    """One step by any property except `properties`."""

    properties: tuple[Iri, ...]
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class NodeTest:
    """No step at all, which leads on only from the nodes that have `value` by `property`.

    SPARQL has no such path, so one that holds a test is written as several triple patterns.
    """

    property: Iri
    value: Iri


@dataclass(frozen=True, slots=True)
class SequencePath:
    parts: tuple["PropertyPath", ...]


@dataclass(frozen=True, slots=True)
class AlternativePath:
    parts: tuple["PropertyPath", ...]


class PathModifier(StrEnum):
    ZERO_OR_MORE = "*"
    ONE_OR_MORE = "+"
    ZERO_OR_ONE = "?"


@dataclass(frozen=True, slots=True)
class RepeatedPath:
    inner: "PropertyPath"
    times: PathModifier
    most: int | None = None
    """The most rounds, given exactly if `inner` has a `NodeTest`: SPARQL must spell out each."""


Step: TypeAlias = PredicatePath | NegatedPath | NodeTest
PropertyPath: TypeAlias = Step | SequencePath | AlternativePath | RepeatedPath

MOST_ROUNDS = 20


def zero_or_more(property: Iri) -> RepeatedPath:
    return RepeatedPath(PredicatePath(property), PathModifier.ZERO_OR_MORE)


KINDS = SequencePath((PredicatePath(TYPE), zero_or_more(SUBCLASS)))
ITEMS = SequencePath((zero_or_more(REST), PredicatePath(FIRST)))


def sequence(*paths: PropertyPath) -> PropertyPath:
    flat = tuple(part for path in paths for part in parts_of(path))
    return flat[0] if len(flat) == 1 else SequencePath(flat)


def parts_of(path: PropertyPath) -> tuple[PropertyPath, ...]:
    return path.parts if isinstance(path, SequencePath) else (path,)


def subpaths(path: PropertyPath) -> Iterator[PropertyPath]:
    """The path and all its descendants."""
    yield path
    if isinstance(path, RepeatedPath):
        yield from subpaths(path.inner)
    elif isinstance(path, SequencePath | AlternativePath):
        for inner in path.parts:
            yield from subpaths(inner)


def has_test(path: PropertyPath) -> bool:
    return any(isinstance(part, NodeTest) for part in subpaths(path))


def is_chain(path: PropertyPath) -> bool:
    """Whether the path is one step after another, and so means no more than some triples."""
    is_plain = all(isinstance(part, PredicatePath | NodeTest) for part in parts_of(path))
    return is_plain and isinstance(path, SequencePath)


def properties_in(path: PropertyPath) -> Iterator[Iri]:
    """The properties that a path follows, and the values that it tests for."""
    for part in subpaths(path):
        match part:
            case PredicatePath(property):
                yield property
            case NegatedPath(properties):
                yield from properties
            case NodeTest(property, value):
                yield from (property, value)


def steps_on(
    path: PropertyPath,
) -> Iterator[tuple[list[PropertyPath], Step, list[PropertyPath]]]:
    """Each single step of a property path, with the paths that come before it and after it."""
    match path:
        case PredicatePath() | NegatedPath() | NodeTest():
            yield [], path, []
        case AlternativePath(paths):
            yield from (split for inner in paths for split in steps_on(inner))
        case RepeatedPath(inner, times):
            again = replace(path, times=PathModifier.ZERO_OR_MORE)
            rounds: list[PropertyPath] = [] if times == PathModifier.ZERO_OR_ONE else [again]
            for before, step, after in steps_on(inner):
                yield rounds + before, step, after + rounds
        case SequencePath(paths):
            for at, inner in enumerate(paths):
                for before, step, after in steps_on(inner):
                    yield [*paths[:at], *before], step, [*after, *paths[at + 1 :]]


def backwards(path: PropertyPath) -> PropertyPath:
    match path:
        case PredicatePath() | NegatedPath():
            return replace(path, inverse=not path.inverse)
        case NodeTest():
            return path
        case RepeatedPath(inner):
            return replace(path, inner=backwards(inner))
        case SequencePath(paths):
            return SequencePath(tuple(map(backwards, reversed(paths))))
        case AlternativePath(paths):
            return AlternativePath(tuple(map(backwards, paths)))
