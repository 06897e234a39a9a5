"""The columns of a place, with their values and the scale on which to draw them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from acn.navigation.place import Column, NavigationPlace
from acn.query.expressions import Call
from acn.query.tree import Bind, Derived, Has, TopK, Variable, level, trail
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import number
from acn.views.labels import label_of
from acn.views.moments import moment


class Scale(Enum):
    NUMBER = auto()
    TIME = auto()
    NAME = auto()
    """Entities, text, and anything else that has no position on an axis."""


@dataclass(frozen=True, slots=True, eq=False)
class Field:
    place: NavigationPlace
    column: Column
    values: list[Term | None]
    """The column's value in each row."""
    scale: Scale
    """The scale of most of the values."""
    property: Iri | None
    """The property whose objects the column holds."""
    owner: int | None
    """The id of the variable above the column's variable in the tree."""
    function: str
    """The function that computes the column, if it is computed."""
    is_key: bool
    """Whether the column is a group key, so that it names the rows."""

    def label(self, row: int) -> str:
        return label_of(self.place, self.values[row])

    def selection(self, row: int) -> "Selection | None":
        term = self.values[row]
        return None if term is None else Selection(self.column, term)


@dataclass(frozen=True, slots=True)
class Selection:
    """What a click on a mark keeps: one value of one column."""

    column: Column
    term: Term


def fields_of(place: NavigationPlace) -> list[Field]:
    fields, keys = [], _group_keys(place.query.root)
    for index, column in enumerate(place.columns):
        values = [row[index] for row in place.result.rows]
        scales = Counter(_scale(value) for value in values if value is not None)
        scale = max(Scale, key=scales.__getitem__) if scales else Scale.NAME
        *above, _ = trail(place.query.root, column.path)
        owner = next((part.id for part in reversed(above) if isinstance(part, Variable)), None)
        property, function = None, ""
        match above[-1:]:
            case [Has(inverse=False) as edge]:
                property = edge.property
            case [Bind(Call(name))]:
                function = name
        is_key = column.variable in keys
        fields.append(Field(place, column, values, scale, property, owner, function, is_key))
    return fields


def _group_keys(root: Variable) -> Sequence[int]:
    subquery = next((part for part in level(root) if isinstance(part, Derived)), None)
    if isinstance(subquery, TopK):
        return _group_keys(subquery.source)
    return subquery.keys if subquery and subquery.aggregates else ()


def focus_first(fields: list[Field]) -> list[Field]:
    return sorted(fields, key=lambda field: field.column != field.place.focus)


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
    return field.selection(row)


def measure(term: Term | None) -> float | None:
    """The value of a number that can be drawn."""
    value = None if term is None else number(term)
    return float(value) if value is not None and math.isfinite(float(value)) else None


def _scale(term: Term) -> Scale:
    return Scale.NUMBER if measure(term) is not None else Scale.TIME if moment(term) else Scale.NAME
