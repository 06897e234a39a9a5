"""Pattern trees: the algebraic queries of Ferré, "Conceptual Navigation in Large Knowledge
Graphs", section 5.

A variable's description says what its values must satisfy.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum
from operator import attrgetter
from typing import Any, TypeAlias, assert_never, cast, get_args

from acn.query.expressions import Call, Constant, Expression, Placeholder, VariableRef
from acn.query.property_paths import PropertyPath
from acn.rdf.terms import GroundTerm, Iri, Literal


@dataclass(frozen=True, slots=True)
class Anything:
    """Nothing is said yet. As a branch or under an operator, it is ignored until filled."""


@dataclass(frozen=True, slots=True)
class IsA:
    """The described thing has the class `type`, or something from which RDFS infers it."""

    type: Iri
    subclasses: tuple[Iri, ...] = ()
    domains: tuple[Iri, ...] = ()
    """Properties whose subjects are of this class."""
    ranges: tuple[Iri, ...] = ()
    """Properties whose objects, unless they are literals, are of this class."""


@dataclass(frozen=True, slots=True)
class Is:
    """The described thing is `term`. Numbers, dates and booleans are compared by value."""

    term: GroundTerm


@dataclass(frozen=True, slots=True)
class IsEntity:
    """The described thing is no literal."""


@dataclass(frozen=True, slots=True)
class IllTyped:
    """The described literal has the datatype of a number or a date, and a text that is not one."""


@dataclass(frozen=True, slots=True)
class Same:
    """The described thing is the value of the variable with the id `target`."""

    target: int


@dataclass(frozen=True, slots=True)
class Range:
    """The described value lies within bounds, of which one may be absent.

    The bounds' datatype gives the scale: numbers, `xsd:gYear` for the year of any date,
    `xsd:date` for the day of a date or a time stamp, or `xsd:dateTime` for an instant.
    """

    low: Literal | None
    high: Literal | None
    low_strict: bool = False
    high_strict: bool = False

    @property
    def datatype(self) -> str:
        return cast(Literal, self.low or self.high).datatype


@dataclass(frozen=True, slots=True)
class Matches:
    """One label of the described thing holds every word of `text`, whatever the case or accents.

    Without a label, a literal's own text or an IRI's local name stands in.
    """

    text: str


class Aspect(StrEnum):
    LABEL = "label"
    """Any label, with the same stand-ins as for `Matches`."""
    TEXT = "text"
    """The text of a literal or of an IRI."""
    STRING = "string"
    """The text of a string, with or without a language."""
    LANGUAGE = "language"
    DATATYPE = "datatype"


class Fit(StrEnum):
    EQUALS = "equals"
    STARTS = "starts"
    """A language starts with whole subtags, in any case, and `*` is any language."""
    ENDS = "ends"
    CONTAINS = "contains"
    PATTERN = "pattern"


@dataclass(frozen=True, slots=True)
class StringFilter:
    """The described thing has that aspect, and it fits `text`."""

    aspect: Aspect
    fit: Fit
    text: str
    any_case: bool = False


@dataclass(frozen=True, slots=True)
class Has:
    """The described thing is linked by `property` to something that fits `value`."""

    property: Iri
    value: "Variable"
    inverse: bool = False
    subproperties: tuple[Iri, ...] = ()
    """Properties that count as `property` too."""
    statement: bool = False
    """Whether `value` only holds an n-ary fact together. Its first clause then gives the fact's
    value and the others are qualifiers. This changes the words, and not the meaning."""


@dataclass(frozen=True, slots=True)
class Along:
    """A route leads from the described thing to something that fits `value`."""

    route: PropertyPath
    value: "Variable"
    repeats: bool = False
    """Whether a row comes once for each way along the route, as in SPARQL without DISTINCT."""


@dataclass(frozen=True, slots=True)
class Alongside:
    """Something fits `value`, whether or not it is linked to the described thing."""

    value: "Variable"


class TriplePosition(IntEnum):
    SUBJECT = 0
    PREDICATE = 1
    OBJECT = 2


@dataclass(frozen=True, slots=True)
class Triple:
    """The described thing stands at `position` in a triple; the variables fill the others in
    order."""

    position: TriplePosition
    first: "Variable"
    second: "Variable"


@dataclass(frozen=True, slots=True)
class InGraph:
    """The clause's own triple, or route, lies in a named graph that fits `graph`."""

    clause: "Clause"
    graph: "Variable"


@dataclass(frozen=True, slots=True)
class Filter:
    """The expression is true, and no error. It is ignored while it has a gap."""

    expression: Expression


