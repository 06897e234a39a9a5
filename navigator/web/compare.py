"""Two entities side by side, and the JSON twin."""

from flask import Blueprint

from acn.neighbors.comparison import SHOWN_VALUES, Comparison, compare_as_neighbors
from navigator.web import requested
from navigator.web.similar import requested_entities, requested_options

blueprint = Blueprint("compare", __name__)


def _limit() -> int:
    return requested.integer("limit", SHOWN_VALUES)


def _compared() -> Comparison:
    return compare_as_neighbors(
        requested.finder(),
        requested_entities("term"),
        requested_options(),
        limit=_limit(),
        seconds=requested.seconds(2),
        language=requested.language(),
    )


@blueprint.get("/compare")
def page() -> str:
    comparison = _compared()
    following = min(max(10 * _limit(), SHOWN_VALUES), requested.MOST_ROWS)
    return requested.render(
        "compare.html",
        comparison=comparison,
        concept=comparison.concept,
        next_limit=following if following > _limit() else None,
    )


@blueprint.get("/api/compare")
def as_json() -> dict[str, object]:
    return _compared().to_dict()
