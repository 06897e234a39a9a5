"""The `Backend` of a file, a store or a version of an archive."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import polars as pl

from acn.backends.backend import Capabilities
from acn.backends.blanks import BlankFacts, blank_facts
from acn.backends.budget import Budget
from acn.backends.cache import Cache, Region
from acn.backends.entities import edges_in_graph
from acn.backends.local import edges, names
from acn.backends.local.class_edges import class_edges
from acn.backends.local.conditions import TermFilters
from acn.backends.local.engine import Engine
from acn.backends.local.evidence import matched_triples
from acn.backends.local.index import (
    LookAhead,
    count_lookalikes,
    fetch_index,
    fetch_operands,
    probed,
)
from acn.backends.local.labels import fetch_labels, label_column
from acn.backends.local.result import all_rows, count_rows, decoded, fetch_result, fetch_table
from acn.backends.local.solving import is_plain
from acn.backends.local.triples import triples
from acn.backends.profile import Profile
from acn.backends.replies import (
    Answers,
    Attributes,
    ClassEdge,
    ClassLinks,
    Count,
    Edges,
    EntityEdges,
    Index,
    Labels,
    NamedFacts,
    Result,
    Solutions,
    Spelt,
)
from acn.backends.requests import EdgePattern, EntityRequest, Facets, Lookalikes, Probes
from acn.backends.sampling import R, Sampler
from acn.backends.text import all_answers, first_answers
from acn.errors import Message, QueryFailedError
from acn.jobs.deadline import Deadline, locked, within
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import columns, is_empty
from acn.query.tree import Derived, Query, Variable, all_parts
from acn.query.typed import MAX_TYPED
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.coded.term_table import TermTable
from acn.rdf.terms import Cells, Entity, Iri, Term
from acn.schema.labelling import Labelling
from acn.sources.local import LocalSource
from acn.sparql.text import ReadOnly

T = TypeVar("T")
_Batches = Iterator[pl.DataFrame]

_PATIENCE = 0.7
"""The share of the time left after which a sample will do, where no soft time-out says."""
_TRIALS = 0.25
"""The seconds for the trials of a step that is wanted soon."""
_DECODED = 50_000


@dataclass(frozen=True)
class LocalBackend:
    source: LocalSource
    capabilities: Capabilities
    profile: Profile
    labelling: Labelling
    hidden: frozenset[Iri]
    cache: Cache
    sampler: Sampler
    answers: Region[Answers]
    labelled: CodedGraph
    """Where labels are looked up. A source that is only a part of another uses the other's."""
    _engines: dict[Hashable, tuple[Engine, threading.Lock]] = field(default_factory=dict)
    """The requests of one step share an engine. A sample has its own, so as not to wait."""

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def declared_prefixes(self) -> Mapping[str, str]:
        return self.source.prefixes

    def graph(self) -> CodedGraph:
        return self.source.graph()

    @cached_property
    def _conditions(self) -> TermFilters:
        return TermFilters(self.graph(), self.labelling)

    def _asked(self, request: Callable[[Engine], T], budget: Budget) -> T:
        soft_timeout, fresh = budget.soft_timeout, Engine(self._conditions, budget.limits)
        engine, lock = self._engines.setdefault(soft_timeout == 0, (fresh, threading.Lock()))

        def attempt(deadline: Deadline) -> T:
            with within(deadline):
                patience = _PATIENCE * deadline.remaining if soft_timeout is None else soft_timeout
                engine.patience = Deadline.after(patience)
                return request(engine)

        with within(budget.deadline), locked(lock):
            return self._scheduled(attempt, budget.deadline)

    def _scheduled(self, work: Callable[[Deadline], T], deadline: Deadline) -> T:
        busy = Message("{name} is too busy to answer in time.", name=self.name)
        return self.source.scheduler.run(work, deadline, busy)

    def _soon(
        self, key: Hashable, root: Variable, request: Callable[[Engine], R], budget: Budget
    ) -> tuple[R, bool]:
        """The reply, and whether asking again may give a better one."""
        kept, key = Region[R](self.cache, "replies"), (key, self.labelling)
        if reply := kept.get(key):
            return reply, False
        # Neither semi-joins nor a subquery have a sample any sooner than the whole answer.
        has_sample = not (is_plain(root) or any(isinstance(p, Derived) for p in all_parts(root)))
        if budget.soft_timeout is None or not has_sample:
            reply, is_pending = self._asked(request, replace(budget, soft_timeout=None)), False
        else:
            reply, is_pending = self.sampler.soon(key, lambda b: self._asked(request, b), budget)
        if reply.exact:
            size = len(reply.rows) * len(columns(root)) if isinstance(reply, Result) else 5_000
            kept.put(key, reply, 1_000 + 4 * size)
        return reply, is_pending

    def rows(self, query: Query, offset: int, limit: int, budget: Budget) -> Result:
        key = "result", query.root, query.order, offset, limit
        result, pending = self._soon(
            key, query.root, lambda engine: fetch_result(engine, query, offset, limit), budget
        )
        return replace(result, pending=pending)

    def facets(self, request: Facets, budget: Budget) -> Index:
        search = request.search.text, *request.search.readings
        key = "index", request.focus.query, search, request.by_name, request.limit, *request.trials
        schema, ahead = self.profile.traits.schema, _look_ahead(budget)
        index, pending = self._soon(
            (key, ahead),
            request.focus.required(),
            lambda engine: fetch_index(engine, request, schema, self.hidden, ahead),
            budget,
        )
        return replace(index, pending=pending)

    def operands(
        self, root: Variable, variables: Sequence[int], trials: Sequence[Variable], budget: Budget
    ) -> Index:
        ahead, budget = _look_ahead(budget), replace(budget, soft_timeout=None)
        return self._asked(lambda e: fetch_operands(e, root, variables, trials, ahead), budget)

    def all_rows(self, query: Query, budget: Budget) -> Iterator[Cells]:
        if is_empty(query.root.description):
            return iter(())
        full = with_repeats_shown(query)
        return iter(projected(self._streamed(lambda e: all_rows(e, full), budget), full, query))

    def table(self, query: Query, budget: Budget) -> TermTable:
        def fetched(deadline: Deadline) -> TermTable:
            with within(deadline):
                engine = Engine(self._conditions, budget.limits)
                return fetch_table(engine, query, budget.limits.table)

        return self._scheduled(fetched, budget.renewed().deadline)

    def matched_triples(self, query: Query, budget: Budget) -> Iterator[Cells]:
        def batches(engine: Engine) -> _Batches:
            yield from matched_triples(engine, query).iter_slices(_DECODED)

        return self._streamed(batches, budget)

    def every_triple(self, most: int, budget: Budget) -> Iterator[Cells] | None:
        if len(self.graph()) > most:
            return None
        return self._streamed(lambda engine: triples(engine.graph).iter_slices(_DECODED), budget)

    def _streamed(self, request: Callable[[Engine], _Batches], budget: Budget) -> Iterator[Cells]:
        """The rows of some batches, of which each gets the time of a whole step."""

        def started(deadline: Deadline) -> tuple[Engine, pl.DataFrame | None, _Batches]:
            with within(deadline):
                batches = request(engine := Engine(self._conditions, budget.limits))
                return engine, next(batches, None), batches

        # The joins come before the first batch, so only that needs a slot.
        engine, batch, batches = self._scheduled(started, budget.renewed().deadline)
        while batch is not None:
            yield from decoded(engine, batch)
            with within(budget.renewed().deadline):
                batch = next(batches, None)

    def solutions(
        self, queries: Sequence[Query], most: int | None, budget: Budget
    ) -> list[Solutions]:
        def listed(engine: Engine, query: Query) -> Solutions:
            table = engine.table(query.root, [column.id for column in columns(query.root)], most)
            rows = list(decoded(engine, table.rows[: most or None]))
            return Solutions(rows, table.is_whole and not (most and len(rows) >= most))

        return self._asked(lambda engine: [listed(engine, query) for query in queries], budget)

    def count(self, queries: Sequence[Query], most: int, budget: Budget) -> list[Count]:
        def counted(engine: Engine, query: Query) -> Count:
            total, is_whole = count_rows(engine, query.root, [c.id for c in columns(query.root)])
            return Count(min(total, most), is_whole and total < most)

        return self._asked(lambda engine: [counted(engine, query) for query in queries], budget)

    def tally(
        self, query: Query, variable: int, most: int, budget: Budget
    ) -> dict[Term | None, int]:
        root = with_repeats_shown(query).root

        def counted(engine: Engine) -> dict[Term | None, int]:
            rows = engine.table(root, [*(column.id for column in columns(root)), variable]).rows
            codes, counts = rows[str(variable)].value_counts().sort(str(variable))[:most]
            return dict(zip(engine.pool.terms(codes.to_numpy()), counts, strict=True))

        return self._asked(counted, replace(budget, soft_timeout=None))

    def run(self, query: ReadOnly, budget: Budget, *, whole: bool = False) -> Answers:
        return (all_answers if whole else first_answers)(self.source, self.answers, query, budget)

    def class_links(self, classes: Sequence[Iri], budget: Budget) -> list[ClassLinks]:
        return edges.class_links(self.graph(), classes, self.profile.traits.schema.type)

    def class_edges(
        self, classes: Sequence[Iri], properties: Sequence[Iri], budget: Budget
    ) -> list[ClassEdge]:
        type = self.profile.traits.schema.type
        return self._asked(lambda e: class_edges(e.graph, classes, properties, type), budget)

    def attributes(
        self, query: Query, variable: int, by: Iri, most: int, budget: Budget
    ) -> Attributes:
        return self._asked(lambda e: edges.attributes(e, query, variable, by, most), budget)

    def labels(
        self,
        vocabulary: Iterable[Iri],
        entities: Iterable[Iri],
        budget: Budget,
        lookalikes: Lookalikes | None = None,
        probes: Probes | None = None,
    ) -> Labels:
        labels = fetch_labels(TermFilters(self.labelled, self.labelling), vocabulary, entities)
        if probes:
            with suppress(QueryFailedError):
                brief = replace(budget.share(0.5), soft_timeout=None)
                labels = replace(labels, probes=self._asked(lambda e: probed(e, probes), brief))
        if not lookalikes:
            return labels
        counts = self._asked(lambda engine: count_lookalikes(engine, lookalikes), budget)
        return replace(labels, lookalikes=counts)

    def label_column(self, iris: pl.Series, budget: Budget) -> pl.Series:
        return label_column(TermFilters(self.labelled, self.labelling), iris)

    def search(self, text: str, most: int, budget: Budget) -> list[Iri]:
        return names.matching(self._conditions, text[:MAX_TYPED], most)

    def labelled_as(self, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
        return names.labelled_as(self._conditions, text, most), True

    def spelt_as(self, texts: Sequence[str], most: int, budget: Budget) -> Spelt:
        return self._asked(lambda engine: names.spelt_as(engine, texts, most), budget)

    def absent(self, iris: Sequence[Iri], budget: Budget) -> list[Iri]:
        graph = self.graph()
        return [iri for iri in iris if not (graph.is_node(iri) or graph.is_property(iri))]

    def edges(self, patterns: Sequence[EdgePattern], budget: Budget) -> list[Edges]:
        return self._asked(lambda e: [edges.fetch_edges(e, each) for each in patterns], budget)

    def described_edges(
        self, patterns: Sequence[EdgePattern], budget: Budget
    ) -> tuple[list[Edges], BlankFacts]:
        replies = self.edges(patterns, budget)
        terms = (term for reply in replies for triple in reply.triples for term in triple)
        return replies, blank_facts(self.graph(), terms)

    def describe(self, entity: Entity, request: EntityRequest, budget: Budget) -> EntityEdges:
        if isinstance(entity, Iri) and not self.graph().is_node(entity):
            return EntityEdges({}, {}, {}, True)
        type = self.profile.traits.schema.type
        return edges_in_graph(self.graph(), entity, type, request)

    def named_facts(
        self, entities: Sequence[Iri], properties: str, links: Sequence[Iri], budget: Budget
    ) -> NamedFacts:
        return self._asked(lambda e: edges.named_facts(e, entities, properties, links), budget)


def _look_ahead(budget: Budget) -> LookAhead:
    rows = budget.limits.look_ahead * (10 if budget.is_exhaustive else 1)
    return LookAhead(rows, budget.deadline.seconds / 4 if budget.soft_timeout is None else _TRIALS)
