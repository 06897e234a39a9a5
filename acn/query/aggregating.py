"""The edits that make and change `GroupBy` and `TopK` subqueries."""

from dataclasses import dataclass, replace
from typing import TypeAlias, assert_never, cast

from acn.query.expressions import Call, VariableRef
from acn.query.focus import Focus
from acn.query.rewrite import beside, checked, enclosures, mended, put, query_of, unwrapped
from acn.query.scope import (
    certain_variables,
    exported,
    fresh_id,
    is_empty,
    owners,
    visible_variables,
)
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Alongside,
    And,
    Anything,
    Bind,
    GroupBy,
    Has,
    Optionally,
    Query,
    Same,
    Sort,
    TopK,
    TreePath,
    Variable,
    all_of,
    conjuncts,
    replaced,
    trail,
    variable_paths,
)


@dataclass(frozen=True, slots=True)
class AddAggregate:
    """Aggregate the variable in focus, beside any aggregates that its rows already have."""

    function: AggregateFunction
    as_number: bool = False
    """Cast the values to numbers, and skip those that cannot be cast."""


@dataclass(frozen=True, slots=True)
class CountPer:
    """Count a variable for each value of another, most first."""

    variable: int
    key: int


@dataclass(frozen=True, slots=True)
class ToggleKey:
    """Group by a variable, or stop doing so, in the subquery that `subquery_at_hand` gives."""

    variable: int


@dataclass(frozen=True, slots=True)
class ShowZeros:
    """Keep the groups that have nothing to count."""


@dataclass(frozen=True, slots=True)
class Ask:
    """Turn the query into a yes/no question."""


@dataclass(frozen=True, slots=True)
class KeepTop:
    """Keep the best rows by the variable in focus, or change the limit of its `TopK`."""

    limit: int
    descending: bool = True


@dataclass(frozen=True, slots=True)
class GoOn:
    """Go on describing the variable in focus outside its `TopK`, after the rows have been cut."""


Aggregating: TypeAlias = AddAggregate | CountPer | ToggleKey | ShowZeros | Ask | KeepTop | GoOn


def aggregated(focus: Focus, edit: Aggregating) -> Query | None:
    if is_empty(focus.query.root.description):
        return None
    match edit:
        case AddAggregate():
            return _aggregated(focus, edit)
        case CountPer(variable, key):
            return _counted_per(focus, variable, key)
        case ToggleKey(variable):
            return _with_key_toggled(focus, variable)
        case ShowZeros():
            return _with_zeros(focus)
        case Ask():
            return _asked(focus.query)
        case KeepTop(limit, descending):
            return _with_top_k(focus, limit, descending)
        case GoOn():
            return _continued_outside(focus)
        case _:
            assert_never(edit)


def subquery_at_hand(focus: Focus) -> tuple[TreePath, GroupBy | TopK] | None:
    """The subquery that an edit at the focus acts on, with its path.

    That is the subquery in focus, the one whose aggregate is in focus, or else the innermost one
    around the focus. A `TopK` that sorts by the aggregate comes before the aggregate's `GroupBy`.
    """
    path, part = focus.query.focus, focus.part
    if isinstance(part, GroupBy | TopK):
        return path, part
    inner = next(enclosures(focus), None)
    if isinstance(part, Variable) and path and isinstance(parent := focus.trail[-2], GroupBy):
        is_ranked = inner and isinstance(inner[1], TopK) and _ranks(inner[1], part)
        if path[-1] and not is_ranked:
            return path[:-1], parent
    return inner


def top_k_at_hand(focus: Focus) -> tuple[TreePath, TopK] | None:
    """The `TopK` that is in focus, or that sorts by the variable in focus, with its path."""
    match subquery_at_hand(focus):
        case path, TopK() as top_k if top_k is focus.part or _ranks(top_k, focus.part):
            return path, top_k
    return None


def _ranks(top: TopK, part: object) -> bool:
    return isinstance(part, Variable) and any(sort.variable == part.id for sort in top.order)


def _sees(root: Variable, variable: int) -> bool:
    return any(other.id == variable for other in visible_variables(root))


def _aggregated(focus: Focus, edit: AddAggregate) -> Query | None:
    query, of, id = focus.query, focus.variable.id, fresh_id(focus.query.root)
    around = ((p, d) for p, d in enclosures(focus) if isinstance(d, GroupBy) and of not in d.keys)
    path, group_by = next(around, (None, GroupBy(query.root)))
    source = group_by.source
    if not focus.is_on_variable or not _sees(source, of):
        return None
    if edit.as_number:
        number = Bind(Call("xsd:decimal", (VariableRef(of),)), Variable(id + 2, hidden=True))
        known = (p for p in conjuncts(source.description) if isinstance(p, Bind))
        if existing := next((p for p in known if p.expression == number.expression), None):
            number = existing
        else:
            source = replace(source, description=beside(source.description, number))
        of = number.value.id
    counts_repeats = edit.function in (AggregateFunction.SUM, AggregateFunction.AVERAGE)
    aggregate = Aggregate(
        edit.function, of, Variable(id), owners(source, of) if counts_repeats else ()
    )
    if any(replace(other, value=aggregate.value) == aggregate for other in group_by.aggregates):
        return None
    grown = GroupBy(source, group_by.keys, (*group_by.aggregates, aggregate))
    if path is None:
        return Query(Variable(id + 1, grown, hidden=True), (0, 1))
    return put(query, path, grown, aggregate.value)


def _counted_per(focus: Focus, variable: int, key: int) -> Query | None:
    root, id = focus.query.root, fresh_id(focus.query.root)
    if (
        not focus.is_on_variable
        or variable == key
        or not _sees(root, variable)
        or not _sees(root, key)
    ):
        return None
    group_by = GroupBy(root, (key,), (Aggregate(AggregateFunction.COUNT, variable, Variable(id)),))
    return Query(Variable(id + 1, group_by, hidden=True), (0, 1), (Sort(id, descending=True),))


