"""Reading a hierarchy: whole where that is cheap, and else only around one level."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from acn.backends.cache import Region
from acn.backends.replies import Solutions
from acn.backends.requests import EdgePattern
from acn.errors import QueryFailedError
from acn.navigation.context import QueryContext
from acn.query.edits import query_for
from acn.query.tree import IsA
from acn.rdf.terms import Iri, Literal, Term, can_be_named, split_iri
from acn.rdf.vocabulary import OWL, TYPE
from acn.schema import owl
from acn.views.hierarchies import Hierarchy, class_sizes
from acn.views.parentage import Parentage

_SEEDS, _CLIMBED, _ROUNDS = 50, 100, 12
"""The members that a climb starts from, those that it asks about at once, and how often."""
_DEPRECATED_CLASS = Iri(OWL + "DeprecatedClass")

_Link = tuple[Term, Term]


@dataclass(frozen=True, slots=True)
class Reading:
    parentage: Parentage
    deprecated: frozenset[Term]
    is_whole: bool
    """Whether all of the hierarchy was read."""
    has_level: bool = True
    """Whether all of the level that was asked for was read."""


def read(
    context: QueryContext, hierarchy: Hierarchy, parent: Iri | None, kept: Region[Reading]
) -> Reading:
    """At least the level under `parent`, or the top one, and the way up from there."""
    if not (whole := kept.get(hierarchy)):
        whole = _whole(context, hierarchy)
        kept.put(hierarchy, whole, 1_000 + 8 * len(whole.parentage.members))
    if whole.is_whole:
        return whole
    backend, budget = context.backend, context.budget
    if parent is None:
        [sample] = backend.solutions([hierarchy.links()], budget.limits.bound, budget)
        parents = (above for _, above in _links(sample))
        seeds = _nameable([*_largest_classes(context, hierarchy), *parents])[:_SEEDS]
        parentage = Parentage(_climbed(context, hierarchy, seeds), seeds)
        return Reading(parentage, _deprecated(context, parentage.roots()), False, False)
    most = budget.limits.sample if context.traits.is_large else budget.limits.page
    [level] = backend.solutions([hierarchy.children(parent)], most, budget)
    links = [(row[0], parent) for row in level.rows if row[0]]
    parentage = Parentage([*links, *_climbed(context, hierarchy, [parent])], [parent])
    return Reading(parentage, _deprecated(context, parentage.children(parent)), False, level.exact)


def parents_of(context: QueryContext, hierarchy: Hierarchy, members: Sequence[Iri]) -> list[_Link]:
    """The links up from a few members."""
    queries = [hierarchy.parents(members)] if members else []
    replies = context.backend.solutions(queries, context.budget.limits.sample, context.budget)
    return [link for reply in replies for link in _links(reply)]


def _whole(context: QueryContext, hierarchy: Hierarchy) -> Reading:
    backend, budget = context.backend, context.budget
    queries = [hierarchy.links(), *(query_for(IsA(kind)) for kind in hierarchy.declared)]
    most = budget.limits.bound if context.traits.is_large else budget.limits.small_graph
    links, *declared = replies = backend.solutions(queries, most, budget)
    if not all(reply.exact for reply in replies):
        return Reading(Parentage([]), frozenset(), False)
    members = (row[0] for reply in declared for row in reply.rows if row[0])
    parentage = Parentage(_links(links), members)
    among = [*parentage.members] if context.traits.is_large else None
    return Reading(parentage, _deprecated(context, among), True)


def _links(reply: Solutions) -> list[_Link]:
    return [(child, parent) for child, parent in reply.rows if child and parent]


def _largest_classes(context: QueryContext, hierarchy: Hierarchy) -> list[Iri]:
    sizes = class_sizes(context) if hierarchy.kind == "classes" else {}
    return sorted(sizes, key=lambda kind: -sizes[kind])[: _SEEDS // 2]


def _climbed(context: QueryContext, hierarchy: Hierarchy, seeds: Sequence[Iri]) -> list[_Link]:
    """The links above some members, as far up as a few requests get."""
    pending, links = seeds, list[_Link]()
    asked, brief = set[Iri](), context.budget.share(0.4)
    with suppress(QueryFailedError):
        for _ in range(_ROUNDS):
            if not pending:
                break
            asked.update(some := pending[:_CLIMBED])
            [reply] = context.backend.solutions([hierarchy.parents(some)], 10 * _CLIMBED, brief)
            links += _links(reply)
            pending = [iri for iri in _nameable(up for _, up in links) if iri not in asked]
    return links


def _nameable(terms: Iterable[Term]) -> list[Iri]:
    return [term for term in dict.fromkeys(terms) if isinstance(term, Iri) and can_be_named(term)]


def _deprecated(context: QueryContext, among: Sequence[Iri] | None) -> frozenset[Term]:
    """What is marked as deprecated or superseded, among some terms or in the whole graph."""
    used = context.backend.profile.used
    superseding = [p for p in used if split_iri(p.value)[1] == "supersededBy"]
    subjects = None if among is None else sorted(among, key=str)[: context.budget.limits.sample]
    if subjects == []:
        return frozenset()
    most = context.budget.limits.small_graph
    patterns = [EdgePattern(subjects, [p], None, most) for p in (owl.DEPRECATED, *superseding)]
    patterns.append(EdgePattern(subjects, [TYPE], [_DEPRECATED_CLASS], most))
    return frozenset(
        subject
        for edges in context.backend.edges(patterns, context.budget)
        for subject, _, value in edges.triples
        if not isinstance(value, Literal) or value.value.lower() in ("true", "1")
    )
