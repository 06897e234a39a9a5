"""What edits share: putting a part in a tree, taking one out, and mending what that breaks."""

import copy
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from acn.query.focus import Focus, settled
from acn.query.reach import is_sound_measure, stray_references
from acn.query.scope import columns, is_empty, is_frame, visible_variables
from acn.query.tree import (
    Alongside,
    Anything,
    Bind,
    Derived,
    Description,
    Filter,
    GroupBy,
    InGraph,
    Is,
    Not,
    Optionally,
    Part,
    Query,
    Sort,
    TopK,
    TreePath,
    Variable,
    all_of,
    children,
    conjuncts,
    replaced,
    trail,
    walk,
    with_children,
)


def put(query: Query, path: TreePath, part: Part, focus: Part) -> Query:
    """The query with `part` at `path`, and `focus`, wherever it ends up, in focus."""
    root = replaced(query.root, path, part)
    return query_of(root, locate(root, focus, path), query.order)


def query_of(root: Variable, focus: TreePath, order: tuple[Sort, ...]) -> Query:
    """Without the sort keys that have gone, or that have become constants."""
    if order:
        hidden = (variable for variable in visible_variables(root) if variable.hidden)
        sortable = {variable.id for variable in (*columns(root), *hidden)}
        order = tuple(sort for sort in order if sort.variable in sortable)
    return Query(root, settled(root, focus), order)


def locate(root: Variable, wanted: Part, written: TreePath) -> TreePath:
    for path, part in walk(root):
        if part is wanted or (
            isinstance(part, Variable) and isinstance(wanted, Variable) and part.id == wanted.id
        ):
            return path
    # It was a conjunction or disjunction, and merged into its parent.
    return written[:-1]


def fresh(description: Description, first: int) -> Description:
    """A copy whose variables have the ids from `first` on."""
    return cast(Description, _renumbered(description, itertools.count(first)))


def _renumbered(part: Part, ids: Iterator[int]) -> Part:
    if isinstance(part, Variable):
        return Variable(
            next(ids), cast(Description, _renumbered(part.description, ids)), part.hidden
        )
    # A copy, as the focus is found again by identity.
    if isinstance(part, Is):
        return Is(part.term)
    below = children(part)
    return with_children(part, [_renumbered(c, ids) for c in below]) if below else copy.copy(part)


def beside(old: Description, new: Description) -> Description:
    """Both. Formulas stay last, where they can use all that the other parts bind."""
    parts = [] if isinstance(old, Anything) else list(conjuncts(old))
    at = len(parts)
    while at and isinstance(parts[at - 1], Bind | Filter) and not isinstance(new, Bind | Filter):
        at -= 1
    return all_of([*parts[:at], new, *parts[at:]])


def enclosures(focus: Focus) -> Iterator[tuple[TreePath, Derived]]:
    """The summaries and tops whose sources hold the focus, innermost first."""
    path = focus.query.focus
    for depth in range(len(path) - 1, -1, -1):
        if isinstance(part := focus.trail[depth], Derived) and path[depth] == 0:
            yield path[:depth], part


def with_new_keys(focus: Focus, edited: Query, new: Sequence[Variable]) -> Query:
    """What is added to a key shows in the table, and so is a key too."""
    root = edited.root
    for path, derived in enclosures(focus):
        if isinstance(derived, GroupBy):
            if focus.variable.id not in derived.keys:
                break
            summary = cast(GroupBy, trail(root, path)[-1])
            shown = {variable.id for variable in columns(summary.source)}
            added = tuple(variable.id for variable in new if variable.id in shown)
            root = replaced(root, path, replace(summary, keys=summary.keys + added))
    return replace(edited, root=root)