def _with_key_toggled(focus: Focus, variable: int) -> Query | None:
    if (located := subquery_at_hand(focus)) is None or not _sees(located[1].source, variable):
        return None
    path, subquery = located
    keys = subquery.keys if isinstance(subquery, GroupBy) else subquery.per
    keys = tuple(key for key in keys if key != variable) if variable in keys else (*keys, variable)
    changed = (
        replace(subquery, keys=keys)
        if isinstance(subquery, GroupBy)
        else replace(subquery, per=keys)
    )
    return checked(replace(focus.query, root=replaced(focus.query.root, path, changed)))


def _with_zeros(focus: Focus) -> Query | None:
    """The query with the groups whose count is zero.

    The first key becomes the root of the source, and the link from it towards the counted variable
    becomes optional.
    """
    path, variable = focus.query.focus, focus.part
    if not (
        path and path[-1] and isinstance(group_by := focus.trail[-2], GroupBy) and group_by.keys
    ):
        return None
    aggregate = group_by.aggregates[path[-1] - 1]
    if aggregate.function != AggregateFunction.COUNT or aggregate.of is None:
        return None
    source = _rooted_at(group_by.source, group_by.keys[0])
    if source is None or all(other.id != aggregate.of for other in certain_variables(source)[1:]):
        return None
    parts = list(conjuncts(source.description))
    if len(parts) < 2:
        return None  # Nothing else would say what the groups are.
    index = variable_paths(source)[aggregate.of][1]
    parts[index] = Optionally(parts[index])
    changed = replace(group_by, source=replace(source, description=all_of(parts)))
    return checked(put(focus.query, path[:-1], changed, variable))


def _rooted_at(root: Variable, variable: int) -> Variable | None:
    """The same pattern rooted at `variable`, or `None` if a link on the way cannot be inverted."""
    while root.id != variable:
        path = variable_paths(root)[variable]
        parts = list(conjuncts(root.description))
        link = parts.pop(path[1] if isinstance(root.description, And) else 0)
        if not isinstance(link, Has) or link.statement:
            return None
        binds = [part for part in parts if isinstance(part, Bind)]
        rest = replace(root, description=all_of(p for p in parts if not isinstance(p, Bind)))
        back = replace(link, value=rest, inverse=not link.inverse)
        kept = [] if isinstance(link.value.description, Anything) else [link.value.description]
        root = replace(link.value, description=all_of([*kept, back, *binds]))
    return root


def _asked(query: Query) -> Query | None:
    if is_yes_or_no(query.root):
        return None
    id = fresh_id(query.root)
    group_by = GroupBy(query.root, (), (Aggregate(AggregateFunction.EXISTS, None, Variable(id)),))
    return Query(Variable(id + 1, group_by, hidden=True), (0, 0, *query.focus))


def is_yes_or_no(root: Variable) -> bool:
    group_by = root.description
    return (
        isinstance(group_by, GroupBy)
        and not group_by.keys
        and [aggregate.function for aggregate in group_by.aggregates] == [AggregateFunction.EXISTS]
        and is_empty(group_by.aggregates[0].value.description)
    )


def _with_top_k(focus: Focus, limit: int, descending: bool) -> Query | None:
    query = focus.query
    if located := top_k_at_hand(focus):
        path, top = located
        order = tuple(replace(sort, descending=descending) for sort in top.order[:1])
        changed = replace(top, order=order + top.order[1:], limit=limit)
        shown = changed.order if query.order == top.order else query.order
        return query_of(replaced(query.root, path, changed), query.focus, shown)
    if not isinstance(focus.part, Variable) or not _sees(query.root, focus.variable.id):
        return None
    order = (Sort(focus.variable.id, descending),)
    root = Variable(fresh_id(query.root), TopK(query.root, order, limit), hidden=True)
    return query_of(root, (0, 0, *query.focus), order)


def _continued_outside(focus: Focus) -> Query | None:
    query, variable = focus.query, focus.part
    if not isinstance(variable, Variable) or not any(
        isinstance(d, TopK) for _, d in enclosures(focus)
    ):
        return None
    if all(other.id != variable.id for other in certain_variables(query.root)):
        return None
    parts = conjuncts(query.root.description)
    for known in (part.value for part in parts if isinstance(part, Alongside)):
        if Same(variable.id) in conjuncts(known.description):
            return replace(query, focus=variable_paths(query.root)[known.id])
    alias = Variable(fresh_id(query.root), Same(variable.id), hidden=True)
    return put(query, (0,), beside(query.root.description, Alongside(alias)), alias)


def without_aggregate(focus: Focus) -> Query:
    """The query without the aggregate in focus. A `GroupBy` goes with its last aggregate."""
    path, group_by = focus.query.focus[:-1], cast(GroupBy, focus.trail[-2])
    aggregates = tuple(m for m in group_by.aggregates if m.value is not focus.part)
    if not aggregates:
        return without_subquery(focus.query, path)
    root = replaced(focus.query.root, path, replace(group_by, aggregates=aggregates))
    return mended(focus.query, root, (*path, len(aggregates)))


def without_subquery(query: Query, path: TreePath) -> Query:
    subquery = cast("GroupBy | TopK", trail(query.root, path)[-1])
    root = unwrapped(query.root, path)
    used = [m.of for m in subquery.aggregates] if isinstance(subquery, GroupBy) else []
    paths = variable_paths(root)
    wanted = (*used, *(variable.id for variable in exported(subquery)), subquery.source.id)
    return mended(query, root, next((paths[id] for id in wanted if id in paths), ()))
