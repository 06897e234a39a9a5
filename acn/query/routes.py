"""Routes: SPARQL's property paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from acn.rdf.terms import Iri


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
