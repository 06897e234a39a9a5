"""Edits as data. `apply` is the one place that decides what can be done to a query."""

import copy
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias, assert_never, cast

from acn.query.focus import Focus, settled
from acn.query.reach import stray_references
from acn.query.scope import columns, fresh_id, is_empty
from acn.query.tree import (
    And,
    Anything,
    Description,
    Has,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Path,
    Query,
    Same,
    Sort,
    Triple,
    all_of,
    any_of,
    children,
    conjuncts,
    nouns,
    replaced,
    trail,
    walk,
    with_children,
)


@dataclass(frozen=True, slots=True)
class Move:
    path: Path


@dataclass(frozen=True, slots=True)
class Insert:
    """Add a condition at the focus. Its nouns get fresh ids."""

    description: Description


@dataclass(frozen=True, slots=True)
class Choose:
    """Put a value or a filter at the focus, in place of the one that is in focus."""

    description: Description


@dataclass(frozen=True, slots=True)
class Extend:
    """Open an empty part beside the one in focus."""

    connective: type[And] | type[Or]


@dataclass(frozen=True, slots=True)
class Toggle:
    """Put the part in focus under an operator, or take it out."""

    operator: type[Not] | type[Optionally]


@dataclass(frozen=True, slots=True)
class Delete:
    pass


@dataclass(frozen=True, slots=True)
class SortBy:
    descending: bool
    alphabetical: bool = False


@dataclass(frozen=True, slots=True)
class Unsort:
    pass


@dataclass(frozen=True, slots=True)
class SetHidden:
    hidden: bool


Edit: TypeAlias = Move | Insert | Choose | Extend | Toggle | Delete | SortBy | Unsort | SetHidden


def apply(query: Query, edit: Edit) -> Query | None:
    """The edited query, or nothing if the edit is impossible or would change nothing."""
    focus = Focus.of(query)
    edited: Query | None
    match edit:
        case Move(path):
            edited = Query(query.root, settled(query.root, path), query.order)
        case Insert(description):
            edited = _insert(focus, description)
        case Choose(description):
            edited = _choose(focus, description)
        case Extend(connective):
            edited = _extend(focus, connective)
        case Toggle(operator):
            edited = _toggle(focus, operator)
        case Delete():
            edited = _delete(focus)
        case SortBy(descending, alphabetical):
            edited = _sort(focus, Sort(focus.noun.id, descending, alphabetical))
        case Unsort():
            edited = _sort(focus, None)
        case SetHidden(hidden):
            edited = _set_hidden(focus, hidden)
        case _:
            assert_never(edit)
    return None if edited == query else edited


def query_for(description: Description) -> Query:
    """The query for all that fits `description`, whose nouns get fresh ids."""
    return Query(Noun(0, _fresh(Noun(0), description)))


def _put(query: Query, path: Path, part: Part, focus: Part) -> Query:
    """The query with `part` at `path`, and `focus`, wherever it ends up, in focus."""
    root = replaced(query.root, path, part)
    return _query(root, _locate(root, focus, path), query.order)


def _query(root: Noun, focus: Path, order: tuple[Sort, ...]) -> Query:
    if order:
        shown = {noun.id for noun in columns(root)}
        order = tuple(sort for sort in order if sort.noun in shown)
    return Query(root, settled(root, focus), order)


def _locate(root: Noun, wanted: Part, written: Path) -> Path:
    for path, part in walk(root):
        if part is wanted or (
            isinstance(part, Noun) and isinstance(wanted, Noun) and part.id == wanted.id
        ):
            return path
    # It was a conjunction or disjunction, and merged into its parent.
    return written[:-1]


def _renumbered(part: Part, ids: Iterator[int]) -> Part:
    if isinstance(part, Noun):
        return Noun(next(ids), cast(Description, _renumbered(part.description, ids)), part.hidden)
    below = children(part)
    # A copy, as the focus is found again by identity.
    return with_children(part, [_renumbered(c, ids) for c in below]) if below else copy.copy(part)


def _fresh(root: Noun, description: Description) -> Description:
    first = fresh_id(root) if children(description) else 0
    return cast(Description, _renumbered(description, itertools.count(first)))


def _insert(focus: Focus, description: Description) -> Query | None:
    query, part = focus.query, focus.part
    new = _fresh(query.root, description)
    if isinstance(part, Noun):
        path, old = (*query.focus, 0), part.description
    elif isinstance(focus.trail[-2], And) and not isinstance(part, Anything):
        path, old = query.focus[:-1], focus.trail[-2]
    else:
        path, old = query.focus, cast(Description, part)
    beside = children(focus.trail[-2]) if isinstance(part, Anything) else conjuncts(old)
    if new in beside or new == Same(focus.noun.id):
        return None
    grown = new if isinstance(old, Anything) else all_of((old, new))
    if isinstance(new, Has | Triple) and is_empty(cast(Noun, children(new)[-1]).description):
        edited = _put(query, path, grown, children(new)[-1])
    elif isinstance(part, Noun):
        edited = _query(replaced(query.root, path, grown), query.focus, query.order)
    else:
        edited = _put(query, path, grown, grown if isinstance(part, Anything | And) else part)
    return _checked(edited) if any(isinstance(p, Same) for _, p in walk(new)) else edited


