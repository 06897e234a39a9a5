"""Expressions for an engine that evaluates them as SQL does, which is Virtuoso.

There, a type error ends the whole query or gives some value, where SPARQL gives none. So each
expression is written as two: whether it has a value, and that value, which never fails.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from acn.query.expressions import (
    FUNCTIONS,
    Call,
    Constant,
    Expression,
    Type,
    VariableRef,
    type_of_term,
)
from acn.query.ill_typed import ORDERS
from acn.rdf.terms import Iri
from acn.rdf.values import BOOLEAN, DATE, DATE_TIME, MONTH, STRING, YEAR
from acn.rdf.vocabulary import RDF, XSD
from acn.sparql.ill_typed import ill_typed
from acn.sparql.writer import Writer

NOTHING = "?_nothing"
UNREAD_LITERAL = "SR586"
"""Virtuoso's error when isNumeric meets a constant that it has looked up but not read."""
_NUMBER_TEST = re.compile(r'"(?:[^"\\]|\\.)*"|<[^<>"\s]*>|isNumeric\((\?\w+)\)')
_YES, _NO = "(1 = 1)", "(1 = 0)"
_MOMENTS = (DATE, DATE_TIME, MONTH, YEAR)
_POINT = "[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)"
_NUMERALS = {"xsd:integer": "^[+-]?[0-9]+$", "xsd:decimal": f"^{_POINT}$"} | dict.fromkeys(
    ("xsd:double", "xsd:float"), f"^{_POINT}([eE][+-]?[0-9]+)?$"
)


class Guarded(NamedTuple):
    is_defined: str
    value: str
    type: Type

    def or_nothing(self, writer: Writer) -> str:
        value = self.value
        if self.type == Type.TRUTH:
            value = f"{writer.term(Iri(BOOLEAN))}({value})"
        return _choice(self.is_defined, value, NOTHING)

    @property
    def holds(self) -> str:
        return _choice(self.is_defined, self.value, _NO)


def is_number(writer: Writer, node: str) -> str:
    if not writer.dialect.sql_values:
        return f"isNumeric({node})"
    # DATATYPE is fifty times as slow as the rest, and only 0 and 1 can be truth values.
    is_no_truth = f"DATATYPE({node}) != {writer.term(Iri(BOOLEAN))}"
    return f"IF(isNumeric({node}), IF({node} IN (0, 1), {is_no_truth}, {_YES}), {_NO})"


def reading_literals(query: str) -> str:
    """One of our queries, rewritten to be sent again after the error `UNREAD_LITERAL`.

    It uses a function that is internal to Virtuoso, so this is a last resort.
    """
    return _NUMBER_TEST.sub(
        lambda match: f"isNumeric(bif:__ro2sq({match[1]}))" if match[1] else match[0], query
    )


def language_of(writer: Writer, node: str) -> str:
    """The language tag of `node`. Virtuoso's LANG fails or is unbound on some computed values."""
    if not writer.dialect.sql_values:
        return f"LANG({node})"
    tagged = writer.term(Iri(RDF + "langString"))
    return f'IF(COALESCE(DATATYPE({node}), {tagged}) = {tagged}, COALESCE(LANG({node}), ""), "")'


def as_unicode(writer: Writer, text: str) -> str:
    """Text for REGEX. Virtuoso matches STR's result as bytes, but SUBSTR's as characters."""
    return f"SUBSTR({text}, 1)" if writer.dialect.sql_values else text


def _all(tests: Iterable[str]) -> str:
    kept = [test for test in dict.fromkeys(tests) if test != _YES]
    return _NO if _NO in kept else f"({' && '.join(kept)})" if kept else _YES


def _any(tests: Iterable[str]) -> str:
    kept = [test for test in dict.fromkeys(tests) if test != _NO]
    return _YES if _YES in kept else f"({' || '.join(kept)})" if kept else _NO


def _choice(test: str, then: str, otherwise: str) -> str:
    return {_YES: then, _NO: otherwise}.get(test, f"IF({test}, {then}, {otherwise})")


