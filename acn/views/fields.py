"""The columns of a place, with what they hold."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

from acn.navigation.place import Column, NavigationPlace
from acn.query.expressions import Call
from acn.query.tree import Bind, Derived, Has, Part, TopK, Variable, level, trail
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import number
from acn.views.moments import moment


class Scale(Enum):
    NUMBER = auto()
    TIME = auto()
    NAME = auto()
    """Entities, text, and anything else that has no position on an axis."""


@dataclass(frozen=True, slots=True)
class Field:
    column: Column
    values: list[Term | None]
    """The column's value in each row."""
    scale: Scale
    """The scale of most of the values."""
    property: Iri | None
    """The property whose objects the column holds."""
    owner: int | None
    """The id of the variable above the column's variable in the tree."""
    function: str = ""
    """The function that computes the column, if it is computed."""
    is_key: bool = False
    """Whether the column is a group key, so that it names the rows."""


@dataclass(frozen=True, slots=True)
class Selection:
    """What a click on a mark keeps: one value of one column."""

    column: Column
    term: Term


def fields_of(place: NavigationPlace) -> list[Field]:
    fields = []
    subquery = next((part for part in level(place.query.root) if isinstance(part, Derived)), None)
    while isinstance(subquery, TopK):
        subquery = next(
            (part for part in level(subquery.source) if isinstance(part, Derived)), None
        )
    keys = subquery.keys if subquery and subquery.aggregates else ()
    for index, column in enumerate(place.columns):
        values = [row[index] for row in place.result.rows]
        scales = Counter(_scale(value) for value in values if value is not None)
        *above, _ = trail(place.query.root, column.path)
        edge = above[-1] if above else None
        fields.append(
            Field(
                column,
                values,
                scales.most_common(1)[0][0] if scales else Scale.NAME,
                edge.property if isinstance(edge, Has) and not edge.inverse else None,
                next((part.id for part in reversed(above) if isinstance(part, Variable)), None),
                _function(edge),
                column.variable in keys,
            )
        )
    return fields


def _function(edge: Part | None) -> str:
    match edge:
        case Bind(Call(function)):
            return function
    return ""


def focus_first(place: NavigationPlace, fields: list[Field]) -> list[Field]:
    return sorted(fields, key=lambda field: field.column != place.focus)


def subject_of(field: Field, fields: list[Field], row: int) -> Selection | None:
    """The thing that a value is about: the nearest named one above it, else the value itself."""
    path = field.column.path
    above = [other for other in fields if other.column.path == path[: len(other.column.path)]]
    above.sort(key=lambda other: -len(other.column.path))
    for kind in (Iri, Literal):  # Rows may hold a thing's name in place of the thing.
        # An aggregate has no column above it, and is about its keys.
        for other in above if len(above) > 1 or not path else fields:
            if other is not field and isinstance(term := other.values[row], kind):
                return Selection(other.column, term)
    value = field.values[row]
    return None if value is None else Selection(field.column, value)


def name_of(place: NavigationPlace, term: Term | None) -> str:
    if term is None:
        return "–"
    hint = None if isinstance(term, Literal) else place.hints.get(term)
    return f"{place.labels[term]} ({hint})" if hint else place.labels[term]


def measure(term: Term | None) -> float | None:
    """The value of a number that can be drawn."""
    value = None if term is None else number(term)
    return float(value) if value is not None and math.isfinite(float(value)) else None


def _scale(term: Term) -> Scale:
    return Scale.NUMBER if measure(term) is not None else Scale.TIME if moment(term) else Scale.NAME
