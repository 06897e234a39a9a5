"""Samples of a large endpoint for the trees that its engine is not trusted with.

The excerpt for a whole tree may be most of the graph. With a variable held to a few values it is
small, and the tree has the same solutions in it as it has for those values in the whole graph.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from acn.backends.bounded.samples import Samples
from acn.backends.budget import Budget
from acn.backends.sparql.client import Client
from acn.errors import WorkLimitError
from acn.query.narrowing import with_condition
from acn.query.tree import Is, Query, Variable, any_of
from acn.rdf.terms import Blank, GroundTerm
from acn.rdf.values import is_compared_by_value
from acn.sparql.results import Row

_TRIPLES_PER_SOLUTION = 10


@dataclass(frozen=True, kw_only=True)
class ExcerptSamples(Samples):
    trusts: Callable[[Query, Budget], bool]
    on_excerpt: Callable[[Query, Budget], Client]
    """A client for an excerpt that answers the query."""

    def first(
        self,
        root: Variable,
        keep: Collection[int],
        most: int,
        budget: Budget,
        variable: int = 0,
        groups: Sequence[Sequence[GroundTerm]] | None = None,
    ) -> tuple[list[Row], bool]:
        if self.trusts(Query(root), budget):
            return super().first(root, keep, most, budget, variable, groups)
        limits = budget.limits
        triples = min(limits.excerpt, _TRIPLES_PER_SOLUTION * max(most, limits.bound))
        budget = replace(budget, limits=replace(limits, excerpt=triples))
        if groups is None:
            return self._on(root, budget).first(root, keep, most, budget)
        rows, are_whole = list[Row](), list[bool]()
        for group in groups:
            # Only a scan finds the triples with a number, since it has many spellings.
            listed = [term for term in group if not is_compared_by_value(term)]
            are_whole.append(False)
            for some in filter(None, (listed, listed[: len(listed) // 10])):
                with suppress(WorkLimitError):
                    held = with_condition(root, variable, any_of(map(Is, some)))
                    samples = self._on(held, budget)
                    more, is_whole = samples.first(root, keep, most, budget, variable, [some])
                    named = [row for row in more if Blank not in map(type, row.values())]
                    are_whole[-1] = is_whole and len(some) == len(group) and named == more
                    rows += named
                    break
        return rows, all(are_whole)

    def _on(self, root: Variable, budget: Budget) -> Samples:
        return Samples(self.on_excerpt(Query(root), budget), self.census)
