"""Expressions over the variables of a tree. They mean what they mean in SPARQL."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from acn.rdf.terms import GroundTerm, Iri, Literal, Term
from acn.rdf.values import BOOLEAN, DATE, DATE_TIME, MONTH, STRING, YEAR, number

LANGUAGE_TAG = r"[a-z]{1,8}(?:-[a-z0-9]{1,16}){0,8}"


@dataclass(frozen=True, slots=True)
class Placeholder:
    """An argument that is not given yet."""


@dataclass(frozen=True, slots=True)
class VariableRef:
    """The value of the variable with this id."""

    variable: int


@dataclass(frozen=True, slots=True)
class Constant:
    term: GroundTerm


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    """A key of `FUNCTIONS`."""
    arguments: tuple["Expression", ...] = ()


@dataclass(frozen=True, slots=True)
class Label:
    """The text that `property` gives a variable's value, in the first of `languages` that has one.

    As in Wikidata's label service, a thing without an `rdfs:label` gives its id or else its own
    text, and the values of `skos:altLabel` are joined by commas. Of other texts in one language,
    the least is taken. A label is always the whole expression of a `Bind`.
    """

    variable: int
    property: Iri
    languages: tuple[str, ...]


Expression: TypeAlias = Placeholder | VariableRef | Constant | Call | Label


class Type(StrEnum):
    NUMBER = "n"
    TEXT = "t"
    DATE = "d"
    TRUTH = "b"
    ENTITY = "e"
    ANY = "a"


def type_of_term(term: Term) -> Type:
    if not isinstance(term, Literal):
        return Type.ENTITY
    if number(term) is not None:
        return Type.NUMBER
    return Type.TEXT if term.language else type_of_datatype(term.datatype)


def type_of_datatype(datatype: str) -> Type:
    """The type of the literals of a datatype that is not numeric."""
    if datatype in (DATE, DATE_TIME, MONTH, YEAR):
        return Type.DATE
    return {STRING: Type.TEXT, BOOLEAN: Type.TRUTH}.get(datatype, Type.ANY)


@dataclass(frozen=True, slots=True)
class Signature:
    """The types that a function takes and returns.

    It takes from `least` to `most` arguments. Those beyond `arguments` have the last one's type.
    """

    arguments: tuple[Type, ...]
    result: Type
    least: int
    most: int

    def type_at(self, position: int) -> Type:
        return self.arguments[min(position, len(self.arguments) - 1)]


_MANY = 1_000


def _signatures(table: Mapping[str, str]) -> Mapping[str, Signature]:
    """Each function's signature, from a table of shorthands.

    The letters are values of `Type`: `tn?>t` takes a text and an optional number, and returns a
    text. `*` allows any number of the last argument.
    """
    signatures: dict[str, Signature] = {}
    for shape, names in table.items():
        taken, result = shape.split(">")
        arguments = tuple(map(Type, taken.rstrip("?*")))
        least = len(arguments) - taken.endswith(("?", "*"))
        most = _MANY if taken.endswith("*") else len(arguments)
        signatures |= dict.fromkeys(names.split(), Signature(arguments, Type(result), least, most))
    return signatures


# Permalinks store these names. Most are SPARQL's own, and the `xsd:` ones are its casts.
FUNCTIONS = _signatures(
    {
        "nn>n": "+ - * /",
        "n>n": "negative ABS ROUND FLOOR CEIL",
        "aa>b": "= != < <= > >= sameTerm",
        "aaa*>b": "IN",
        "bbb*>b": "&& ||",
        "b>b": "!",
        "baa>a": "IF",
        "aa*>a": "COALESCE",
        "a>b": "BOUND isIRI isBlank isLiteral isNumeric xsd:boolean",
        "a>t": "STR LANG xsd:string",
        "a>e": "DATATYPE",
        "t>e": "IRI",
        "tt>t": "STRLANG STRBEFORE STRAFTER",
        "te>a": "STRDT",
        "t>n": "STRLEN",
        "t>t": "UCASE LCASE ENCODE_FOR_URI MD5 SHA1 SHA256 SHA384 SHA512",
        "tt*>t": "CONCAT",
        "tnn?>t": "SUBSTR",
        "tttt?>t": "REPLACE",
        "tt>b": "CONTAINS STRSTARTS STRENDS langMatches",
        "ttt?>b": "REGEX",
        "d>n": "YEAR MONTH DAY HOURS MINUTES SECONDS",
        "d>t": "TZ",
        "d>a": "TIMEZONE",
        ">d": "NOW",
        "a>n": "xsd:integer xsd:decimal xsd:double xsd:float",
        "a>d": "xsd:date xsd:dateTime",
        ">a": "nothing",
    }
)


def within(expression: Expression) -> Iterator[Expression]:
    """The expression and all its subexpressions, in reading order."""
    yield expression
    for argument in expression.arguments if isinstance(expression, Call) else ():
        yield from within(argument)


def referred(expression: Expression) -> list[int]:
    """The ids of the variables that the expression uses."""
    return [part.variable for part in within(expression) if isinstance(part, VariableRef | Label)]


def has_placeholder(expression: Expression) -> bool:
    return any(isinstance(part, Placeholder) for part in within(expression))


def completed(expression: Expression) -> Expression:
    """The expression with each call that lacks an argument replaced by its first given one."""
    if not isinstance(expression, Call):
        return expression
    arguments = tuple(map(completed, expression.arguments))
    if Placeholder() in arguments:
        return first_given(arguments)
    return Call(expression.function, arguments)


def first_given(arguments: tuple[Expression, ...]) -> Expression:
    return next((given for given in arguments if given != Placeholder()), Placeholder())


def is_well_formed(call: Call) -> bool:
    signature = FUNCTIONS.get(call.function)
    return signature is not None and signature.least <= len(call.arguments) <= signature.most


def is_test(expression: Expression) -> bool:
    return isinstance(expression, Call) and FUNCTIONS[expression.function].result == Type.TRUTH
