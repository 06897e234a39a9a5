"""Expressions and property paths as SPARQL text."""

from collections.abc import Callable

from acn.query.expressions import Call, Constant, Expression, VariableRef, is_test
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import DOUBLE
from acn.rdf.vocabulary import XSD
from acn.sparql.guarding import NOTHING, Guards
from acn.sparql.ill_typed import ill_typed
from acn.sparql.writer import Writer

_INFIX = {"+", "-", "*", "/", "=", "!=", "<", "<=", ">", ">=", "&&", "||"}
_PREFIX = {"negative": "-", "!": "!"}
_FRAGILE = ("*", "/")


def formula(writer: Writer, expression: Expression, term: Callable[[int], str]) -> str:
    """An expression as SPARQL text. `term` gives the text of a variable."""
    if writer.dialect.sql_values:
        return Guards(writer, term).of(expression).or_nothing(writer)

    def operand(part: Expression) -> str:
        text = formula(writer, part, term)
        is_compound = isinstance(part, Call) and part.function in {*_INFIX, *_PREFIX, "IN"}
        return f"({text})" if is_compound or text.startswith("-") else text

    match expression:
        case VariableRef(variable):
            return term(variable)
        case Constant(constant):
            return writer.term(constant)
        case Call("<=" | ">=" as sign, (VariableRef(one), VariableRef(two))) if writer.guards:
            # Oxigraph finds any term equal to itself, even one without a value.
            return f"IF({ill_typed(writer, term(one))}, {NOTHING}, {term(one)} {sign} {term(two)})"
        case Call(function, arguments) if function in _INFIX:
            return f" {function} ".join(map(operand, arguments))
        case Call(function, (only,)) if function in _PREFIX:
            return _PREFIX[function] + operand(only)
        case Call("IN", (first, *listed)):
            return f"{operand(first)} IN ({', '.join(formula(writer, p, term) for p in listed)})"
        case Call("BOUND", (only,)) if not isinstance(only, VariableRef):
            # SPARQL's BOUND takes only a variable.
            return f"COALESCE(IF(isLiteral({formula(writer, only, term)}), true, true), false)"
        case Call(function, arguments) if function != "nothing":
            if function.startswith("xsd:"):
                function = writer.term(Iri(XSD + function.removeprefix("xsd:")))
            return f"{function}({', '.join(formula(writer, part, term) for part in arguments)})"
    return NOTHING


def with_fallbacks(expression: Expression) -> Expression:
    """The expression, with each failed product or quotient tried again in floating point.

    Oxigraph's decimals give an error for `0 / 2.5`, and where they would have to round a factor or
    a divisor, as in `(1 / 3) * 2.5`. The cast back keeps a division by zero an error.
    """

    def floating(part: Expression) -> Expression:
        if not isinstance(part, Call):
            return part
        arguments = tuple(map(floating, part.arguments))
        if part.function not in _FRAGILE:
            return Call(part.function, arguments)
        first = Call("*", (arguments[0], Constant(Literal("1", DOUBLE))))
        return Call("xsd:decimal", (Call(part.function, (first, arguments[1])),))

    if not isinstance(expression, Call):
        return expression
    call = Call(expression.function, tuple(map(with_fallbacks, expression.arguments)))
    return Call("COALESCE", (call, floating(expression))) if call.function in _FRAGILE else call


def verdict(writer: Writer, expression: Expression, term: Callable[[int], str]) -> str:
    """A test as SPARQL text that is false where the test is an error, so it can be negated."""
    if writer.dialect.sql_values:
        guards = Guards(writer, term)
        return guards.truth(guards.of(expression)).holds
    text = formula(writer, expression, term)
    return f"COALESCE({text if is_test(expression) else f'IF({text}, true, false)'}, false)"


def property_path(writer: Writer, path: PropertyPath) -> str:
    def operand(inner: PropertyPath, *, is_repeated: bool = False) -> str:
        text = property_path(writer, inner)
        is_whole = isinstance(inner, PredicatePath) and not (inner.inverse and is_repeated)
        return (
            text
            if is_whole or (isinstance(inner, RepeatedPath) and not is_repeated)
            else f"({text})"
        )

    match path:
        case PredicatePath(property, inverse):
            return "^" * inverse + writer.predicate(property)
        case NegatedPath(properties, inverse):
            others = f"!({'|'.join(map(writer.predicate, properties))})"
            return f"^({others})" if inverse else others
        case RepeatedPath(inner, times):
            return operand(inner, is_repeated=True) + times
        case SequencePath(paths):
            return "/".join(map(operand, paths))
        case AlternativePath(paths):
            return "|".join(map(operand, paths))
