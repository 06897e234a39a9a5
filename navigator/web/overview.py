"""What is in a source: the page, which the first place also shows, and its JSON twin."""

from flask import Blueprint, request

from acn.views.class_diagram import LINE, class_diagram
from acn.views.hierarchies import Hierarchy, hierarchies, is_vocabulary
from acn.views.overview import ClassLink, ClassSummary, Overview, overview
from navigator.web import requested
from navigator.web.tree import ShownTree, top_of, tree_json

blueprint = Blueprint("overview", __name__)


def _tree() -> tuple[list[Hierarchy], ShownTree | None, bool]:
    """The hierarchies, the top of the main one, and whether that comes before the classes."""
    context = requested.context()
    if not (stated := hierarchies(context)):
        return [], None, False
    leads = is_vocabulary(context)
    # The first place takes only what leads, and a large endpoint is climbed only on request.
    is_left = context.traits.is_large or request.headers.get("HX-Target") == "overview"
    return stated, None if is_left and not leads else top_of(context, stated[0]), leads


@blueprint.get("/overview")
def page() -> str:
    kinds = overview(requested.explorer(), requested.language())
    stated, tree, leads = _tree()

    def counted(item: ClassSummary | ClassLink) -> str:
        return f"{'' if item.exact else '≥ '}{requested.messages().number(item.count)}"

    return requested.render(
        "overview.html",
        kinds=kinds,
        hierarchies=stated,
        tree=tree,
        tree_leads=leads,
        names={kind.term: kind.text for kind in kinds},
        diagram=kinds and class_diagram(kinds, lambda kind: f"{counted(kind)} {kind.text}"),
        is_sampled=not all(link.exact for k in kinds for link in (*k.links, *k.properties)),
        counted=counted,
        line=LINE,
    )


@blueprint.get("/api/overview")
def as_json() -> dict[str, object]:
    kinds = overview(requested.explorer(), requested.language())
    _, tree, leads = _tree()
    return {
        **Overview(kinds).to_dict(),
        "tree": tree and tree_json(tree),
        "first": "tree" if leads else "classes",
    }
