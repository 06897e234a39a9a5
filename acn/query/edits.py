"""Edits as data. `apply` is the one place that decides what can be done to a query."""

from dataclasses import dataclass, replace
from typing import TypeAlias, assert_never, cast

from acn.jobs.deadline import check_deadline
from acn.query import aggregating, computing, relinking
from acn.query.aggregating import Aggregating
from acn.query.computing import Computing
from acn.query.expressions import Expression
from acn.query.focus import Focus, settled
from acn.query.reach import is_plain_test
from acn.query.relinking import Relinking
from acn.query.repeats import has_repeats, without_repeats
from acn.query.rewrite import (
    beside,
    checked,
    fresh,
    locate,
    mended,
    put,
    query_of,
    with_new_keys,
    without,
)
from acn.query.scope import columns, is_empty
from acn.query.tree import (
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
    Is,
    Located,
    Not,
    Optionally,
    Or,
    Query,
    Range,
    Same,
    Sort,
    TreePath,
    Triple,
    Variable,
    all_of,
    all_parts,
    all_variables,
    any_of,
    children,
    conjuncts,
    replaced,
    trail,
)
from acn.query.typed import is_bound
from acn.rdf.terms import Literal


@dataclass(frozen=True, slots=True)
class MoveFocus:
    path: TreePath


@dataclass(frozen=True, slots=True)
class Insert:
    """Add a condition at the focus. Its variables get fresh ids."""

    description: Description


@dataclass(frozen=True, slots=True)
class Choose:
    """Put a value or a filter at the focus, in place of the one that is in focus."""

    description: Description


@dataclass(frozen=True, slots=True)
class AddBranch:
    """Open an empty part beside the one in focus."""

    connective: type[And] | type[Or]


@dataclass(frozen=True, slots=True)
class Toggle:
    """Wrap the part in focus in an operator, or remove that operator if it is there."""

    operator: type[Not] | type[Optionally]


@dataclass(frozen=True, slots=True)
class DenyLink:
    """Negate the whole link to the value in focus.

    `Toggle` negates only the value's description.
    """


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


@dataclass(frozen=True, slots=True)
class Distinct:
    """Remove repeated rows."""


Describing: TypeAlias = (
    Insert | Choose | AddBranch | Toggle | DenyLink | SortBy | Unsort | SetHidden | Relinking
)
Edit: TypeAlias = MoveFocus | Delete | Distinct | Describing | Aggregating | Computing


def apply(start: Query | Focus, edit: Edit) -> Query | None:
    """The edited query, or `None` if the edit is impossible or would change nothing."""
    focus = start if isinstance(start, Focus) else Focus.of(start)
    check_deadline()
    if isinstance(edit, Describing) and not focus.has_values:
        return None
    if isinstance(edit, Aggregating) and is_empty(focus.query.root.description):
        return None
    edited = _edited(focus, edit)
    if edited and isinstance(edit, Insert | Choose) and focus.is_in_top_k:
        # A variable fixed to a value is no longer visible outside its TopK.
        match edited := checked(edited), edit:
            case None, Choose(Is(Literal() as value)) if is_bound(value, like=value.datatype):
                return apply(focus, Choose(Range(value, value)))  # This keeps it visible.
    return None if edited == focus.query else edited


def _edited(focus: Focus, edit: Edit) -> Query | None:
    query, part = focus.query, focus.part
    match edit:
        case MoveFocus(path):
            return Query(query.root, settled(query.root, path), query.order)
        case Insert(description):
            return _insert(focus, description)
        case Choose(description):
            return _choose(focus, description)
        case AddBranch(connective):
            return _extend(focus, connective)
        case Toggle(operator):
            return _toggle(focus, operator)
        case DenyLink():
            return _deny_link(focus)
        case Delete():
            return _delete(focus)
        case Distinct():
            return _distinct(focus)
        case SortBy(descending, alphabetical):
            return _sort(focus, Sort(focus.variable.id, descending, alphabetical))
        case Unsort():
            return _sort(focus)
        case SetHidden(hidden):
            return _set_hidden(focus, hidden)
        case relinking.SetPropertyPath(property_path):
            return relinking.with_property_path(focus, property_path)
        case relinking.ToggleSubclasses():
            return relinking.with_subclasses(focus)
        case relinking.AskGraph():
            return relinking.in_graph(focus)
        case relinking.ToggleDeprecated():
            return relinking.with_deprecated(focus)
        case relinking.Qualify():
            return relinking.qualified(focus, edit)
        case aggregating.AddAggregate(function, as_number):
            return aggregating.with_aggregate(focus, function, as_number)
        case aggregating.CountPer(variable, key):
            return aggregating.counted_per(focus, variable, key)
        case aggregating.ToggleKey(variable):
            return aggregating.with_key_toggled(focus, variable)
        case aggregating.ShowZeros():
            return aggregating.with_zeros(focus)
        case aggregating.Ask():
            return aggregating.asked(query)
        case aggregating.KeepTop(limit, descending):
            return aggregating.with_top_k(focus, limit, descending)
        case aggregating.GoOn():
            return aggregating.continued_outside(focus)
        case computing.ApplyFunction(name):
            return computing.with_function(focus, name)
        case computing.Fill(value):
            return computing.filled(focus, value)
        case computing.AddArgument():
            return computing.with_argument(focus)
        case computing.AsColumn():
            return computing.as_column(focus, part.expression) if isinstance(part, Filter) else None
        case _:
            assert_never(edit)


def query_for(description: Description) -> Query:
    """The query for all that fits `description`, whose variables get fresh ids."""
    return Query(Variable(0, fresh(description, 1)))


