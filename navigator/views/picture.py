"""A picture as a figure: what its script draws, and its list shows."""

from collections import Counter
from collections.abc import Sequence

from acn.language.messages import Messages
from acn.navigation.context import QueryContext
from acn.query.permalink import encode
from acn.rdf.terms import fits_in_link
from acn.views.pictures.around import MOST_EXPANDED, expand
from acn.views.pictures.classes import classify
from acn.views.pictures.picture import Picture, PictureNode
from acn.views.pictures.rows import MOST_ROWS, picture_of_rows
from navigator.views.figures import Figure
from navigator.views.request import ViewRequest

_COLOURS, _LONGEST_LABEL = 9, 300


def rows_figure(asked: ViewRequest) -> Figure | None:
    place, context = asked.with_rows(MOST_ROWS), asked.context()
    picture = picture_of_rows(context, place)
    return (
        figure_of(context, picture, asked.parameters.getlist("expand")) if picture.nodes else None
    )


def figure_of(context: QueryContext, picture: Picture, expanded: Sequence[str]) -> Figure:
    """The figure of a picture, once the nodes with the keys `expanded` have their neighbors."""
    always = len(picture.expanded)
    expand(context, picture, expanded)
    classify(context, picture)
    messages, chosen = context.messages, picture.expanded[always:]
    legend = [kind for kind, _ in Counter(picture.classes.values()).most_common(_COLOURS)]
    positions = {key: at for at, key in enumerate(picture.nodes)}

    def node_json(node: PictureNode) -> dict[str, object]:
        kind, is_expanded = picture.classes.get(node.key), node.key in picture.expanded
        has_page = node.term is not None and fits_in_link(node.term)
        return {
            "term": str(node.term) if has_page else None,
            "label": node.label[:_LONGEST_LABEL],
            "class": kind and kind[1],
            "colour": legend.index(kind) if kind in legend else None,
            "count": node.count,
            "exact": node.exact,
            "q": node.query and encode(node.query),
            "minor": node.is_minor and not is_expanded,
            "start": node.key in picture.starts,
            "expanded": is_expanded,
            "expandable": has_page and not is_expanded and len(picture.expanded) < MOST_EXPANDED,
        }

    data: dict[str, object] = {
        "nodes": [node_json(node) for node in picture.nodes.values()],
        "edges": [
            {"source": positions[source], "target": positions[target], "label": ", ".join(words)}
            for (source, target), words in picture.edges.items()
        ],
        "legend": [noun for _, noun in legend],
        "expand": chosen,
        "complete": not picture.is_cut,
    }
    count = len(picture.nodes)
    title = messages.ngettext("{count} node", "{count} nodes", count)
    return Figure(title, _notes(picture, messages), data)


def _notes(picture: Picture, messages: Messages) -> list[str]:
    cut = messages.gettext("The picture is cut: there is more than it has room for.")
    full = messages.gettext("To expand another node, collapse one first.")
    return [cut] * picture.is_cut + [full] * (len(picture.expanded) >= MOST_EXPANDED)
