"""Two entities side by side, and the JSON twin."""

from flask import Blueprint

from acn.errors import InputError, Message
from acn.neighbors.comparison import ComparedValues, Comparison, compare
from acn.neighbors.concept import Concept
from acn.neighbors.finder import Listing
from navigator.web import requested
from navigator.web.similar import requested_entities, requested_options

blueprint = Blueprint("compare", __name__)


def _compared() -> tuple[Comparison, Concept | None]:
    entities = requested_entities("term")
    if len(set(entities)) != 2 or len(entities) != 2:
        raise InputError(Message("Give two different entities to compare, each as a term."))
    left, right = entities
    comparison = compare(requested.context(), left, right)
    options, listing = requested_options(), Listing(language=requested.language())
    shared = requested.finder().between(left, right, options, listing, requested.seconds(2))
    return comparison, next(iter(shared.concepts), None)


@blueprint.get("/compare")
def page() -> str:
    comparison, concept = _compared()
    return requested.render("compare.html", comparison=comparison, concept=concept)


@blueprint.get("/api/compare")
def as_json() -> dict[str, object]:
    comparison, concept = _compared()

    def values(side: ComparedValues) -> dict[str, object]:
        return {"count": side.count, "values": [str(value.term) for value in side.values]}

    return {
        "terms": [str(entity) for entity in comparison.entities],
        "distance": concept and concept.distance,
        "text": concept and concept.text,
        "sparql": concept and concept.sparql,
        "exact": comparison.complete and bool(concept and concept.exact),
        "facts": [
            {
                "property": str(line.property),
                "inverse": line.inverse,
                "text": line.text,
                "left": values(line.left),
                "shared": values(line.shared),
                "right": values(line.right),
            }
            for line in comparison.lines
        ],
    }
