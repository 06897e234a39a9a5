"""A map of the rows, by the coordinates in their columns, or else by those of their entities."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from acn.navigation.context import QueryContext
from acn.navigation.place import Column, NavigationPlace
from acn.rdf.terms import Iri, Literal, Term, split_iri
from acn.rdf.vocabulary import COMMON_PREFIXES
from acn.views.facts import fetch_facts, focus_properties, matches
from acn.views.fields import Field, Selection, fields_of, focus_first, subject_of
from acn.views.geometry import GEOSPARQL, Shape, point, well_known

_LATITUDE = "[/#:](has_?|geo_?|decimal)?lat(itude)?$"
_LONGITUDE = "[/#:](has_?|geo_?|decimal)?(lon|lng|long|longitude)$"
_GEOMETRY = "#asWKT$|wgs84_pos#geometry$|/prop/direct/P625$"
_ZERO = Literal("0")
_LEAST_SHARE = 0.2
_SAME_POINT = 0.01
"""The degrees within which two coordinates are one, written with more or fewer digits."""
_LINKS = (
    Iri(COMMON_PREFIXES["geo"] + "location"),
    Iri(GEOSPARQL + "hasGeometry"),
    Iri(GEOSPARQL + "hasDefaultGeometry"),
    Iri("http://schema.org/geo"),
    Iri("https://schema.org/geo"),
)


@dataclass(frozen=True, slots=True)
class Site:
    shape: Shape
    choice: Selection


@dataclass(frozen=True, slots=True)
class Map:
    column: Column
    """The column of the things that are on the map."""
    sites: list[Site]
    rows: int
    """How many rows have a site."""
    complete: bool = True
    unpaired: int = 0
    """How many rows have several latitudes and several longitudes, which RDF does not pair."""


def has_coordinates(place: NavigationPlace) -> bool:
    """Whether the columns or the focus's properties show coordinates. It makes no request."""
    properties = focus_properties(place)
    return (
        any(p in _LINKS or matches(_GEOMETRY, p) for p in properties)
        or all(any(matches(axis, p) for p in properties) for axis in (_LATITUDE, _LONGITUDE))
        or any(any(shapes) for _, _, shapes in _columns(fields_of(place)))
    )


def map_of(context: QueryContext, place: NavigationPlace) -> Map | None:
    """The map of the first column, from the focus on, that is not almost empty beside another."""
    fields = fields_of(place)
    maps = list(_in_columns(context, fields))
    if all(_is_sparse(drawn, len(place.result.rows)) for drawn in maps):
        maps += _looked_up(context, place, fields)
    fullest = max((drawn.rows + drawn.unpaired for drawn in maps), default=0)
    return next((drawn for drawn in maps if not _is_sparse(drawn, fullest)), None)


def _is_sparse(drawn: Map, rows: int) -> bool:
    return drawn.rows + drawn.unpaired < _LEAST_SHARE * rows


def _looked_up(context: QueryContext, place: NavigationPlace, fields: list[Field]) -> Iterator[Map]:
    terms = (term for field in fields for term in field.values)
    facts = fetch_facts(context, place, terms, f"{_LATITUDE}|{_LONGITUDE}|{_GEOMETRY}", _LINKS)
    shapes: dict[Term, Shape] = {}
    unpaired = set()
    for entity, holders in facts.holders.items():
        if shape := next(filter(None, map(_located, holders)), None):
            shapes[entity] = shape
        elif any(map(_pairings, holders)):
            unpaired.add(entity)
    for field in focus_first(fields):
        located = [term for term in field.values if term and term in shapes]
        sites = [Site(shapes[term], Selection(field.column, term)) for term in located]
        if (lost := sum(term in unpaired for term in field.values)) or sites:
            yield Map(field.column, list(dict.fromkeys(sites)), len(sites), facts.exact, lost)


def _columns(fields: list[Field]) -> Iterator[tuple[Field, Field | None, list[Shape | None]]]:
    """Each column, its longitude column if it holds latitudes, and a shape for each row."""
    for field in focus_first(fields):
        siblings = (other for other in fields if other.owner == field.owner)
        east = next((other for other in siblings if matches(_LONGITUDE, other.property)), None)
        if east and matches(_LATITUDE, field.property):
            yield field, east, list(map(point, field.values, east.values))
        else:
            yield field, None, list(map(well_known, field.values))


