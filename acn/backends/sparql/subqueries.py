"""The subqueries for the solutions of a tree: all of them, a sample, or their number."""

from collections.abc import Collection

from acn.query.scope import columns
from acn.query.tree import Query, Variable
from acn.sparql.pattern import CandidatePattern, Compiler
from acn.sparql.writer import EACH, MARK_EACH, Writer

_REPEATS = 5


def counting(pattern: str, writer: Writer | None = None) -> str:
    if writer and writer.dialect.shallow:
        return f"SELECT (COUNT({EACH}) AS ?n) WHERE {{ {pattern} {MARK_EACH} }}"
    return f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}"


def sample_of(
    compiler: Compiler,
    root: Variable,
    keep: Collection[int],
    most: int | None,
    among: CandidatePattern | None = None,
) -> str:
    """Like `solutions`, but `most` also bounds the work, so there may be more than it finds.

    A limit on distinct values alone is never met where millions of solutions share a few.
    """
    if not most:
        return solutions(compiler, root, keep, None)
    head = " ".join(map(compiler.variable, keep))
    pattern = "\n".join(compiler.pattern(root, keep, among))
    first = f"SELECT {head} WHERE {{\n{pattern}\n}} LIMIT {most * _REPEATS}"
    return f"{{ SELECT DISTINCT {head} WHERE {{ {{ {first} }} }} LIMIT {most} }}"


def solutions(compiler: Compiler, root: Variable, keep: Collection[int], most: int | None) -> str:
    """A subquery for the distinct values of the variables in `keep`."""
    head = " ".join(map(compiler.variable, keep))
    pattern = "\n".join(compiler.pattern(root, keep))
    end = f" LIMIT {most}" if most else compiler.writer.fence
    return f"{{ SELECT DISTINCT {head} WHERE {{\n{pattern}\n}}{end} }}"


def rows_of(compiler: Compiler, query: Query, most: int | None) -> str:
    """A subquery for the distinct rows of a question."""
    return solutions(compiler, query.root, [variable.id for variable in columns(query.root)], most)
