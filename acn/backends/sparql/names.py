"""Finding entities by their names."""

from collections.abc import Callable
from dataclasses import replace

from acn.backends.budget import Budget
from acn.backends.sparql.client import Client
from acn.backends.sparql.values import read_values, value_query
from acn.jobs.deadline import Deadline
from acn.query.focus import Focus
from acn.query.narrowing import narrowed
from acn.query.tree import IsEntity, Matches, Query, all_of
from acn.query.typed import MAX_TYPED
from acn.rdf.terms import Iri
from acn.sources.source import Table
from acn.sparql.labelling import Words, label_edge


def search(client: Client, text: str, most: int, budget: Budget) -> list[Iri]:
    focus = Focus.of(Query())
    root = narrowed(focus, all_of([Matches(text[:MAX_TYPED]), IsEntity()]))
    sample = None if client.batcher.source.is_local else most

    def fetch(indexed: bool, deadline: Deadline) -> Table:
        words = text if indexed else ""
        query = value_query(
            client, focus, root, typed=text, by_name=False, limit=most, sample=sample, indexed=words
        )
        return client.batcher.select([query.pattern], deadline, query.order)[0]

    values = read_values(_scanned_or_indexed(client, text, fetch, budget), most)
    return [term for term in values.counts if isinstance(term, Iri)]


def labelled_as(client: Client, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
    if not client.labelling.choices:
        return [], True
    writer, node, hits = client.compiler.writer, client.compiler.variable(0), client.hits(0, text)
    test = Words(text, thorough=len(text) <= MAX_TYPED).test_whole(writer, "STR(?label)")
    edge = label_edge(client.labelling, writer, node, "?label")
    pattern = f"{edge} FILTER(isIRI({node}) && {test})"

    def fetch(indexed: bool, deadline: Deadline) -> Table:
        among = hits.pattern if hits and indexed else ""
        query = f"SELECT DISTINCT {node} WHERE {{ {among} {pattern} }} LIMIT {most}"
        return client.batcher.select([query], deadline)[0]

    table = _scanned_or_indexed(client, text, fetch, budget)
    iris = (iri for row in table.rows if isinstance(iri := row.get(node[1:]), Iri))
    return sorted(iris, key=str), table.complete


def _scanned_or_indexed(
    client: Client, text: str, fetch: Callable[[bool, Deadline], Table], budget: Budget
) -> Table:
    """The result of scanning all labels, or if that is too slow, of the text index.

    The index's result is marked incomplete: an index may lag, or skip some words.
    """

    def marked(indexed: bool, deadline: Deadline) -> Table:
        table = fetch(indexed, deadline)
        return replace(table, complete=table.complete and not indexed)

    if client.hits(0, text):
        return client.sampler.exact_or_sampled("labels", marked, budget)
    return fetch(False, budget.deadline)