def _in_columns(context: QueryContext, fields: list[Field]) -> Iterator[Map]:
    for field, east, shapes in _columns(fields):
        sites = {
            row: Site(shape, choice)
            for row, shape in enumerate(shapes)
            if shape and (choice := subject_of(field, fields, row))
        }
        if sites:
            lost = _unpaired_rows(context, fields, (field, east), sites) if east else set()
            kept = [site for row, site in sites.items() if row not in lost]
            column = next(iter(sites.values())).choice.column
            yield Map(column, list(dict.fromkeys(kept)), len(kept), unpaired=len(lost))


def _unpaired_rows(
    context: QueryContext, fields: list[Field], axes: tuple[Field, Field], sites: Mapping[int, Site]
) -> set[int]:
    """The rows whose point may be made up: a join pairs each latitude with each longitude."""
    owner = next((field for field in fields if field.column.variable == axes[0].owner), None)
    if owner is None:
        return _crossed(sites)
    # The rows may lack some of a thing's coordinates, through a filter or a limit.
    holders = fetch_facts(context, owner.place, owner.values, f"{_LATITUDE}|{_LONGITUDE}").holders
    unpaired = {
        term
        for term, (facts, *_) in holders.items()
        if not _can_pair(*([v for p, v in facts if p == axis.property] for axis in axes))
    }
    unknown = {row: site for row, site in sites.items() if owner.values[row] not in holders}
    return {row for row in sites if owner.values[row] in unpaired} | _crossed(unknown)


def _crossed(sites: Mapping[int, Site]) -> set[int]:
    """The rows in which one thing has two latitudes that come with the same several longitudes."""
    easts: dict[tuple[Selection, float], set[float]] = defaultdict(set)
    for site in sites.values():
        north, east = site.shape.parts[0][0]
        easts[site.choice, north].add(east)
    norths: dict[tuple[Selection, frozenset[float]], list[float]] = defaultdict(list)
    for (choice, north), longitudes in easts.items():
        norths[choice, frozenset(longitudes)].append(north)
    crossed = {
        (choice, north)
        for (choice, degrees), some in norths.items()
        if not (_is_one(degrees) or _is_one(some))
        for north in some
    }
    return {row for row, s in sites.items() if (s.choice, s.shape.parts[0][0][0]) in crossed}


def _located(facts: Sequence[tuple[Iri, Term]]) -> Shape | None:
    pairings = (pair for pair in _pairings(facts) if _can_pair(*pair))
    points = (point(north[0], east[0]) for north, east in pairings)
    geometries = (well_known(value) for property, value in facts if matches(_GEOMETRY, property))
    return next(filter(None, chain(points, geometries)), None)


def _pairings(facts: Sequence[tuple[Iri, Term]]) -> list[tuple[list[Term], list[Term]]]:
    """Latitudes with their longitudes: by vocabulary where one has both, or else all together."""
    axes: dict[str, tuple[list[Term], list[Term]]] = defaultdict(lambda: ([], []))
    for property, value in facts:
        is_north = matches(_LATITUDE, property) and point(value, _ZERO)
        if is_north or (matches(_LONGITUDE, property) and point(_ZERO, value)):
            for vocabulary in (split_iri(property.value)[0], ""):
                axes[vocabulary][not is_north].append(value)
    both = {vocabulary: values for vocabulary, values in axes.items() if all(values)}
    return [values for vocabulary, values in both.items() if vocabulary or len(both) == 1]


def _can_pair(latitudes: Iterable[Term], longitudes: Iterable[Term]) -> bool:
    """Whether one axis has a single value, which then goes with every value of the other."""
    norths = (shape.parts[0][0][0] for value in latitudes if (shape := point(value, _ZERO)))
    easts = (shape.parts[0][0][1] for value in longitudes if (shape := point(_ZERO, value)))
    return _is_one(list(norths)) or _is_one(list(easts))


def _is_one(degrees: Collection[float]) -> bool:
    return max(degrees, default=0) - min(degrees, default=0) <= _SAME_POINT
