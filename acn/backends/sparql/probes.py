"""Counting the values of a variable that fit each of some descriptions."""

from collections.abc import Sequence

from acn.backends.replies import Count
from acn.backends.requests import Probes
from acn.backends.sparql.batching import count
from acn.backends.sparql.client import Client
from acn.query.rewrite import fresh
from acn.query.scope import is_empty
from acn.query.tree import Description, Variable
from acn.sparql.algebra import Select
from acn.sparql.compiler.pattern import pattern_of
from acn.sparql.queries.subqueries import counting, counting_each, sample_of, solutions
from acn.sparql.results import Table


def probe_parts(client: Client, request: Probes) -> list[Select]:
    """One query for all the descriptions, so that the tree is solved once, or else one for each."""
    compiler, id = client.compiler, request.variable
    takes_flags = compiler.dialect.binds_exists_of_paths and not compiler.dialect.trusts
    if request.most or is_empty(request.root.description) or not takes_flags:
        trees = map(request.tree, request.descriptions)
        return [counting([sample_of(compiler, tree, [id], request.most)]) for tree in trees]
    alone = (Variable(id, fresh(description, id + 1)) for description in request.descriptions)
    tests = [pattern_of(compiler, tree, [id]) for tree in alone]
    return [counting_each(solutions(compiler, request.root, [id]), compiler.variable(id), tests)]


def read_probes(request: Probes, tables: Sequence[Table]) -> dict[Description, Count]:
    counts = {}
    for at, description in enumerate(request.descriptions):
        table = tables[min(at, len(tables) - 1)]
        if table.rows:
            name = f"n{at}" if f"n{at}" in table.rows[0] else "n"
            counts[description] = Count(count(table, name), request.most is None)
    return counts