@dataclass(frozen=True, slots=True)
class Bind:
    """`value` is what the expression gives, and is unbound where that is an error.

    It can be described only by tests, which an unbound value fails.
    """

    expression: Expression
    value: "Variable"


class AggregateFunction(StrEnum):
    COUNT = "count"
    SUM = "sum"
    AVERAGE = "average"
    MINIMUM = "minimum"
    MAXIMUM = "maximum"
    SAMPLE = "sample"
    LIST = "list"
    EXISTS = "exists"
    """Whether there is a row: the answer to a yes/no question."""


@dataclass(frozen=True, slots=True)
class Aggregate:
    """An aggregate of the variable `of`, or of whole rows. Its `value` is like a computed one.

    A sum, an average, a minimum and a maximum pass over ill-typed values.
    """

    function: AggregateFunction
    of: int | None
    value: "Variable"
    over: tuple[int, ...] = ()
    """A value counts once for each combination of these variables, and so once if there are
    none."""
    strict: bool = False
    """As in SPARQL, a row where `of` is unbound spoils all but a count. Else it is passed over,
    and a sample is the least value, so that it is the same each time."""
    separator: str = ", "


@dataclass(frozen=True, slots=True)
class GroupBy:
    """One row for each combination of `keys` in `source`, with measures of the rows that have it.

    `source` is a tree of its own: it sees nothing around it, and only its keys are seen outside.
    """

    source: "Variable"
    keys: tuple[int, ...] = ()
    measures: tuple[Aggregate, ...] = ()


@dataclass(frozen=True, slots=True)
class Sort:
    """Order rows by a variable: by label if `alphabetical`, else by value."""

    variable: int
    descending: bool = False
    alphabetical: bool = False


@dataclass(frozen=True, slots=True)
class TopK:
    """The first rows of `source`, a tree of its own, by the values in `order` and then by term.

    A row is made of the columns of `source`, of its variables that repeat rows, and of the
    variables named here, all seen outside. A row whose first sort key is ill-typed takes no part.
    """

    source: "Variable"
    order: tuple[Sort, ...]
    limit: int | None
    offset: int = 0
    per: tuple[int, ...] = ()
    """If given, a row stays when fewer than `limit` with the same values of these variables beat
    it. So ties stay. There is then one sort key and no offset, and rows that lack a key go."""
    over: tuple[int, ...] = ()
    """Hidden variables that tell rows apart."""


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple["Description", ...]


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple["Description", ...]
    repeats: bool = False
    """Whether a row comes once for each part that it fits, as from a UNION without DISTINCT."""


@dataclass(frozen=True, slots=True)
class Not:
    part: "Description"


@dataclass(frozen=True, slots=True)
class Optionally:
    part: "Description"


ValueFilter: TypeAlias = Range | Matches | StringFilter | IllTyped
Leaf: TypeAlias = Anything | IsA | Is | IsEntity | Same | ValueFilter
Clause: TypeAlias = IsA | Has | Along | Triple
Derived: TypeAlias = GroupBy | TopK
Aside: TypeAlias = Alongside | Filter | Bind | Derived
"""What says nothing of the thing that it is attached to."""
Description: TypeAlias = Leaf | Clause | InGraph | Aside | And | Or | Not | Optionally


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable. Its `id` is unique in the tree; a `hidden` one must exist but is no column."""

    id: int
    description: Description = Anything()
    hidden: bool = False
    name: str = ""
    """The variable's name, where it was given one outside Navigator."""
    repeats: bool = False
    """Whether a row comes once for each value of this hidden variable."""


Part: TypeAlias = Variable | Description | Expression
TreePath: TypeAlias = tuple[int, ...]
_CHILDREN: dict[type, Callable[[Any], Sequence[Part]]] = {
    **dict.fromkeys((*get_args(Leaf), Placeholder, VariableRef, Constant), lambda _: ()),
    Variable: lambda part: (part.description,),
    **dict.fromkeys((Has, Alongside, Along), lambda part: (part.value,)),
    **dict.fromkeys((And, Or), attrgetter("parts")),
    **dict.fromkeys((Not, Optionally), lambda part: (part.part,)),
    Triple: attrgetter("first", "second"),
    InGraph: attrgetter("clause", "graph"),
    Filter: lambda part: (part.expression,),
    Bind: attrgetter("expression", "value"),
    GroupBy: lambda part: (part.source, *(measure.value for measure in part.measures)),
    TopK: lambda part: (part.source,),
    Call: attrgetter("arguments"),
}


@dataclass(frozen=True, slots=True)
class Query:
    """A tree, the path from its root to the part in focus, and the sort keys, first one first."""

    root: Variable = Variable(0)
    focus: TreePath = ()
    order: tuple[Sort, ...] = ()


