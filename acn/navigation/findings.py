"""What a place offers beyond its index: shortcuts, and what a search finds by other names."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from acn.backends.replies import Index, Result, ValueCounts
from acn.backends.requests import EdgePattern, Facets, Probes
from acn.errors import QueryFailedError
from acn.navigation.ahead import SHORTEST_SOUGHT, targets_of, ways_to
from acn.navigation.context import QueryContext
from acn.navigation.search import Match, found_otherwise, synonym_trials
from acn.navigation.shortcuts import Shortcut, probes_at, shortcuts_at
from acn.query.edits import Insert
from acn.query.expressions import Type
from acn.query.narrowing import Search
from acn.query.scope import is_empty
from acn.query.tree import Along, Is, Matches, Variable
from acn.rdf.terms import Iri, Term, can_be_named

_SOUGHT_CLASSES, _PROBED_CLASSES = 25, 8


@dataclass(frozen=True, slots=True)
class Findings:
    shortcuts: Sequence[Shortcut] = ()
    probes: Probes | None = None
    """The request for the counts that the shortcuts still lack."""
    matches: Mapping[Iri, Match] = field(default_factory=dict)
    """What the search finds in the whole graph, other than by a label."""
    values: ValueCounts = field(default_factory=ValueCounts)
    """Those of the `matches` that the focus can take."""
    is_thorough: bool = False
    """Whether slips were allowed for."""


def findings_at(
    context: QueryContext, request: Facets, index: Index, page: Result, *, thorough: bool
) -> Findings:
    focus, typed = request.focus, request.search.text
    readings = request.search.readings
    is_for_names = not focus.is_computed and any(isinstance(r, Matches | Is) for r in readings)
    is_wordy = is_for_names and any(map(str.isalpha, typed)) and isinstance(readings[-1], Matches)
    is_initial = is_empty(focus.required(without_value=True).description)
    has_entities = is_initial or focus.value is not None or Type.ENTITY in index.types
    tried = {index.answered.get(tree) for tree in synonym_trials(context, typed)}
    may_find = is_for_names and has_entities and (thorough or tried != {False})
    matches = found_otherwise(context, typed, thorough=thorough) if may_find else {}
    values, probes = ValueCounts(), probes_at(context, focus, index, page)
    if unseen := [Is(entity) for entity in matches if entity not in index.values.counts]:
        with suppress(QueryFailedError):
            others = Facets(focus, Search(typed, unseen), limit=request.limit)
            values = context.backend.facets(others, context.budget.share(0.5)).values
    is_cheap = thorough or context.backend.capabilities.has_graph
    targets = targets_of(context, typed) if is_wordy and is_cheap and has_entities else []
    shortcuts = shortcuts_at(context, focus, index, [t.iri for t in targets], bool(typed))
    if probes and not is_initial:
        here = (index.classes, index.properties)
        ahead = [target for target in targets if target.iri not in here[not target.is_class]]
        known = {shortcut.value for shortcut in shortcuts}
        shortcuts += (
            way for way in ways_to(context, probes, index, ahead) if way.value not in known
        )
    if is_for_names and index.classes and len(typed) >= SHORTEST_SOUGHT:
        with suppress(QueryFailedError):
            shortcuts += _superclasses(
                context, request.search, [*index.values.counts] * is_initial, matches, is_cheap
            )
    wanted = [s.probe for s in shortcuts if not (s.count and s.count.exact) and (s.term or s.first)]
    probes = (
        replace(probes, descriptions=list(dict.fromkeys(wanted))) if probes and wanted else None
    )
    return Findings(shortcuts, probes, matches, values, thorough)


def _superclasses(
    context: QueryContext,
    search: Search,
    found: Sequence[Term],
    matches: Iterable[Iri],
    may_ask: bool,
) -> Iterator[Shortcut]:
    """Each class that fits a search, with its subclasses. `found` are the terms that it has found.

    Unless it `may_ask` which of those have subclasses, it leaves that to the probes.
    """
    if not context.traits.has_subclasses:
        return
    named = [
        term
        for term in (*(r.term for r in search.readings if isinstance(r, Is)), *found)
        if isinstance(term, Iri)
    ]
    if may_ask and not named:
        named = context.backend.search(search.text, _SOUGHT_CLASSES, context.budget.share(0.3))
    kinds = [*filter(can_be_named, dict.fromkeys([*named[:_SOUGHT_CLASSES], *matches]))][
        : 2 * _SOUGHT_CLASSES
    ]
    schema = context.traits.schema
    if kinds and (may_ask or context.traits.is_large):
        patterns = [EdgePattern(None, [schema.subclass], [kind], 1) for kind in kinds]
        replies = context.backend.edges(patterns, context.budget.share(0.3))
        kinds = [kind for kind, edges in zip(kinds, replies, strict=True) if edges.triples]
    for kind in kinds[: _PROBED_CLASSES // (4 if context.traits.is_large else 1)]:
        description = Along(schema.kinds, Variable(0, Is(kind), hidden=True))
        yield Shortcut("class", str(kind), description, (Insert(description),), kind)
