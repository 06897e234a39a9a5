"""A `Backend` that sends an endpoint only the trees that its dialect trusts."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from acn.backends.bounded.backend import BoundedBackend
from acn.backends.bounded.index import bounded_index
from acn.backends.bounded.result import bounded_result, is_bounded
from acn.backends.bounded.samples import Samples
from acn.backends.budget import Budget
from acn.backends.cache import Cache, Region
from acn.backends.excerpts.excerpt import Excerpt
from acn.backends.excerpts.fetching import FIRST_ROWS, ExcerptTooLargeError, Fetcher, Statement
from acn.backends.excerpts.numbers import mixes_numbers
from acn.backends.excerpts.samples import ExcerptSamples
from acn.backends.excerpts.source import ExcerptSource
from acn.backends.excerpts.vocabulary import Vocabulary, vocabulary_of
from acn.backends.replies import (
    Attributes,
    Count,
    EntityEdges,
    Index,
    Labels,
    Result,
    Solutions,
    ValueCounts,
)
from acn.backends.requests import EntityRequest, Facets, Lookalikes, Probes
from acn.backends.sampling import Sampler, patient
from acn.backends.sparql.backend import SparqlBackend
from acn.backends.sparql.batching import Batcher
from acn.backends.sparql.index import fetch_index
from acn.backends.sparql.lookalikes import alternatives
from acn.backends.sparql.result import fetch_result
from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import locked
from acn.query.comparands import comparands
from acn.query.focus import Focus
from acn.query.narrowing import filtered_rows, may_be_denied, value_tree, with_condition
from acn.query.scope import fresh_id, is_empty, occurring
from acn.query.tree import (
    Derived,
    Description,
    Optionally,
    Query,
    Sort,
    TriplePosition,
    Variable,
    all_parts,
)
from acn.rdf.terms import Cells, Entity, Iri, Term
from acn.sparql.queries.subqueries import solutions, trial

T = TypeVar("T")


@dataclass(frozen=True)
class ExcerptBackend(SparqlBackend):
    remote: SparqlBackend
    """The backend for the trusted trees, and for the requests that have no tree."""
    kept: Region[list[Statement]]
    _fetching: threading.Lock = field(default_factory=threading.Lock)
    """Rows and index mostly need the same triples. The later of the two finds them in `kept`."""

    def rows(self, query: Query, offset: int, limit: int, budget: Budget) -> Result:
        needed = [query, *(comparand.query for comparand in comparands(query) or ())]
        if self._trusts(needed, budget):
            with _unless_it_fails():
                return self.remote.rows(query, offset, limit, budget)
        elif (samples := self._samples([query], budget)) and is_bounded(query, budget):
            result, has_blanks = bounded_result(samples, query, offset, limit, budget)
            if not has_blanks:
                return result
        return fetch_result(
            self._local(needed, budget).client, query, offset, limit, patient(budget)
        )

    def all_rows(self, query: Query, budget: Budget) -> Iterator[Cells]:
        return self._for([query], budget).all_rows(query, budget)

    def matched_triples(self, query: Query, budget: Budget) -> Iterator[Cells]:
        tree = [Query(query.root)]
        # Without stable labels they would be asked for in one UNION, which no dialect vouches for.
        choose = self._for if self.client.batcher.dialect.stable_blanks else self._local
        return choose(tree, budget).matched_triples(query, budget)

    def tally(
        self, query: Query, variable: int, most: int, budget: Budget
    ) -> dict[Term | None, int]:
        return self._for([Query(query.root)], budget).tally(query, variable, most, budget)

    def solutions(
        self, queries: Sequence[Query], most: int | None, budget: Budget
    ) -> list[Solutions]:
        return self._each(queries, lambda by, some: by.solutions(some, most, budget), budget)

    def count(self, queries: Sequence[Query], most: int, budget: Budget) -> list[Count]:
        return self._each(queries, lambda by, some: by.count(some, most, budget), budget)

    def attributes(
        self, query: Query, variable: int, by: Iri, most: int, budget: Budget
    ) -> Attributes:
        backend = self._with_facts(query.root, variable, budget)
        return backend.attributes(query, variable, by, most, budget)

    def labels(
        self,
        vocabulary: Iterable[Iri],
        entities: Iterable[Iri],
        budget: Budget,
        lookalikes: Lookalikes | None = None,
        probes: Probes | None = None,
    ) -> Labels:
        # Neither probes nor lookalikes are worth a long wait, or the loss of all labels.
        counts: dict[Description, Count] = {}
        if probes:
            trusted = [d for d in probes.descriptions if self.client.trusts(probes.tree(d))]
            if others := [each for each in probes.descriptions if each not in trusted]:
                with suppress(QueryFailedError):
                    trees = [Query(probes.tree(each)) for each in others]
                    local = self._local(trees, budget.share(0.2))
                    counts |= local.labels(
                        [], [], budget, None, replace(probes, descriptions=others)
                    ).probes
            probes = replace(probes, descriptions=trusted) if trusted else None
        if lookalikes and not all(map(self.client.trusts, alternatives(lookalikes))):
            asked, lookalikes = lookalikes, None
            with suppress(ExcerptTooLargeError, TimeLimitError):
                backend = self._with_facts(asked.root, asked.variables[0], budget.share(0.15))
                alike = backend.labels([], [], budget, asked).lookalikes
                labels = self.remote.labels(vocabulary, entities, budget, None, probes)
                return replace(labels, lookalikes=alike, probes={**labels.probes, **counts})
        labels = self.remote.labels(vocabulary, entities, budget, lookalikes, probes)
        return replace(labels, probes={**labels.probes, **counts})

    def operands(
        self, root: Variable, variables: Sequence[int], trials: Sequence[Variable], budget: Budget
    ) -> Index:
        if self._trusts([Query(root)], budget):
            return self.remote.operands(
                root, variables, [*filter(self.client.trusts, trials)], budget
            )
        with locked(self._fetching):
            excerpt = self._excerpt([Query(root)], budget)
            trials = self._added_trials(excerpt, trials, budget)
            local = self._on(excerpt.statements())
        return local.operands(root, variables, trials, patient(budget))

    def facets(self, request: Facets, budget: Budget) -> Index:
        focus, search = request.focus, request.search
        root, fact = focus.required(), request.fact
        needed = [Query(root), *([Query(fact[0])] if fact else [])]
        order = (
            (Sort(focus.variable.id, alphabetical=True),) if search.text or request.by_name else ()
        )
        trees = [value_tree(focus, search), *(filtered_rows(focus, f)[0] for f in search.filters)]
        for_values = [Query(tree) for tree in trees if tree]
        trusted = replace(request, trials=[*filter(self.client.trusts, request.trials)])
        # A search of the whole graph has one form, which every engine must answer.
        if is_empty(root.description):
            return self.remote.facets(trusted, budget)
        if self._trusts(needed + for_values, budget):
            with _unless_it_fails():
                return self.remote.facets(trusted, budget)
        elif samples := self._samples(needed, budget):
            if index := bounded_index(samples, trusted, budget):
                return index
        with locked(self._fetching):
            excerpt, has_values = self._excerpt(needed, budget), True
            try:
                for query in for_values:
                    excerpt.add(replace(query, order=order))
            except ExcerptTooLargeError:
                has_values = False
            trials = self._added_trials(excerpt, request.trials, budget)
            local = self._on(statements := excerpt.statements())

        def vocabulary(tree: Variable, id: int) -> Vocabulary:
            query = solutions(local.client.compiler, tree, [id])
            [table] = local.client.batcher.select([query], budget.deadline)
            values = [row[var] for row in table.rows for var in query.selected if var in row]
            return vocabulary_of(self.client, values, statements, budget)

        index = fetch_index(local.client, replace(request, trials=trials), patient(budget))
        if not has_values:
            index = replace(index, values=ValueCounts(), filters={}, exact=False)
        if focus.is_computed:
            return index
        own = vocabulary(root, focus.variable.id)
        of_facts = vocabulary(*fact) if fact else Vocabulary()
        anywhere = Index()
        if search.text and may_be_denied(focus):
            anywhere = self.remote.facets(
                replace(request, focus=Focus.of(Query()), trials=(), fact=None), budget
            )
        return replace(
            index,
            classes=own.counts["class"],
            properties=own.counts["property"],
            inverses=own.counts["inverse"],
            qualifiers=of_facts.counts["property"],
            elsewhere=anywhere.values,
            has_property=own.has_property,
            exact=index.exact and own.exact and of_facts.exact,
        )

    def search(self, text: str, most: int, budget: Budget) -> list[Iri]:
        return self.remote.search(text, most, budget)

    def labelled_as(self, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
        return self.remote.labelled_as(text, most, budget)

    def describe(self, entity: Entity, request: EntityRequest, budget: Budget) -> EntityEdges:
        return self.remote.describe(entity, request, budget)

    def _samples(self, queries: Iterable[Query], budget: Budget) -> Samples | None:
        """The samples of a large endpoint, unless the queries must read every solution."""
        parts = (part for query in queries for part in all_parts(query.root))
        reads_all = budget.is_exhaustive or any(isinstance(part, Derived) for part in parts)
        return None if reads_all else self._bounded_samples

    @cached_property
    def _bounded_samples(self) -> Samples | None:
        if not isinstance(self.remote, BoundedBackend):
            return None
        return ExcerptSamples(
            self.client,
            self.remote.census,
            trusts=lambda query, budget: self._trusts([query], budget),
            on_excerpt=lambda query, budget: self._local([query], budget).client,
        )

    def _trusts(self, queries: Iterable[Query], budget: Budget) -> bool:
        client = self.client

        def has_row(root: Variable) -> bool:
            [table] = client.batcher.select([trial(client.compiler, root)], budget.deadline)
            return bool(table.rows) or not table.complete

        dialect = client.batcher.dialect
        asked = [query for query in queries if not is_empty(query.root.description)]
        if dialect.trusts and not all(dialect.trusts(query, has_row) for query in asked):
            return False
        return not dialect.joins_numbers_by_value or not any(
            mixes_numbers(client.batcher, query.root, budget.deadline) for query in asked
        )

    def _for(self, queries: Sequence[Query], budget: Budget) -> SparqlBackend:
        """The backend that can answer these queries."""
        return self.remote if self._trusts(queries, budget) else self._local(queries, budget)

    def _each(
        self,
        queries: Sequence[Query],
        ask: Callable[[SparqlBackend, list[Query]], list[T]],
        budget: Budget,
    ) -> list[T]:
        """A reply for each query, whose order is ignored. Only untrusted ones need an excerpt."""
        others = [query for query in queries if not self._trusts([Query(query.root)], budget)]
        trusted = [query for query in queries if query not in others]
        replies = dict(zip(trusted, ask(self.remote, trusted), strict=True))
        if others:
            replies.update(zip(others, ask(self._local(others, budget), others), strict=True))
        return [replies[query] for query in queries]

    def _with_facts(self, root: Variable, variable: int, budget: Budget) -> SparqlBackend:
        """The backend that can answer a tree, and give all the facts of one of its variables."""
        if self._trusts([Query(root)], budget):
            return self.remote
        facts = Optionally(occurring([TriplePosition.SUBJECT], fresh_id(root)))
        return self._local([Query(with_condition(root, variable, facts))], budget)

    def _local(self, queries: Iterable[Query], budget: Budget) -> SparqlBackend:
        with locked(self._fetching):
            return self._on(self._excerpt(queries, budget).statements())

    def _excerpt(self, queries: Iterable[Query], budget: Budget) -> Excerpt:
        excerpt = Excerpt(Fetcher(self.client, self.kept, budget, budget.limits.excerpt))
        for query in queries:
            excerpt.add(query)
        return excerpt

    def _added_trials(
        self, excerpt: Excerpt, trials: Sequence[Variable], budget: Budget
    ) -> list[Variable]:
        """The trials that need few more triples, after adding those. The others stay open."""
        added, patience = [], budget.deadline.share(0.1)
        for root in () if self.client.traits.is_large and not budget.is_exhaustive else trials:
            with suppress(QueryFailedError):
                if not patience.passed:
                    excerpt.add(Query(root), min(FIRST_ROWS, budget.limits.excerpt))
                    added.append(root)
        return added

    def _on(self, statements: Iterable[Statement]) -> SparqlBackend:
        cache, traits = Cache(), replace(self.client.traits, full_text=False, is_large=False)
        batcher = Batcher(ExcerptSource(self.name, statements), Region(cache, "tables"))
        client = replace(self.client, batcher=batcher, sampler=Sampler(cache), traits=traits)
        return SparqlBackend(client, self.capabilities, self.profile, self.answers, self.source)


@contextmanager
def _unless_it_fails() -> Iterator[None]:
    """Go on to an excerpt if the engine fails on a trusted tree, other than by being slow."""
    try:
        yield
    except TimeLimitError:
        raise
    except QueryFailedError:
        pass
