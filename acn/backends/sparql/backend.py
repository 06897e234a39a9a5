"""A `Backend` on an endpoint."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from acn.backends.backend import Capabilities
from acn.backends.blanks import BlankFacts
from acn.backends.budget import Budget
from acn.backends.cache import Region
from acn.backends.entities import asked_for, first_keys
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
from acn.backends.sampling import R, patient
from acn.backends.sparql import names, statistics
from acn.backends.sparql.batching import count
from acn.backends.sparql.class_edges import class_edges
from acn.backends.sparql.client import Client
from acn.backends.sparql.edges import (
    count_edges,
    fetch_described_edges,
    fetch_edges,
    fetch_named_facts,
)
from acn.backends.sparql.evidence import all_triples
from acn.backends.sparql.index import fetch_index, fetch_operands
from acn.backends.sparql.labels import fetch_labels
from acn.backends.sparql.lookalikes import lookalikes_part, read_lookalikes
from acn.backends.sparql.paging import all_rows, every_triple
from acn.backends.sparql.probes import probe_parts, read_probes
from acn.backends.sparql.result import fetch_result
from acn.backends.text import all_answers, first_answers
from acn.errors import InputError, Message, QueryFailedError
from acn.query.scope import columns
from acn.query.tree import Derived, Query, Variable, walk
from acn.rdf.coded.columns import strings
from acn.rdf.coded.term_table import TermTable
from acn.rdf.graph import Graph
from acn.rdf.terms import Blank, Cells, Entity, Iri, Term
from acn.schema.labelling import Labelling
from acn.sources.source import Source
from acn.sparql.queries.subqueries import counting, rows_of
from acn.sparql.text import ReadOnly


@dataclass(frozen=True)
class SparqlBackend:
    client: Client
    capabilities: Capabilities
    profile: Profile
    answers: Region[Answers]
    source: Source

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def labelling(self) -> Labelling:
        return self.client.labelling

    @property
    def declared_prefixes(self) -> Mapping[str, str]:
        return self.source.prefixes

    def graph(self) -> Graph | None:
        return None

    def rows(self, query: Query, offset: int, limit: int, budget: Budget) -> Result:
        key = "result", query.root, query.order, offset, limit
        fetch = partial(fetch_result, self.client, query, offset, limit)
        result, pending = self._soon(key, query.root, fetch, budget)
        return replace(result, pending=pending)

    def facets(self, request: Facets, budget: Budget) -> Index:
        search = request.search.text, *request.search.readings
        key = "index", request.focus.query, search, request.by_name, request.limit
        fetch = partial(fetch_index, self.client, request)
        index, pending = self._soon(key, request.focus.required(), fetch, budget)
        return replace(index, pending=pending)

    def _soon(
        self, key: Hashable, root: Variable, fetch: Callable[[Budget], R], budget: Budget
    ) -> tuple[R, bool]:
        if budget.soft_timeout is None:
            return fetch(budget), False
        if any(isinstance(part, Derived) for _, part in walk(root)):
            # A GroupBy or a TopK must read everything first, so its sample comes no sooner.
            return fetch(patient(budget)), False
        return self.client.sampler.soon((key, self.labelling), fetch, budget)

    def all_rows(self, query: Query, budget: Budget) -> Iterator[Cells]:
        return all_rows(self.client, query, budget)

    def table(self, query: Query, budget: Budget) -> TermTable:
        width = len(columns(query.root))
        return TermTable.of(self.all_rows(query, budget), width, budget.limits.table)

    def solutions(
        self, queries: Sequence[Query], most: int | None, budget: Budget
    ) -> list[Solutions]:
        parts = [rows_of(self.client.compiler, query, most) for query in queries]
        replies = []
        for part, table in zip(
            parts, self.client.batcher.select(parts, budget.deadline), strict=True
        ):
            shown = part.selected
            rows = [tuple(map(row.get, shown)) for row in table.rows]
            replies.append(Solutions(rows, table.complete and not (most and len(rows) >= most)))
        return replies

    def count(self, queries: Sequence[Query], most: int, budget: Budget) -> list[Count]:
        parts = [counting([rows_of(self.client.compiler, query, most)]) for query in queries]
        tables = self.client.batcher.select(parts, budget.deadline)
        return [Count(count(table), table.complete and count(table) < most) for table in tables]

    def run(self, query: ReadOnly, budget: Budget, *, whole: bool = False) -> Answers:
        fetch = all_answers if whole else first_answers
        return fetch(self.source, self.answers, query, budget)

    def operands(
        self, root: Variable, variables: Sequence[int], trials: Sequence[Variable], budget: Budget
    ) -> Index:
        return fetch_operands(self.client, root, variables, trials, budget)

    def tally(
        self, query: Query, variable: int, most: int, budget: Budget
    ) -> dict[Term | None, int]:
        return statistics.tally(self.client, query, variable, most, budget)

    def class_links(self, classes: Sequence[Iri], budget: Budget) -> list[ClassLinks]:
        return statistics.class_links(self.client, classes, budget)

    def class_edges(
        self, classes: Sequence[Iri], properties: Sequence[Iri], budget: Budget
    ) -> list[ClassEdge]:
        return class_edges(self.client, classes, properties, budget)

    def attributes(
        self, query: Query, variable: int, by: Iri, most: int, budget: Budget
    ) -> Attributes:
        return statistics.attributes(self.client, query, variable, by, most, budget)

    def labels(
        self,
        vocabulary: Iterable[Iri],
        entities: Iterable[Iri],
        budget: Budget,
        lookalikes: Lookalikes | None = None,
        probes: Probes | None = None,
    ) -> Labels:
        compiler, batcher = self.client.compiler, self.client.batcher
        parts = [lookalikes_part(self.client, lookalikes)] if lookalikes else []
        fetch = partial(fetch_labels, batcher, self.labelling, [*vocabulary], [*entities])
        reply = None
        if probes:
            counts = probe_parts(self.client, probes)
            # The labels are worth more than the probes, and can be asked for again without them.
            with suppress(QueryFailedError):
                reply = fetch(budget.deadline.share(0.4), [*parts, *counts])
        labels, tables = reply or fetch(budget.deadline, parts)
        if probes and reply:
            labels = replace(labels, probes=read_probes(probes, tables[len(parts) :]))
        if not lookalikes:
            return labels
        return replace(labels, lookalikes=read_lookalikes(compiler, lookalikes, tables[0]))

    def label_column(self, iris: pl.Series, budget: Budget) -> pl.Series:
        texts: list[str | None] = []
        for at in range(0, len(iris), budget.limits.labelled):
            some = list(map(Iri, iris[at : at + budget.limits.labelled]))
            labels = self.labels(some, (), budget.renewed())
            if not labels.complete:
                raise QueryFailedError(
                    Message("{name} did not give all the names.", name=self.name)
                )
            texts += map(labels.texts.get, some)
        return strings(texts)

    def search(self, text: str, most: int, budget: Budget) -> list[Iri]:
        return names.search(self.client, text, most, budget)

    def labelled_as(self, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
        return names.labelled_as(self.client, text, most, budget)

    def spelt_as(self, texts: Sequence[str], most: int, budget: Budget) -> Spelt:
        return names.spelt_as(self.client, texts, most, budget)

    def absent(self, iris: Sequence[Iri], budget: Budget) -> list[Iri]:
        patterns = [
            pattern
            for terms in ([iri] for iri in iris)
            for pattern in (
                EdgePattern(subjects=terms, most=1),
                EdgePattern(properties=terms, most=1),
                EdgePattern(objects=terms, most=1),
            )
        ]
        empty = [edges.exact and not edges.triples for edges in self.edges(patterns, budget)]
        return [iri for at, iri in enumerate(iris) if all(empty[3 * at : 3 * at + 3])]

    def edges(self, patterns: Sequence[EdgePattern], budget: Budget) -> list[Edges]:
        return fetch_edges(self.client, patterns, budget)

    def described_edges(
        self, patterns: Sequence[EdgePattern], budget: Budget
    ) -> tuple[list[Edges], BlankFacts]:
        return fetch_described_edges(self.client, patterns, budget)

    def describe(self, entity: Entity, request: EntityRequest, budget: Budget) -> EntityEdges:
        type = self.profile.traits.schema.type
        if isinstance(entity, Blank):
            raise InputError(
                Message("A blank node of an endpoint has no page, since no query can name it.")
            )
        counts, is_whole = self._edge_counts(entity, budget)
        counts, values = asked_for(counts, request), request.values
        keys = first_keys(counts, type, request.properties)
        # Each property has its own limit, so that one with a million values hides no other.
        patterns = [
            EdgePattern.at([entity], inverse, [property], values) for property, inverse in keys
        ]
        replies, blanks = self.described_edges(patterns, budget)
        by_key = {
            key: [triple[0 if key[1] else 2] for triple in edges.triples]
            for key, edges in zip(keys, replies, strict=True)
            if edges.triples
        }
        is_whole &= all(len(by_key.get(key, ())) >= min(n, values) for key, n in counts.items())
        counts |= {key: max(counts[key], len(terms)) for key, terms in by_key.items()}
        return EntityEdges(by_key, counts, blanks, is_whole)

    def _edge_counts(self, entity: Iri, budget: Budget) -> tuple[dict[tuple[Iri, bool], int], bool]:
        return count_edges(self.client, entity, budget)

    def named_facts(
        self, entities: Sequence[Iri], properties: str, links: Sequence[Iri], budget: Budget
    ) -> NamedFacts:
        return fetch_named_facts(self.client, entities, properties, links, budget)

    def matched_triples(self, query: Query, budget: Budget) -> Iterator[Cells]:
        return all_triples(self.client, query, budget)

    def every_triple(self, most: int, budget: Budget) -> Iterator[Cells] | None:
        return every_triple(self.client, most, budget)