def _choose(focus: Focus, description: Description) -> Query | None:
    value = focus.value
    if value is None:
        return _insert(focus, description)
    new = _fresh(focus.query.root, description)
    if new in children(trail(focus.query.root, value[0])[-2]):
        return None
    return _put(focus.query, value[0], new, focus.part if isinstance(focus.part, Noun) else new)


def _operand(focus: Focus, *, whole_clause: bool) -> tuple[Path, Description]:
    """The description that an operator acts on. For a value, that may be the clause around it."""
    path, part = focus.query.focus, focus.part
    if not isinstance(part, Noun):
        return path, cast(Description, part)
    if path and (whole_clause or isinstance(part.description, Anything)):
        return path[:-1], cast(Description, focus.trail[-2])
    return (*path, 0), part.description


def _extend(focus: Focus, connective: type[And] | type[Or]) -> Query | None:
    path, old = _operand(focus, whole_clause=connective is And)
    parent = trail(focus.query.root, path)[-2]
    if is_empty(old):
        return None
    if isinstance(parent, connective):
        path, old = path[:-1], cast(Description, parent)
    if isinstance(old, connective) and Anything() in children(old):
        return None
    hole = Anything()
    combine = all_of if connective is And else any_of
    return _checked(_put(focus.query, path, combine((old, hole)), hole))


def enclosing(focus: Focus, operator: type[Not] | type[Optionally]) -> Path | None:
    """The path of the operator that `Toggle` would remove, if it would remove one."""
    # A described value is itself what `not` wraps, also inside a negated clause.
    for whole_clause in (False, True) if operator is Optionally else (False,):
        path, old = _operand(focus, whole_clause=whole_clause)
        if isinstance(old, operator):
            return path
        if isinstance(trail(focus.query.root, path)[-2], operator):
            return path[:-1]
    return None


def _toggle(focus: Focus, operator: type[Not] | type[Optionally]) -> Query | None:
    query, part = focus.query, focus.part
    if (path := enclosing(focus, operator)) is not None:
        wrapper = trail(query.root, path)[-1]
        inner = children(wrapper)[0]
        return _put(query, path, inner, inner if part is wrapper else part)
    path, old = _operand(focus, whole_clause=False)
    if operator is Optionally and not nouns(old) and not is_empty(old):
        # Making a mere test optional would change nothing in the result.
        path, old = _operand(focus, whole_clause=True)
        if not nouns(old):
            return None
    if operator is Optionally and any(isinstance(above, Not) for above in focus.operators):
        return None
    # The focus enters an empty operator, so that the next insertion fills it.
    return _checked(_put(query, path, operator(old), old if is_empty(old) else part))


def _checked(query: Query) -> Query | None:
    return None if stray_references(query.root) else query


def _delete(focus: Focus) -> Query:
    root, path = _without(focus.query.root, _operand(focus, whole_clause=False)[0])
    noun = Focus.of(Query(root, path)).noun
    while strays := stray_references(root):
        root, _ = _without(root, strays[0])
        path = _locate(root, noun, ())
    return _query(root, path, focus.query.order)


def _without(root: Noun, path: Path) -> tuple[Noun, Path]:
    """The tree without the description at `path`, and the path of what held it."""
    parent = trail(root, path)[-2]
    if isinstance(parent, Not | Optionally):
        return _without(root, path[:-1])
    if isinstance(parent, Noun):
        return replaced(root, path, Anything()), path[:-1]
    rest = with_children(parent, [c for i, c in enumerate(children(parent)) if i != path[-1]])
    root = replaced(root, path[:-1], rest)
    holder = trail(root, path[:-2])[-1]
    return root, path[:-2] if isinstance(holder, Noun) else _locate(root, rest, path[:-1])


def _sort(focus: Focus, sort: Sort | None) -> Query:
    query = focus.query
    others = tuple(key for key in query.order if key.noun != focus.noun.id)
    if is_empty(query.root.description):
        return query
    return _query(query.root, query.focus, (sort, *others) if sort else others)


def _set_hidden(focus: Focus, hidden: bool) -> Query | None:
    query, noun = focus.query, focus.part
    if not isinstance(noun, Noun) or not query.focus:
        return None
    edited = _put(query, query.focus, replace(noun, hidden=hidden), noun)
    return edited if len(columns(edited.root)) != len(columns(query.root)) else None
