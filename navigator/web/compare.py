"""Two entities side by side, and the JSON twin."""

from flask import Blueprint

from acn.errors import InputError, Message
from acn.navigation.shortcuts import path_text
from acn.neighbors.comparison import SHOWN_VALUES, ComparedValues, Comparison, compare
from acn.neighbors.concept import Concept
from acn.neighbors.finder import Listing
from navigator.web import requested
from navigator.web.similar import requested_entities, requested_options

blueprint = Blueprint("compare", __name__)


def _limit() -> int:
    return requested.integer("limit", SHOWN_VALUES)


def _compared() -> tuple[Comparison, Concept | None]:
    entities = requested_entities("term")
    if len(set(entities)) != 2 or len(entities) != 2:
        raise InputError(Message("Give two different entities to compare, each as a term."))
    left, right = entities
    comparison = compare(requested.context(), left, right, _limit())
    options, listing = requested_options(), Listing(language=requested.language())
    shared = requested.finder().between(left, right, options, listing, requested.seconds(2))
    return comparison, next(iter(shared.concepts), None)


@blueprint.get("/compare")
def page() -> str:
    comparison, concept = _compared()
    following = min(max(10 * _limit(), SHOWN_VALUES), requested.MOST_ROWS)
    return requested.render(
        "compare.html",
        comparison=comparison,
        concept=concept,
        next_limit=following if following > _limit() else None,
    )


@blueprint.get("/api/compare")
def as_json() -> dict[str, object]:
    comparison, concept = _compared()

    def values(side: ComparedValues) -> dict[str, object]:
        return {"count": side.count, "values": [str(value.term) for value in side.values]}

    sides = [side for line in comparison.lines for side in (line.left, line.shared, line.right)]

    return {
        "terms": [str(entity) for entity in comparison.entities],
        "distance": concept and concept.distance,
        "text": concept and concept.text,
        "sparql": concept and concept.sparql,
        "exact": comparison.complete and bool(concept and concept.exact),
        "more": any(side.count > len(side.values) for side in sides),
        "labels": {str(value.term): value.text for side in sides for value in side.values},
        "facts": [
            {
                "property": str(line.way[0].property),
                "inverse": line.way[0].inverse,
                "path": path_text(line.way),
                "section": line.section,
                "text": line.text,
                "left": values(line.left),
                "shared": values(line.shared),
                "right": values(line.right),
            }
            for line in comparison.lines
        ],
    }
