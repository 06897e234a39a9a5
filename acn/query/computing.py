"""The edits that make and change formulas: computed columns, and tests on several values."""

from dataclasses import dataclass, replace
from typing import TypeAlias, assert_never, cast

from acn.query.expressions import (
    FUNCTIONS,
    Call,
    Expression,
    Fixed,
    Gap,
    Refer,
    completed,
    is_test,
)
from acn.query.focus import Focus
from acn.query.reach import level_start
from acn.query.scope import fresh_id, is_empty
from acn.query.surgery import beside, checked, enclosures, locate, mended, query_of, without
from acn.query.tree import (
    Computed,
    Holds,
    Noun,
    Path,
    Query,
    Summary,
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

    value: Refer | Fixed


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
            is_leaf = isinstance(focus.part, Gap | Refer | Fixed)
            return _written(focus.query, focus.query.focus, value) if is_leaf else None
        case AddArgument():
            if not found or not isinstance(call := found[1], Call) or Gap() in call.arguments:
                return None
            if len(call.arguments) == FUNCTIONS[call.function].most:
                return None
            return _written(focus.query, found[0], Call(call.function, (*call.arguments, Gap())))
        case AsColumn():
            return _as_column(focus, found[1]) if found and isinstance(focus.part, Holds) else None
        case _:
            assert_never(edit)


def expression_in_focus(focus: Focus) -> tuple[Path, Expression] | None:
    """A test, and a computed value, stand for their whole expression."""
    path, part = focus.query.focus, focus.part
    if isinstance(part, Holds | Computed):
        return (*path, 0), part.expression
    if isinstance(part, Noun) and path and isinstance(parent := focus.trail[-2], Computed):
        return (*path[:-1], 0), parent.expression
    return (path, part) if isinstance(part, Expression) else None


def formula_path(root: Noun, path: Path) -> Path:
    """The path of the test or computed value that the expression at `path` belongs to."""
    parts = trail(root, path)
    return path[: max(i for i, part in enumerate(parts) if isinstance(part, Holds | Computed))]


def _size(function: str) -> int:
    """How many arguments make a call worth having."""
    return 2 if function in ("COALESCE", "CONCAT") else FUNCTIONS[function].least


def _call(function: str, first: Expression) -> Call:
    size = _size(function)
    return Call(function, (first, *(Gap() for _ in range(size - 1)))[:size])


def _applied(focus: Focus, function: str) -> Query | None:
    query, part, found = focus.query, focus.part, expression_in_focus(focus)
    is_filter = is_test(call := _call(function, Refer(focus.noun.id))) and Gap() in call.arguments
    if found and not (isinstance(part, Noun) and (is_filter or not is_empty(part.description))):
        call = _call(function, found[1])
        if isinstance(part, Holds) and not is_test(call):
            return _as_column(focus, call)
        return _written(query, found[0], call)
    if not isinstance(part, Noun) or is_empty(query.root.description):
        return None
    # A formula on a key goes outside the summary, where it can use the measures too.
    home = focus.level[0]
    for path, table in enclosures(focus):
        if not isinstance(table, Summary) or part.id not in table.keys:
            break
        home = path[: level_start(query.root, path)]
    new = Holds(call) if is_filter else Computed(call, Noun(fresh_id(query.root)))
    old = cast(Noun, trail(query.root, home)[-1]).description
    root = replaced(query.root, (*home, 0), beside(old, new))
    return _at_next_gap(query, root, locate(root, new, ()))


def _as_column(focus: Focus, expression: Expression) -> Query | None:
    query = focus.query
    root = replaced(query.root, query.focus, Computed(expression, Noun(fresh_id(query.root))))
    return _at_next_gap(query, root, query.focus)


def _written(query: Query, path: Path, expression: Expression) -> Query | None:
    root = replaced(query.root, path, expression)
    return _at_next_gap(query, root, formula_path(root, path))


def _at_next_gap(query: Query, root: Noun, formula: Path) -> Query | None:
    part = cast("Holds | Computed", trail(root, formula)[-1])
    if isinstance(part, Computed) and completed(part.expression) == Gap():
        return None
    gaps = (path for path, found in walk(part.expression) if isinstance(found, Gap))
    return checked(query_of(root, (*formula, 0, *next(gaps, ())), query.order))


def without_expression(focus: Focus) -> Query:
    """A value leaves a gap, and a call or one of its gaps leaves the first argument."""
    query, path, part = focus.query, focus.query.focus, focus.part
    left: Expression = Gap()
    if isinstance(part, Gap):
        call = cast(Call, focus.trail[-2])
        others = call.arguments[: path[-1]] + call.arguments[path[-1] + 1 :]
        path, part = path[:-1], replace(call, arguments=others)
        left = part if len(others) >= _size(call.function) else left
    if isinstance(part, Call) and left == Gap():
        left = next((argument for argument in part.arguments if argument != Gap()), left)
    root = replaced(query.root, path, left)
    at = formula_path(root, path)
    formula = cast("Holds | Computed", trail(root, at)[-1])
    if not isinstance(formula.expression, Call) or completed(formula.expression) == Gap():
        return mended(query, *without(root, at))
    return query_of(root, path, query.order)
