"""Every solution of a pattern, page by page, checked against the source's own count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from acn.backends.budget import Budget
from acn.backends.sparql.batching import count, finished
from acn.backends.sparql.client import Client
from acn.backends.sparql.subqueries import counting, solutions
from acn.errors import QueryFailedError
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import columns, is_empty
from acn.query.tree import Query
from acn.rdf.terms import Blank, Cells
from acn.sources.source import Table
from acn.sparql.paging import paged, with_digits
from acn.sparql.select import in_total_order, kept_variables


@dataclass(frozen=True, slots=True)
class PagedQuery:
    pattern: str
    """A subquery whose solutions are distinct."""
    variables: Sequence[str]
    sorted: str
    """A query for the same solutions in a total order."""
    must_sort: bool = False


def all_rows(client: Client, asked: Query, budget: Budget) -> Iterator[Cells]:
    """The rows of a query, in its order and with its repeats."""
    if is_empty(asked.root.description):
        return iter(())
    query = with_repeats_shown(asked)
    compiler, shown = client.compiler, columns(query.root)
    variables = [compiler.variable(variable.id) for variable in shown]
    pattern = solutions(compiler, query.root, [variable.id for variable in shown], None)
    keyed = solutions(compiler, query.root, kept_variables(query), None)
    ordered, _ = in_total_order(compiler, query, keyed)
    rows = iter_solutions(
        client, PagedQuery(pattern, variables, ordered, bool(query.order)), budget
    )
    return iter(projected(rows, query, asked))


def iter_solutions(client: Client, paged_query: PagedQuery, budget: Budget) -> Iterator[Cells]:
    """Each solution once. Raises, after the last that it could get, unless that was all of them.

    Sorting is what makes large pages slow, so they are first asked for in the source's own order.
    If those overlap, sorted pages bring the rest. Each request gets the time of a whole step.
    """
    source, writer = client.batcher.source, client.compiler.writer
    size = min(budget.limits.page, writer.dialect.row_cap or budget.limits.page)

    def ask(query: str) -> Table:
        return finished(source, query, budget.renewed().deadline)

    counted = ask(counting(paged_query.pattern, writer))
    if not counted.complete or not counted.rows:
        raise QueryFailedError(f"{source.name} could not count the answers, so some may be missed.")
    total = count(counted)
    passes = [paged_query.sorted]
    unsorted = f"SELECT * WHERE {{ {paged_query.pattern} }}"
    if total > budget.limits.cheap_to_sort and not paged_query.must_sort:
        passes.insert(0, unsorted)
    elif writer.dialect.sql_values and not paged_query.must_sort:
        # Virtuoso's order across kinds of term is not transitive, so its sorted pages may overlap.
        passes.append(unsorted)
    seen: set[int] = set()
    replies_with_blanks = 0
    for query in passes:
        offset = 0
        while offset < total and len(seen) < total:
            reply = ask(
                with_digits(writer, paged(writer, query, size, offset), paged_query.variables)
            )
            rows = [
                tuple(row.get(name[1:]) for name in paged_query.variables) for row in reply.rows
            ]
            replies_with_blanks += any(isinstance(term, Blank) for row in rows for term in row)
            if replies_with_blanks > 1 and not (source.is_local or writer.dialect.stable_blanks):
                raise QueryFailedError(
                    f"{source.name} gives these answers only in parts, and its blank nodes cannot "
                    "be matched from one part to the next. Narrow the question."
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
            f"{source.name} counted {total:,} answers but gave {len(seen):,}, so the download "
            "would be wrong. Try again, or narrow the question."
        )


def every_triple(client: Client, most: int, budget: Budget) -> Iterator[Cells] | None:
    source, writer = client.batcher.source, client.compiler.writer
    some = counting(f"{{ SELECT * WHERE {{ ?s ?p ?o }} LIMIT {most + 1} }}", writer)
    if count(finished(source, some, budget.deadline)) > most:
        return None
    triples = "SELECT DISTINCT ?s ?p ?o WHERE { ?s ?p ?o }"
    query = PagedQuery(
        f"{{ {triples}{writer.fence} }}", ["?s", "?p", "?o"], f"{triples} ORDER BY ?s ?p ?o"
    )
    return iter_solutions(client, query, budget)
