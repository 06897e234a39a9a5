"""Counts for the views: of a column's values, of a class's links, and of a lattice's attributes."""

from collections.abc import Iterator, Sequence

from acn.backends.budget import Budget
from acn.backends.replies import Attributes, ClassLinks
from acn.backends.sparql.batching import number_in
from acn.backends.sparql.client import Client
from acn.errors import Message, QueryFailedError
from acn.jobs.deadline import Deadline
from acn.query.repeats import with_repeats_shown
from acn.query.scope import pruned
from acn.query.tree import Query
from acn.rdf.terms import Iri, Term, can_be_named
from acn.sparql.algebra import Group, Select, TriplePattern, Var, optional, select
from acn.sparql.queries.subqueries import counting, in_full, rows_of, solutions

_FACTS_EACH = 50
"""The facts that are allowed for each instance that is read."""
_INSTANCES = 100
"""The instances of one class that are read."""


def tally(
    client: Client, query: Query, variable: int, most: int, budget: Budget
) -> dict[Term | None, int]:
    compiler, query = client.compiler, with_repeats_shown(query)
    node = compiler.variable(variable)

    def fetch(sampled: bool, deadline: Deadline) -> dict[Term | None, int]:
        counts = counting(
            [rows_of(compiler, query, budget.limits.sample if sampled else None)], [node]
        )
        [table] = client.batcher.select([in_full(compiler, counts.cut(most), [node])], deadline)
        return {row.get(node): number_in(row) for row in table.rows}

    return client.sampler.exact_or_sampled(("tally", pruned(query.root), variable), fetch, budget)


def class_links(client: Client, classes: Sequence[Iri], budget: Budget) -> list[ClassLinks]:
    parts = [part for kind in classes for part in _link_parts(client, kind, _INSTANCES)]
    most, tables = _INSTANCES, client.batcher.select(parts, budget.deadline)
    links = []
    for pair in zip(tables[::2], tables[1::2], strict=True):
        exact = all(t.complete and sum(map(number_in, t.rows)) < most * _FACTS_EACH for t in pair)
        counts: dict[tuple[Iri, Iri | None], int] = {}
        for row in (*pair[0].rows, *(row for row in pair[1].rows if row.get("class") in classes)):
            property, target = row.get("p"), row.get("class")
            if isinstance(property, Iri) and can_be_named(property):
                counts[property, target if isinstance(target, Iri) else None] = number_in(row)
        links.append(ClassLinks(counts, most, exact))
    return links


def _link_parts(client: Client, kind: Iri, most: int) -> Iterator[Select]:
    """Two queries that count some instances' edges: by property, and by class of value too."""
    is_a, (thing, property, value, target) = (
        client.traits.schema.type,
        map(Var, ("s", "p", "o", "class")),
    )
    some = select([thing], [TriplePattern(thing, is_a, kind)], distinct=True, limit=most)
    edge, typed = TriplePattern(thing, property, value), TriplePattern(value, is_a, target)
    for keys, edges in (([property], (edge,)), ([property, target], (edge, typed))):
        # As an OPTIONAL, a pattern is looked up by value. As a join, Oxigraph may scan it all.
        joined = Group(edges) if client.batcher.dialect.plans_joins else optional(*edges)
        yield counting(
            [
                select(
                    [thing, value, *keys], [some, joined], distinct=True, limit=most * _FACTS_EACH
                )
            ],
            keys,
        )


def attributes(
    client: Client, query: Query, variable: int, by: Iri, most: int, budget: Budget
) -> Attributes:
    compiler = client.compiler
    node, things = compiler.variable(variable), solutions(compiler, query.root, [variable], most)
    attribute = Var("_a")
    links = TriplePattern(node, attribute, Var("_o")), TriplePattern(node, by, attribute)
    parts = [select([node, attribute], [things, link], distinct=True) for link in links]
    listed, *tables = client.batcher.select([things, *parts], budget.deadline)
    if not all(table.complete for table in (listed, *tables)):
        raise QueryFailedError(
            Message("{name} cuts its replies too short.", name=client.batcher.source.name)
        )
    objects = sorted({row[node] for row in listed.rows if node in row}, key=str)
    properties, values = ([(row[node], row[attribute]) for row in table.rows] for table in tables)
    return Attributes(objects, properties, values, len(listed.rows) < most)
