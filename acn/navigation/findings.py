"""What a place offers beyond its index: shortcuts, and what a search finds by other names."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from acn.backends.replies import Index, Result, ValueCounts
from acn.backends.requests import Facets, Probes
from acn.errors import QueryFailedError
from acn.navigation.ahead import SHORTEST_SOUGHT, superclasses_among, targets_of, ways_to
from acn.navigation.context import QueryContext
from acn.navigation.search import Match, found_otherwise
from acn.navigation.shortcuts import Shortcut, probes_at, shortcuts_at
from acn.query.expressions import Type
from acn.query.narrowing import Search
from acn.query.scope import is_empty
from acn.query.tree import Is, Matches
from acn.rdf.terms import Iri

_SOUGHT_CLASSES = 25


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
    matches = (
        found_otherwise(context, typed, thorough=thorough) if is_for_names and has_entities else {}
    )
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
    is_by_class = is_for_names and index.classes and context.traits.has_subclasses
    if is_by_class and len(typed) >= SHORTEST_SOUGHT and (thorough or not context.traits.is_large):
        with suppress(QueryFailedError):
            named = [r.term for r in readings if isinstance(r, Is) and isinstance(r.term, Iri)]
            named = named or context.backend.search(
                typed, _SOUGHT_CLASSES, context.budget.share(0.3)
            )
            shortcuts += superclasses_among(
                context, dict.fromkeys([*named, *[*matches][:_SOUGHT_CLASSES]])
            )
    wanted = [s.probe for s in shortcuts if not (s.count and s.count.exact) and (s.term or s.first)]
    probes = (
        replace(probes, descriptions=list(dict.fromkeys(wanted))) if probes and wanted else None
    )
    return Findings(shortcuts, probes, matches, values, thorough)
