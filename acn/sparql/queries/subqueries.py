"""What most queries are made of: the solutions of a tree, a sample of them, and counts."""

from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from acn.query.scope import columns, variables_seen
from acn.query.tree import Query, Variable
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Extend, Formula, Group, OrderCondition, Select, Var, select
from acn.sparql.compiler.pattern import CandidatePattern, pattern_of
from acn.sparql.compiler.settings import Compiler, Replaceable
from acn.sparql.dialect import Dialect
from acn.sparql.templates import expression, pattern

QueryPart: TypeAlias = Select | Group
"""One of the queries that go together in a request."""

N, PART, LAST = Var("n"), Var("_part"), Var("_last")
_REPEATS = 5


def solutions(
    compiler: Compiler, root: Variable, keep: Collection[int], most: int | None = None
) -> Select:
    """The distinct values of the variables in `keep`."""
    return select(
        compiler.variables(keep),
        pattern_of(compiler, root, keep),
        distinct=True,
        limit=most or None,
    )


def rows_of(compiler: Compiler, query: Query, most: int | None = None) -> Select:
    """The distinct rows of a question."""
    return solutions(compiler, query.root, [column.id for column in columns(query.root)], most)


def sample_of(
    compiler: Compiler,
    root: Variable,
    keep: Collection[int],
    most: int | None,
    among: CandidatePattern | None = None,
) -> Select:
    """Like `solutions`, but `most` also bounds the work, so there may be more than it finds.

    A limit on distinct values alone is never met where millions of solutions share a few.
    """
    if not most:
        return solutions(compiler, root, keep)
    first = select(
        compiler.variables(keep), pattern_of(compiler, root, keep, among), limit=most * _REPEATS
    )
    return select(first.head, [first], distinct=True, limit=most)


@Replaceable
def trial(compiler: Compiler, root: Variable, among: CandidatePattern | None = None) -> Select:
    """A query that has one row if the tree has any."""
    keep = [[*columns(root), *variables_seen(root)[::-1]][0].id]
    return select(
        compiler.variables(keep), pattern_of(compiler, root, keep, among), distinct=True, limit=1
    )


def counting(
    where: Iterable[Element], by: Sequence[Var] = (), distinct: Formula | None = None
) -> Select:
    """`?n` is the number of solutions, or of their values of `distinct`, for each value of `by`."""
    count = expression("COUNT(DISTINCT $0)", distinct) if distinct else al.COUNT_ALL
    return select([*by, Extend(count, N)], where, group_by=tuple(by))


def counting_each(values: Select, node: Var, patterns: Sequence[Sequence[Element]]) -> Select:
    """`?n0`, `?n1` and so on count the values of `node` for which each pattern has a solution."""
    flags = [
        Extend(al.call("IF", al.exists(*where), 1, 0), Var(f"_fits{at}"))
        for at, where in enumerate(patterns)
    ]
    sums = [Extend(expression("SUM($0)", flag.var), Var(f"n{at}")) for at, flag in enumerate(flags)]
    return select(sums, [values, al.Constraint(al.call("BOUND", node)), *flags])


@Replaceable
def in_full(compiler: Compiler, query: Select, variables: Sequence[Var]) -> Select:
    """`query`, for a reader who needs every digit of the numbers in `variables`."""
    return query


def with_facts(query: Select, variables: Sequence[Var]) -> list[Element]:
    """The rows of `query`, where a row comes once more for each fact about a blank node in it."""
    cell: Formula = variables[-1]
    for index in range(len(variables) - 2, -1, -1):
        cell = expression("IF(?_column = $0, $1, $2)", index, variables[index], cell)
    numbers = al.one_of(Var("_column"), map(al.literal_for, range(len(variables))))
    facts = """$query . $numbers .
        BIND(COALESCE($cell, 0) AS ?_cell)
        FILTER(?_column = 0 || isBlank(?_cell))
        BIND(COALESCE(IF(isBlank(?_cell), ?_cell, $absent), $absent) AS ?_blank)
        OPTIONAL { ?_blank ?_property ?_fact }"""
    return pattern(facts, query=query, numbers=numbers, cell=cell, absent=al.ABSENT)


@Replaceable
def described(
    compiler: Compiler, rows: Select, variables: Sequence[Var], never_blank: Collection[Var] = ()
) -> list[QueryPart]:
    """The `rows` in the first part, and in any part the facts of its blank nodes.

    No later query can name a blank node, so its facts must come in the reply that mentions it.
    """
    return [Group(tuple(with_facts(rows, variables)))]


def batch(dialect: Dialect, parts: Sequence[Element], order: Sequence[OrderCondition]) -> Select:
    """One query for all parts. `PART` gives the position of a row's part."""
    branches = [[part, Extend(al.literal_for(at), PART)] for at, part in enumerate(parts)]
    if dialect.cuts_silently:
        # One more row comes last, so a reply that lacks it was cut.
        branches.append([Extend(al.literal_for(1), LAST)])
        order = [OrderCondition(LAST), *order]
    return select(None, [al.union(branches)], order=() if dialect.keeps_order else tuple(order))
