"""The edits that make and change `GroupBy` and `TopK` subqueries."""

from dataclasses import dataclass, replace
from typing import TypeAlias, cast

from acn.query.expressions import Call, VariableRef
from acn.query.focus import Focus
from acn.query.property_paths import backwards
from acn.query.rewrite import beside, checked, enclosures, mended, put, query_of, unwrapped
from acn.query.scope import (
    certain_variables,
    exported,
    fresh_id,
    ids_of,
    is_empty,
    owners,
    visible_ids,
)
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    Alongside,
    And,
    Anything,
    Bind,
    Derived,
    GroupBy,
    Has,
    Optionally,
    Part,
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


def subquery_at_hand(focus: Focus) -> tuple[TreePath, Derived] | None:
    """The subquery that an edit at the focus acts on, with its path.

    That is the subquery in focus, the one whose aggregate is in focus, or else the innermost one
    around the focus. A `TopK` that sorts by the aggregate comes before the aggregate's `GroupBy`.
    """
    if isinstance(focus.part, Derived):
        return focus.path, focus.part
    inner = next(enclosures(focus), None)
    if isinstance(focus.parent, GroupBy) and focus.path[-1]:
        if not (inner and isinstance(inner[1], TopK) and _sorts_by(inner[1], focus.part)):
            return focus.path[:-1], focus.parent
    return inner


def top_k_at_hand(focus: Focus) -> tuple[TreePath, TopK] | None:
    """The `TopK` that is in focus, or that sorts by the variable in focus, with its path."""
    match subquery_at_hand(focus):
        case path, TopK() as top_k if top_k is focus.part or _sorts_by(top_k, focus.part):
            return path, top_k
    return None


def _sorts_by(top: TopK, part: Part) -> bool:
    return isinstance(part, Variable) and any(sort.variable == part.id for sort in top.order)


def with_aggregate(focus: Focus, function: AggregateFunction, as_number: bool) -> Query | None:
    query, of, id = focus.query, focus.variable.id, focus.fresh_id
    around = ((p, d) for p, d in enclosures(focus) if isinstance(d, GroupBy) and of not in d.keys)
    path, group_by = next(around, (None, GroupBy(query.root)))
    source = group_by.source
    if not focus.is_on_variable or of not in visible_ids(source):
        return None
    if as_number:
        number = Bind(Call("xsd:decimal", (VariableRef(of),)), Variable(id + 2, hidden=True))
        known = (p for p in conjuncts(source.description) if isinstance(p, Bind))
        if existing := next((p for p in known if p.expression == number.expression), None):
            number = existing
        else:
            source = replace(source, description=beside(source.description, number))
        of = number.value.id
    counts_repeats = function in (AggregateFunction.SUM, AggregateFunction.AVERAGE)
    aggregate = Aggregate(function, of, Variable(id), owners(source, of) if counts_repeats else ())
    if any(replace(other, value=aggregate.value) == aggregate for other in group_by.aggregates):
        return None
    grown = GroupBy(source, group_by.keys, (*group_by.aggregates, aggregate))
    if path is None:
        return Query(Variable(id + 1, grown, hidden=True), (0, 1))
    return put(query, path, grown, aggregate.value)


def counted_per(focus: Focus, variable: int, key: int) -> Query | None:
    root, id = focus.query.root, focus.fresh_id
    if not focus.is_on_variable or variable == key or not {variable, key} <= visible_ids(root):
        return None
    group_by = GroupBy(root, (key,), (Aggregate(AggregateFunction.COUNT, variable, Variable(id)),))
    return Query(Variable(id + 1, group_by, hidden=True), (0, 1), (Sort(id, descending=True),))


