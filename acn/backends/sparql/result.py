"""A page of a query's rows, and how many there are."""

from collections import Counter
from itertools import chain

from acn.backends.budget import Budget
from acn.backends.replies import Result
from acn.backends.sparql.batching import count, number_in
from acn.backends.sparql.blanks import described, may_be_blank, read_facts
from acn.backends.sparql.client import Client
from acn.backends.sparql.subqueries import counting, solutions
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.query.comparands import Comparand, comparands
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import always_bound, columns, is_empty, pruned
from acn.query.tree import Query
from acn.sources.source import Table
from acn.sparql.paging import paged
from acn.sparql.pattern import Compiler
from acn.sparql.select import in_total_order, kept_variables


def fetch_result(client: Client, asked: Query, offset: int, limit: int, budget: Budget) -> Result:
    if is_empty(asked.root.description):
        return Result()
    compiler, query = client.compiler, with_repeats_shown(asked)
    compared = comparands(asked) if client.may_meet_ill_typed(asked.root) else []
    selected = columns(query.root)
    shown = [variable.id for variable in selected]
    variables = [compiler.variable(variable) for variable in shown]
    named = [compiler.variable(n.id) for n in selected if not may_be_blank(query.root, n)]

    # Virtuoso sometimes loses a literal where it expects an IRI.
    checked = always_bound(query.root) if compiler.writer.dialect.shallow else set()
    certain = [at for at, variable in enumerate(shown) if variable in checked]

    def fetch(sampled: bool, deadline: Deadline) -> Result:
        most = max(budget.limits.sample, offset + limit + 1) if sampled else None
        rows = solutions(compiler, query.root, shown, most)
        keyed = solutions(compiler, query.root, kept_variables(query), most)
        ordered, conditions = in_total_order(compiler, query, keyed)
        page = paged(compiler.writer, ordered, limit, offset)
        parts = described(compiler.writer, page, variables, named)
        checks = {} if sampled else {c: _counting_ill_typed(compiler, c) for c in compared or ()}
        counted, *tables = client.batcher.select(
            [counting(rows, compiler.writer), *checks.values(), *parts], deadline, order=conditions
        )
        listed, *facts = tables[len(checks) :]
        page_rows = list(
            dict.fromkeys(tuple(row.get(v[1:]) for v in variables) for row in listed.rows)
        )
        if any(row[at] is None for row in page_rows for at in certain):
            name = client.batcher.source.name
            raise QueryFailedError(f"{name} gave a wrong answer: a value is missing from a row.")
        total = max(count(counted), offset + len(page_rows) if page_rows else 0)
        is_whole = counted.complete and listed.complete
        if compiler.writer.dialect.shallow:
            # The page is whole if it has the rows that the count promises, even if facts about its
            # blank nodes were cut.
            due = max(0, min(limit, count(counted) - offset))
            is_whole = bool(counted.rows) and len(page_rows) == due
        exact = is_whole and (most is None or total < most)
        blanks = read_facts(chain(*(table.rows for table in (listed, *facts))))
        counts = zip(checks, map(_read_ill_typed, tables), strict=False)
        is_known = compared is not None and len(checks) == len(compared) and is_whole
        ill_typed = (
            {comparand: by_datatype for comparand, by_datatype in counts if by_datatype}
            if is_known
            else None
        )
        return Result([*projected(page_rows, query, asked)], total, exact, blanks, ill_typed)

    return client.sampler.exact_or_sampled(("result", pruned(query.root)), fetch, budget)


def _counting_ill_typed(compiler: Compiler, comparand: Comparand) -> str:
    root = comparand.query.root
    rows = solutions(compiler, root, [variable.id for variable in columns(root)], None)
    datatype = f"BIND(DATATYPE({compiler.variable(comparand.variable)}) AS ?type)"
    return f"SELECT ?type (COUNT(*) AS ?n) WHERE {{ {rows} {datatype} }} GROUP BY ?type"


def _read_ill_typed(table: Table) -> Counter[str]:
    """The number of ill-typed values of each datatype."""
    return Counter({row["type"].value: number_in(row) for row in table.rows if "type" in row})
