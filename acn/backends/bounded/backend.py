"""A `Backend` on a large endpoint. What a user asks for in full, it leaves to `SparqlBackend`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from acn.backends.bounded.census import Census
from acn.backends.bounded.edges import probed
from acn.backends.bounded.index import bounded_index
from acn.backends.bounded.result import bounded_result, is_bounded
from acn.backends.bounded.samples import Samples
from acn.backends.bounded.searching import looked_up, names_of
from acn.backends.budget import Budget
from acn.backends.replies import Count, Index, Result
from acn.backends.requests import Facets
from acn.backends.sparql.backend import SparqlBackend
from acn.backends.sparql.batching import number_in
from acn.jobs.deadline import Deadline
from acn.query.scope import columns
from acn.query.tree import Query, Variable
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, can_be_named
from acn.sparql.queries import bounded


@dataclass(frozen=True)
class BoundedBackend(SparqlBackend):
    census: Callable[[Budget], Census]

    @cached_property
    def _samples(self) -> Samples:
        return Samples(self.client, self.census)

    def rows(self, query: Query, offset: int, limit: int, budget: Budget) -> Result:
        if not is_bounded(query, budget):
            return super().rows(query, offset, limit, budget)
        result, has_blanks = bounded_result(self._samples, query, offset, limit, budget)
        if has_blanks:
            return super().rows(query, offset, limit, budget if result.exact else _sampling(budget))
        return result

    def facets(self, request: Facets, budget: Budget) -> Index:
        if budget.is_exhaustive:
            return super().facets(request, budget)
        if index := bounded_index(self._samples, request, budget):
            return index
        root = request.focus.required(without_value=True)
        is_small = self._samples.of(root, [column.id for column in columns(root)], budget).is_whole
        return super().facets(
            replace(request, trials=()), budget if is_small else _sampling(budget)
        )

    def operands(
        self, root: Variable, variables: Sequence[int], trials: Sequence[Variable], budget: Budget
    ) -> Index:
        return super().operands(root, variables, trials if budget.is_exhaustive else (), budget)

    def count(self, queries: Sequence[Query], most: int, budget: Budget) -> list[Count]:
        # A limit bounds nothing where few solutions are left of a large join.
        brief = Deadline.after(min(budget.limits.census_seconds, budget.deadline.remaining))
        return super().count(queries, most, replace(budget, deadline=brief))

    def search(self, text: str, most: int, budget: Budget) -> list[Iri]:
        found, panel = looked_up(self.client, text, budget), self.census(budget).panel
        names = names_of(self.client, budget, panel, found)
        fitting = names.having(list(dict.fromkeys([*found, *panel])), text)
        ranked = sorted(fitting, key=lambda term: names.rank(term, text))
        return [term for term in ranked[:most] if isinstance(term, Iri)]

    def labelled_as(self, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
        found = looked_up(self.client, text, budget)
        labels = names_of(self.client, budget, found).labels
        return [iri for iri in found if fold(text) in map(fold, labels.get(iri, ()))][:most], False

    def _edge_counts(self, entity: Iri, budget: Budget) -> tuple[dict[tuple[Iri, bool], int], bool]:
        most, batcher = 10 * budget.limits.bound, self.client.batcher
        parts = [
            bounded.holders(bounded.edges_of([entity], inverse), most) for inverse in (False, True)
        ]
        counts, is_whole = dict[tuple[Iri, bool], int](), True
        for inverse, table in zip(
            (False, True), batcher.select(parts, budget.deadline), strict=True
        ):
            read = {row.get(bounded.TERM): number_in(row, "read") for row in table.rows}
            if not table.complete or sum(read.values()) >= most:
                unseen, is_whole = (
                    (p for p in self.census(budget).properties if p not in read),
                    False,
                )
                read |= dict.fromkeys(
                    probed(batcher, [entity], unseen, inverse, budget.deadline), 1
                )
            counts |= {
                (p, inverse): n for p, n in read.items() if isinstance(p, Iri) and can_be_named(p)
            }
        return counts, is_whole


def _sampling(budget: Budget) -> Budget:
    """The budget under which a request goes straight to its sample, and nothing follows."""
    return replace(budget, is_sampled=True, soft_timeout=None)
