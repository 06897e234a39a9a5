"""What is in a graph: its main classes, their properties, and the links between them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any, TypeAlias

from acn.backends.replies import Count
from acn.display import Display, bounded
from acn.errors import QueryFailedError
from acn.language.ways import way_heading
from acn.listed import Listed
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.navigation.place import View
from acn.navigation.shortcuts import path_text
from acn.navigation.suggestion import NavigationLink
from acn.query.edits import Insert, apply
from acn.query.permalink import encode
from acn.query.property_paths import PredicatePath, sequence
from acn.query.relinking import link_by
from acn.query.tree import Query, Variable
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import ALT_LABEL, DESCRIPTION, OWL, RDF, RDFS
from acn.schema import claims
from acn.schema.nodes import is_value_property, ways_from
from acn.schema.schema import Schema
from acn.views.labels import hinted

_CANDIDATES, _MOST_CLASSES, _MORE_LINKS, _MOST_WAYS = 24, 10, 3, 24

_Way: TypeAlias = tuple[PredicatePath, ...]
_Link: TypeAlias = tuple[Iri, _Way, Iri | None]
"""A class, the steps to its values, and the class of those. The class `None` is for all values."""
_Counts: TypeAlias = dict[_Link, int]


@dataclass(frozen=True, slots=True)
class ClassLink:
    """A property of a class, to another class or to any value. `query` has `count` rows."""

    way: _Way = field(repr=False)
    """One property, or several that lead through unnamed nodes."""
    target: Iri | None
    text: str
    count: int
    exact: bool
    query: Query = field(repr=False)

    @property
    def property(self) -> Iri:
        return self.way[0].property


@dataclass(frozen=True, slots=True)
class ClassSummary:
    term: Iri
    text: str
    count: int
    exact: bool
    query: Query = field(repr=False)
    links: Sequence[ClassLink] = field(repr=False)
    """The links to the classes of the overview, this one included."""
    properties: Sequence[ClassLink] = field(repr=False)
    """The other properties, commonest first."""


@dataclass(frozen=True, slots=True, repr=False)
class Overview(Listed[ClassSummary]):
    classes: list[ClassSummary]

    def to_dict(self) -> dict[str, Any]:
        """The classes of `/api/overview`."""

        def shared(one: ClassSummary | ClassLink) -> dict[str, object]:
            return {
                "text": one.text,
                "count": one.count,
                "exact": one.exact,
                "q": encode(one.query),
            }

        def links(kind: ClassSummary) -> list[dict[str, object]]:
            return [
                {
                    "property": str(one.property),
                    "path": path_text(one.way),
                    "class": one.target and str(one.target),
                    **shared(one),
                }
                for one in (*kind.links, *kind.properties)
            ]

        return {"classes": [{"class": str(k.term), **shared(k), "links": links(k)} for k in self]}

    _COLUMNS = ("text", "class", "count", "exact", "properties")

    def _display(self) -> Display:
        rows = ((k.text, bounded(k.count, exact=k.exact), _said(k)) for k in self.classes)
        summary = (
            ", ".join(f"{bounded(k.count, exact=k.exact)} {k.text}" for k in self) or "no class"
        )
        return Display(summary, ("class", "count", "properties"), rows, len(self))

    def _items(self) -> Sequence[ClassSummary]:
        return self.classes

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return ((k.text, k.term, k.count, k.exact, _said(k)) for k in self.classes)


def _said(kind: ClassSummary) -> str:
    return ", ".join(dict.fromkeys(link.text for link in (*kind.links, *kind.properties)))


def overview(explorer: Explorer, language: str = "en") -> list[ClassSummary]:
    """The best linked of the largest classes, largest first.

    Bookkeeping is left out. An event or value node is no class here, but a part of a link.
    """
    context = explorer.context(language)
    schema, nodes = context.traits.schema, context.traits.schema.conventions.nodes
    unnamed = {each.kind for each in nodes.values() if each.kind}
    view = View(rows=0, suggestions=_CANDIDATES + len(unnamed))
    place = explorer.visit(None, view, language, soon=True)
    offers = [s for s in place.suggestions if s.kind == "class"]
    offers = [s for s in offers if not s.is_minor or s.term in unnamed] or offers
    kinds = {s.term: s for s in offers if isinstance(s.term, Iri)}
    counts, exact = _counts(context, kinds)
    things = [kind for kind in kinds if kind not in unnamed][:_CANDIDATES] or [*kinds]
    ways = _ways(context, things, counts)
    things = _without_values({kind: kinds[kind].count or 0 for kind in things}, counts, ways)
    ways = _ways(context, things, counts)
    counts = {
        key: count
        for key, count in counts.items()
        if key[0] in things and key[2] in (*things, None)
        if not any(kind == key[0] and way[0] == key[1][0] for kind, way, _ in ways)
    }
    main = _main({kind: kinds[kind].count or 0 for kind in things}, counts | ways)
    queries = {
        (kind, way, target): query
        for kind, way, target in counts | ways
        if kind in main and target in (*main, None)
        if (query := _question(kinds[kind].query, way, target, schema))
    }
    sizes = {key: Count(count, exact[key[0]]) for key, count in counts.items()}
    sizes |= _counted(context, {key: query for key, query in queries.items() if key in ways})
    lexicon = context.lexicon({step.property for _, way, _ in queries for step in way}, [])
    links: dict[Iri, list[ClassLink]] = defaultdict(list)
    for key in sorted(queries.keys() & sizes, key=lambda key: (-sizes[key].value, str(key))):
        (kind, way, target), size = key, sizes[key]
        if size.value and not lexicon.is_label(way[0].property):
            text = way_heading(lexicon, way)
            links[kind].append(ClassLink(way, target, text, size.value, size.exact, queries[key]))
    summaries = []
    for kind in main:
        offer, typed = kinds[kind], [link for link in links[kind] if link.target]
        others = [link for link in links[kind] if all(link.way != t.way for t in typed)]
        text, count = hinted(place.instances(offer), offer.hint), offer.count or 0
        summaries.append(ClassSummary(kind, text, count, offer.exact, offer.query, typed, others))
    return summaries


def _question(start: Query, way: _Way, target: Iri | None, schema: Schema) -> Query | None:
    query = apply(start, Insert(link_by(sequence(*way), Variable(0))))
    return apply(query, Insert(schema.instance_of(target))) if query and target else query


def _ways(context: QueryContext, things: Sequence[Iri], counts: _Counts) -> _Counts:
    """The links through unnamed nodes, each with the count of its last step for an estimate."""
    nodes, ways = context.traits.schema.conventions.nodes, dict[_Link, int]()
    for kind, step in product(things, nodes):
        node, forwards = nodes[step].kind, (PredicatePath(step.property),)
        first = (node, forwards, kind) if step.inverse else (kind, forwards, None)
        onward = [*ways_from(step, nodes)] if first in counts else []
        for way in [way for way in onward if is_value_property(way[1].property)] or onward:
            if context.hidden.isdisjoint(each.property for each in way):
                ways[kind, way, None] = counts.get((node or kind, way[-1:], None), 1)
                if last := nodes[way[-2]].kind:
                    targets = (t for t in things if (last, way[-1:], t) in counts)
                    ways |= {(kind, way, t): counts[last, way[-1:], t] for t in targets}
    return ways


def _without_values(sizes: dict[Iri, int], counts: _Counts, ways: _Counts) -> list[Iri]:
    """The classes, but for those that read better as the values of a property.

    Such are periods, of which each event has its own, and the lone things of a large graph.
    """
    linking = {kind for kind, _, target in counts if target}
    named = {target for kind, _, target in counts if kind in sizes}

    def is_value(kind: Iri) -> bool:
        uses = sum(count for (_, _, target), count in ways.items() if target == kind)
        return kind not in linking | named and 0 < 0.8 * uses <= sizes[kind]

    things = [kind for kind in sizes if not is_value(kind)]
    several = [kind for kind in things if sizes[kind] > 1]
    return several if len(several) > 3 and max(sizes.values()) > 1_000 else things


def _counted(context: QueryContext, queries: dict[_Link, Query]) -> dict[_Link, Count]:
    """The rows of the first queries. If that takes too long, the overview does without them."""
    backend, limits = context.backend, context.budget.limits
    asked = dict(islice(queries.items(), _MOST_WAYS * (4 if backend.capabilities.has_graph else 1)))
    most = limits.bound if context.traits.is_large else limits.small_graph
    with suppress(QueryFailedError):
        counts = backend.count([*asked.values()], most, context.budget.share(0.5)) if asked else []
        return dict(zip(asked, counts, strict=True))
    return {}


def _main(sizes: dict[Iri, int], counts: _Counts) -> list[Iri]:
    ties: dict[Iri, set[Iri]] = defaultdict(set)
    profiles: dict[Iri, set[tuple[_Way, int]]] = defaultdict(set)
    for (kind, way, target), count in counts.items():
        if not target:
            profiles[kind].add((way, count))
        elif target != kind:
            ties[kind].add(target)
            ties[target].add(kind)

    def merit(kind: Iri) -> float:
        is_schema = kind.value.startswith((OWL, RDF, RDFS))
        return math.log1p(sizes[kind]) + 2 * math.log1p(len(ties[kind])) - 4 * is_schema

    # Two classes of the same things would double every arrow.
    distinct = {(sizes[k], frozenset(profiles[k]) or k): k for k in reversed(sizes)}.values()
    ranked = sorted(distinct, key=merit, reverse=True)[:_MOST_CLASSES]
    linked = [kind for kind in ranked if ties[kind].intersection(ranked)]
    alone = [kind for kind in ranked if kind not in linked and kind in ranked[:4]]
    return [kind for kind in sizes if kind in linked + alone]


def strongest(kinds: Sequence[ClassSummary]) -> list[tuple[ClassSummary, ClassLink]]:
    """The links worth drawing: one for each pair of classes, first those that keep them joined."""
    sizes = {kind.term: kind.count for kind in kinds}
    every = [(kind, link) for kind in kinds for link in kind.links if link.target != kind.term]
    every.sort(key=lambda pair: -pair[1].count)
    best: dict[frozenset[Iri], tuple[ClassSummary, ClassLink]] = {}
    for kind, link in every:
        best.setdefault(frozenset([kind.term, link.target or kind.term]), (kind, link))
    groups, joining, others = {kind: {kind} for kind in sizes}, [], []
    for (one, two), pair in best.items():
        if two in groups[one]:
            others.append(pair)
        else:
            joining.append(pair)
            groups |= dict.fromkeys(merged := groups[one] | groups[two], merged)
    return joining + others[:_MORE_LINKS]


def _counts(
    context: QueryContext, kinds: dict[Iri, NavigationLink]
) -> tuple[_Counts, dict[Iri, bool]]:
    """The edge counts, and for each class whether its counts are exact."""
    replies = dict(
        zip(kinds, context.backend.class_links(list(kinds), context.budget), strict=True)
    )
    skipped = _bookkeeping(context, {p for links in replies.values() for p, _ in links.counts})
    counts: _Counts = {}
    exact = {}
    for kind, links in replies.items():
        is_whole = kinds[kind].exact and (kinds[kind].count or 0) <= links.instances
        exact[kind] = is_whole and links.exact
        for (property, target), count in links.counts.items():
            if property not in skipped:
                counts[kind, (PredicatePath(property),), target] = count
    return counts, exact


def _bookkeeping(context: QueryContext, properties: set[Iri]) -> set[Iri]:
    """Those of some properties that say nothing of what a class is about."""
    schema = context.traits.schema
    skipped = {schema.type, *context.hidden, *filter(schema.conventions.is_bookkeeping, properties)}
    if not schema.conventions.is_wikibase:
        return skipped
    # A Wikibase says each fact once as a direct claim, and gives every item names in many ways.
    skipped |= {p for p in properties if claims.role_of(p) not in ("direct/", None)}
    return skipped | {DESCRIPTION, ALT_LABEL} | schema.conventions.identifiers
