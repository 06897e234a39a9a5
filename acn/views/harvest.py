"""Every solution of a pattern, page by page, checked against the source's own count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.navigation.inquiry import Inquiry, counting, solutions
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import columns, is_empty
from acn.query.tree import Query
from acn.rdf.terms import Blank, Cells, Iri, Literal
from acn.sources.batching import count, finished
from acn.sources.source import Table
from acn.sparql.paging import paged, with_digits
from acn.sparql.select import in_total_order, kept_nouns

PAGE = 100_000
_CHEAP_TO_SORT = 20_000
_LABELLED_AT_ONCE = 500


@dataclass(frozen=True, slots=True)
class Listing:
    pattern: str
    """A subquery whose solutions are distinct."""
    variables: Sequence[str]
    sorted: str
    """A query for the same solutions in a total order."""
    must_sort: bool = False


def all_rows(inquiry: Inquiry, asked: Query) -> Iterator[Cells]:
    """The rows of a query, in its order and with its repeats."""
    if is_empty(asked.root.description):
        return iter(())
    query = with_repeats_shown(asked)
    compiler, shown = inquiry.compiler, columns(query.root)
    variables = [compiler.variable(noun.id) for noun in shown]
    pattern = solutions(compiler, query.root, [noun.id for noun in shown], None)
    keyed = solutions(compiler, query.root, kept_nouns(query), None)
    ordered, _ = in_total_order(compiler, query, keyed)
    rows = harvest(inquiry, Listing(pattern, variables, ordered, bool(query.order)))
    return iter(projected(rows, query, asked))


def with_labels(inquiry: Inquiry, rows: Iterator[Cells]) -> Iterator[Cells]:
    """Each row twice over: with names in place of IRIs, and then its IRIs alone."""
    while some := list(islice(rows, _LABELLED_AT_ONCE)):
        fresh = replace(inquiry, deadline=Deadline.after(inquiry.deadline.seconds))
        lexicon = fresh.lexicon([], (term for row in some for term in row))
        if not lexicon.is_complete:
            raise QueryFailedError(f"{inquiry.batcher.source.name} did not give all the names.")
        for row in some:
            names = (Literal(lexicon.whole_name(t)) if isinstance(t, Iri) else t for t in row)
            yield (*names, *(term if isinstance(term, Iri) else None for term in row))


def harvest(inquiry: Inquiry, listing: Listing) -> Iterator[Cells]:
    """Each solution once. Raises, after the last that it could get, unless that was all of them.

    Sorting is what makes large pages slow, so they are first asked for in the source's own order.
    If those overlap, sorted pages bring the rest. Each request gets the time of a whole step.
    """
    source, writer = inquiry.batcher.source, inquiry.compiler.writer
    size = min(PAGE, writer.dialect.row_cap or PAGE)

    def ask(query: str) -> Table:
        return finished(source, query, Deadline.after(inquiry.deadline.seconds))

    counted = ask(counting(listing.pattern, writer))
    if not counted.complete or not counted.rows:
        raise QueryFailedError(f"{source.name} could not count the answers, so some may be missed.")
    total = count(counted)
    passes = [listing.sorted]
    unsorted = f"SELECT * WHERE {{ {listing.pattern} }}"
    if total > _CHEAP_TO_SORT and not listing.must_sort:
        passes.insert(0, unsorted)
    elif writer.dialect.sql_values and not listing.must_sort:
        # Virtuoso's order across kinds of term is not transitive, so its sorted pages may overlap.
        passes.append(unsorted)
    seen: set[int] = set()
    replies_with_blanks = 0
    for query in passes:
        offset = 0
        while offset < total and len(seen) < total:
            reply = ask(with_digits(writer, paged(writer, query, size, offset), listing.variables))
            rows = [tuple(row.get(name[1:]) for name in listing.variables) for row in reply.rows]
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
