"""The edits that change how a clause reaches its value: property paths, graphs and qualifiers."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias, cast

from acn.query.focus import Focus
from acn.query.property_paths import KINDS, PredicatePath, PropertyPath, SequencePath
from acn.query.rewrite import beside, checked, put, with_new_keys
from acn.query.scope import fresh_id
from acn.query.tree import (
    Along,
    And,
    Clause,
    Description,
    Has,
    InGraph,
    Is,
    IsA,
    Located,
    Not,
    Query,
    Same,
    TreePath,
    Triple,
    Variable,
    all_of,
    conjuncts,
    conjuncts_at,
    replaced,
    trail,
    variable_paths,
)
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import WIKIBASE


class Reification(NamedTuple):
    """The properties by which a node says which triple it is about."""

    subject: Iri
    property: Iri
    object: Iri


class Fact(NamedTuple):
    """An n-ary fact, which is in the tree once `link` is put at `path`."""

    path: TreePath
    link: Has
    node: Variable
    """The variable within `link` that has the qualifiers."""


@dataclass(frozen=True, slots=True)
class SetPropertyPath:
    """Reach the value in focus by another property path."""

    property_path: PropertyPath


@dataclass(frozen=True, slots=True)
class ToggleSubclasses:
    pass


@dataclass(frozen=True, slots=True)
class AskGraph:
    """Ask which named graph holds the clause in focus."""


@dataclass(frozen=True, slots=True)
class Qualify:
    """Add a qualifier to the n-ary fact that the value in focus belongs to."""

    property_path: PropertyPath
    reification: Reification | None = None


@dataclass(frozen=True, slots=True)
class ToggleDeprecated:
    """Let the statements that Wikibase marks as wrong count too, or leave them out again."""


Relinking: TypeAlias = SetPropertyPath | ToggleSubclasses | AskGraph | Qualify | ToggleDeprecated


def link_in_focus(focus: Focus) -> tuple[TreePath, Has | Along] | None:
    """The link that is in focus, or else the one that leads to the variable in focus."""
    if isinstance(focus.part, Has | Along):
        return focus.path, focus.part
    for depth, part in enumerate(focus.trail):
        if isinstance(part, Has | Along) and part.value is focus.variable:
            return focus.path[:depth], part
    return None


def property_path_of(link: Has | Along) -> PropertyPath | None:
    if isinstance(link, Along):
        return link.property_path
    is_plain = not (link.statement or link.subproperties)
    return PredicatePath(link.property, link.inverse) if is_plain else None


def link_by(path: PropertyPath, value: Variable) -> Has | Along:
    if isinstance(path, PredicatePath):
        return Has(path.property, value, path.inverse)
    return Along(path, value)


def class_in_focus(focus: Focus) -> tuple[TreePath, Iri, bool] | None:
    """The path and IRI of the class in focus, and whether its subclasses count.

    If the focus is on a variable, the class is that variable's first.
    """
    path, part = focus.path, focus.part
    conditions = conjuncts_at(part.description, (*path, 0)) if isinstance(part, Variable) else []
    for at, candidate in [(path, part), (path[:-1], focus.parent), *conditions]:
        match candidate:
            case IsA(type, (), (), ()):
                return at, type, False
            case Along(steps, Variable(description=Is(Iri() as type))) if steps == KINDS:
                return at, type, True
    return None


def with_property_path(focus: Focus, property_path: PropertyPath) -> Query | None:
    if (located := link_in_focus(focus)) is None or property_path_of(link := located[1]) is None:
        return None
    new = link_by(property_path, link.value)
    return put(focus.query, located[0], new, new if link is focus.part else focus.part)


def with_subclasses(focus: Focus) -> Query | None:
    if (located := class_in_focus(focus)) is None:
        return None
    path, type, has_subclasses = located
    kind = Variable(focus.fresh_id, Is(type), hidden=True)
    new = IsA(type) if has_subclasses else Along(KINDS, kind)
    is_outside = len(focus.path) < len(path)
    return checked(put(focus.query, path, new, focus.part if is_outside else new))


def in_graph(focus: Focus) -> Query | None:
    path, root = focus.path, focus.query.root
    if not isinstance(focus.part, Clause):
        if not isinstance(focus.part, Variable):
            return None
        if isinstance(focus.parent, Has | Along | Triple):
            path = path[:-1]
        elif located := class_in_focus(focus):
            path = located[0]
    *above, clause = trail(root, path)
    if not isinstance(clause, Clause) or isinstance(above[-1], InGraph):
        return None
    graph = Variable(focus.fresh_id)
    edited = put(focus.query, path, InGraph(clause, graph), graph)
    return checked(with_new_keys(focus, edited, [graph]))


def fact_in_focus(focus: Focus, reification: Reification | None = None) -> Fact | None:
    """The n-ary fact whose value or qualifier is in focus.

    For a direct claim of Wikibase, the fact is the statement behind that claim. For two steps it is
    the node between them, and for any other link the statement that `reification` makes of it.
    """
    if (located := link_in_focus(focus)) is None or isinstance(focus.part, Has | Along):
        return None
    (path, link), id = located, focus.fresh_id
    holders = [i for i, part in enumerate(focus.trail[: len(path)]) if isinstance(part, Variable)]
    if holders[-1] and isinstance(fact := focus.trail[holders[-1] - 1], Has):
        if fact.statement or annotation_of(fact):
            return Fact(path[: holders[-1] - 1], fact, fact.value)
    if isinstance(focus.trail[len(path) - 1], InGraph):
        return None
    if isinstance(link, Along):
        match link.property_path, link.repeats:
            case SequencePath((PredicatePath(first, inverse), PredicatePath(last, False))), False:
                node = Variable(id, Has(last, link.value), hidden=True)
                return Fact(path, Has(first, node, inverse, statement=True), node)
        return None
    claim = re.fullmatch(r"(.*/prop/)direct/(P[0-9]+)", link.property.value)
    if claim and not link.inverse:
        value = Has(Iri(f"{claim[1]}statement/{claim[2]}"), link.value)
        node = Variable(id, all_of([value, not_deprecated(id + 1)]), hidden=True)
        return Fact(path, Has(Iri(claim[1] + claim[2]), node, statement=True), node)
    if not reification or property_path_of(link) is None:
        return None
    for at, part in conjuncts_at(link.value.description, (*path, 0, 0)):
        if isinstance(part, Has) and annotation_of(part):
            return Fact(at, part, part.value)
    near, far = reification[:: -2 if link.inverse else 2]
    owner = cast(Variable, focus.trail[holders[-1]])
    ends: dict[Iri, Description] = {reification.property: Is(link.property), near: Same(owner.id)}
    parts = (
        Has(p, Variable(id + at, end, hidden=True)) for at, (p, end) in enumerate(ends.items(), 1)
    )
    node = Variable(id, all_of(parts), hidden=True)
    description = beside(link.value.description, Has(far, node, inverse=True))
    return Fact(path, replace(link, value=replace(link.value, description=description)), node)


def annotation_of(part: Description) -> list[Located] | None:
    """If a part of a value leads to a statement about the link to that value, its qualifiers.

    Their paths start at the part.
    """
    match part:
        case Has(
            _, Variable(_, And((Has(_, said, False), Has(_, owner, False), *_)) as both), True
        ):
            if isinstance(owner.description, Same) and isinstance(said.description, Is):
                is_hidden = part.value.hidden and said.hidden and owner.hidden
                return conjuncts_at(both, (0, 0))[2:] if is_hidden else None
    return None


def not_deprecated(id: int) -> Not:
    """The condition that excludes Wikibase statements whose rank marks them as wrong."""
    return Not(Has(Iri(WIKIBASE + "rank"), Variable(id, Is(Iri(WIKIBASE + "DeprecatedRank")))))


def is_not_deprecated(part: Description) -> bool:
    match part:
        case Not(Has(value=value)):
            return part == not_deprecated(value.id)
    return False


def with_deprecated(focus: Focus) -> Query | None:
    """The query with the deprecated statements behind the value in focus, or again without them."""
    fact = fact_in_focus(focus)
    if (
        not fact
        or fact.link.inverse
        or not re.fullmatch(r".*/prop/P[0-9]+", fact.link.property.value)
    ):
        return None
    root, parts = replaced(focus.query.root, fact.path, fact.link), conjuncts(fact.node.description)
    kept = [part for part in parts if not is_not_deprecated(part)]
    kept += [not_deprecated(fresh_id(root))] * (len(kept) == len(parts))
    node = replace(fact.node, description=all_of(kept))
    return checked(put(focus.query, fact.path, replace(fact.link, value=node), focus.part))


def qualified(focus: Focus, edit: Qualify) -> Query | None:
    if (fact := fact_in_focus(focus, edit.reification)) is None:
        return None
    root, node = replaced(focus.query.root, fact.path, fact.link), fact.node
    value = Variable(fresh_id(root))
    grown = replace(node, description=beside(node.description, link_by(edit.property_path, value)))
    edited = put(replace(focus.query, root=root), variable_paths(root)[node.id], grown, value)
    return checked(with_new_keys(focus, edited, [value]))
