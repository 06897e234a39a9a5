"""Expanding the nodes of a picture, by the facts that their own pages list."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from acn.errors import QueryFailedError
from acn.language.lexicon import Lexicon
from acn.navigation.context import QueryContext
from acn.navigation.entity import EntityDescription, PropertyValues, Section, describe_entity
from acn.navigation.values import Value
from acn.query.property_paths import SequencePath, subpaths
from acn.query.tree import Along
from acn.rdf.terms import Blank, Entity, Iri, Literal
from acn.views.labels import hinted
from acn.views.pictures.picture import Picture, PictureNode

MOST_EXPANDED = 12
_MOST_APART, _ROOM, _MOST_PROPERTIES, _MOST_DETAILS = 8, 22, 30, 3
_DRAWN = (Section.FACTS, Section.INCOMING)


def picture_around(context: QueryContext, entity: Entity) -> Picture:
    picture = Picture(context.backend.capabilities.has_graph)
    described = describe_entity(context, entity)
    picture.start_at(node := picture.thing(entity, described.name))
    _add_neighbors(context, picture, node, described)
    return picture


def expand(context: QueryContext, picture: Picture, keys: Iterable[str]) -> None:
    """Add the neighbors of each node in turn. A key that is not in the picture is passed over."""
    for key in keys:
        node = picture.nodes.get(key)
        if not (node and isinstance(node.term, Iri | Blank)) or key in picture.expanded:
            continue
        if len(picture.expanded) >= MOST_EXPANDED:
            picture.is_cut = True
            return
        try:
            _add_neighbors(context, picture, node, describe_entity(context, node.term))
        except QueryFailedError:
            picture.is_cut = True
            return


def _add_neighbors(
    context: QueryContext, picture: Picture, node: PictureNode, described: EntityDescription
) -> None:
    rows = _linking_rows(described)
    picture.is_cut |= len(rows) > _MOST_PROPERTIES or not described.complete
    rows = rows[:_MOST_PROPERTIES]
    fillers = [_shown(v).term for row in rows for v in row.values if v.lead and not v.details]
    lexicon = context.lexicon([row.property for row in rows], fillers)
    picture.expanded.append(node.key)
    apart, groups = _most_apart(rows), dict[object, PictureNode]()
    for at, row in enumerate(rows):
        scope, is_grouped = f"{node.key} {at}", row.count > apart or not row.exact
        is_incoming = row.inverse and not _is_indirect(row)
        words = lexicon.words(row.property, is_class=False) if is_incoming else row.text
        if is_grouped:
            names = [(value.lead or value).text for value in row.values]
            group = PictureNode.group(scope, names, row.count, row.query, exact=row.exact)
            if row.exact and row.count == len(row.values):
                # The same things by another property, or by this one backwards, are one node.
                group = groups.setdefault(frozenset(value.term for value in row.values), group)
            picture.link(*((group, words, node) if is_incoming else (node, words, group)))
        for value in row.values:
            other = _node_of(picture, value, lexicon, scope)
            if is_grouped and other.key not in picture.nodes:
                continue
            # A restriction leads to its filler, and only its own text says how.
            said = value.text if _shown(value) is not value and not is_incoming else words
            if picture.link(*((other, said, node) if is_incoming else (node, said, other))):
                for heading, detail in _details(value):
                    picture.link(other, heading, picture.thing(detail.term, detail.text))


def _linking_rows(described: EntityDescription) -> list[PropertyValues]:
    """The rows of an entity's page that lead to things, without their literals."""
    rows = (
        replace(row, values=[v for v in row.values if _is_drawn(v)]) for row in described.statements
    )
    return [row for row in rows if row.values and row.section in _DRAWN]


def _is_drawn(value: Value) -> bool:
    return not (value.is_deprecated or isinstance(_shown(value).term, Literal))


def _most_apart(rows: Sequence[PropertyValues]) -> int:
    """The most values that a property may have and not be one node, so that all has room."""
    for most in range(_MOST_APART, 1, -1):
        values = [value for row in rows if row.count <= most for value in row.values]
        things = {v.term for value in values for v in (value, *dict(_details(value)).values())}
        if len(things) + sum(row.count > most for row in rows) <= _ROOM:
            return most
    return 1


def _shown(value: Value) -> Value:
    """An event stands for itself, and a statement or a restriction for what it leads to."""
    return value if value.details else value.lead or value


def _details(value: Value) -> list[tuple[str, Value]]:
    """The things that an event node links to."""
    details = value.details if value.lead and value.lead.term == value.term else ()
    return [detail for detail in details if isinstance(detail[1].term, Iri)][:_MOST_DETAILS]


def _node_of(picture: Picture, value: Value, lexicon: Lexicon, scope: str) -> PictureNode:
    if (shown := _shown(value)) is not value and isinstance(shown.term, Iri):
        return picture.thing(shown.term, lexicon.name(shown.term))
    label = value.lead.text if value.lead and _details(value) else hinted(value.text, value.hint)
    return picture.thing(value.term, label, scope)


def _is_indirect(row: PropertyValues) -> bool:
    """Whether a row passes through unnamed nodes, so that its property alone does not word it."""
    link = row.query.root.description if row.query else None
    paths = subpaths(link.property_path) if isinstance(link, Along) else ()
    return any(isinstance(path, SequencePath) for path in paths)
