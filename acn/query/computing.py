"""The edits that make and change formulas: computed columns, and tests on several values."""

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
    """Call a function with the focus as its first argument, and gaps for the others."""

    function: str


@dataclass(frozen=True, slots=True)
class Fill:
    """Put a value in the gap, or in place of the value, that is in focus."""

    value: VariableRef | Constant


@dataclass(frozen=True, slots=True)
class AddArgument:
    pass


@dataclass(frozen=True, slots=True)
class AsColumn:
    """Show whether a test holds, and stop requiring it."""


Computing: TypeAlias = ApplyFunction | Fill | AddArgument | AsColumn


def computed(focus: Focus, edit: Computing) -> Query | None:
    found = expression_in_focus(focus)
    match edit:
        case ApplyFunction(function):
            return _applied(focus, function)
        case Fill(value):
            is_leaf = isinstance(focus.part, Placeholder | VariableRef | Constant)
            return _written(focus.query, focus.query.focus, value) if is_leaf else None
        case AddArgument():
            if (
                not found
                or not isinstance(call := found[1], Call)
                or Placeholder() in call.arguments
            ):
                return None
            if len(call.arguments) == FUNCTIONS[call.function].most:
                return None
            return _written(
                focus.query, found[0], Call(call.function, (*call.arguments, Placeholder()))
            )
        case AsColumn():
            return _as_column(focus, found[1]) if found and isinstance(focus.part, Filter) else None
        case _:
            assert_never(edit)


def expression_in_focus(focus: Focus) -> tuple[TreePath, Expression] | None:
    """A test, and a computed value, stand for their whole expression."""
    path, part = focus.query.focus, focus.part
    if isinstance(part, Filter | Bind):
        return (*path, 0), part.expression
    if isinstance(part, Variable) and path and isinstance(parent := focus.trail[-2], Bind):
        return (*path[:-1], 0), parent.expression
    return (path, part) if isinstance(part, Expression) else None


def formula_path(root: Variable, path: TreePath) -> TreePath:
    """The path of the test or computed value that the expression at `path` belongs to."""
    parts = trail(root, path)
    return path[: max(i for i, part in enumerate(parts) if isinstance(part, Filter | Bind))]


def _size(function: str) -> int:
    """How many arguments make a call worth having."""
    return 2 if function in ("COALESCE", "CONCAT") else FUNCTIONS[function].least


def _call(function: str, first: Expression) -> Call:
    size = _size(function)
    return Call(function, (first, *(Placeholder() for _ in range(size - 1)))[:size])


def _applied(focus: Focus, function: str) -> Query | None:
    query, part, found = focus.query, focus.part, expression_in_focus(focus)
    is_filter = (
        is_test(call := _call(function, VariableRef(focus.variable.id)))
        and Placeholder() in call.arguments
    )
    if found and not (isinstance(part, Variable) and (is_filter or not is_empty(part.description))):
        call = _call(function, found[1])
        if isinstance(part, Filter) and not is_test(call):
            return _as_column(focus, call)
        return _written(query, found[0], call)
    if not isinstance(part, Variable) or is_empty(query.root.description):
        return None
    # A formula on a key goes outside the summary, where it can use the measures too.
    home = focus.level[0]
    for path, table in enclosures(focus):
        if not isinstance(table, GroupBy) or part.id not in table.keys:
            break
        home = path[: level_start(query.root, path)]
    new = Filter(call) if is_filter else Bind(call, Variable(fresh_id(query.root)))
    old = cast(Variable, trail(query.root, home)[-1]).description
    root = replaced(query.root, (*home, 0), beside(old, new))
    return _at_next_gap(query, root, locate(root, new, ()))


def _as_column(focus: Focus, expression: Expression) -> Query | None:
    query = focus.query
    root = replaced(query.root, query.focus, Bind(expression, Variable(fresh_id(query.root))))
    return _at_next_gap(query, root, query.focus)


def _written(query: Query, path: TreePath, expression: Expression) -> Query | None:
    root = replaced(query.root, path, expression)
    return _at_next_gap(query, root, formula_path(root, path))


def _at_next_gap(query: Query, root: Variable, formula: TreePath) -> Query | None:
    part = cast("Filter | Bind", trail(root, formula)[-1])
    if isinstance(part, Bind) and completed(part.expression) == Placeholder():
        return None
    gaps = (path for path, found in walk(part.expression) if isinstance(found, Placeholder))
    return checked(query_of(root, (*formula, 0, *next(gaps, ())), query.order))


def without_expression(focus: Focus) -> Query:
    """A value leaves a gap, and a call or one of its gaps leaves the first argument."""
    query, path, part = focus.query, focus.query.focus, focus.part
    left: Expression = Placeholder()
    if isinstance(part, Placeholder):
        call = cast(Call, focus.trail[-2])
        others = call.arguments[: path[-1]] + call.arguments[path[-1] + 1 :]
        path, part = path[:-1], replace(call, arguments=others)
        left = part if len(others) >= _size(call.function) else left
    if isinstance(part, Call) and left == Placeholder():
        left = next((argument for argument in part.arguments if argument != Placeholder()), left)
    root = replaced(query.root, path, left)
    at = formula_path(root, path)
    formula = cast("Filter | Bind", trail(root, at)[-1])
    if not isinstance(formula.expression, Call) or completed(formula.expression) == Placeholder():
        return mended(query, *without(root, at))
    return query_of(root, path, query.order)
