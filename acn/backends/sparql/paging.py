"""Every solution of a pattern, page by page, checked against the source's own count."""

from collections.abc import Iterator

from acn.backends.budget import Budget
from acn.backends.sparql.batching import count
from acn.backends.sparql.client import Client
from acn.errors import Message, QueryFailedError
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import is_empty
from acn.query.tree import Query
from acn.rdf.terms import Blank, Cells
from acn.sparql.algebra import OrderCondition, Select, TriplePattern, Var, select
from acn.sparql.compiler.select import in_total_order, kept_variables
from acn.sparql.queries.subqueries import counting, in_full, rows_of, solutions


def all_rows(client: Client, asked: Query, budget: Budget) -> Iterator[Cells]:
    """The rows of a query, in its order and with its repeats."""
    if is_empty(asked.root.description):
        return iter(())
    compiler, query = client.compiler, with_repeats_shown(asked)
    ordered = in_total_order(
        compiler, query, solutions(compiler, query.root, kept_variables(query))
    )
    rows = iter_solutions(
        client, rows_of(compiler, query), ordered, budget, must_sort=bool(query.order)
    )
    return iter(projected(rows, query, asked))


def iter_solutions(
    client: Client, distinct: Select, ordered: Select, budget: Budget, *, must_sort: bool = False
) -> Iterator[Cells]:
    """Each solution of `distinct`. Raises, after the last that it could get, unless that was all.

    `ordered` gives the same solutions in a total order. Sorting is what makes large pages slow, so
    they are first asked for in the source's own order. Either kind of page may overlap with the
    next, and the other kind then brings the rest. Each request gets the time of a whole step.
    """
    batcher, source, variables = client.batcher, client.batcher.source, distinct.selected
    size = min(budget.limits.page, source.dialect.row_cap or budget.limits.page)
    counted = batcher.uncached(counting([distinct]), budget.renewed().deadline)
    if not counted.complete or not counted.rows:
        raise QueryFailedError(
            Message("{name} could not count the answers, so some may be missed.", name=source.name)
        )
    total = count(counted)
    passes = [ordered] if must_sort else [ordered, select(None, [distinct])]
    if total > budget.limits.cheap_to_sort:
        passes.reverse()
    seen: set[int] = set()
    replies_with_blanks = 0
    for query in passes:
        offset = 0
        while offset < total and len(seen) < total:
            page = in_full(client.compiler, query.cut(size, offset), variables)
            reply = batcher.uncached(page, budget.renewed().deadline)
            rows = [tuple(map(row.get, variables)) for row in reply.rows]
            replies_with_blanks += any(isinstance(term, Blank) for row in rows for term in row)
            if replies_with_blanks > 1 and not source.dialect.stable_blanks:
                raise QueryFailedError(
                    Message(
                        "{name} gives these answers only in parts, and its blank nodes cannot be "
                        "matched from one part to the next. Narrow the question.",
                        name=source.name,
                    )
                )
            if not rows:
                break
            offset += len(rows)
            for row in rows:
                if (mark := hash(tuple(map(str, row)))) not in seen:
                    seen.add(mark)
                    yield row
    if len(seen) != total:
        raise QueryFailedError(
            Message(
                "{name} counted {total} answers but gave {count}, so the download would be "
                "wrong. Try again, or narrow the question.",
                name=source.name,
                total=total,
                count=len(seen),
            )
        )


def every_triple(client: Client, most: int, budget: Budget) -> Iterator[Cells] | None:
    any_triple = TriplePattern(*map(Var, "spo"))
    some = counting([select(None, [any_triple], limit=most + 1)])
    if count(client.batcher.uncached(some, budget.deadline)) > most:
        return None
    triples = select(any_triple.variables, [any_triple], distinct=True)
    ordered = triples.sorted_by(map(OrderCondition, any_triple.variables))
    return iter_solutions(client, triples, ordered, budget)
