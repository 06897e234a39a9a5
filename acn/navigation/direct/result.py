"""A page of rows."""

from acn.navigation.direct.listing import page
from acn.navigation.direct.solving import Solver
from acn.navigation.entity import blank_facts
from acn.navigation.result import Result
from acn.query.scope import columns, is_empty
from acn.query.tree import Query


def direct_result(solver: Solver, query: Query, offset: int, limit: int) -> Result:
    if is_empty(query.root.description):
        return Result()
    shown = [noun.id for noun in columns(query.root)]
    table, total = page(solver, query.root, shown, query.order, offset, limit)
    rows = list(zip(*map(table.terms, shown), strict=True))
    terms = (term for row in rows for term in row if term)
    return Result(rows, total, True, blank_facts(solver.graph, terms))
