"""The edits that make and change expressions, in a `Bind` (a column) or a `Filter`."""

from dataclasses import dataclass, replace
from typing import TypeAlias, assert_never, cast

from acn.query.expressions import (
    FUNCTIONS,
    Call,
    Constant,
    Expression,
    Placeholder,
    VariableRef,
    completed,
    is_test,
)
from acn.query.focus import Focus
from acn.query.reach import level_start
from acn.query.rewrite import beside, checked, enclosures, locate, mended, query_of, without
from acn.query.scope import fresh_id, is_empty
from acn.query.tree import (
    Bind,
    Filter,
    GroupBy,
    Query,
    TreePath,
    Variable,
    replaced,
    trail,
    walk,
)


@dataclass(frozen=True, slots=True)
class ApplyFunction:
    """Call a function with the focus as its first argument, and placeholders for the others."""

    function: str


@dataclass(frozen=True, slots=True)
class Fill:
    """Replace the placeholder or the argument in focus with `value`."""

    value: VariableRef | Constant


@dataclass(frozen=True, slots=True)
class AddArgument:
    pass


@dataclass(frozen=True, slots=True)
class AsColumn:
    """Turn the filter in focus into a column that shows whether it holds."""


Computing: TypeAlias = ApplyFunction | Fill | AddArgument | AsColumn


def computed(focus: Focus, edit: Computing) -> Query | None:
    focused = expression_in_focus(focus)
    match edit:
        case ApplyFunction(function):
            return _applied(focus, function)
        case Fill(value):
            is_leaf = isinstance(focus.part, Placeholder | VariableRef | Constant)
            return _with_expression(focus.query, focus.query.focus, value) if is_leaf else None
        case AddArgument():
            if (
                not focused
                or not isinstance(call := focused[1], Call)
                or Placeholder() in call.arguments
            ):
                return None
            if len(call.arguments) == FUNCTIONS[call.function].most:
                return None
            return _with_expression(
                focus.query, focused[0], Call(call.function, (*call.arguments, Placeholder()))
            )
        case AsColumn():
            return (
                _as_column(focus, focused[1])
                if focused and isinstance(focus.part, Filter)
                else None
            )
        case _:
            assert_never(edit)


def expression_in_focus(focus: Focus) -> tuple[TreePath, Expression] | None:
    """The expression in focus, with its path.

    A focus on a `Filter`, a `Bind` or a `Bind`'s variable means the whole expression.
    """
    path, part = focus.query.focus, focus.part
    if isinstance(part, Filter | Bind):
        return (*path, 0), part.expression
    if isinstance(part, Variable) and path and isinstance(parent := focus.trail[-2], Bind):
        return (*path[:-1], 0), parent.expression
    return (path, part) if isinstance(part, Expression) else None


def formula_path(root: Variable, path: TreePath) -> TreePath:
    """The path of the `Filter` or `Bind` that the expression at `path` belongs to."""
    parts = trail(root, path)
    return path[: max(i for i, part in enumerate(parts) if isinstance(part, Filter | Bind))]


def _useful_arity(function: str) -> int:
    """The least number of arguments that make a call worth having."""
    return 2 if function in ("COALESCE", "CONCAT") else FUNCTIONS[function].least


def _call(function: str, first: Expression) -> Call:
    size = _useful_arity(function)
    return Call(function, (first, *(Placeholder() for _ in range(size - 1)))[:size])


def _applied(focus: Focus, function: str) -> Query | None:
    query, part, focused = focus.query, focus.part, expression_in_focus(focus)
    is_filter = (
        is_test(call := _call(function, VariableRef(focus.variable.id)))
        and Placeholder() in call.arguments
    )
    if focused and not (
        isinstance(part, Variable) and (is_filter or not is_empty(part.description))
    ):
        call = _call(function, focused[1])
        if isinstance(part, Filter) and not is_test(call):
            return _as_column(focus, call)
        return _with_expression(query, focused[0], call)
    if not isinstance(part, Variable) or is_empty(query.root.description):
        return None
    # An expression on a group key goes outside the GroupBy, where it can use the aggregates too.
    level_path = focus.level[0]
    for path, subquery in enclosures(focus):
        if not isinstance(subquery, GroupBy) or part.id not in subquery.keys:
            break
        level_path = path[: level_start(query.root, path)]
    new = Filter(call) if is_filter else Bind(call, Variable(fresh_id(query.root)))
    old = cast(Variable, trail(query.root, level_path)[-1]).description
    root = replaced(query.root, (*level_path, 0), beside(old, new))
    return _at_next_placeholder(query, root, locate(root, new, ()))


def _as_column(focus: Focus, expression: Expression) -> Query | None:
    query = focus.query
    root = replaced(query.root, query.focus, Bind(expression, Variable(fresh_id(query.root))))
    return _at_next_placeholder(query, root, query.focus)


def _with_expression(query: Query, path: TreePath, expression: Expression) -> Query | None:
    root = replaced(query.root, path, expression)
    return _at_next_placeholder(query, root, formula_path(root, path))


def _at_next_placeholder(query: Query, root: Variable, formula: TreePath) -> Query | None:
    part = cast("Filter | Bind", trail(root, formula)[-1])
    if isinstance(part, Bind) and completed(part.expression) == Placeholder():
        return None
    placeholders = (path for path, inner in walk(part.expression) if isinstance(inner, Placeholder))
    return checked(query_of(root, (*formula, 0, *next(placeholders, ())), query.order))


def without_expression(focus: Focus) -> Query:
    """The query with the subexpression in focus deleted.

    A value becomes a placeholder, and a call becomes its first given argument. Deleting a
    placeholder drops that argument, and the call too if it then has too few.
    """
    query, path, part = focus.query, focus.query.focus, focus.part
    left: Expression = Placeholder()
    if isinstance(part, Placeholder):
        call = cast(Call, focus.trail[-2])
        others = call.arguments[: path[-1]] + call.arguments[path[-1] + 1 :]
        path, part = path[:-1], replace(call, arguments=others)
        left = part if len(others) >= _useful_arity(call.function) else left
    if isinstance(part, Call) and left == Placeholder():
        left = next((argument for argument in part.arguments if argument != Placeholder()), left)
    root = replaced(query.root, path, left)
    at = formula_path(root, path)
    formula = cast("Filter | Bind", trail(root, at)[-1])
    if not isinstance(formula.expression, Call) or completed(formula.expression) == Placeholder():
        return mended(query, *without(root, at))
    return query_of(root, path, query.order)
