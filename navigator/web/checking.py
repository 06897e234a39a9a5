"""What is wrong in a source: its problems, the profile of a class, and its shapes."""

from collections import Counter

from flask import Blueprint, Response, request

from acn.checking.checker import MOST_LISTED, check, check_entity
from acn.checking.class_profile import ClassProfile, PropertyProfile, profile_class
from acn.checking.problem import Problems
from acn.checking.shapes import mined_shapes
from acn.errors import InputError, Message
from acn.navigation.place import View
from acn.neighbors.naming import find_class
from acn.rdf.terms import Iri
from acn.schema import claims
from navigator.web import requested

blueprint = Blueprint("checking", __name__)

_FIRST, _MOST_PROBLEMS, _MOST_CLASSES = 50, 2_000, 300


def _problems(limit: int) -> Problems:
    explorer, language = requested.explorer(), requested.language()
    if request.args.get("term"):
        return check_entity(explorer, requested.entity(), language=language)
    return check(
        explorer, language=language, most=requested.integer("limit", limit, _MOST_PROBLEMS)
    )


@blueprint.get("/check")
def page() -> str:
    found, term = _problems(_FIRST), requested.entity() if request.args.get("term") else None
    more = min(found.total, _MOST_PROBLEMS)
    return requested.render(
        "checking/problems.html",
        found=found,
        term=term,
        next_limit=more if more > len(found.problems) else None,
    )


@blueprint.get("/api/check")
def as_json() -> dict[str, object]:
    return _problems(MOST_LISTED).to_dict()


@blueprint.get("/shapes")
def shapes() -> Response:
    headers = {"Content-Disposition": "attachment; filename=shapes.ttl"}
    return Response(mined_shapes(requested.explorer()), mimetype="text/turtle", headers=headers)


def _classes() -> dict[Iri, str]:
    """The largest classes, each with its name."""
    view = View(rows=0, suggestions=_MOST_CLASSES)
    place = requested.explorer().visit(None, view, requested.language(), soon=True)
    offers = sorted((s for s in place.suggestions if s.kind == "class"), key=lambda s: s.is_minor)
    return {
        offer.term: " ".join(
            filter(None, (place.instances(offer), offer.hint and f"({offer.hint})"))
        )
        for offer in offers
        if isinstance(offer.term, Iri)
    }


def _profile() -> ClassProfile:
    explorer, name = requested.explorer(), request.args.get("class", "").strip()
    if not (kind := find_class(explorer, name) if name else next(iter(_classes()), None)):
        raise InputError(
            Message("This graph has no classes. Start from a property, or search for a name.")
        )
    return profile_class(explorer, kind, language=requested.language())


def _rows(profile: ClassProfile) -> list[PropertyProfile]:
    """The properties to list. Of Wikibase's predicates for one property, the direct one will do."""
    used = {row.property for row in profile.properties}

    def is_restated(property: Iri) -> bool:
        claim = claims.property_of(property)
        return bool(claim and claim.role != "direct/" and claim.as_role("direct/") in used)

    return [row for row in profile.properties if not is_restated(row.property)]


@blueprint.get("/profile")
def profile() -> str:
    rows = _rows(shown := _profile())
    namesakes = {text for text, uses in Counter(row.text for row in rows).items() if uses > 1}
    return requested.render(
        "checking/profile.html", profile=shown, rows=rows, namesakes=namesakes, classes=_classes()
    )


@blueprint.get("/api/profile")
def profile_as_json() -> dict[str, object]:
    return _profile().to_dict()
