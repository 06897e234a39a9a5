"""The edits that make and change summaries and tops."""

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
class Summarise:
    """Take a measure of the focus, beside those that are taken of its rows already."""

    function: AggregateFunction
    as_number: bool = False
    """Pass over the values that cannot be read as numbers."""


@dataclass(frozen=True, slots=True)
class CountPer:
    """Count a variable for each value of another, most first."""

    variable: int
    key: int


@dataclass(frozen=True, slots=True)
class ToggleKey:
    """Group by a variable, or stop doing so, in the summary or top at hand."""

    variable: int


@dataclass(frozen=True, slots=True)
class ShowZeros:
    """Keep the groups that have nothing to count."""


@dataclass(frozen=True, slots=True)
class Ask:
    """Turn the query into a yes/no question."""


@dataclass(frozen=True, slots=True)
class KeepTop:
    """Keep the best rows by the focus, or change how many the top at hand keeps."""

    limit: int
    descending: bool = True


@dataclass(frozen=True, slots=True)
class GoOn:
    """Describe the focus after the rows have been cut, and not before."""


Summarising: TypeAlias = Summarise | CountPer | ToggleKey | ShowZeros | Ask | KeepTop | GoOn


def summarised(focus: Focus, edit: Summarising) -> Query | None:
    if is_empty(focus.query.root.description):
        return None
    match edit:
        case Summarise():
            return _measured(focus, edit)
        case CountPer(variable, key):
            return _counted_per(focus, variable, key)
        case ToggleKey(variable):
            return _keyed(focus, variable)
        case ShowZeros():
            return _with_zeros(focus)
        case Ask():
            return _asked(focus.query)
        case KeepTop(limit, descending):
            return _cut(focus, limit, descending)
        case GoOn():
            return _gone_on(focus)
        case _:
            assert_never(edit)


def table_at_hand(focus: Focus) -> tuple[TreePath, GroupBy | TopK] | None:
    """The summary or top that is in focus, that a measure in focus is of, or else that holds it."""
    path, part = focus.query.focus, focus.part
    if isinstance(part, GroupBy | TopK):
        return path, part
    inner = next(enclosures(focus), None)
    if isinstance(part, Variable) and path and isinstance(parent := focus.trail[-2], GroupBy):
        is_ranked = inner and isinstance(inner[1], TopK) and _ranks(inner[1], part)
        if path[-1] and not is_ranked:
            return path[:-1], parent
    return inner


def top_at_hand(focus: Focus) -> tuple[TreePath, TopK] | None:
    """The top that is in focus, or that goes by the variable in focus."""
    match table_at_hand(focus):
        case path, TopK() as top if top is focus.part or _ranks(top, focus.part):
            return path, top
    return None


def _ranks(top: TopK, part: object) -> bool:
    return isinstance(part, Variable) and any(sort.variable == part.id for sort in top.order)


def _sees(root: Variable, variable: int) -> bool:
    return any(other.id == variable for other in visible_variables(root))


def _measured(focus: Focus, edit: Summarise) -> Query | None:
    query, of, id = focus.query, focus.variable.id, fresh_id(focus.query.root)
    around = ((p, d) for p, d in enclosures(focus) if isinstance(d, GroupBy) and of not in d.keys)
    path, summary = next(around, (None, GroupBy(query.root)))
    source = summary.source
    if not focus.is_on_variable or not _sees(source, of):
        return None
    if edit.as_number:
        number = Bind(Call("xsd:decimal", (VariableRef(of),)), Variable(id + 2, hidden=True))
        known = (p for p in conjuncts(source.description) if isinstance(p, Bind))
        if found := next((p for p in known if p.expression == number.expression), None):
            number = found
        else:
            source = replace(source, description=beside(source.description, number))
        of = number.value.id
    counts_repeats = edit.function in (AggregateFunction.SUM, AggregateFunction.AVERAGE)
    measure = Aggregate(
        edit.function, of, Variable(id), owners(source, of) if counts_repeats else ()
    )
    if any(replace(other, value=measure.value) == measure for other in summary.measures):
        return None
    grown = GroupBy(source, summary.keys, (*summary.measures, measure))
    if path is None:
        return Query(Variable(id + 1, grown, hidden=True), (0, 1))
    return put(query, path, grown, measure.value)


def _counted_per(focus: Focus, variable: int, key: int) -> Query | None:
    root, id = focus.query.root, fresh_id(focus.query.root)
    if (
        not focus.is_on_variable
        or variable == key
        or not _sees(root, variable)
        or not _sees(root, key)
    ):
        return None
    summary = GroupBy(root, (key,), (Aggregate(AggregateFunction.COUNT, variable, Variable(id)),))
    return Query(Variable(id + 1, summary, hidden=True), (0, 1), (Sort(id, descending=True),))


