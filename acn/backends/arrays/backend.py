"""A `Backend` on a store. What the store's arrays cannot answer is asked in SPARQL."""

import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from acn.backends.arrays import names
from acn.backends.arrays.conditions import OutOfReachError, TermFilters
from acn.backends.arrays.index import count_lookalikes, direct_index
from acn.backends.arrays.result import direct_result
from acn.backends.arrays.solving import Solver
from acn.backends.budget import Budget
from acn.backends.entities import edges_in_graph
from acn.backends.replies import EntityEdges, Index, Labels, Result
from acn.backends.requests import Facets, Lookalikes
from acn.backends.sparql.backend import SparqlBackend
from acn.backends.sparql.index import answers_in, tables_of, trial_parts
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.query.tree import Query, Variable
from acn.query.typed import MAX_TYPED
from acn.rdf.mapped.graph import MappedGraph
from acn.rdf.terms import Entity, Iri

_TRIAL_SECONDS = 0.3


@dataclass(frozen=True)
class ArrayBackend(SparqlBackend):
    arrays: MappedGraph
    _solvers: dict[Deadline, Solver] = field(default_factory=dict)
    """A solver for each deadline. The requests of one step share both, and so their work."""
    _solving: threading.Lock = field(default_factory=threading.Lock)

    def _solver(self, budget: Budget) -> Solver:
        if budget.deadline not in self._solvers:
            conditions = TermFilters(self.arrays, self.labelling, budget.deadline)
            self._solvers[budget.deadline] = Solver(conditions)
        return self._solvers[budget.deadline]

    def rows(self, query: Query, offset: int, limit: int, budget: Budget) -> Result:
        with self._solving, suppress(OutOfReachError):
            return direct_result(self._solver(budget), query, offset, limit)
        return super().rows(query, offset, limit, budget)

    def facets(self, request: Facets, budget: Budget) -> Index:
        with suppress(OutOfReachError):
            with self._solving:
                solver, schema = self._solver(budget), self.profile.traits.schema
                index = direct_index(solver, request, schema, self.client.hidden)
            open_trials = [trial for trial in request.trials if trial not in index.answered]
            return replace(index, answered=index.answered | self._tried(open_trials, budget))
        return super().facets(request, budget)

    def _tried(self, trials: Sequence[Variable], budget: Budget) -> dict[Variable, bool]:
        """Whether each trial has a row, asked in SPARQL.

        A trial that is left unanswered only keeps its link from being marked as safe.
        """
        parts, is_patient = trial_parts(self.client.compiler, trials), budget.soft_timeout is None
        deadline = budget.deadline.share(0.4) if is_patient else Deadline.after(_TRIAL_SECONDS)
        with suppress(QueryFailedError):
            return answers_in(tables_of(self.client, parts, deadline))
        return {}

    def labels(
        self,
        vocabulary: Iterable[Iri],
        entities: Iterable[Iri],
        budget: Budget,
        lookalikes: Lookalikes | None = None,
    ) -> Labels:
        with suppress(OutOfReachError):
            counts = count_lookalikes(self._solver(budget), lookalikes) if lookalikes else {}
            return replace(super().labels(vocabulary, entities, budget), lookalikes=counts)
        return super().labels(vocabulary, entities, budget, lookalikes)

    def search(self, text: str, most: int, budget: Budget) -> list[Iri]:
        return names.matching(self._solver(budget).conditions, text[:MAX_TYPED], most)

    def labelled_as(self, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
        return names.labelled_as(self._solver(budget).conditions, text, most), True

    def absent(self, iris: Sequence[Iri], budget: Budget) -> list[Iri]:
        return [iri for iri in iris if not len(self._solver(budget).conditions.equal_to(iri))]

    def describe(self, entity: Entity, properties: int, values: int, budget: Budget) -> EntityEdges:
        if isinstance(entity, Iri) and not self.arrays.is_node(entity):
            return super().describe(entity, properties, values, budget)
        type = self.profile.traits.schema.type
        return edges_in_graph(self.arrays, entity, type, properties, values)
