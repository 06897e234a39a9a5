"""Where the rows are: by the coordinates in their columns, or else by those of their entities."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from acn.navigation.inquiry import Inquiry
from acn.navigation.place import Place
from acn.rdf.terms import Iri, Term
from acn.rdf.vocabulary import COMMON_PREFIXES
from acn.views.facts import fetch_facts, focus_properties
from acn.views.fields import Choice, Field, fields_of, focus_first, name_of, subject_of
from acn.views.geometry import GEOSPARQL, Shape, point, well_known

_LATITUDE = "[/#:](has_?|geo_?|decimal)?lat(itude)?$"
_LONGITUDE = "[/#:](has_?|geo_?|decimal)?(lon|lng|long|longitude)$"
_GEOMETRY = "#asWKT$|wgs84_pos#geometry$|/prop/direct/P625$"
_LINKS = tuple(
    map(
        Iri,
        (
            COMMON_PREFIXES["geo"] + "location",
            GEOSPARQL + "hasGeometry",
            GEOSPARQL + "hasDefaultGeometry",
            "http://schema.org/geo",
            "https://schema.org/geo",
        ),
    )
)


@dataclass(frozen=True, slots=True)
class Site:
    shape: Shape
    name: str
    choice: Choice


@dataclass(frozen=True, slots=True)
class Map:
    sites: list[Site]
    rows: int
    """How many rows have a site."""
    complete: bool = True


def has_coordinates(place: Place) -> bool:
    """As far as the place itself tells: in its columns, or among the properties of its focus."""
    properties = focus_properties(place)
    return (
        any(p in _LINKS or _is(_GEOMETRY, p) for p in properties)
        or all(any(_is(axis, p) for p in properties) for axis in (_LATITUDE, _LONGITUDE))
        or _in_columns(place, fields_of(place)) is not None
    )


def map_of(inquiry: Inquiry, place: Place) -> Map | None:
    fields = fields_of(place)
    if found := _in_columns(place, fields):
        return found
    terms = (term for field in fields for term in field.values)
    facts = fetch_facts(inquiry, place, terms, f"{_LATITUDE}|{_LONGITUDE}|{_GEOMETRY}", _LINKS)
    shapes = {
        entity: shape
        for entity, holders in facts.holders.items()
        if (shape := next(filter(None, map(_located, holders)), None))
    }
    for field in focus_first(place, fields):
        sites = [
            Site(shapes[term], name_of(place, term), Choice(field.column, term))
            for term in field.values
            if term in shapes
        ]
        if sites:
            return Map(list(dict.fromkeys(sites)), len(sites), facts.complete)
    return None


def _in_columns(place: Place, fields: list[Field]) -> Map | None:
    for field in focus_first(place, fields):
        siblings = (other for other in fields if other.owner == field.owner)
        east = next((other for other in siblings if _is(_LONGITUDE, other.property)), None)
        if east and _is(_LATITUDE, field.property):
            shapes = list(map(point, field.values, east.values))
        else:
            shapes = list(map(well_known, field.values))
        sites = [
            Site(shape, name_of(place, choice.term), choice)
            for row, shape in enumerate(shapes)
            if shape and (choice := subject_of(field, fields, row))
        ]
        if sites:
            return Map(list(dict.fromkeys(sites)), len(sites))
    return None


def _located(facts: Sequence[tuple[Iri, Term]]) -> Shape | None:
    north, east, geometry = (
        next((value for property, value in facts if _is(pattern, property)), None)
        for pattern in (_LATITUDE, _LONGITUDE, _GEOMETRY)
    )
    return point(north, east) or well_known(geometry)


def _is(pattern: str, property: Iri | None) -> bool:
    return property is not None and re.search(pattern, property.value, re.IGNORECASE) is not None
