"""A page of a query's rows, and how many there are."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import chain

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.navigation.blanks import BlankFacts, described, may_be_blank, read_facts
from acn.navigation.inquiry import SAMPLE, Inquiry, counting, solutions
from acn.navigation.left_out import Comparand, comparands, counting_part, read_counts
from acn.query.repeats import projected, with_repeats_shown
from acn.query.scope import always_bound, columns, is_empty, pruned
from acn.query.tree import Query
from acn.rdf.terms import Term
from acn.sources.batching import count
from acn.sparql.paging import paged
from acn.sparql.select import in_total_order, kept_nouns


@dataclass(frozen=True, slots=True)
class Result:
    rows: list[tuple[Term | None, ...]] = field(default_factory=list)
    total: int = 0
    exact: bool = True
    """False if the rows come from a sample, which `total` counts and within which they sort."""
    blanks: BlankFacts = field(default_factory=dict)
    ill_typed: dict[Comparand, Counter[str]] | None = None
    """For each noun that has some, how many were passed over, by datatype. `None` if not known."""


def fetch_result(inquiry: Inquiry, asked: Query, offset: int, limit: int) -> Result:
    if is_empty(asked.root.description):
        return Result()
    compiler, query = inquiry.compiler, with_repeats_shown(asked)
    compared = comparands(asked) if inquiry.may_meet_ill_typed(asked.root) else []
    shown = [noun.id for noun in columns(query.root)]
    variables = [compiler.variable(noun) for noun in shown]

    named = [
        compiler.variable(n.id) for n in columns(query.root) if not may_be_blank(query.root, n)
    ]

    # Virtuoso sometimes loses a literal where it expects an IRI.
    checked = always_bound(query.root) if compiler.writer.dialect.shallow else set()
    certain = [at for at, noun in enumerate(shown) if noun in checked]

    def fetch(sampled: bool, deadline: Deadline) -> Result:
        most = max(SAMPLE, offset + limit + 1) if sampled else None
        rows = solutions(compiler, query.root, shown, most)
        keyed = solutions(compiler, query.root, kept_nouns(query), most)
        ordered, conditions = in_total_order(compiler, query, keyed)
        page = paged(compiler.writer, ordered, limit, offset)
        parts = described(compiler.writer, page, variables, named)
        checks = {} if sampled else {c: counting_part(compiler, c) for c in compared or ()}
        counted, *tables = inquiry.batcher.select(
            [counting(rows, compiler.writer), *checks.values(), *parts], deadline, order=conditions
        )
        listed, *facts = tables[len(checks) :]
        found = list(dict.fromkeys(tuple(row.get(v[1:]) for v in variables) for row in listed.rows))
        if any(row[at] is None for row in found for at in certain):
            name = inquiry.batcher.source.name
            raise QueryFailedError(f"{name} gave a wrong answer: a value is missing from a row.")
        total = max(count(counted), offset + len(found) if found else 0)
        is_whole = counted.complete and listed.complete
        if compiler.writer.dialect.shallow:
            # The page must fit the count. It may though facts about its blank nodes were cut.
            due = max(0, min(limit, count(counted) - offset))
            is_whole = bool(counted.rows) and len(found) == due
        exact = is_whole and (most is None or total < most)
        blanks = read_facts(chain(*(table.rows for table in (listed, *facts))))
        counts = zip(checks, map(read_counts, tables), strict=False)
        is_known = compared is not None and len(checks) == len(compared) and is_whole
        ill_typed = {comparand: own for comparand, own in counts if own} if is_known else None
        return Result([*projected(found, query, asked)], total, exact, blanks, ill_typed)

    return inquiry.exact_or_sampled(("result", pruned(query.root)), fetch)
