"""Columns that a question does not have yet, offered where a formula or a group needs one."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from acn.backends.replies import Index
from acn.backends.requests import Facets
from acn.errors import QueryFailedError
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.language.shapes import main_link
from acn.navigation.ahead import Target, counted, targets_of, ways_to
from acn.navigation.context import QueryContext
from acn.navigation.shortcuts import Shortcut, applied, probes_at
from acn.navigation.suggestion import NavigationLink
from acn.navigation.values import headings
from acn.query.aggregating import ToggleKey, subquery_at_hand
from acn.query.edits import Insert, apply
from acn.query.focus import Focus
from acn.query.scope import (
    certain_variables,
    is_dummy_root,
    may_be_literal,
    owners,
)
from acn.query.tree import (
    Along,
    GroupBy,
    Has,
    IsEntity,
    Query,
    Variable,
    conjuncts,
    trail,
    variable_paths,
)
from acn.rdf.terms import Iri

_MOST_STARTS, _MOST_COLUMNS = 3, 8
_UNASKED_KEYS, _UNASKED_ONWARD = 3, 2
_SMALL_GRAPH = 1_000_000


@dataclass(frozen=True, slots=True)
class NewColumn:
    query: Query
    """The question with the column, and with the focus on it."""
    variable: int
    value: str
    is_safe: bool


def new_columns(
    context: QueryContext, query: Query, starts: Sequence[Variable], typed: str
) -> list[NewColumn]:
    """The columns that are one or two links from some variables, and whose names fit `typed`.

    Without any text, they are a few that link to other things, since those make good group keys.
    """
    targets = targets_of(context, typed)
    if not (
        targets or (not typed and 0 < (context.backend.capabilities.triples or 0) <= _SMALL_GRAPH)
    ):
        return []
    paths, found = variable_paths(query.root), list[tuple[int, NewColumn]]()
    context = replace(context, budget=context.budget.share(0.5))
    foci = (Focus.of(replace(query, focus=paths[start.id])) for start in starts)
    usable = [f for f in foci if f.has_values and not (f.is_computed or f.operators)]
    usable.sort(key=lambda focus: may_be_literal(query.root, focus.variable))
    with suppress(QueryFailedError):
        for focus in usable[:_MOST_STARTS]:
            index = context.backend.facets(Facets(focus), context.budget)
            ways = (
                _sought(context, focus, index, targets) if typed else _keys(context, focus, index)
            )
            for way in ways if index.properties else ():
                if edited := applied(focus, way.edits):
                    column = Focus.of(edited).variable.id
                    found.append(
                        (len(way.edits), NewColumn(edited, column, way.value, focus.is_sheltered))
                    )
    return [column for _, column in sorted(found, key=lambda pair: pair[0])][:_MOST_COLUMNS]


def new_keys(context: QueryContext, focus: Focus, typed: str) -> list[NewColumn]:
    """For an aggregate in focus, the question with each new column as a key of its groups."""
    located = subquery_at_hand(focus)
    if not (located and isinstance(groups := located[1], GroupBy)):
        return []
    if not any(aggregate.value is focus.part for aggregate in groups.aggregates):
        return []
    source = groups.source
    holders = [
        id for a in groups.aggregates if a.of is not None for id in (*owners(source, a.of), a.of)
    ]
    certain = {v.id: v for v in certain_variables(source) if not is_dummy_root(v)}
    starts = [
        certain[id] for id in dict.fromkeys([*holders[:1], source.id, *certain]) if id in certain
    ]
    keys = []
    for column in new_columns(context, focus.query, starts[: None if typed else 1], typed):
        grown = trail(column.query.root, located[0])[-1]
        is_key = isinstance(grown, GroupBy) and column.variable in grown.keys
        if edited := column.query if is_key else apply(column.query, ToggleKey(column.variable)):
            keys.append(replace(column, query=replace(edited, focus=focus.path)))
    return keys


def key_links(
    keys: Sequence[NewColumn], lexicon: Lexicon, messages: Messages
) -> list[NavigationLink]:
    return [
        NavigationLink(
            "operator",
            f"per:{key.value}",
            messages.gettext("for each {noun}", noun=heading_of(key, lexicon)),
            key.query,
            key.is_safe,
            menu="summary",
        )
        for key in keys
    ]


def heading_of(column: NewColumn, lexicon: Lexicon) -> str:
    """A new column's heading, with the links to it that the heading does not name."""
    root = column.query.root
    heading = grammar_of(column.query, lexicon).names[column.variable].heading
    links = (
        p for p in trail(root, variable_paths(root)[column.variable]) if isinstance(p, Has | Along)
    )
    worded = (link if isinstance(link, Has) else main_link(link, lexicon.schema) for link in links)
    keys = [(link.property, link.inverse) for link in worded if link]
    way = [text for text in headings(lexicon, keys).values() if text not in heading]
    return f"{heading} ({', '.join(way)})" if way else heading


def _direct(focus: Focus, properties: Sequence[Iri]) -> Iterator[Shortcut]:
    said = {
        p.property
        for p in conjuncts(focus.variable.description)
        if isinstance(p, Has) and not p.inverse
    }
    for property in (property for property in properties if property not in said):
        link = Has(property, Variable(0))
        yield Shortcut("property", str(property), link, (Insert(link),), property)


def _sought(
    context: QueryContext, focus: Focus, index: Index, targets: Sequence[Target]
) -> list[Shortcut]:
    here = [t.iri for t in targets if not t.is_class and t.iri in index.properties]
    if not (index.properties and (probes := probes_at(context, focus, index))):
        return []
    return [*_direct(focus, here), *ways_to(context, probes, index, targets)]


def _keys(context: QueryContext, focus: Focus, index: Index) -> list[Shortcut]:
    schema = context.traits.schema

    def entity_valued(at: Focus, own: Index, most: int) -> list[Shortcut]:
        common = sorted(own.properties, key=lambda iri: (-own.properties[iri], iri.value))
        skipped = {schema.type, *(step.property for step in schema.conventions.nodes)}
        plain = [p for p in common if p not in skipped and not schema.conventions.is_bookkeeping(p)]
        links = [
            replace(link, condition=Has(property, Variable(0, IsEntity())))
            for link in _direct(at, plain[:20])
            if (property := link.term)
        ]
        probes = probes_at(context, at, own)
        found = counted(context, probes, links) if probes else []
        return [link for link in found if link.count and 2 * link.count.value > own.size][:most]

    keys = []
    for link in entity_valued(focus, index, _UNASKED_KEYS):
        keys.append(link)
        if edited := applied(focus, link.edits):
            beyond = context.backend.facets(
                Facets(there := Focus.of(edited), limit=0), context.budget
            )
            keys += (
                replace(
                    onward, value=f"{link.value}/{onward.value}", edits=(*link.edits, *onward.edits)
                )
                for onward in entity_valued(there, beyond, _UNASKED_ONWARD)
            )
    return keys
