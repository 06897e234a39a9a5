"""What almost answers a query: its page, its JSON twin, and the hint on an empty result."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError, NavigatorError
from acn.language.sentence import plain
from acn.neighbors.concept import Neighbors
from acn.neighbors.finder import Listing
from acn.query.tree import Query
from navigator.web import requested
from navigator.web.similar import json_listing

blueprint = Blueprint("relax", __name__)

_GROUPS = 20
_MEMBERS = 12


def near_misses(query: Query) -> Neighbors | None:
    """The first few relaxed answers, where they come at once: on a small local graph."""
    finder = requested.finder()
    if finder.is_small and (finder.is_ready or "HX-Request" not in request.headers):
        with suppress(NavigatorError):
            listing = Listing(3, _MEMBERS, by_distance=False, language=requested.language())
            return _useful(finder.relax(query, listing, seconds=1))
    return None


def _useful(near: Neighbors) -> Neighbors:
    """The concepts that keep some condition of the query. The others do not almost match."""
    return replace(near, concepts=[concept for concept in near.concepts if concept.similarity])


def _relaxed(query: Query, listing: Listing) -> Neighbors:
    steps = requested.integer("steps", 0, most=1_000) if request.args.get("steps") else None
    is_paged = bool(requested.sparql()) and requested.imported().is_paged
    return requested.finder().relax(query, listing, requested.seconds(10), steps, is_paged=is_paged)


@blueprint.get("/relax")
def page() -> ResponseReturnValue:
    text = requested.sparql()
    render = partial(requested.render, "relax/page.html", text=text)
    if not (request.args.get("q") or text):
        return render()
    try:
        query, language = requested.query(to_relax=True), requested.language()
        top = max(1, requested.integer("top", _GROUPS, most=200))
        near = _relaxed(query, Listing(top, _MEMBERS, by_distance=False, language=language))
        sentence = plain(requested.context().grammar(query).sentence())
    except InputError as error:
        if text is None:
            raise
        return render(error=error), 400  # Beside the text, so that it can be corrected.
    return render(query=query, sentence=sentence, neighbors=_useful(near), top=top)


@blueprint.get("/api/relax")
def as_json() -> dict[str, object]:
    listing = json_listing(by_distance=requested.choice("order", "distance", "steps") == "distance")
    return _relaxed(requested.query(to_relax=True), listing).to_dict()
