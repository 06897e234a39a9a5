"""FILTER expressions as descriptions of one variable."""

import re
from collections.abc import Iterator

from acn.query.tree import Aspect, Description, Fit, Is, IsEntity, Not, Range, Spelt, all_of, any_of
from acn.query.typed import is_bound
from acn.rdf.terms import Constant, Literal
from acn.rdf.values import (
    DATE,
    DATE_TIME,
    YEAR,
    is_compared_by_value,
    number,
    number_literal,
    year_literal,
)
from acn.sparql.importing.parsing import Node, constant, is_variable, name_of, unreadable
from acn.sparql.importing.spellings import spelling

_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "=", "!=": "!="}
_NEGATED = {"<": ">=", ">": "<=", "<=": ">", ">=": "<", "=": "!=", "!=": "="}
_NEGATED |= {"IN": "NOT IN", "NOT IN": "IN"}
_HAS_TEXT = Spelt(Aspect.TEXT, Fit.CONTAINS, "")


def conjuncts_of(expression: Node) -> Iterator[Node]:
    if name_of(expression) == "ConditionalAndExpression":
        for part in (expression.expr, *expression.other):
            yield from conjuncts_of(part)
    else:
        yield expression


def identity(expression: Node) -> tuple[Node, Node, bool] | None:
    """Two variables, and whether the expression makes them the same or different."""
    match name_of(expression):
        case "UnaryNot" if found := identity(expression.expr):
            return found[0], found[1], not found[2]
        case "Builtin_sameTerm":
            one, two, same = expression.arg1, expression.arg2, True
        case "RelationalExpression" if expression.op in ("=", "!="):
            one, two, same = expression.expr, expression.other, expression.op == "="
        case _:
            return None
    return (one, two, same) if is_variable(one) and is_variable(two) else None


def describe(expression: Node, negated: bool = False) -> tuple[Node, Description]:
    """The variable that an expression tests, and what it asks of it."""
    if found := spelling(expression, negated):
        return found
    match name := name_of(expression):
        case "UnaryNot":
            return describe(expression.expr, not negated)
        case "ConditionalAndExpression" | "ConditionalOrExpression":
            parts = [describe(part, negated) for part in (expression.expr, *expression.other)]
            if len({variable for variable, _ in parts}) > 1:
                raise unreadable("A choice (||) between conditions on different variables")
            combine = all_of if (name == "ConditionalAndExpression") != negated else any_of
            return parts[0][0], combine(part for _, part in parts)
        case "RelationalExpression":
            sign = _NEGATED[expression.op] if negated else expression.op
            return _compared(expression.expr, sign, expression.other)
        case "Builtin_isLITERAL" if is_variable(expression.arg):
            return expression.arg, IsEntity() if negated else Not(IsEntity())
        case "Builtin_isBLANK" if is_variable(expression.arg):
            return expression.arg, _HAS_TEXT if negated else Not(_HAS_TEXT)
        case "Builtin_isIRI" | "Builtin_isURI" if is_variable(expression.arg):
            is_iri = all_of([IsEntity(), _HAS_TEXT])
            return expression.arg, Not(is_iri) if negated else is_iri
        case "Builtin_sameTerm":
            terms = (constant(expression.arg1), constant(expression.arg2))
            if any(term and is_compared_by_value(term) for term in terms):
                raise unreadable("sameTerm with a number, a date or a boolean, unlike =,")
            return _compared(expression.arg1, "!=" if negated else "=", expression.arg2)
    raise unreadable(_called(expression))


def _compared(left: Node, sign: str, right: Node) -> tuple[Node, Description]:
    if sign in ("IN", "NOT IN"):
        if not is_variable(left) or not isinstance(right, list):
            raise unreadable("IN with no variable or no values")
        values = any_of(Is(_value(node)) for node in right)
        return left, values if sign == "IN" else Not(values)
    if not is_variable(left) and name_of(left) != "Builtin_YEAR":
        if is_variable(right) or name_of(right) == "Builtin_YEAR":
            _value(left)
            return _compared(right, _MIRRORED[sign], left)
        raise unreadable(_called(left))
    value = _value(right)
    if is_variable(left):
        if sign in ("=", "!="):
            return left, Is(value) if sign == "=" else Not(Is(value))
        return left, _range(sign, _bound(value))
    if not is_variable(left.arg) or (year := number(value)) is None or year % 1 or sign == "!=":
        raise unreadable("This use of YEAR")
    return left.arg, _range(sign, year_literal(int(year)))


def _range(sign: str, bound: Literal) -> Range:
    low, high = (bound if sign[0] != away else None for away in "<>")
    return Range(low, high, sign == ">", sign == "<")


def _bound(value: Constant) -> Literal:
    if (amount := number(value)) is not None:
        return number_literal(amount)
    if isinstance(value, Literal):
        if value.datatype == YEAR and (year := re.match(r"-?[0-9]{4,9}", value.value)):
            return year_literal(int(year[0]))
        if value.datatype == DATE and is_bound(day := Literal(value.value[:10], DATE), like=DATE):
            return day
        if is_bound(value, like=DATE_TIME):
            return value
    raise unreadable(f"A comparison with {str(value)[:80]}, which is no number, date or time,")


def _value(node: Node) -> Constant:
    if name_of(node) in ("UnaryMinus", "UnaryPlus"):
        if (amount := number(_value(node.expr))) is not None:
            return number_literal(-amount if node.name == "UnaryMinus" else amount)
    if is_variable(node):
        raise unreadable("An order between two variables, or a list that holds one,")
    if (term := constant(node)) is None:
        raise unreadable(_called(node))
    return term


def _called(node: Node) -> str:
    name = name_of(node)
    if name.startswith("Builtin_"):
        return name.removeprefix("Builtin_").upper().replace("NOTEXISTS", "NOT EXISTS")
    if name == "Function":
        return f"The function <{node.iri}>"
    return "Arithmetic" if name else "A filter that compares no variable with a value"
