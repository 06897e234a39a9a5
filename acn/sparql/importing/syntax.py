"""The syntax tree of a SPARQL query, with its prefixes resolved and abbreviations expanded."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import TypeAlias

from acn.errors import InputError
from acn.query.property_paths import PropertyPath
from acn.query.tree import AggregateFunction
from acn.rdf.terms import GroundTerm


@dataclass(frozen=True, slots=True)
class Var:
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
class AggregateCall:
    function: AggregateFunction
    argument: "Formula | None"
    distinct: bool = False
    separator: str = " "


Node: TypeAlias = Var | GroundTerm
Formula: TypeAlias = Node | Apply | Exists | AggregateCall


@dataclass(frozen=True, slots=True)
class TriplePattern:
    subject: Node
    verb: Var | PropertyPath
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
class GraphPattern:
    name: Node
    group: Group


@dataclass(frozen=True, slots=True)
class Constraint:
    formula: Formula


@dataclass(frozen=True, slots=True)
class Extend:
    formula: Formula
    var: Var


@dataclass(frozen=True, slots=True)
class InlineData:
    vars: tuple[Var, ...]
    rows: tuple[tuple[GroundTerm | None, ...], ...]


@dataclass(frozen=True, slots=True)
class OrderCondition:
    formula: Formula
    descending: bool = False
    alphabetical: bool = False


@dataclass(frozen=True, slots=True)
class Select:
    head: tuple[Var | Extend, ...]
    where: Group
    distinct: bool = False
    group_by: tuple[Formula | Extend, ...] = ()
    having: tuple[Formula, ...] = ()
    order: tuple[OrderCondition, ...] = ()
    limit: int | None = None
    offset: int = 0
    values: InlineData | None = None

    @property
    def selected(self) -> list[Var]:
        return [*dict.fromkeys(p.var if isinstance(p, Extend) else p for p in self.head)]

    @property
    def is_cut(self) -> bool:
        return self.limit is not None or self.offset > 0


Element: TypeAlias = (
    TriplePattern
    | Group
    | Union
    | LeftJoin
    | Minus
    | GraphPattern
    | Constraint
    | Extend
    | InlineData
    | Select
)


def inside(part: object, *, but: tuple[type, ...] = ()) -> Iterator[object]:
    """`part` and its descendants in reading order, without entering nodes of the types in `but`."""
    yield part
    if isinstance(part, tuple):
        for child in part:
            yield from inside(child, but=but)
    elif is_dataclass(part) and not isinstance(part, but):
        for field in fields(part):
            yield from inside(getattr(part, field.name), but=but)


def mentioned(part: object) -> list[Var]:
    return [*dict.fromkeys(inner for inner in inside(part) if isinstance(inner, Var))]


def in_scope(element: Element) -> list[Var]:
    """What `SELECT *` selects."""
    match element:
        case Select():
            return element.selected
        case Extend(var=var):
            return [var]
        case Constraint() | Minus():
            return []
        case TriplePattern() | InlineData():
            return [var for var in mentioned(element) if not var.is_blank]
        case GraphPattern(name, group):
            variables = mentioned(name) + in_scope(group)
        case LeftJoin(group):
            variables = in_scope(group)
        case Group(parts) | Union(parts):
            variables = [var for part in parts for var in in_scope(part)]
    return [*dict.fromkeys(variables)]


def refusal(construct: str, reason: str) -> InputError:
    return InputError(f"{construct} cannot be read as a sentence: {reason}.")
