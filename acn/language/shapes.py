"""The shapes of descriptions that have a wording of their own, in any language."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from acn.query.property_paths import (
    ITEMS,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.query.scope import is_empty
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Anything,
    Bind,
    Derived,
    Description,
    Filter,
    Has,
    Is,
    Or,
    Same,
    TreePath,
    Variable,
    conjuncts,
    disjuncts,
)
from acn.rdf.terms import Iri, Literal, split_iri
from acn.rdf.values import number
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

Placed: TypeAlias = tuple[TreePath, Description]


def placed(description: Description, path: TreePath) -> list[Placed]:
    if isinstance(description, And):
        return [((*path, index), part) for index, part in enumerate(description.parts)]
    return [] if isinstance(description, Anything) else [(path, description)]


def split(parts: Sequence[Placed], schema: Schema) -> tuple[Placed | None, list[Placed]]:
    """The part that can head a noun phrase, a value before a class, and the other parts."""
    for fits in (is_name, partial(is_kind, schema=schema)):
        for index, (_, part) in enumerate(parts):
            if fits(part):
                return parts[index], [*parts[:index], *parts[index + 1 :]]
    return None, list(parts)


def apposition(name: Description, rest: Sequence[Placed], schema: Schema) -> Placed | None:
    """The class that can stand before a name: "the river Rhine"."""
    classes = (found for found in rest if direct_class_of(found[1], schema))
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


def name_of(noun: Variable) -> Description | None:
    """The value or values that a variable is said to be, if any."""
    return next((part for part in conjuncts(noun.description) if is_name(part)), None)


def is_name(description: Description) -> bool:
    first, *others = disjuncts(description)
    return isinstance(first, Is | Same) and all(isinstance(p, Is | Same | Anything) for p in others)


def class_of(part: Description, schema: Schema) -> Iri | None:
    """The class that a part names, with its subclasses or without."""
    return RDFS_SCHEMA.class_in(part) or schema.class_in(part)


def direct_class_of(part: Description, schema: Schema) -> Iri | None:
    """The class that a part names, unless it is worded as "of any kind"."""
    return None if isinstance(part, Along) else class_of(part, schema)


def is_kind(description: Description, schema: Schema) -> bool:
    first, *others = disjuncts(description)
    return all(class_of(p, schema) for p in (first, *(p for p in others if p != Anything())))


def is_list(description: Description, schema: Schema) -> bool:
    """Whether the description is alternatives that each need a clause."""
    return isinstance(description, Or) and not (
        is_name(description) or is_kind(description, schema)
    )


def resumed(part: Description) -> Same | None:
    """The reference to a variable, if the part only says more about that variable."""
    match part:
        case Alongside(Variable(description=And((Same() as same, *_)), hidden=True)):
            return same
    return None


def is_remark(part: Description) -> bool:
    """Whether a part has a subject of its own, and so is no relative clause."""
    return isinstance(part, Filter | Bind | Derived) or resumed(part) is not None


def is_value_property(property: Iri) -> bool:
    return split_iri(property.value)[1] in ("value", "hasValue")


def fact_of(has: Has) -> Has | None:
    """The clause that gives the value of an n-ary fact. A mere "value" takes the fact's name."""
    first = conjuncts(has.value.description)[0]
    if not (has.statement and isinstance(first, Has)):
        return None
    is_unnamed = is_value_property(first.property) and not (has.inverse or first.inverse)
    return replace(first, property=has.property) if is_unnamed else first


def listed_by(property_path: PropertyPath) -> tuple[PredicatePath, ...] | None:
    """For a property path to the items of an RDF list, the step, if any, that leads to the list."""
    match property_path:
        case SequencePath() if property_path == ITEMS:
            return ()
        case SequencePath((PredicatePath(inverse=False) as step, *rest)) if (
            tuple(rest) == ITEMS.parts
        ):
            return (step,)
    return None


def main_step(property_path: PropertyPath) -> PredicatePath | None:
    """The step whose verb words a property path that repeats it, or goes on from it."""
    match property_path:
        case PredicatePath():
            return property_path
        case RepeatedPath(PredicatePath() as step) | SequencePath(
            (PredicatePath() as step, RepeatedPath(PredicatePath(), PathModifier.ZERO_OR_MORE))
        ):
            return step
    return None