@dataclass(frozen=True, slots=True)
class Guards:
    writer: Writer
    term: Callable[[int], str]
    """The SPARQL text of a variable."""

    def of(self, expression: Expression) -> Guarded:
        match expression:
            case VariableRef(variable):
                node = self.term(variable)
                return Guarded(f"BOUND({node})" if node[0] == "?" else _YES, node, Type.ANY)
            case Constant(constant):
                return Guarded(_YES, self.writer.term(constant), type_of_term(constant))
            case Call(function, arguments) if function != "nothing":
                return self._call(function, [self.of(argument) for argument in arguments])
        return Guarded(_NO, "0", Type.NUMBER)

    def truth(self, operand: Guarded) -> Guarded:
        if operand.type == Type.TRUTH:
            return operand
        node, kinds = operand.value, (Type.TRUTH, Type.NUMBER, Type.TEXT)
        has_truth = _all([operand.is_defined, _any(self._is(kind, operand) for kind in kinds)])
        value = f'IF(isNumeric({node}), {node} != 0, STR({node}) != "")'
        return Guarded(has_truth, value, Type.TRUTH)

    def _call(self, function: str, operands: list[Guarded]) -> Guarded:
        defined = _all(operand.is_defined for operand in operands)
        if function in ("=", "!=") and {Type.DATE, Type.NUMBER} & {one.type for one in operands}:
            defined = _all([defined, *map(self._is_valid, operands)])
        match function, operands:
            case "BOUND", _:
                return Guarded(_YES, defined, Type.TRUTH)
            case "&&" | "||", _:
                return self._connected(function, list(map(self.truth, operands)))
            case "IF", [test, then, otherwise]:
                return self._chosen(self.truth(test), then, otherwise)
            case "COALESCE", [first, *others] if others:
                has_first = Guarded(_YES, first.is_defined, Type.TRUTH)
                return self._chosen(has_first, first, self._call(function, others))
            case "COALESCE", [only]:
                return only
            case "IN", [first, *listed]:
                return self._connected("||", [self._call("=", [first, one]) for one in listed])
            case "=" | "sameTerm", [one, two]:
                return Guarded(defined, self._equal(one, two, function == "sameTerm"), Type.TRUTH)
            case "!=", [one, two]:
                return Guarded(defined, f"(!{self._equal(one, two, False)})", Type.TRUTH)
            case _, [one, two] if function in ORDERS:
                return self._ordered(function, one, two)
            case "isNumeric", [only]:
                return Guarded(defined, self._is(Type.NUMBER, only), Type.TRUTH)
        signature = FUNCTIONS[function]
        typed = [self._as(signature.type_at(at), one) for at, one in enumerate(operands)]
        tests, values = [one.is_defined for one in typed], [one.value for one in typed]
        if function == "/":
            tests.append(f"({values[1]} != 0)")
            value = f"(({values[0]} * 1.0) / IF({values[1]} = 0, 1, {values[1]}))"
        elif function in ("+", "-", "*"):
            value = f"({values[0]} {function} {values[1]})"
        elif function in ("negative", "!"):
            value = f"({'!' if function == '!' else '0 - '}({values[0]}))"
        elif function.startswith("xsd:"):
            value = f"{self.writer.term(Iri(XSD + function.removeprefix('xsd:')))}({values[0]})"
            tests.append(f"isLiteral({value})")
            if form := _NUMERALS.get(function):
                # Virtuoso reads "E" as 0, and cuts "2.5" to 2.
                is_numeral = f"REGEX(STR({values[0]}), {self.writer.string(form)})"
                tests.append(_any([f"isNumeric({values[0]})", is_numeral]))
        else:
            if function == "REGEX":
                values[0] = as_unicode(self.writer, values[0])
            elif function == "STR":
                tests.append(f"(!isBlank({values[0]}))")
                values[0] = typed[0]._replace(is_defined=_YES).or_nothing(self.writer)
            elif function in ("LANG", "DATATYPE"):
                tests.append(f"isLiteral({values[0]})")
            value = f"{function}({', '.join(values)})"
            if function == "LANG":
                value = language_of(self.writer, values[0])
            elif function == "DATATYPE":
                value = f"COALESCE({value}, {self.writer.term(Iri(RDF + 'langString'))})"
        return Guarded(_all(tests), value, signature.result)

    def _connected(self, operator: str, parts: Sequence[Guarded]) -> Guarded:
        """`&&` or `||`, where one operand that settles the result makes up for errors in others."""
        if operator == "||":
            settled = value = _any(part.holds for part in parts)
        else:
            settled = _any(_all([part.is_defined, f"(!{part.value})"]) for part in parts)
            value = _all(part.holds for part in parts)
        return Guarded(_any([_all(part.is_defined for part in parts), settled]), value, Type.TRUTH)

    def _chosen(self, test: Guarded, then: Guarded, otherwise: Guarded) -> Guarded:
        is_alike = then.type == otherwise.type
        one, two = (
            part.value if is_alike else part.or_nothing(self.writer) for part in (then, otherwise)
        )
        return Guarded(
            _all([test.is_defined, _choice(test.value, then.is_defined, otherwise.is_defined)]),
            _choice(test.value, one, two),
            then.type if is_alike else Type.ANY,
        )

    def _equal(self, one: Guarded, two: Guarded, is_exact: bool) -> str:
        a, b = one.value, two.value
        value = _NO
        for kind in (Type.ENTITY, Type.TEXT, Type.DATE, Type.TRUTH, Type.NUMBER):
            tests = [f"({a} = {b})"]
            if kind == Type.TEXT:
                tests = [f"(STR({a}) = STR({b}))", self._same_language(a, b)]
            elif kind == Type.DATE or (is_exact and kind == Type.NUMBER):
                tests.append(f"(DATATYPE({a}) = DATATYPE({b}))")
            value = _any([value, _all([self._is(kind, one), self._is(kind, two), *tests])])
        if one.type == two.type == Type.ANY:
            value = _any([value, f"(STR({a}) = STR({b}) && DATATYPE({a}) = DATATYPE({b}))"])
            # DATATYPE is slow, and entities need none.
            value = f"IF(isLiteral({a}) && isLiteral({b}), {value}, ({a} = {b}))"
        # Wrapped in an IF, or Virtuoso would substitute one side for the other throughout the
        # query.
        return value if value == _NO else f"IF({value}, {_YES}, {_NO})"

    def _same_language(self, one: str, two: str) -> str:
        return f"({language_of(self.writer, one)} = {language_of(self.writer, two)})"

    def _ordered(self, operator: str, one: Guarded, two: Guarded) -> Guarded:
        def both(kind: Type) -> str:
            return _all([self._is(kind, one), self._is(kind, two)])

        a, b = one.value, two.value
        texts = _all([both(Type.TEXT), self._same_language(a, b)])
        dates = _all([self._is_date(one), self._is_date(two), f"(DATATYPE({a}) = DATATYPE({b}))"])
        comparable = _any([both(Type.NUMBER), texts, dates])
        value = _choice(texts, f"(STR({a}) {operator} STR({b}))", f"({a} {operator} {b})")
        return Guarded(_all([one.is_defined, two.is_defined, comparable]), value, Type.TRUTH)

    def _as(self, kind: Type, operand: Guarded) -> Guarded:
        """The operand as a `kind`, with a harmless stand-in for a value of another type."""
        if kind == Type.TRUTH:
            return self.truth(operand)
        if kind in (Type.ANY, Type.ENTITY):
            return operand
        fits = self._is_date(operand) if kind == Type.DATE else self._is(kind, operand)
        spare = {Type.NUMBER: "1", Type.TEXT: '""', Type.DATE: "NOW()"}[kind]
        return Guarded(_all([operand.is_defined, fits]), _choice(fits, operand.value, spare), kind)

    def _is_date(self, operand: Guarded) -> str:
        return _all([self._is(Type.DATE, operand), self._is_valid(operand)])

    def _is_valid(self, operand: Guarded) -> str:
        return f"(!{ill_typed(self.writer, operand.value)})" if operand.type == Type.ANY else _YES

    def _is(self, kind: Type, operand: Guarded) -> str:
        if operand.type != Type.ANY:
            return _YES if operand.type == kind else _NO
        node = operand.value

        def typed(*datatypes: str) -> str:
            listed = ", ".join(self.writer.term(Iri(datatype)) for datatype in datatypes)
            return f"(DATATYPE({node}) IN ({listed}))"

        match kind:
            case Type.NUMBER:
                return is_number(self.writer, node)
            case Type.TEXT:
                string, tagged = (self.writer.term(Iri(t)) for t in (STRING, RDF + "langString"))
                kind_of = f"COALESCE(DATATYPE({node}), {tagged})"
                return f"(isLiteral({node}) && {kind_of} IN ({string}, {tagged}))"
            case Type.DATE:
                return typed(*_MOMENTS)
            case Type.TRUTH:
                return typed(BOOLEAN)
        return f"(!isLiteral({node}))"