def _keyed(focus: Focus, variable: int) -> Query | None:
    if (found := table_at_hand(focus)) is None or not _sees(found[1].source, variable):
        return None
    path, table = found
    keys = table.keys if isinstance(table, GroupBy) else table.per
    keys = tuple(key for key in keys if key != variable) if variable in keys else (*keys, variable)
    changed = replace(table, keys=keys) if isinstance(table, GroupBy) else replace(table, per=keys)
    return checked(replace(focus.query, root=replaced(focus.query.root, path, changed)))


def _with_zeros(focus: Focus) -> Query | None:
    """The first key becomes the root, and what leads from it to the counted variable optional."""
    path, variable = focus.query.focus, focus.part
    if not (path and path[-1] and isinstance(summary := focus.trail[-2], GroupBy) and summary.keys):
        return None
    measure = summary.measures[path[-1] - 1]
    if measure.function != AggregateFunction.COUNT or measure.of is None:
        return None
    source = _rooted_at(summary.source, summary.keys[0])
    if source is None or all(other.id != measure.of for other in certain_variables(source)[1:]):
        return None
    parts = list(conjuncts(source.description))
    if len(parts) < 2:
        return None  # Nothing else would say what the groups are.
    index = variable_paths(source)[measure.of][1]
    parts[index] = Optionally(parts[index])
    changed = replace(summary, source=replace(source, description=all_of(parts)))
    return checked(put(focus.query, path[:-1], changed, variable))


def _rooted_at(root: Variable, variable: int) -> Variable | None:
    """The same pattern, read from another variable. Only plain links can be turned round."""
    while root.id != variable:
        path = variable_paths(root)[variable]
        parts = list(conjuncts(root.description))
        link = parts.pop(path[1] if isinstance(root.description, And) else 0)
        if not isinstance(link, Has) or link.statement:
            return None
        formulas = [part for part in parts if isinstance(part, Bind)]
        rest = replace(root, description=all_of(p for p in parts if not isinstance(p, Bind)))
        back = replace(link, value=rest, inverse=not link.inverse)
        own = [] if isinstance(link.value.description, Anything) else [link.value.description]
        root = replace(link.value, description=all_of([*own, back, *formulas]))
    return root


def _asked(query: Query) -> Query | None:
    if is_yes_or_no(query.root):
        return None
    id = fresh_id(query.root)
    summary = GroupBy(query.root, (), (Aggregate(AggregateFunction.EXISTS, None, Variable(id)),))
    return Query(Variable(id + 1, summary, hidden=True), (0, 0, *query.focus))


def is_yes_or_no(root: Variable) -> bool:
    summary = root.description
    return (
        isinstance(summary, GroupBy)
        and not summary.keys
        and [measure.function for measure in summary.measures] == [AggregateFunction.EXISTS]
        and is_empty(summary.measures[0].value.description)
    )


def _cut(focus: Focus, limit: int, descending: bool) -> Query | None:
    query = focus.query
    if found := top_at_hand(focus):
        path, top = found
        order = tuple(replace(sort, descending=descending) for sort in top.order[:1])
        changed = replace(top, order=order + top.order[1:], limit=limit)
        shown = changed.order if query.order == top.order else query.order
        return query_of(replaced(query.root, path, changed), query.focus, shown)
    if not isinstance(focus.part, Variable) or not _sees(query.root, focus.variable.id):
        return None
    order = (Sort(focus.variable.id, descending),)
    root = Variable(fresh_id(query.root), TopK(query.root, order, limit), hidden=True)
    return query_of(root, (0, 0, *query.focus), order)


def _gone_on(focus: Focus) -> Query | None:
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
    again = Variable(fresh_id(query.root), Same(variable.id), hidden=True)
    return put(query, (0,), beside(query.root.description, Alongside(again)), again)


def without_measure(focus: Focus) -> Query:
    """The summary goes with its last measure."""
    path, summary = focus.query.focus[:-1], cast(GroupBy, focus.trail[-2])
    measures = tuple(m for m in summary.measures if m.value is not focus.part)
    if not measures:
        return without_table(focus.query, path)
    root = replaced(focus.query.root, path, replace(summary, measures=measures))
    return mended(focus.query, root, (*path, len(measures)))


def without_table(query: Query, path: TreePath) -> Query:
    table = cast("GroupBy | TopK", trail(query.root, path)[-1])
    root = unwrapped(query.root, path)
    used = [m.of for m in table.measures] if isinstance(table, GroupBy) else []
    paths = variable_paths(root)
    wanted = (*used, *(variable.id for variable in exported(table)), table.source.id)
    return mended(query, root, next((paths[id] for id in wanted if id in paths), ()))