def checked(query: Query) -> Query | None:
    """The query less the keys that can no longer be seen, unless more than that is broken."""
    root = query.root
    for path in sorted(stray_references(root), reverse=True):
        if not isinstance(part := trail(root, path)[-1], Derived):
            return None
        root = replaced(root, path, _trimmed(part))
    if (root is not query.root and stray_references(root)) or not columns(root):
        return None
    return query_of(root, query.focus, query.order)


def _trimmed(derived: Derived) -> Derived:
    seen = {variable.id for variable in visible_variables(derived.source)}

    def left(ids: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(id for id in ids if id in seen)

    if isinstance(derived, TopK):
        return replace(derived, per=left(derived.per), over=left(derived.over))
    measures = tuple(replace(measure, over=left(measure.over)) for measure in derived.measures)
    return GroupBy(derived.source, left(derived.keys), measures)


def mended(query: Query, root: Variable, focus: TreePath) -> Query:
    """The query with another tree, from which goes all that depended on parts that have gone."""
    anchors = [trail(root, focus)[-1], *reversed(trail(root, focus))]
    whole = root
    while (better := _mended_once(root)) is not None:
        root = better
    if not columns(root):
        root = _with_a_column(root)
    if root is not whole:
        places = (locate(root, part, (-1, -1)) for part in anchors)
        focus = next((path for path in places if path != (-1,)), ())
    return query_of(root, focus, query.order)


def _mended_once(root: Variable) -> Variable | None:
    for path, part in walk(root):
        if isinstance(part, Derived) and is_empty(part.source.description):
            return unwrapped(root, path)
    if root.hidden and is_empty(root.description):
        return replace(root, hidden=False, repeats=False)
    strays = stray_references(root)
    if not strays:
        return None
    path = max(strays, key=len)
    part = trail(root, path)[-1]
    if not isinstance(part, Derived):
        return without(root, path)[0]
    trimmed = _trimmed(part)
    if isinstance(trimmed, GroupBy):
        seen = {variable.id for variable in visible_variables(trimmed.source)}
        sound = tuple(measure for measure in trimmed.measures if is_sound_measure(measure, seen))
        if trimmed.measures and not sound:
            return unwrapped(root, path)
        trimmed = replace(trimmed, measures=sound)
    return unwrapped(root, path) if trimmed == part else replaced(root, path, trimmed)


def _with_a_column(root: Variable) -> Variable:
    for variable in visible_variables(root):
        shown = replaced(
            root, locate(root, variable, ()), replace(variable, hidden=False, repeats=False)
        )
        if columns(shown):
            return shown
    return Variable(0)


def unwrapped(root: Variable, path: TreePath) -> Variable:
    """The tree with the source of the summary or top at `path` in its place."""
    *above, derived = trail(root, path)
    source = cast(Derived, derived).source
    depth = max(i for i, part in enumerate(above) if isinstance(part, Variable))
    holder = cast(Variable, above[depth])
    others = [part for part in conjuncts(holder.description) if part is not derived]
    is_root = not depth or isinstance(above[depth - 1], Derived)
    if is_root and is_frame(holder) and len(others) < len(conjuncts(holder.description)):
        own = [] if isinstance(source.description, Anything) else [source.description]
        return replaced(root, path[:depth], replace(source, description=all_of(own + others)))
    if is_empty(source.description):
        return without(root, path)[0]
    return replaced(root, path, source.description if is_frame(source) else Alongside(source))


def without(root: Variable, path: TreePath) -> tuple[Variable, TreePath]:
    """The tree without the description at `path`, and the path of what held it."""
    parent = trail(root, path)[-2]
    if isinstance(parent, Not | Optionally | InGraph):
        return without(root, path[:-1])
    if isinstance(parent, Variable):
        return replaced(root, path, Anything()), path[:-1]
    rest = with_children(parent, [c for i, c in enumerate(children(parent)) if i != path[-1]])
    root = replaced(root, path[:-1], rest)
    holder = trail(root, path[:-2])[-1]
    return root, path[:-2] if isinstance(holder, Variable) else locate(root, rest, path[:-1])
