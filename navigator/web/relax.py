"""What almost answers a query: its page, its JSON twin, and the hint on an empty result."""

from contextlib import suppress
from dataclasses import replace

from flask import Blueprint, render_template, request

from acn.errors import InputError, NavigatorError
from acn.language.sentence import plain
from acn.neighbors.concept import Neighbors
from acn.neighbors.finder import Listing
from acn.query.tree import Query
from navigator.documents import neighbors_json
from navigator.web import requested

blueprint = Blueprint("relax", __name__)

_GROUPS = 20
_MEMBERS = 12


def near_misses(query: Query) -> Neighbors | None:
    """The first few, if they come at once, which they do not from an endpoint or a large graph."""
    finder = requested.finder()
    if finder.is_small and (finder.is_ready or "HX-Request" not in request.headers):
        with suppress(NavigatorError):
            listing = Listing(3, _MEMBERS, by_distance=False, language=requested.language())
            return _useful(finder.relax(query, listing, seconds=1))
    return None


def _useful(found: Neighbors) -> Neighbors:
    """What keeps no condition at all does not almost match."""
    return replace(found, concepts=[concept for concept in found.concepts if concept.similarity])


def _relaxed(query: Query, listing: Listing) -> Neighbors:
    steps = requested.integer("steps", 0, most=1_000) if request.args.get("steps") else None
    is_paged = bool(requested.sparql()) and requested.imported().is_paged
    return requested.finder().relax(query, listing, requested.seconds(10), steps, is_paged=is_paged)


@blueprint.get("/relax")
def page() -> tuple[str, int]:
    text = requested.sparql()
    shown: dict[str, object] = {"text": text}
    try:
        if request.args.get("q") or text:
            query, language = requested.query(to_relax=True), requested.language()
            top = max(1, requested.integer("top", _GROUPS, most=200))
            found = _relaxed(query, Listing(top, _MEMBERS, by_distance=False, language=language))
            grammar = requested.explorer().context(language).grammar(query)
            shown |= {
                "query": query,
                "sentence": plain(grammar.sentence()),
                "found": _useful(found),
                "top": top,
            }
    except InputError as error:
        if text is None:
            raise
        # Beside the text, so that it can be corrected.
        return render_template("relax/page.html", error=error, **shown, **requested.frame()), 400
    return render_template("relax/page.html", **shown, **requested.frame()), 200


@blueprint.get("/api/relax")
def as_json() -> dict[str, object]:
    listing = Listing(
        top=requested.integer("top", 10),
        members=requested.integer("members", 1_000),
        by_distance=requested.choice("order", "distance", "steps") == "distance",
        language=requested.language(),
    )
    return neighbors_json(_relaxed(requested.query(to_relax=True), listing), relaxed=True)