def is_variable_name(text: str) -> bool:
    """A leading underscore is kept for the compiler's own variables."""
    letters = r"A-Za-z0-9À-ÖØ-öø-˿Ͱ-ͽ\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff"
    return re.fullmatch(rf"[{letters}][{letters}_·\u0300-\u036f]{{0,80}}", text) is not None


def children(part: Part) -> Sequence[Part]:
    # A step calls this thousands of times, and `match` would try each class in turn.
    return _CHILDREN[type(part)](part)


def with_children(part: Part, new: Sequence[Part]) -> Part:
    """`part` around other children, which must be of the same sorts as those they replace."""
    below, all_variables = cast("Sequence[Description]", new), cast("Sequence[Variable]", new)
    match part:
        case Variable():
            return Variable(part.id, below[0], part.hidden, part.name, part.repeats)
        case Has():
            return Has(
                part.property, all_variables[0], part.inverse, part.subproperties, part.statement
            )
        case Alongside():
            return Alongside(all_variables[0])
        case And():
            return all_of(below)
        case Or():
            return any_of(below, repeats=part.repeats)
        case Not() | Optionally():
            return type(part)(below[0])
        case Triple():
            return Triple(part.position, all_variables[0], all_variables[1])
        case Anything() | IsA() | Is() | IsEntity() | Same() | Range() | Matches() | StringFilter():
            return part
        case IllTyped():
            return part
        case Along():
            return Along(part.route, all_variables[0], part.repeats)
        case InGraph():
            return InGraph(cast(Clause, new[0]), all_variables[1])
        case Filter():
            return Filter(cast(Expression, new[0]))
        case Bind():
            return Bind(cast(Expression, new[0]), all_variables[1])
        case GroupBy():
            pairs = zip(part.measures, all_variables[1:], strict=True)
            return GroupBy(
                all_variables[0], part.keys, tuple(replace(m, value=v) for m, v in pairs)
            )
        case TopK():
            return replace(part, source=all_variables[0])
        case Call():
            return Call(part.function, tuple(cast("Sequence[Expression]", new)))
        case Placeholder() | VariableRef() | Constant():
            return part
        case _:
            assert_never(part)


def conjuncts(description: Description) -> tuple[Description, ...]:
    return description.parts if isinstance(description, And) else (description,)


def disjuncts(description: Description) -> tuple[Description, ...]:
    return description.parts if isinstance(description, Or) else (description,)


def all_of(parts: Iterable[Description]) -> Description:
    flat = tuple([leaf for part in parts for leaf in conjuncts(part)])
    return And(flat) if len(flat) > 1 else flat[0] if flat else Anything()


def any_of(parts: Iterable[Description], *, repeats: bool = False) -> Description:
    flat: list[Description] = []
    for part in parts:
        flat += part.parts if isinstance(part, Or) and part.repeats == repeats else [part]
    return Or(tuple(flat), repeats) if len(flat) > 1 else flat[0] if flat else Anything()


def walk(part: Part) -> Iterator[tuple[TreePath, Part]]:
    """Every part with its path, in reading order."""
    pending: list[tuple[TreePath, Part]] = [((), part)]
    while pending:
        path, part = pending.pop()
        yield path, part
        below = children(part)
        for index in range(len(below) - 1, -1, -1):
            pending.append(((*path, index), below[index]))


def level(part: Part) -> Iterator[Part]:
    """Every part in reading order, except for the sources of summaries and tops."""
    yield part
    for child in children(part)[isinstance(part, Derived) :]:
        yield from level(child)


def all_variables(part: Part) -> list[Variable]:
    found, pending = [], [part]
    while pending:
        if isinstance(part := pending.pop(), Variable):
            found.append(part)
        pending += children(part)[::-1]
    return found


def variable_paths(root: Variable) -> dict[int, TreePath]:
    return {part.id: path for path, part in walk(root) if isinstance(part, Variable)}


def trail(root: Variable, path: TreePath) -> list[Part]:
    """The parts from the root down to the one at `path`, both included."""
    parts: list[Part] = [root]
    for index in path:
        parts.append(children(parts[-1])[index])
    return parts


def replaced(root: Variable, path: TreePath, part: Part) -> Variable:
    """The tree with `part` at `path`. Nested conjunctions and disjunctions merge."""
    for parent, index in zip(reversed(trail(root, path)[:-1]), reversed(path), strict=True):
        below = list(children(parent))
        below[index] = part
        part = with_children(parent, below)
    return cast(Variable, part)
