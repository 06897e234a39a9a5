"""The shapes of descriptions that have a wording of their own, in any language."""

from collections.abc import Sequence
from typing import TypeAlias

from acn.query.routes import Chain, Repeat, Route, Step, Times
from acn.query.scope import is_empty
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Anything,
    Computed,
    Derived,
    Description,
    Has,
    Holds,
    Is,
    IsA,
    Noun,
    Or,
    Path,
    Same,
    conjuncts,
    disjuncts,
)
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import number
from acn.rdf.vocabulary import RDF, RDFS, TYPE

Placed: TypeAlias = tuple[Path, Description]

KINDS = Chain((Step(TYPE), Repeat(Step(Iri(RDFS + "subClassOf")), Times.ANY)))
_ITEMS = (Repeat(Step(Iri(RDF + "rest")), Times.ANY), Step(Iri(RDF + "first")))


def placed(description: Description, path: Path) -> list[Placed]:
    if isinstance(description, And):
        return [((*path, index), part) for index, part in enumerate(description.parts)]
    return [] if isinstance(description, Anything) else [(path, description)]


def split(parts: Sequence[Placed]) -> tuple[Placed | None, list[Placed]]:
    """The part that can head a noun phrase, a value before a class, and the other parts."""
    for fits in (is_name, is_kind):
        for index, (_, part) in enumerate(parts):
            if fits(part):
                return parts[index], [*parts[:index], *parts[index + 1 :]]
    return None, list(parts)


def apposition(name: Description, rest: Sequence[Placed]) -> Placed | None:
    """The class that can stand before a name: "the river Rhine"."""
    classes = (found for found in rest if isinstance(found[1], IsA))
    return next(classes, None) if is_entity(name) else None


def is_entity(name: Description) -> bool:
    return all(
        is_empty(part) or (isinstance(part, Is) and not isinstance(part.term, Literal))
        for part in disjuncts(name)
    )


def is_amount(name: Description) -> bool:
    return all(
        is_empty(part) or (isinstance(part, Is) and number(part.term) is not None)
        for part in disjuncts(name)
    )


def name_of(noun: Noun) -> Description | None:
    """The value or values that the noun is said to be, if any."""
    return next((part for part in conjuncts(noun.description) if is_name(part)), None)


def is_name(description: Description) -> bool:
    first, *others = disjuncts(description)
    return isinstance(first, Is | Same) and all(isinstance(p, Is | Same | Anything) for p in others)


def class_of(part: Description) -> Iri | None:
    """The class that a part names, with its subclasses or without."""
    match part:
        case IsA(type):
            return type
        case Along(route, Noun(description=Is(Iri() as type))) if route == KINDS:
            return type
    return None


def is_kind(description: Description) -> bool:
    first, *others = disjuncts(description)
    return bool(class_of(first)) and all(class_of(p) or isinstance(p, Anything) for p in others)


def is_list(description: Description) -> bool:
    """Whether the description is alternatives that each need a clause."""
    return isinstance(description, Or) and not (is_name(description) or is_kind(description))


def resumed(part: Description) -> Same | None:
    """The noun of which a part only says more."""
    match part:
        case Alongside(Noun(description=And((Same() as same, *_)), hidden=True)):
            return same
    return None


def is_remark(part: Description) -> bool:
    """Whether a part has a subject of its own, and so is no relative clause."""
    return isinstance(part, Holds | Computed | Derived) or resumed(part) is not None


def fact_of(has: Has) -> Has | None:
    """The clause that gives the value of an n-ary fact."""
    first = conjuncts(has.value.description)[0]
    return first if has.statement and isinstance(first, Has) else None


def listed_by(route: Route) -> tuple[Step, ...] | None:
    """For a route to the items of an RDF list, the step, if any, that leads to the list."""
    match route:
        case Chain(routes) if routes == _ITEMS:
            return ()
        case Chain((Step(inverse=False) as step, *rest)) if tuple(rest) == _ITEMS:
            return (step,)
    return None


def main_step(route: Route) -> Step | None:
    """The step that gives its verb to a route which repeats it, or goes on from it."""
    match route:
        case Step():
            return route
        case Repeat(Step() as step) | Chain((Step() as step, Repeat(Step(), Times.ANY))):
            return step
    return None
