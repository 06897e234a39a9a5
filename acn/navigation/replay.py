"""The clicks that build a query from the initial place.

No history is stored. The tree is taken apart in reverse reading order, one piece at a time and
always into a valid query, and those steps are then read backwards. So an imported query, which
nobody clicked, can be replayed too.

A replay is derived from the tree. No history is stored, and an imported query has one too.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import NamedTuple, cast

from acn.errors import InputError
from acn.navigation.suggestion import NavigationLink
from acn.query.aggregating import ToggleKey
from acn.query.edits import AddBranch, Edit, Insert, SetHidden, SortBy, Toggle, apply
from acn.query.expressions import Call, Expression, Placeholder, referred
from acn.query.focus import settled
from acn.query.permalink import decode, encode
from acn.query.property_paths import KINDS, PredicatePath, RepeatedPath, SequencePath
from acn.query.relinking import SetPropertyPath
from acn.query.scope import columns, is_dummy_root
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    And,
    Anything,
    Bind,
    Derived,
    Description,
    Filter,
    GroupBy,
    Has,
    InGraph,
    Not,
    Optionally,
    Or,
    Part,
    Query,
    Sort,
    TopK,
    TreePath,
    Variable,
    all_variables,
    children,
    conjuncts,
    replaced,
    trail,
    variable_paths,
    with_children,
)


@dataclass(frozen=True, slots=True)
class ReplayStep:
    query: Query
    """The query after the click."""
    part: TreePath = ()
    """The path in `query` of the part that the click added, changed or put in focus."""
    is_move: bool = False
    """Whether the click is on a phrase of the sentence, and not on a suggestion."""

    def clicked_among(self, suggestions: Sequence[NavigationLink]) -> NavigationLink | None:
        """The suggestion that makes this step, given the suggestions of the step before."""
        if self.is_move:
            return None
        # A count by groups or a TopK also sorts, and a later click may have undone that.
        for shape in (_shape, lambda query: _shape(Query(query.root))):
            wanted = shape(self.query)
            if link := next((s for s in suggestions if shape(s.query) == wanted), None):
                return link
        return None


class _Undoing(NamedTuple):
    root: Variable
    """The tree before the click."""
    at: TreePath | int
    """The path of the part, or the id of the variable, that was in focus."""
    part: TreePath
    """The path of what the click made, in the tree after the click."""
    edit: Edit | None = None


@functools.lru_cache(maxsize=32)
def steps_to(question: Query) -> tuple[ReplayStep, ...]:
    """The steps from the initial place to `question` with its focus, both included."""
    clicks: list[tuple[_Undoing, Query]] = []
    query = replace(question, focus=())
    while query != Query():
        undoing, before = _undone(query)
        clicks.append((undoing, query))
        query = before
    steps = [ReplayStep(Query())]
    for undoing, after in reversed(clicks):
        steps += _redone(steps[-1].query, undoing, after)
    if steps[-1].query != question:
        steps.append(ReplayStep(question, question.focus, is_move=True))
    return tuple(steps)


def _undone(query: Query) -> tuple[_Undoing, Query]:
    """The last click, and the query before it."""
    root = query.root
    if query.order and query.order != _implied_order(root):
        last, *earlier = query.order
        edit = SortBy(last.descending, last.alphabetical)
        undoing = _Undoing(root, last.variable, variable_paths(root)[last.variable], edit)
        return undoing, Query(root, (), tuple(earlier))
    for undoing in _undoings(root, (), root, None):
        undoing = undoing._replace(root=cast(Variable, _without_empty_facts(undoing.root)))
        if undoing.root.description == Anything():
            return undoing, Query()
        if _is_valid(undoing.root):
            is_kept = query.order and query.order == _implied_order(undoing.root)
            return undoing, Query(undoing.root, order=query.order if is_kept else ())
    return _Undoing(Variable(0), (), ()), Query()


def _without_empty_facts(part: Part) -> Part:
    """The part with each empty n-ary fact as a plain link, as it is until it gets a value."""
    if isinstance(part, Has) and part.statement and part.value.description == Anything():
        return replace(part, statement=False)
    return with_children(part, [_without_empty_facts(child) for child in children(part)])


def _implied_order(root: Variable) -> tuple[Sort, ...]:
    """The order that comes with the click that makes a `TopK` or a count by groups."""
    match conjuncts(root.description)[0]:
        case TopK(order=order):
            return order
        case GroupBy(_, (_, *_), (Aggregate(AggregateFunction.COUNT, _, value), *_)):
            return (Sort(value.id, descending=True),)
    return ()


def _is_valid(root: Variable) -> bool:
    query = Query(root, settled(root, ()))
    try:
        return decode(encode(query)) == query
    except InputError:
        return False


def _redone(before: Query, undoing: _Undoing, after: Query) -> list[ReplayStep]:
    """The steps for one click, with a move of the focus first if the click needs one."""
    at = undoing.at
    path = variable_paths(before.root).get(at, ()) if isinstance(at, int) else at
    at, focus = _nearest(before.root, path), _nearest(after.root, undoing.part)
    for start in (before.focus, at) if undoing.edit else ():
        edited = apply(replace(before, focus=start), cast(Edit, undoing.edit))
        if edited and _shape(edited) == _shape(after):
            at, focus = start, edited.focus
            break
    moves = [ReplayStep(replace(before, focus=at), at, is_move=True)] if at != before.focus else []
    return [*moves, ReplayStep(replace(after, focus=focus), undoing.part)]


def _nearest(root: Variable, path: TreePath) -> TreePath:
    """The path where the focus rests for the longest prefix of `path` that is in the tree."""
    part: Part = root
    for depth, index in enumerate(path):
        if index >= len(children(part)):
            return settled(root, path[:depth])
        part = children(part)[index]
    return settled(root, path)


def _undoings(
    root: Variable, path: TreePath, part: Part, parent: Part | None
) -> Iterator[_Undoing]:
    """Each way to make `part` a little smaller, the likeliest last click first."""
    for index, child in reversed(list(enumerate(children(part)))):
        if index == 0 and isinstance(part, Derived):
            # A subquery's source was complete before it was aggregated or cut.
            yield from _derived(root, path, part)
        if index or not isinstance(part, Call | InGraph):
            yield from _undoings(root, (*path, index), child, part)
    if isinstance(part, Variable):
        if part.hidden and isinstance(parent, Has | Along):
            shown = replaced(root, path, replace(part, hidden=False, repeats=False))
            if len(columns(shown)) > len(columns(root)):
                yield _Undoing(shown, path, path, SetHidden(True))
    elif isinstance(part, Expression):
        yield from _expression(root, path, part, parent)
    else:
        yield from _description(root, path, part, cast(Part, parent))


def _description(
    root: Variable, path: TreePath, part: Description, parent: Part
) -> Iterator[_Undoing]:
    if isinstance(part, Not | Optionally | InGraph):
        edit = None if isinstance(part, InGraph) else Toggle(type(part))
        yield _Undoing(replaced(root, path, children(part)[0]), path, path, edit)
    match part:
        case Along(
            RepeatedPath(PredicatePath() as step) | SequencePath((PredicatePath() as step, *_)),
            value,
        ) if part.property_path != KINDS:
            direct = replaced(root, path, Has(step.property, value, step.inverse))
            yield _Undoing(direct, (*path, 0), path, SetPropertyPath(part.property_path))
    if isinstance(parent, And | Or):
        others = [other for index, other in enumerate(children(parent)) if index != path[-1]]
        rest = replaced(root, path[:-1], with_children(parent, others))
        beside = (*path[:-1], max(0, path[-1] - 1)) if len(others) > 1 else path[:-1]
        if part == Anything():
            yield _Undoing(rest, beside, path, AddBranch(type(parent)))
        elif isinstance(parent, Or):
            yield _Undoing(replaced(root, path, Anything()), path, path, Insert(part))
        else:
            is_of_variable = isinstance(trail(root, path[:-2])[-1], Variable)
            yield _insertion(rest, path[:-2] if is_of_variable else beside, path, part)
    elif isinstance(parent, Variable) and part != Anything():
        yield _insertion(replaced(root, path, Anything()), path[:-1], path, part)


def _insertion(before: Variable, at: TreePath, path: TreePath, part: Description) -> _Undoing:
    """The undoing of an insertion. A filter or a bind is made from its first operand."""
    if isinstance(part, Filter | Bind) and (operands := referred(part.expression)):
        return _Undoing(before, operands[0], path)
    return _Undoing(before, at, path, Insert(part))


def _expression(
    root: Variable, path: TreePath, part: Expression, parent: Part | None
) -> Iterator[_Undoing]:
    """The undoing of a call or an argument. A call wraps its first argument, then is filled."""
    first = part.arguments[0] if isinstance(part, Call) and part.arguments else Placeholder()
    if part != Placeholder() and (isinstance(parent, Call) or isinstance(first, Call)):
        yield _Undoing(replaced(root, path, first), path, path)


def _derived(root: Variable, path: TreePath, part: Derived) -> Iterator[_Undoing]:
    if isinstance(part, TopK):
        at, made = part.order[0].variable if part.order else part.source.id, path
    else:
        of = part.aggregates[-1].of if part.aggregates else None
        at, made = part.source.id if of is None else of, (*path, len(part.aggregates))
    if isinstance(part, GroupBy) and len(part.aggregates) > 1:
        fewer = replaced(root, path, replace(part, aggregates=part.aggregates[:-1]))
        yield _Undoing(fewer, at, made)
    if isinstance(part, GroupBy) and len(part.keys) > bool(_implied_order(Variable(0, part))):
        fewer = replaced(root, path, replace(part, keys=part.keys[:-1]))
        yield _Undoing(fewer, made, made, ToggleKey(part.keys[-1]))
    if isinstance(part, TopK) and part.per:
        fewer = replaced(root, path, replace(part, per=part.per[:-1]))
        yield _Undoing(fewer, at, made, ToggleKey(part.per[-1]))
    if is_dummy_root(trail(root, path)[-2]):
        at = part.keys[0] if isinstance(part, GroupBy) and part.keys else at
        yield _Undoing(replaced(root, path[:-1], part.source), at, made)


def _shape(query: Query) -> object:
    """The query without its focus, and without the ids and names that a click does not choose."""
    ranks = {variable.id: rank for rank, variable in enumerate(all_variables(query.root))}
    return _renumbered((query.root, query.order), ranks)


def _renumbered(value: object, ranks: Mapping[int, int]) -> object:
    if isinstance(value, Variable):
        return value.hidden, _renumbered(value.description, ranks)
    if isinstance(value, TopK):
        named = (value.source, value.order, value.per, value.over)
        return value.limit, value.offset, _renumbered(named, ranks)
    if isinstance(value, tuple):
        return [_renumbered(item, ranks) for item in value]
    if is_dataclass(value):
        return type(value), [_renumbered(getattr(value, f.name), ranks) for f in fields(value)]
    return ranks.get(value) if type(value) is int else value
