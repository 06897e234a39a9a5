"""The suggestions for every box that takes a name."""

from flask import Blueprint, request

from acn.navigation.search import find
from acn.rdf.terms import fits_in_link
from acn.views.hierarchies import hierarchy_by
from acn.views.names import find_members, find_properties
from navigator.web import requested

blueprint = Blueprint("names", __name__)

_LONGEST_SHOWN = 200


@blueprint.get("/api/names")
def as_json() -> dict[str, object]:
    context, typed, limit = (
        requested.context(),
        requested.find(),
        requested.integer("limit", 10, 100),
    )
    match requested.choice("kind", "entity", "property", "member"):
        case "entity":
            hits = find(context, typed, limit + 1)
        case "property":
            hits = find_properties(context, typed, limit + 1)
        case _:
            hierarchy = hierarchy_by(context, request.args.get("by"))
            hits = find_members(context, hierarchy, typed, limit + 1)
    return {
        "names": [
            {
                "term": str(hit.entity),
                "text": hit.name[:_LONGEST_SHOWN],
                "hint": hit.hint[:_LONGEST_SHOWN],
            }
            for hit in hits[:limit]
            if fits_in_link(hit.entity)
        ],
        "more": len(hits) > limit,
    }
