"""The picture of some connections' example paths."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, zip_longest

from acn.connections.connection import Connection, Connections
from acn.navigation.context import QueryContext
from acn.query.property_paths import PredicatePath
from acn.rdf.terms import Blank, Term
from acn.views.pictures.picture import Picture, PictureNode

_MOST_NODES, _PATHS_EACH = 18, 3


def picture_of_paths(
    context: QueryContext, found: Connections, listed: Sequence[Connection]
) -> Picture:
    """One path of each listed kind, then a second and a third, while whole paths have room."""
    picture = Picture(context.backend.capabilities.has_graph)
    steps = context.traits.schema.conventions.nodes
    events = {
        end
        for connection in listed
        for subject, property, value in chain(*connection.paths)
        for end, inverse in ((value, False), (subject, True))
        if isinstance(end, Blank) and PredicatePath(property, inverse) in steps
    }

    def node(term: Term) -> PictureNode:
        return replace(picture.thing(term, found.labels[term]), is_minor=term in events)

    for end in found.entities:
        picture.start_at(node(end))
    shortest = min(listed, key=lambda connection: connection.length, default=None)
    kinds = sorted(listed, key=lambda connection: connection is not shortest)
    for path in filter(None, chain(*zip_longest(*(kind.paths[:_PATHS_EACH] for kind in kinds)))):
        if picture.has_room([node(end) for s, _, o in path for end in (s, o)], _MOST_NODES):
            for subject, property, value in path:
                picture.link(node(subject), found.labels[property], node(value))
    return picture
