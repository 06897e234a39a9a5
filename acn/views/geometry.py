"""Reading points, lines and areas on Earth from literals."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from acn.rdf.terms import Literal, Term

if TYPE_CHECKING:
    from shapely import Geometry

GEOSPARQL = "http://www.opengis.net/ont/geosparql#"

Point: TypeAlias = tuple[float, float]
"""Latitude, then longitude."""

# GeoSPARQL puts the coordinate system before the WKT, and so does PostGIS in its own way.
_WKT = re.compile(
    r"\s*(?:<(?P<system>[^>]*)>\s*|SRID=(?P<srid>[0-9]+);\s*)?"
    r"(?P<text>(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION).*)",
    re.IGNORECASE | re.DOTALL,
)
_EPSG = re.compile(r"[/:]EPSG[/:](?:[0-9.]*[/:])?([0-9]+)$")
_IN_DEGREES = ("4326", "4979", "4258", "4937", "4269", "4283", "7844")
"""WGS 84 and ETRS89, with and without heights, NAD83 and GDA. They differ by a few metres."""
_KINDS = ("point", "line", "area")
_MOST_COLLECTIONS = 100
"""GEOS reads nested collections by recursion, and crashes where they are too deep."""


@dataclass(frozen=True, slots=True)
class Shape:
    kind: str
    """`point`, `line`, `area`, or a `collection`, which has `members` in place of `parts`."""
    parts: tuple[tuple[Point, ...], ...]
    members: tuple["Shape", ...] = ()


def point(latitude: Term | None, longitude: Term | None) -> Shape | None:
    """The point at two coordinates. They are often strings, so any literal of a number will do."""
    if not isinstance(latitude, Literal) or not isinstance(longitude, Literal):
        return None
    try:
        return Shape("point", ((_on_earth(float(latitude.value), float(longitude.value)),),))
    except ValueError:
        return None


def well_known(term: Term | None) -> Shape | None:
    """A geometry in WKT or EWKT, unless it is in a projection or on another globe."""
    if not isinstance(term, Literal) or not (match := _WKT.match(term.value)):
        return None
    # An EPSG system that is named by its IRI has the latitude first. EWKT never has.
    epsg = _EPSG.search(match["system"] or "")
    if code := epsg[1] if epsg else match["srid"]:
        is_known = code in _IN_DEGREES
    else:
        is_known = (match["system"] or "CRS84").endswith(("CRS84", "CRS84h"))
    if not is_known or match["text"].upper().count("COLLECTION") > _MOST_COLLECTIONS:
        return None
    import shapely  # Here, so that only data with geometries waits for it.

    try:
        geometry = shapely.from_wkt(match["text"], on_invalid="fix")
        shapes = tuple(_shapes(geometry, 1 if epsg else -1)) if geometry else ()
    except (ValueError, NotImplementedError):  # Shapely has no curves.
        return None
    return Shape("collection", (), shapes) if len(shapes) > 1 else next(iter(shapes), None)


def _shapes(geometry: "Geometry", order: int) -> Iterator[Shape]:
    """The shapes of a geometry. `order` is -1 if it has the longitude first, or else 1."""
    import shapely

    members = [member for member in shapely.get_parts(geometry) if not member.is_empty]
    if isinstance(geometry, shapely.GeometryCollection):
        for member in members:
            yield from _shapes(member, order)
        return
    kind = _KINDS[shapely.get_dimensions(geometry)]
    parts = tuple(
        tuple(_on_earth(*pair[::order]) for pair in shapely.get_coordinates(part).tolist())
        for part in (shapely.get_rings(members) if kind == "area" else members)
    )
    yield Shape(kind, parts)


def _on_earth(north: float, east: float) -> Point:
    if not (abs(north) <= 90 and -180 <= east <= 360):
        raise ValueError("not on Earth")
    return north, east - 360 if east > 180 else east
