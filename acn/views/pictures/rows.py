"""The picture of a question's rows: an edge wherever its tree links two things of a row."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from acn.language.lexicon import Lexicon
from acn.language.shapes import main_link
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace
from acn.query.property_paths import RepeatedPath, properties_in, subpaths
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Description,
    GroupBy,
    Has,
    InGraph,
    Is,
    Optionally,
    Or,
    Same,
    TopK,
    Variable,
    conjuncts,
)
from acn.rdf.terms import Blank, Cells, Entity, Iri
from acn.views.labels import label_of
from acn.views.pictures.picture import Picture, PictureNode

MOST_ROWS = 1_000
_MOST_NODES, _MOST_APART = 50, 8

_End = int | Iri
"""The position of a column, or the one thing that the question names there."""


class _ColumnLink(NamedTuple):
    source: _End
    link: Has | Along
    target: _End

    def ends_in(self, row: Cells) -> tuple[Entity, Entity] | None:
        one, other = (row[e] if isinstance(e, int) else e for e in (self.source, self.target))
        if isinstance(one, Iri | Blank) and isinstance(other, Iri | Blank):
            return one, other
        return None


def links_entities(place: NavigationPlace) -> bool:
    between = [k for k in _links(place) if isinstance(k.source, int) and isinstance(k.target, int)]
    return any(link.ends_in(row) for link in between for row in place.result.rows)


def picture_of_rows(context: QueryContext, place: NavigationPlace) -> Picture:
    picture, links = Picture(context.backend.capabilities.has_graph), _links(place)
    named = [end for k in links for end in (k.source, k.target) if isinstance(end, Iri)]
    lexicon = context.lexicon([p for k in links for p in _properties(k.link)], named)
    pairs = dict.fromkeys(
        (at, ends)
        for row in place.result.rows
        for at, link in enumerate(links)
        if (ends := link.ends_in(row))
    )
    degrees = Counter(end for _, ends in pairs for end in ends)
    neighbors = defaultdict[tuple[int, int, Entity], list[Entity]](list)
    for at, ends in pairs:
        for side in (0, 1):
            neighbors[at, side, ends[side]].append(ends[1 - side])
    crowded = {
        key
        for key, others in neighbors.items()
        if sum(degrees[other] == 1 for other in others) > _MOST_APART
    }
    is_whole = place.result.exact and len(place.result.rows) == place.result.total

    def name(term: Entity) -> str:
        return label_of(place, term) if term in place.labels else lexicon.name(term)

    def group(at: int, side: int, hub: Entity) -> PictureNode:
        others, end = neighbors[at, side, hub], links[at].target if side else links[at].source
        query = place.with_value(place.columns[end], hub) if isinstance(end, int) else place.query
        names = [name(other) for other in others[:_MOST_APART]]
        return PictureNode.group(f"{at} {side} {hub}", names, len(others), query, exact=is_whole)

    wordings, grouped = [_worded(link.link, lexicon) for link in links], set[object]()
    for at, ends in pairs:
        nodes = [picture.thing(end, name(end)) for end in ends]
        for side in (0, 1):
            if (key := (at, side, ends[side])) in crowded and degrees[ends[1 - side]] == 1:
                if key in grouped:
                    break
                grouped.add(key)
                nodes[1 - side] = group(*key)
        else:
            words, inverse = wordings[at]
            picture.link(nodes[inverse], words, nodes[not inverse], _MOST_NODES)
    picture.is_cut |= not is_whole
    return picture


def _links(place: NavigationPlace) -> list[_ColumnLink]:
    positions = {column.variable: at for at, column in enumerate(place.columns)}
    return list(_links_from(place.query.root, positions, is_certain=True))


def _links_from(
    variable: Variable, positions: Mapping[int, int], *, is_certain: bool
) -> Iterator[_ColumnLink]:
    """The links at and below a variable. One that may not hold needs a column that shows it."""
    source = _end(variable, positions, is_certain=is_certain)

    def within(part: Description, *, is_certain: bool) -> Iterator[_ColumnLink]:
        match part:
            case Has(value=value) | Along(value=value):
                target = _end(value, positions, is_certain=is_certain)
                if source is not None and target is not None:
                    yield _ColumnLink(source, part, target)
                yield from _links_from(value, positions, is_certain=is_certain)
            case And(parts) | Or(parts):
                for each in parts:
                    yield from within(each, is_certain=is_certain and isinstance(part, And))
            case Optionally(inner):
                yield from within(inner, is_certain=False)
            case InGraph(clause):
                yield from within(clause, is_certain=is_certain)
            case Alongside(root) | GroupBy(root) | TopK(root):
                yield from _links_from(root, positions, is_certain=is_certain)

    return within(variable.description, is_certain=is_certain)


def _end(variable: Variable, positions: Mapping[int, int], *, is_certain: bool) -> _End | None:
    if variable.id in positions:
        return positions[variable.id]
    for part in conjuncts(variable.description) if is_certain else ():
        if isinstance(part, Is) and isinstance(part.term, Iri):
            return part.term
        if isinstance(part, Same):
            return positions.get(part.target)
    return None


def _properties(link: Has | Along) -> list[Iri]:
    if isinstance(link, Has):
        return [link.property]
    return list(dict.fromkeys(properties_in(link.property_path)))


def _worded(link: Has | Along, lexicon: Lexicon) -> tuple[str, bool]:
    """The words of a link, and whether its arrow points backwards."""
    main = link if isinstance(link, Has) else main_link(link, lexicon.schema)
    words = " / ".join(lexicon.words(p, is_class=False) for p in _properties(main or link))
    paths = subpaths(link.property_path) if isinstance(link, Along) else ()
    repeats = any(isinstance(path, RepeatedPath) for path in paths)
    return words + " …" * repeats, bool(main and main.inverse)
