"""A page of a query's rows, and how many there are."""

from collections import Counter
from itertools import chain

from acn.backends.budget import Budget
from acn.backends.replies import Result
from acn.backends.sparql.batching import count, number_in
from acn.backends.sparql.blanks import may_be_blank, read_facts
from acn.backends.sparql.client import Client
from acn.errors import Message, QueryFailedError
from acn.jobs.deadline import Deadline
from acn.query.comparands import Comparand, comparands
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import always_bound, columns, is_empty, pruned
from acn.query.tree import Query
from acn.sparql.algebra import Extend, Select, Var, call
from acn.sparql.compiler.select import in_total_order, kept_variables
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries.subqueries import counting, described, rows_of, solutions
from acn.sparql.results import Table


def fetch_result(client: Client, asked: Query, offset: int, limit: int, budget: Budget) -> Result:
    if is_empty(asked.root.description):
        return Result()
    compiler, query = client.compiler, with_repeats_shown(asked)
    compared = comparands(asked)
    selected = columns(query.root)
    variables = compiler.variables(column.id for column in selected)
    named = compiler.variables(n.id for n in selected if not may_be_blank(query.root, n))
    certain = {*compiler.variables(always_bound(query.root))}.intersection(variables)

    def fetch(sampled: bool, deadline: Deadline) -> Result:
        most = max(budget.limits.sample, offset + limit + 1) if sampled else None
        ordered = in_total_order(
            compiler, query, solutions(compiler, query.root, kept_variables(query), most)
        )
        parts = described(compiler, ordered.cut(limit, offset), variables, named)
        checks = {} if sampled else {c: _counting_ill_typed(compiler, c) for c in compared or ()}
        counted, *tables = client.batcher.select(
            [counting([rows_of(compiler, query, most)]), *checks.values(), *parts],
            deadline,
            ordered.order,
        )
        listed, *facts = tables[len(checks) :]
        if not all(certain <= row.keys() for row in listed.rows):
            name = client.batcher.source.name
            raise QueryFailedError(
                Message("{name} gave a wrong answer: a value is missing from a row.", name=name)
            )
        page = list(dict.fromkeys(tuple(map(row.get, variables)) for row in listed.rows))
        total = max(count(counted), offset + len(page) if page else 0)
        # The page must have the rows that the count promises. A cut may then have hit only the
        # facts of blank nodes, if those came apart.
        is_whole = bool(counted.rows) and len(page) == max(0, min(limit, count(counted) - offset))
        is_whole &= bool(facts) or (counted.complete and listed.complete)
        blanks = read_facts(chain(*(table.rows for table in (listed, *facts))))
        counts = zip(checks, map(_read_ill_typed, tables), strict=False)
        is_known = compared is not None and len(checks) == len(compared) and is_whole
        ill_typed = {comparand: kinds for comparand, kinds in counts if kinds} if is_known else None
        exact = is_whole and (most is None or total < most)
        return Result([*projected(page, query, asked)], total, exact, blanks, ill_typed)

    return client.sampler.exact_or_sampled(("result", pruned(query.root)), fetch, budget)


def _counting_ill_typed(compiler: Compiler, comparand: Comparand) -> Select:
    datatype = Extend(call("DATATYPE", compiler.variable(comparand.variable)), Var("type"))
    return counting([rows_of(compiler, comparand.query), datatype], [datatype.var])


def _read_ill_typed(table: Table) -> Counter[str]:
    """The number of ill-typed values of each datatype."""
    return Counter({row["type"].value: number_in(row) for row in table.rows if "type" in row})
