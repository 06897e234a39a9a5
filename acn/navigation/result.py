"""A page of a query's rows, and how many there are."""

from dataclasses import dataclass, field

from acn.jobs.deadline import Deadline
from acn.navigation.blanks import BlankFacts, read_facts, with_facts
from acn.navigation.inquiry import SAMPLE, Inquiry, counting, solutions
from acn.query.scope import columns, is_empty, pruned
from acn.query.tree import Query
from acn.rdf.terms import Term
from acn.sources.batching import count
from acn.sparql.select import in_total_order, kept_nouns


@dataclass(frozen=True, slots=True)
class Result:
    rows: list[tuple[Term | None, ...]] = field(default_factory=list)
    total: int = 0
    exact: bool = True
    """False if the rows come from a sample, which `total` counts and within which they sort."""
    blanks: BlankFacts = field(default_factory=dict)


def fetch_result(inquiry: Inquiry, query: Query, offset: int, limit: int) -> Result:
    if is_empty(query.root.description):
        return Result()
    compiler = inquiry.compiler
    shown = [noun.id for noun in columns(query.root)]
    variables = [compiler.variable(noun) for noun in shown]

    def fetch(sampled: bool, deadline: Deadline) -> Result:
        most = max(SAMPLE, offset + limit + 1) if sampled else None
        rows = solutions(compiler, query.root, shown, most)
        keyed = solutions(compiler, query.root, kept_nouns(query), most)
        ordered, conditions = in_total_order(compiler, query, keyed)
        page = f"{ordered} LIMIT {limit} OFFSET {offset}"
        counted, listed = inquiry.batcher.select(
            [counting(rows), with_facts(page, variables)],
            deadline,
            order=conditions,
        )
        found = list(dict.fromkeys(tuple(row.get(v[1:]) for v in variables) for row in listed.rows))
        total = max(count(counted), offset + len(found) if found else 0)
        exact = counted.complete and listed.complete and (most is None or total < most)
        return Result(found, total, exact, read_facts(listed.rows))

    return inquiry.exact_or_sampled(("result", pruned(query.root)), fetch)
