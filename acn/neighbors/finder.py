"""Similar entities and approximate answers for one source, local or not, ready to show."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from acn.backends.cache import CAPACITY, Region
from acn.errors import InputError, Message, QueryFailedError
from acn.jobs.deadline import Deadline, off_the_clock
from acn.language.notices import Notice, lazy_gettext
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.neighbors.analysis import SharedAnalysis
from acn.neighbors.bookkeeping import labels_of
from acn.neighbors.concept import Neighbors
from acn.neighbors.context import GraphContext, SearchLimits
from acn.neighbors.counting import counted
from acn.neighbors.description import SearchOptions
from acn.neighbors.naming import unknown_terms
from acn.neighbors.neighborhood import Neighborhood
from acn.neighbors.relaxation.conjunction import conjunction_of
from acn.neighbors.relaxation.enumeration import enumerate_relaxed
from acn.neighbors.relaxation.partition import Relaxation
from acn.neighbors.sampling import MOST_DEPTH, Sample, fetch_sample, with_second_level
from acn.neighbors.ties import DEEPEST, TieBreaker
from acn.neighbors.warming import warm
from acn.neighbors.wording import worded
from acn.query.tree import Description, Query, Variable
from acn.rdf.graph import Graph
from acn.rdf.terms import Entity, Iri, Term

_SMALL = 2_000_000
_BRIEF = 200
_SEARCH_SIZE = CAPACITY // 10
_KEPT_SECONDS = 600
_COUNTED = lazy_gettext("Distances are counted on the endpoint.")
_PARTLY_COUNTED = lazy_gettext("Distances are counted on the endpoint, but some only in part.")


@dataclass(frozen=True, slots=True)
class Listing:
    """How much of a result to list, and in which order. A `top` of 0 is every concept."""

    top: int = 10
    members: int = 1_000
    features: int = 0
    by_distance: bool = True
    """If false, neighbors go by class and informativeness, and approximate answers by steps."""
    language: str = "en"
    wider: int = 0
    """How many concepts to add that each contain several of those listed."""


class SimilaritySearch(SharedAnalysis):
    """Finds neighbors and approximate answers in one source. Safe to share between threads."""

    def __init__(self, explorer: Explorer, limits: SearchLimits | None = None) -> None:
        super().__init__(explorer)
        self._limits, self._lock = limits, threading.Lock()
        self._contexts: dict[bool, GraphContext] = {}
        self._searches = Region[TieBreaker](explorer.cache, "searches", _KEPT_SECONDS)

    @property
    def is_ready(self) -> bool:
        """Whether a search of a local source would start at once."""
        return True in self._contexts

    @property
    def is_small(self) -> bool:
        """Whether the source is local, and small enough to prepare before anyone asks."""
        return (triples := self.explorer.capabilities.triples) is not None and triples <= _SMALL

    @off_the_clock()
    def prepare(self, *, rdfs: bool = True) -> GraphContext | None:
        """Load the kernels and, for a local source, code its graph. No deadline covers this."""
        warm()
        with self._preparing:
            if rdfs not in self._contexts and (graph := self.explorer.source.graph()) is not None:
                self._contexts[rdfs] = self._context_of(graph, rdfs)
            return self._contexts.get(rdfs)

    def _context_of(self, graph: Graph, rdfs: bool, *, is_sample: bool = False) -> GraphContext:
        schema, labels = self.explorer.schema, labels_of(self.explorer.context().backend.profile)
        return GraphContext(
            graph, schema, rdfs=rdfs, limits=self._limits, labels=labels, is_sample=is_sample
        )

    def similar(
        self,
        entities: Sequence[Entity],
        options: SearchOptions,
        listing: Listing,
        seconds: float | None = None,
        steps: int | None = None,
        *,
        resume: bool = False,
    ) -> Neighbors:
        """The neighbors of a tuple. With `resume`, `seconds` includes earlier such calls."""
        is_brief = 0 < listing.top <= _BRIEF and steps is None
        search = self._search(entities, options, listing, resume=resume, is_brief=is_brief)
        search.refine(seconds, steps)
        query_context = self.explorer.context(listing.language)
        is_local = self.explorer.capabilities.has_graph
        # An endpoint's counts may reorder the concepts, so more are counted than are wanted.
        reorders = listing.by_distance and not is_local
        result = search.neighbors(
            listing.top * (3 if reorders else 1),
            listing.members,
            wider=0 if reorders else listing.wider,
        )
        if not is_local:
            concepts = counted(query_context, result.concepts)
            if reorders:
                concepts = sorted(concepts, key=lambda c: c.distance)[: listing.top or None]
            notices = [_sampled(len(search.search.partition.owners), options.depth or 1)]
            notices += [_COUNTED if all(c.exact for c in concepts) else _PARTLY_COUNTED]
            notices += result._notices
            result = replace(result, concepts=concepts, complete=False, _notices=notices)
        return worded(result, query_context, listing.features)

    def between(
        self,
        entity: Entity,
        other: Entity,
        options: SearchOptions,
        listing: Listing,
        seconds: float,
    ) -> Neighbors:
        """The one concept of neighbors of `entity` that has `other` as a member."""
        search = self._search([entity], options, listing, other)
        search.refine(seconds)
        result, query_context = search.neighbors(0, None), self.explorer.context(listing.language)
        if not self.explorer.capabilities.has_graph:
            result = replace(
                result, concepts=counted(query_context, result.concepts), complete=False
            )
        concepts = [replace(concept, members=[]) for concept in result.concepts]
        return worded(replace(result, concepts=concepts), query_context, listing.features)

    def relax(
        self,
        query: Query,
        listing: Listing,
        seconds: float | None = None,
        steps: int | None = None,
        *,
        is_paged: bool = False,
    ) -> Neighbors:
        """The approximate answers that weaken or drop at most `steps` conditions of a query.

        `is_paged` says that the query was read from a text with a LIMIT or an OFFSET.
        """
        conjunction = conjunction_of(query)
        # An endpoint does the matching itself, so no kernel need be loaded.
        context = self.prepare() if self.explorer.capabilities.has_graph else None
        query_context = self.explorer.context(listing.language)
        if context is None:
            if seconds is not None:
                budget = replace(query_context.budget, deadline=Deadline.for_search(seconds))
                query_context = replace(query_context, budget=budget)
            result = enumerate_relaxed(query_context, conjunction, steps)
            concepts = [replace(c, members=c.members[: listing.members]) for c in result.concepts]
            if listing.by_distance:
                concepts.sort(key=lambda c: (bool(c._details.concessions), c.distance))
            result = replace(result, concepts=concepts[: listing.top or None])
        else:
            satisfying = partial(_satisfying, query_context)
            search = Relaxation(context, conjunction, satisfying, steps, seconds)
            result = search.neighbors(
                listing.top, listing.members, by_steps=not listing.by_distance
            )
        query_context = self.explorer.context(listing.language)
        notices = [lazy_gettext("LIMIT and OFFSET were left out.")] * is_paged
        notices += [*unknown_terms(query_context, query), *result._notices]
        return worded(
            replace(result, _notices=notices, _is_relaxed=True), query_context, original=query
        )

    def _search(
        self,
        entities: Sequence[Entity],
        options: SearchOptions,
        listing: Listing,
        other: Entity | None = None,
        *,
        resume: bool = False,
        is_brief: bool = False,
    ) -> TieBreaker:
        if any(not 0 <= column < len(entities) for column in options.fixed):
            raise InputError(
                Message(
                    "A fixed place must be from 1 to {count}, the number of entities.",
                    count=len(entities),
                )
            )
        key = (*entities, repr(options), is_brief, listing.by_distance)
        if resume and (search := self._searches.get(key)):
            return search
        only = [other] if other else []
        may_deepen = options.depth is None and len(entities) == 1 and not only
        if context := self.prepare(rdfs=options.rdfs):
            first = Neighborhood(context, entities, options, only=only, is_brief=is_brief)
            search = TieBreaker(first, DEEPEST * may_deepen, by_class=not listing.by_distance)
        else:
            search = self._search_sample(entities, options, listing, only, may_deepen)
        if resume:
            with self._lock:
                search = self._searches.get(key) or search
                self._searches.put(key, search, _SEARCH_SIZE)
        return search

    def _search_sample(
        self,
        entities: Sequence[Entity],
        options: SearchOptions,
        listing: Listing,
        only: Sequence[Entity],
        may_deepen: bool,
    ) -> TieBreaker:
        query_context = self.explorer.context(listing.language)
        shallow = replace(options, depth=min(options.depth or 1, MOST_DEPTH))

        def search_in(sample: Sample, deepest: int) -> TieBreaker:
            context = self._context_of(sample.graph, options.rdfs, is_sample=True)
            first = Neighborhood(context, entities, shallow, sample.pools, only)
            return TieBreaker(first, deepest, by_class=not listing.by_distance)

        also = [entity for entity in only if isinstance(entity, Iri)]
        search = search_in(sample := fetch_sample(query_context, entities, options, also), 0)
        if may_deepen:
            search.refine()
            if search.ties():
                # The first answer stands if the endpoint has no time for more.
                with suppress(QueryFailedError):
                    hurried = replace(query_context, budget=query_context.budget.share(0.3))
                    return search_in(with_second_level(hurried, sample, options), MOST_DEPTH)
        return search


def _satisfying(query_context: QueryContext, description: Description) -> list[Term]:
    query = Query(Variable(1_000_000_000, description))
    [reply] = query_context.backend.solutions([query], None, query_context.budget)
    return [term for term, *_ in reply.rows if term]


def _sampled(candidates: int, depth: int) -> Notice:
    if depth > MOST_DEPTH:
        return lazy_gettext(
            "Sampled: only the candidates that share the rarest values, {count} in all, "
            "were compared, to a depth of {depth}.",
            count=candidates,
            depth=MOST_DEPTH,
        )
    return lazy_gettext(
        "Sampled: only the candidates that share the rarest values, {count} in all, were compared.",
        count=candidates,
    )