def with_key_toggled(focus: Focus, key: int) -> Query | None:
    def toggled(keys: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(other for other in keys if other != key) if key in keys else (*keys, key)

    if (located := subquery_at_hand(focus)) is None or key not in visible_ids(located[1].source):
        return None
    path, subquery = located
    if isinstance(subquery, GroupBy):
        subquery = replace(subquery, keys=toggled(subquery.keys))
    else:
        subquery = replace(subquery, per=toggled(subquery.per))
    return checked(replace(focus.query, root=replaced(focus.query.root, path, subquery)))


def with_zeros(focus: Focus) -> Query | None:
    """The query with the groups whose count is zero.

    The first key becomes the root of the source, and the link from it towards the counted variable
    becomes optional.
    """
    path, group_by = focus.path, focus.parent
    if not (isinstance(group_by, GroupBy) and path[-1] and group_by.keys):
        return None
    aggregate = group_by.aggregates[path[-1] - 1]
    if aggregate.function != AggregateFunction.COUNT or aggregate.of is None:
        return None
    source = rooted_at(group_by.source, group_by.keys[0])
    if source is None or aggregate.of not in ids_of(certain_variables(source)[1:]):
        return None
    parts = list(conjuncts(source.description))
    if len(parts) < 2:
        return None  # Nothing else would say what the groups are.
    index = variable_paths(source)[aggregate.of][1]
    parts[index] = Optionally(parts[index])
    changed = replace(group_by, source=replace(source, description=all_of(parts)))
    return checked(put(focus.query, path[:-1], changed, focus.part))


def rooted_at(root: Variable, variable: int) -> Variable | None:
    """The same pattern rooted at `variable`, or `None` if a link on the way cannot be inverted."""
    while root.id != variable:
        path = variable_paths(root)[variable]
        parts = list(conjuncts(root.description))
        link = parts.pop(path[1] if isinstance(root.description, And) else 0)
        if not isinstance(link, Has | Along) or (
            link.statement if isinstance(link, Has) else link.repeats
        ):
            return None
        binds = [part for part in parts if isinstance(part, Bind)]
        rest = replace(root, description=all_of(p for p in parts if not isinstance(p, Bind)))
        back: Has | Along
        if isinstance(link, Has):
            back = replace(link, value=rest, inverse=not link.inverse)
        else:
            back = Along(backwards(link.property_path), rest)
        kept = [] if isinstance(link.value.description, Anything) else [link.value.description]
        root = replace(link.value, description=all_of([*kept, back, *binds]))
    return root


def asked(query: Query) -> Query | None:
    if is_yes_or_no(query.root):
        return None
    id = fresh_id(query.root)
    group_by = GroupBy(query.root, (), (Aggregate(AggregateFunction.EXISTS, None, Variable(id)),))
    return Query(Variable(id + 1, group_by, hidden=True), (0, 0, *query.focus))


def is_yes_or_no(root: Variable) -> bool:
    match root.description:
        case GroupBy(_, (), (Aggregate(AggregateFunction.EXISTS, _, answer),)):
            return is_empty(answer.description)
    return False


def with_top_k(focus: Focus, limit: int, descending: bool) -> Query | None:
    query = focus.query
    if located := top_k_at_hand(focus):
        path, top = located
        order = tuple(replace(sort, descending=descending) for sort in top.order[:1])
        changed = replace(top, order=order + top.order[1:], limit=limit)
        shown = changed.order if query.order == top.order else query.order
        return query_of(replaced(query.root, path, changed), query.focus, shown)
    if not isinstance(focus.part, Variable) or focus.variable.id not in visible_ids(query.root):
        return None
    order = (Sort(focus.variable.id, descending),)
    root = Variable(focus.fresh_id, TopK(query.root, order, limit), hidden=True)
    return query_of(root, (0, 0, *query.focus), order)


def continued_outside(focus: Focus) -> Query | None:
    query, variable = focus.query, focus.variable
    if focus.part is not variable or not focus.is_in_top_k:
        return None
    if variable.id not in ids_of(certain_variables(query.root)):
        return None
    parts = conjuncts(query.root.description)
    for known in (part.value for part in parts if isinstance(part, Alongside)):
        if Same(variable.id) in conjuncts(known.description):
            return replace(query, focus=variable_paths(query.root)[known.id])
    alias = Variable(focus.fresh_id, Same(variable.id), hidden=True)
    return put(query, (0,), beside(query.root.description, Alongside(alias)), alias)


def without_aggregate(focus: Focus) -> Query:
    """The query without the aggregate in focus. A `GroupBy` goes with its last aggregate."""
    path, group_by = focus.path[:-1], cast(GroupBy, focus.parent)
    aggregates = tuple(a for a in group_by.aggregates if a.value is not focus.part)
    if not aggregates:
        return without_subquery(focus.query, path)
    root = replaced(focus.query.root, path, replace(group_by, aggregates=aggregates))
    return mended(focus.query, root, (*path, len(aggregates)))


def without_subquery(query: Query, path: TreePath) -> Query:
    subquery = cast(Derived, trail(query.root, path)[-1])
    root = unwrapped(query.root, path)
    used = [a.of for a in subquery.aggregates] if isinstance(subquery, GroupBy) else []
    paths = variable_paths(root)
    wanted = (*used, *(variable.id for variable in exported(subquery)), subquery.source.id)
    return mended(query, root, next((paths[id] for id in wanted if id in paths), ()))
