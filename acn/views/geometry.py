"""Reading places on Earth from literals."""

import re
from dataclasses import dataclass
from typing import TypeAlias

from acn.rdf.terms import Literal, Term

GEOSPARQL = "http://www.opengis.net/ont/geosparql#"

Point: TypeAlias = tuple[float, float]
"""Latitude, then longitude."""

_WKT = re.compile(
    r"\s*(?:<(?P<system>[^>]*)>\s*)?(?:MULTI)?(?P<kind>POINT|LINESTRING|POLYGON)\s*Z?M?\s*(?P<body>\(.*)",
    re.IGNORECASE | re.DOTALL,
)
_KINDS = {"POINT": "point", "LINESTRING": "line", "POLYGON": "area"}


@dataclass(frozen=True, slots=True)
class Shape:
    kind: str
    """`point`, `line` or `area`."""
    parts: tuple[tuple[Point, ...], ...]


def point(latitude: Term | None, longitude: Term | None) -> Shape | None:
    """Coordinates are often plain strings, so any literal that reads as a number will do."""
    if not isinstance(latitude, Literal) or not isinstance(longitude, Literal):
        return None
    try:
        return Shape("point", ((_on_earth(latitude.value, longitude.value),),))
    except ValueError:
        return None


def well_known(term: Term | None) -> Shape | None:
    """A geometry in WKT, unless it is in a projection or on another globe."""
    if not isinstance(term, Literal) or not (match := _WKT.match(term.value)):
        return None
    system = match["system"] or "/CRS84"
    if not system.endswith(("/CRS84", "/EPSG/0/4326")):
        return None
    order = -1 if system.endswith("/CRS84") else 1
    try:
        parts = tuple(
            tuple(_on_earth(*pair.split()[:2][::order]) for pair in part.split(","))
            for part in re.findall(r"\(([^()]*)\)", match["body"])
        )
    except (TypeError, ValueError):
        return None
    return Shape(_KINDS[match["kind"].upper()], parts) if parts else None


def _on_earth(latitude: str, longitude: str) -> Point:
    north, east = float(latitude), float(longitude)
    if not (abs(north) <= 90 and -180 <= east <= 360):
        raise ValueError("not on Earth")
    return north, east - 360 if east > 180 else east
