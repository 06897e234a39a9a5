"""A page of rows on a large endpoint, from a bounded set of solutions."""

import math

from acn.backends.bounded.samples import Samples
from acn.backends.budget import Budget
from acn.backends.replies import Result
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import columns, is_empty
from acn.query.tree import Query
from acn.rdf.ordering import key_of


def is_bounded(query: Query, budget: Budget) -> bool:
    """Whether a sample may stand for the rows. A sort must read every solution."""
    return not (budget.is_exhaustive or query.order or is_empty(query.root.description))


def bounded_result(
    samples: Samples, query: Query, offset: int, limit: int, budget: Budget
) -> tuple[Result, bool]:
    """The page, and whether the sample has blank nodes, whose facts the page lacks."""
    full, bound = with_repeats_shown(query), budget.limits.bound
    shown = [column.id for column in columns(full.root)]
    sample = samples.of(full.root, shown, budget, bound * math.ceil((offset + limit + 1) / bound))
    variables = samples.client.compiler.variables(shown)
    rows = [tuple(map(row.get, variables)) for row in sample.rows]
    if sample.is_whole:
        rows.sort(key=lambda row: [key_of(term) if term else () for term in row])
    estimate = max(len(rows), round(sample.fair * sample.scale)) if sample.scale else None
    page = [*projected(rows[offset : offset + limit], full, query)]
    return Result(page, len(rows), sample.is_whole, estimate=estimate), sample.has_blanks
