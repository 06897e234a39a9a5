"""What is in a source: the page, which the first place also shows, and its JSON twin."""

from flask import Blueprint, render_template

from acn.query.permalink import encode
from acn.views.overview import ClassLink, ClassSummary, overview
from acn.views.schema import LINE, schema
from navigator.web import requested

blueprint = Blueprint("overview", __name__)


@blueprint.get("/overview")
def page() -> str:
    kinds, number = (
        overview(requested.explorer(), requested.language()),
        requested.messages().number,
    )

    def counted(own: ClassSummary | ClassLink) -> str:
        return f"{'' if own.exact else '≥ '}{number(own.count)}"

    return render_template(
        "overview.html",
        kinds=kinds,
        names={kind.term: kind.text for kind in kinds},
        schema=schema(kinds, lambda kind: f"{counted(kind)} {kind.text}") if kinds else None,
        is_sampled=not all(own.exact for k in kinds for own in (*k.links, *k.properties)),
        counted=counted,
        line=LINE,
        **requested.frame(),
    )


@blueprint.get("/api/overview")
def as_json() -> dict[str, object]:
    def shared(own: ClassSummary | ClassLink) -> dict[str, object]:
        return {"text": own.text, "count": own.count, "exact": own.exact, "q": encode(own.query)}

    def links(kind: ClassSummary) -> list[dict[str, object]]:
        return [
            {"property": str(own.property), "class": own.target and str(own.target), **shared(own)}
            for own in (*kind.links, *kind.properties)
        ]

    kinds = overview(requested.explorer(), requested.language())
    return {"classes": [{"class": str(k.term), **shared(k), "links": links(k)} for k in kinds]}
