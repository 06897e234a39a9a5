"""Where a tree needs the value of a literal, which an ill-typed one does not have."""

from collections.abc import Iterator

from acn.query.expressions import (
    FUNCTIONS,
    Call,
    Constant,
    Expression,
    Type,
    VariableRef,
    type_of_term,
    within,
)
from acn.query.scope import certain_variables, is_empty, made_variables, may_be_literal
from acn.query.tree import (
    AggregateFunction,
    And,
    Bind,
    GroupBy,
    IllTyped,
    Not,
    Or,
    Part,
    Range,
    TopK,
    Variable,
    all_of,
    children,
    level,
    replaced,
    trail,
    variable_paths,
)

NEED_VALUES = (
    AggregateFunction.SUM,
    AggregateFunction.AVERAGE,
    AggregateFunction.MINIMUM,
    AggregateFunction.MAXIMUM,
)
ORDERS = ("<", "<=", ">", ">=")
_ORDERED = {Type.NUMBER, Type.DATE}
_MAY_COPY = ("IF", "COALESCE", "STRDT")


def may_be_ill_typed(root: Variable, variable: int) -> bool:
    """False for what cannot be a literal, and for what is counted or calculated."""
    if (path := variable_paths(root).get(variable)) is None:
        return False
    *above, own = trail(root, path)
    assert isinstance(own, Variable)
    match above[-1:]:
        case [Bind(Call(function))]:
            return function in _MAY_COPY
        case [GroupBy(measures=measures)] if path[-1]:
            return measures[path[-1] - 1].function == AggregateFunction.SAMPLE
    return may_be_literal(root, own)


def has_bound(part: Part) -> bool:
    """Whether a description compares the described value itself with a bound."""
    if isinstance(part, And | Or | Not):
        return any(map(has_bound, children(part)))
    return isinstance(part, Range)


def used_by_value(expression: Expression) -> Iterator[int]:
    """The variables that an expression orders, or takes as a number or a date."""
    for call in (part for part in within(expression) if isinstance(part, Call)):
        signature = FUNCTIONS[call.function]
        is_cast = call.function.startswith("xsd:") and signature.result == Type.NUMBER
        given = {type_of_term(own.term) for own in call.arguments if isinstance(own, Constant)}
        is_unequal = call.function in ("!=", "IN") and bool(given & _ORDERED)
        for position, argument in enumerate(call.arguments):
            is_typed = is_unequal or signature.type_at(position) in _ORDERED
            if isinstance(argument, VariableRef) and (
                is_typed or is_cast or call.function in ORDERS
            ):
                yield argument.variable


def doubtful_key(top: TopK) -> int | None:
    """The first sort key of a top, if an ill-typed value of it could keep a row out."""
    key = top.order[0].variable if top.order else None
    return key if key is not None and may_be_ill_typed(top.source, key) else None


def competing(top: TopK, source: Variable) -> Variable | None:
    """The rows of `source` that take part in a top, if a description can say which they are."""
    if (key := doubtful_key(top)) is None or is_empty(source.description):
        return source
    own = [part for part in level(source) if isinstance(part, Variable) and part.id == key]
    if not own or own[0] not in certain_variables(source) or key in made_variables(source):
        return None
    path = (*variable_paths(source)[key], 0)
    return replaced(source, path, all_of([own[0].description, Not(IllTyped())]))
