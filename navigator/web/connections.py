"""How two things are connected: the page, the part of it that Compare holds, and the JSON twin."""

from flask import Blueprint, request

from acn.connections.connection import LONGEST, MOST_EDGES, Connections
from acn.connections.finder import MOST_LISTED, connect
from acn.errors import InputError, Message
from acn.neighbors.naming import find_property_or_thing
from acn.rdf.terms import Iri
from acn.views.connections import listed_kinds
from acn.views.pictures.paths import picture_of_paths
from navigator.web import requested
from navigator.web.picture import shown_picture

blueprint = Blueprint("connections", __name__)

_FIRST, _BRIEF, _MOST_LEFT_OUT = 20, 3, 50
_SOUGHT_PER_LISTED = 5
"""The kinds that repeat another come last, so more are asked for than a page lists."""


@blueprint.app_template_test("iri")
def is_iri(term: object) -> bool:
    """Only things with an IRI can be connected."""
    return isinstance(term, Iri)


def _longest() -> int:
    return requested.integer("longest", LONGEST, MOST_EDGES)


def _left_out() -> list[Iri]:
    names = [name for name in dict.fromkeys(request.args.getlist("without")) if name.strip()]
    if len(names) > _MOST_LEFT_OUT:
        raise InputError(
            Message("At most {most} properties and things can be left out.", most=_MOST_LEFT_OUT)
        )
    return list(dict.fromkeys(find_property_or_thing(requested.explorer(), n) for n in names))


def _found(most: int, without: list[Iri]) -> Connections:
    explorer, language = requested.explorer(), requested.language()
    if len(names := request.args.getlist("term")) != 2:
        raise InputError(Message("Give two different things that have an IRI."))
    start, end = (explorer.find(name, language) for name in names)
    return connect(
        explorer, start, end, longest=_longest(), without=without, most=most, language=language
    )


@blueprint.get("/connect")
def page() -> str:
    without = _left_out()
    if requested.flag("brief"):
        found = _found(_BRIEF, without)
        kinds = listed_kinds(found, _BRIEF)
        return requested.render(
            "connections/brief.html", found=found, kinds=kinds, longest=_longest()
        )
    limit = max(1, requested.integer("limit", _FIRST, MOST_LISTED))
    found = _found(min(_SOUGHT_PER_LISTED * limit, MOST_LISTED), without)
    kinds, context = listed_kinds(found, limit), requested.context()
    picture = picture_of_paths(context, found, [kind.connection for kind in kinds])
    lexicon = context.lexicon(without, without)
    return requested.render(
        "connections/page.html",
        found=found,
        kinds=kinds,
        shown=shown_picture(picture) if kinds else None,
        without={str(iri): lexicon.name(iri) for iri in without},
        longest=_longest(),
        may_be_longer=_longest() < MOST_EDGES,
        has_more=found.total > sum(1 + len(kind.repeats) for kind in kinds),
        next_limit=min(3 * limit, MOST_LISTED) if limit < MOST_LISTED else None,
    )


@blueprint.get("/api/connect")
def as_json() -> dict[str, object]:
    return _found(max(1, requested.integer("limit", MOST_LISTED)), _left_out()).to_dict()
