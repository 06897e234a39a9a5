"""A SPARQL query as it is written, with its names resolved and its abbreviations spelt out."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import TypeAlias

from acn.errors import InputError
from acn.query.routes import Route
from acn.query.tree import Aggregate
from acn.rdf.terms import Constant


@dataclass(frozen=True, slots=True)
class Variable:
    name: str

    @property
    def is_blank(self) -> bool:
        return self.name.startswith("_:")


@dataclass(frozen=True, slots=True)
class Apply:
    function: str
    """A key of `FUNCTIONS`."""
    arguments: tuple["Formula", ...] = ()


@dataclass(frozen=True, slots=True)
class Exists:
    group: "Group"


@dataclass(frozen=True, slots=True)
class Aggregation:
    function: Aggregate
    argument: "Formula | None"
    distinct: bool = False
    separator: str = " "


Node: TypeAlias = Variable | Constant
Formula: TypeAlias = Node | Apply | Exists | Aggregation


@dataclass(frozen=True, slots=True)
class TriplePattern:
    subject: Node
    verb: Variable | Route
    object: Node


@dataclass(frozen=True, slots=True)
class Group:
    elements: tuple["Element", ...]


@dataclass(frozen=True, slots=True)
class Union:
    groups: tuple[Group, ...]


@dataclass(frozen=True, slots=True)
class LeftJoin:
    group: Group


@dataclass(frozen=True, slots=True)
class Minus:
    group: Group


@dataclass(frozen=True, slots=True)
class Graph:
    name: Node
    group: Group


@dataclass(frozen=True, slots=True)
class Constraint:
    formula: Formula


@dataclass(frozen=True, slots=True)
class Bind:
    formula: Formula
    variable: Variable


@dataclass(frozen=True, slots=True)
class Values:
    variables: tuple[Variable, ...]
    rows: tuple[tuple[Constant | None, ...], ...]


@dataclass(frozen=True, slots=True)
class Key:
    formula: Formula
    descending: bool = False
    alphabetical: bool = False


@dataclass(frozen=True, slots=True)
class Select:
    head: tuple[Variable | Bind, ...]
    where: Group
    distinct: bool = False
    group_by: tuple[Formula | Bind, ...] = ()
    having: tuple[Formula, ...] = ()
    order: tuple[Key, ...] = ()
    limit: int | None = None
    offset: int = 0
    values: Values | None = None

    @property
    def selected(self) -> list[Variable]:
        return [*dict.fromkeys(p.variable if isinstance(p, Bind) else p for p in self.head)]

    @property
    def is_cut(self) -> bool:
        return self.limit is not None or self.offset > 0


Element: TypeAlias = (
    TriplePattern | Group | Union | LeftJoin | Minus | Graph | Constraint | Bind | Values | Select
)


def inside(part: object, *, but: tuple[type, ...] = ()) -> Iterator[object]:
    """`part` and all that it is made of, in reading order, without entering those in `but`."""
    yield part
    if isinstance(part, tuple):
        for child in part:
            yield from inside(child, but=but)
    elif is_dataclass(part) and not isinstance(part, but):
        for field in fields(part):
            yield from inside(getattr(part, field.name), but=but)


def mentioned(part: object) -> list[Variable]:
    return [*dict.fromkeys(found for found in inside(part) if isinstance(found, Variable))]


def in_scope(element: Element) -> list[Variable]:
    """What `SELECT *` selects."""
    match element:
        case Select():
            return element.selected
        case Bind(variable=variable):
            return [variable]
        case Constraint() | Minus():
            return []
        case TriplePattern() | Values():
            return [variable for variable in mentioned(element) if not variable.is_blank]
        case Graph(name, group):
            found = mentioned(name) + in_scope(group)
        case LeftJoin(group):
            found = in_scope(group)
        case Group(parts) | Union(parts):
            found = [variable for part in parts for variable in in_scope(part)]
    return [*dict.fromkeys(found)]


def refusal(construct: str, reason: str) -> InputError:
    return InputError(f"{construct} cannot be read as a sentence: {reason}.")