def _insert(focus: Focus, description: Description) -> Query | None:
    if focus.is_computed and not is_plain_test(description):
        return None
    if isinstance(focus.parent, InGraph) and not focus.path[-1]:
        focus = Focus.of(replace(focus.query, focus=focus.path[:-1]))
    query, part, parent = focus.query, focus.part, focus.parent
    new = fresh(description, focus.fresh_id)
    if isinstance(part, Variable):
        path, old = (*query.focus, 0), part.description
    elif isinstance(parent, And) and not isinstance(part, Anything):
        path, old = query.focus[:-1], parent
    else:
        path, old = query.focus, cast(Description, part)
    siblings = children(parent) if parent and isinstance(part, Anything) else conjuncts(old)
    if new in siblings or new == Same(focus.variable.id):
        return None
    grown = beside(old, new)
    end = children(new)[-1] if isinstance(new, Has | Along | Triple) else None
    if isinstance(end, Variable) and is_empty(end.description):
        edited = put(query, path, grown, end)
    elif isinstance(part, Variable):
        edited = query_of(replaced(query.root, path, grown), query.focus, query.order)
    elif isinstance(part, Anything) and isinstance(parent, Or):
        # The next edit is for the whole `Or`, or for the variable that it alone describes.
        above = path[:-2] if isinstance(focus.trail[-3], Variable) else path[:-1]
        edited = query_of(replaced(query.root, path, grown), above, query.order)
    else:
        edited = put(query, path, grown, grown if isinstance(part, Anything | And) else part)
    if focus.is_enclosed:
        edited = with_new_keys(focus, edited, all_variables(new))
    return checked(edited) if any(isinstance(p, Same) for p in all_parts(new)) else edited


def _choose(focus: Focus, description: Description) -> Query | None:
    if (value := focus.value) is None:
        return _insert(focus, description)
    new = fresh(description, focus.fresh_id)
    if focus.is_computed and not is_plain_test(new):
        return None
    if new in children(trail(focus.query.root, value[0])[-2]):
        return None
    return put(focus.query, value[0], new, focus.part if isinstance(focus.part, Variable) else new)


def _operand(focus: Focus, *, whole_clause: bool) -> Located:
    """The description that an operator acts on. For a value, that may be the clause around it."""
    path, part = focus.path, focus.part
    if isinstance(part, Variable):
        has_clause = path and not isinstance(focus.parent, Derived | Bind)
        is_bare = isinstance(part.description, Anything) or focus.is_alias
        if not (has_clause and (whole_clause or is_bare)):
            return (*path, 0), part.description
        path = path[:-1]
    if isinstance(focus.trail[len(path) - 1], InGraph):
        path = path[:-1]
    return path, cast(Description, focus.trail[len(path)])


def _extend(focus: Focus, connective: type[And] | type[Or]) -> Query | None:
    path, old = _operand(focus, whole_clause=connective is And)
    parent = trail(focus.query.root, path)[-2]
    if is_empty(old):
        return None
    if isinstance(parent, connective):
        path, old = path[:-1], cast(Description, parent)
    if isinstance(old, connective) and Anything() in children(old):
        return None
    empty = Anything()
    combine = all_of if connective is And else any_of
    return checked(put(focus.query, path, combine((old, empty)), empty))


def enclosing(focus: Focus, operator: type[Not] | type[Optionally]) -> TreePath | None:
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
        return checked(put(query, path, inner, inner if part is wrapper else part))
    path, old = _operand(focus, whole_clause=False)
    if operator is Optionally and not all_variables(old) and not is_empty(old):
        # Making a mere test optional would change nothing in the result.
        path, old = _operand(focus, whole_clause=True)
        if not all_variables(old):
            return None
    if operator is Optionally and any(isinstance(above, Not) for above in focus.operators):
        return None
    # The focus enters an empty operator, so that the next insertion fills it.
    return checked(put(query, path, operator(old), old if is_empty(old) else part))


def _deny_link(focus: Focus) -> Query | None:
    query, part = focus.query, focus.part
    if not (isinstance(part, Variable) and isinstance(focus.parent, Has | Along)):
        return None
    if is_empty(part.description) or focus.operators or isinstance(part.description, Not):
        return None
    return _toggle(Focus.of(replace(query, focus=query.focus[:-1])), Not)


def _delete(focus: Focus) -> Query:
    query, part, parent = focus.query, focus.part, focus.parent
    if isinstance(part, Expression):
        return computing.without_expression(focus)
    if isinstance(part, Derived):
        return aggregating.without_subquery(query, query.focus)
    if isinstance(part, Variable) and isinstance(part.description, Anything):
        if isinstance(parent, GroupBy) and focus.is_computed:
            return aggregating.without_aggregate(focus)
        if isinstance(parent, Bind):
            return mended(query, *without(query.root, query.focus[:-1]))
        if isinstance(parent, InGraph):
            path = query.focus[:-1]
            return mended(query, replaced(query.root, path, parent.clause), path)
    return mended(query, *without(query.root, _operand(focus, whole_clause=False)[0]))


def _distinct(focus: Focus) -> Query | None:
    if not has_repeats(focus.query.root):
        return None
    root = cast(Variable, without_repeats(focus.query.root))
    return mended(focus.query, root, locate(root, focus.variable, ()))


def _sort(focus: Focus, *first: Sort) -> Query:
    query = focus.query
    others = tuple(key for key in query.order if key.variable != focus.variable.id)
    if is_empty(query.root.description):
        return query
    return query_of(query.root, query.focus, first + others)


def _set_hidden(focus: Focus, hidden: bool) -> Query | None:
    query, variable = focus.query, focus.variable
    if focus.part is not variable:
        return None
    changed = replace(variable, hidden=hidden, repeats=False)
    edited = checked(put(query, query.focus, changed, variable))
    return edited if edited and len(columns(edited.root)) != len(columns(query.root)) else None
