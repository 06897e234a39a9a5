"""The hierarchies that a graph states: of classes, of concepts, and by OWL's restrictions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from acn.backends.requests import Facets
from acn.errors import InputError, Message
from acn.navigation.context import QueryContext
from acn.navigation.hierarchy import leads_up
from acn.query.edits import query_for
from acn.query.focus import Focus
from acn.query.property_paths import (
    AlternativePath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    backwards,
)
from acn.query.relinking import link_by
from acn.query.tree import Description, Is, IsA, Query, Variable, all_of, any_of
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import SKOS, TYPE
from acn.schema import owl

Kind: TypeAlias = Literal["classes", "concepts", "collections", "restriction"]

_BROADER, _NARROWER, _MEMBER = (Iri(SKOS + name) for name in ("broader", "narrower", "member"))
_CONCEPT = Iri(SKOS + "Concept")
_MOST_RESTRICTIONS = 4
_SHALLOW = 2
"""The depth up to which a relation is taken only to pair classes."""


@dataclass(frozen=True, slots=True)
class Hierarchy:
    kind: Kind
    property: Iri
    """The property that it is known by."""
    up: PropertyPath
    """The path from a member to its parents."""
    closure: RepeatedPath
    """The path from a member to all its ancestors."""
    declared: tuple[Iri, ...] = ()
    """The classes whose instances are members even without a parent or a child."""

    def links(self) -> Query:
        """The rows of a member and its parent."""
        return Query(Variable(0, link_by(self.up, Variable(1))))

    def parents(self, members: Sequence[Iri]) -> Query:
        """The rows of one of `members` and its parent."""
        listed = any_of(map(Is, members))
        return Query(Variable(0, all_of([listed, link_by(self.up, Variable(1))])))

    def children(self, parent: Iri) -> Query:
        return query_for(link_by(self.up, Variable(0, Is(parent), hidden=True)))

    def descendants(self, ancestor: Iri) -> Query:
        return query_for(link_by(self.closure, Variable(0, Is(ancestor))))


def hierarchies(context: QueryContext) -> list[Hierarchy]:
    """The hierarchies of a source, the main one first."""
    of_classes, of_concepts = [*_of_classes(context)], [*_of_concepts(context)]
    is_thesaurus = of_concepts and not _is_ontology(context) and _is_thesaurus(context)
    stated = [*of_concepts, *of_classes] if is_thesaurus else [*of_classes, *of_concepts]
    return [each for each in stated if each.property not in context.hidden]


def hierarchy_by(context: QueryContext, property: str | None) -> Hierarchy:
    """The hierarchy that is known by a property's IRI or prefixed name, or else the main one."""
    if not (stated := hierarchies(context)):
        raise InputError(
            Message("{name} states no hierarchy of classes or concepts.", name=context.backend.name)
        )
    wanted = context.prefixes.expand(property) if property else stated[0].property
    for hierarchy in stated:
        if hierarchy.property == wanted:
            return hierarchy
    listed = ", ".join(context.prefixes.shorten(each.property) for each in stated)
    raise InputError(Message("by must be one of these properties: {listed}.", listed=listed))


def is_vocabulary(context: QueryContext) -> bool:
    """Whether a source is mainly an ontology or a thesaurus, and not data that may use one."""
    return _is_ontology(context) or _is_thesaurus(context)


def members_among(context: QueryContext, hierarchy: Hierarchy, terms: Sequence[Iri]) -> set[Iri]:
    if not terms:
        return set()
    tests: list[Description] = [
        *(link_by(p, Variable(1, hidden=True)) for p in (hierarchy.up, backwards(hierarchy.up))),
        *map(IsA, hierarchy.declared),
    ]
    # One by one, a large endpoint can stop at the first child of a hub.
    groups = [[term] for term in terms] if context.traits.is_large else [terms]
    queries = [
        Query(Variable(0, all_of([any_of(map(Is, group)), test])))
        for group in groups
        for test in tests
    ]
    replies = context.backend.solutions(queries, len(groups[0]), context.budget)
    return {row[0] for reply in replies for row in reply.rows if isinstance(row[0], Iri)}


def class_sizes(context: QueryContext) -> Mapping[Iri, int]:
    """The number of instances of each class, as the first place knows it."""
    return context.backend.facets(Facets(Focus.of(Query())), context.budget).classes


def _is_ontology(context: QueryContext) -> bool:
    conventions = context.traits.schema.conventions
    if not conventions.has_classes or conventions.terminology:
        return False
    sizes = class_sizes(context)
    return 2 * sum(n for kind, n in sizes.items() if owl.is_meta(kind)) > sum(sizes.values())


def _is_thesaurus(context: QueryContext) -> bool:
    if {_BROADER, _NARROWER}.isdisjoint(context.backend.profile.used):
        return False
    is_bookkeeping = context.traits.schema.conventions.is_bookkeeping
    sizes = {
        kind: size
        for kind, size in class_sizes(context).items()
        if not (is_bookkeeping(kind) or owl.is_meta(kind) or kind.value.endswith("skos-xl#Label"))
    }
    return sizes.get(_CONCEPT, 0) == max(sizes.values(), default=0)


def _of_classes(context: QueryContext) -> Iterator[Hierarchy]:
    schema = context.traits.schema
    if context.traits.has_subclasses or _is_ontology(context):
        declared = owl.CLASSES if schema.type == TYPE else ()
        yield _along("classes", schema.subclass, PredicatePath(schema.subclass), declared)
    restrictions = schema.conventions.restrictions
    for property in restrictions.properties[:_MOST_RESTRICTIONS]:
        restriction = restrictions.of(property, inverse=False)
        is_deep = (restrictions.depth(restriction) or _SHALLOW + 1) > _SHALLOW
        if is_deep or leads_up(property) or property == restrictions.properties[0]:
            closure = restrictions.closure(restriction)
            yield Hierarchy("restriction", property, restriction.path(), closure)


def _of_concepts(context: QueryContext) -> Iterator[Hierarchy]:
    used, conventions = context.backend.profile.used, context.traits.schema.conventions
    steps = [PredicatePath(_BROADER), PredicatePath(_NARROWER, inverse=True)]
    if stated := [step for step in steps if step.property in used]:
        is_repeated = stated[0].property in conventions.mirrored or context.traits.is_large
        up = stated[0] if len(stated) == 1 or is_repeated else AlternativePath(tuple(stated))
        yield _along("concepts", _BROADER, up, (_CONCEPT,))
    if _MEMBER in used:
        yield _along("collections", _MEMBER, PredicatePath(_MEMBER, inverse=True))


def _along(
    kind: Kind, property: Iri, up: PropertyPath, declared: tuple[Iri, ...] = ()
) -> Hierarchy:
    return Hierarchy(kind, property, up, RepeatedPath(up, PathModifier.ONE_OR_MORE), declared)
