"""The shapes of descriptions that have a wording of their own, in any language."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from acn.query.property_paths import (
    ITEMS,
    KINDS,
    AlternativePath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
    is_chain,
    sequence,
)
from acn.query.relinking import annotation_of, link_by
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
    Located,
    Or,
    Same,
    Variable,
    conjuncts,
    disjuncts,
)
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import number
from acn.schema import claims
from acn.schema.conventions import STATEMENT
from acn.schema.nodes import is_value_property
from acn.schema.owl import AXIOM, restriction_of
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema


def split(parts: Sequence[Located], schema: Schema) -> tuple[Located | None, list[Located]]:
    """The head of a noun phrase, which is a value or else a class, and the other parts."""
    names = (located for located in parts if is_name(located[1]))
    kinds = (located for located in parts if is_kind(located[1], schema))
    head = next(names, None) or next(kinds, None)
    return head, [located for located in parts if located is not head]


def apposition(name: Description, rest: Sequence[Located], schema: Schema) -> Located | None:
    """The class that can stand before a name: "the river Rhine"."""
    classes = (located for located in rest if direct_class_of(located[1], schema))
    return next(classes, None) if is_entity(name) else None


def is_entity(name: Description) -> bool:
    values = (part for part in disjuncts(name) if not is_empty(part))
    return all(isinstance(part, Is) and not isinstance(part.term, Literal) for part in values)


def is_amount(name: Description) -> bool:
    values = (part for part in disjuncts(name) if not is_empty(part))
    return all(isinstance(part, Is) and number(part.term) is not None for part in values)


def name_of(variable: Variable) -> Description | None:
    """The value or values that a variable is said to be, if any."""
    return next((part for part in conjuncts(variable.description) if is_name(part)), None)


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


def is_head(description: Description, schema: Schema) -> bool:
    return is_name(description) or is_kind(description, schema)


def is_list(description: Description, schema: Schema) -> bool:
    """Whether the description is alternatives that each need a clause."""
    return isinstance(description, Or) and not is_head(description, schema)


def resumed(part: Description) -> Same | None:
    """The reference to a variable, if the part only says more about that variable."""
    match part:
        case Alongside(Variable(description=And((Same() as same, *_)), hidden=True)):
            return same
    return None


def is_remark(part: Description) -> bool:
    """Whether a part has a subject of its own, and so is no relative clause."""
    return isinstance(part, Filter | Bind | Derived) or resumed(part) is not None


def fact_of(has: Has) -> Has | None:
    """The clause with an n-ary fact's value. If it is called "value", it gets `has.property`."""
    first = conjuncts(has.value.description)[0]
    if not (has.statement and isinstance(first, Has)):
        return None
    is_unnamed = is_value_property(first.property) and not (has.inverse or first.inverse)
    return replace(first, property=has.property) if is_unnamed else first


def listed_by(property_path: PropertyPath) -> tuple[PredicatePath, ...] | None:
    """For a property path to the items of an RDF list, the step, if any, that leads to the list."""
    match property_path:
        case SequencePath(ITEMS.parts):
            return ()
        case SequencePath((PredicatePath(_, False) as step, *rest)) if tuple(rest) == ITEMS.parts:
            return (step,)
    return None


def leads_to_kinds(along: Along, schema: Schema) -> bool:
    """Whether the property path leads to a thing's classes and their superclasses."""
    return along.property_path in (KINDS, schema.kinds)


def worded_step(path: PropertyPath, schema: Schema) -> PredicatePath | None:
    """The one step that a path is worded as, if it is no more than how a schema writes that."""
    conventions = schema.conventions
    match path:
        case PredicatePath():
            return path
        case AlternativePath((PredicatePath(one, way) as step, PredicatePath(other, back))):
            return step if conventions.inverses.get(one) == other and way != back else None
        case SequencePath((PredicatePath(first, False) as step, PredicatePath(last, False))):
            if last in claims.WORDS and (claims.role_of(first) or "").endswith("value/"):
                return PredicatePath(last)
            is_bare = is_value_property(last) or last == first
            return step if is_bare and step in conventions.nodes else None
    restriction = restriction_of(path)
    return restriction and PredicatePath(restriction.property, restriction.inverse)


def main_link(along: Along, schema: Schema) -> Has | None:
    """The link whose verb words a path that is one step, repeats it, or goes on from it."""
    match path := along.property_path:
        case RepeatedPath(inner):
            path = inner
        case SequencePath((first, RepeatedPath(PredicatePath(), PathModifier.ZERO_OR_MORE))):
            path = first
    if (step := worded_step(path, schema)) and not leads_to_kinds(along, schema):
        return Has(step.property, along.value, step.inverse)
    return None


def way_of(along: Along, schema: Schema) -> tuple[PredicatePath, Has | Along] | None:
    """For a way through an unnamed node, the step to that node and the link that leaves it."""
    match along.property_path:
        case SequencePath((PredicatePath() as step, *rest)) if step in schema.conventions.nodes:
            if is_chain(along.property_path) and not main_link(along, schema):
                return step, link_by(sequence(*rest), along.value)
    return None


def way_back(along: Along, schema: Schema) -> tuple[PredicatePath, PredicatePath] | None:
    """The steps of a way from a value of an unnamed node to that node's owner."""
    match along.property_path:
        case SequencePath((PredicatePath(value, True) as first, PredicatePath(to, True) as last)):
            is_owned = PredicatePath(to) in schema.conventions.owners_through(value)
            return (first, last) if is_owned else None
    return None


def qualifiers_in(part: Description) -> list[Located] | None:
    """If a part of a value is a statement about the link to that value, what more it says."""
    if (qualifiers := annotation_of(part)) is None or not isinstance(part, Has):
        return None
    said, owner = (cast(Has, each) for each in conjuncts(part.value.description)[:2])
    ends = {part.property, owner.property}
    is_known = any(
        said.property == known.property and ends == {known.subject, known.object}
        for known in (STATEMENT, AXIOM)
    )
    return qualifiers if is_known else None
