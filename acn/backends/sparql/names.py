"""Finding entities by their names."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from acn.backends.budget import Budget
from acn.backends.replies import Spelt
from acn.backends.requests import EdgePattern, Facets
from acn.backends.sparql.client import Client
from acn.backends.sparql.edges import fetch_edges
from acn.backends.sparql.values import read_values, values_of
from acn.jobs.deadline import Deadline
from acn.query.focus import Focus
from acn.query.narrowing import Search, narrowed
from acn.query.tree import IsEntity, Matches, Query, all_of
from acn.query.typed import MAX_TYPED
from acn.rdf.folding import usual_cases
from acn.rdf.terms import Iri, Literal
from acn.sparql.algebra import Constraint, Element, Var, call, select
from acn.sparql.compiler.labelling import Words, label_edge
from acn.sparql.results import Table

_TEXTS_A_PART = 8


def search(client: Client, text: str, most: int, budget: Budget) -> list[Iri]:
    request = Facets(Focus.of(Query()), Search(text), limit=most)
    root = narrowed(request.focus, all_of([Matches(text[:MAX_TYPED]), IsEntity()]))

    def fetch(indexed: bool, deadline: Deadline) -> Table:
        query = values_of(client, request, root, most, text if indexed else "")
        return client.batcher.select(query.parts[:1], deadline, query.order)[0]

    values = read_values([_scanned_or_indexed(client, text, fetch, budget)], most)
    return [term for term in values.counts if isinstance(term, Iri)]


def labelled_as(client: Client, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
    if not client.labelling.choices:
        return [], True
    node, label, hits = client.compiler.variable(0), Var("label"), client.hits(0, text)
    test = Words(text, thorough=len(text) <= MAX_TYPED).test_whole(call("STR", label))
    where: list[Element] = [
        label_edge(client.labelling, node, label),
        Constraint(call("&&", call("isIRI", node), test)),
    ]

    def fetch(indexed: bool, deadline: Deadline) -> Table:
        among = [hits.pattern] if hits and indexed else []
        return client.batcher.select(
            [select([node], among + where, distinct=True, limit=most)], deadline
        )[0]

    table = _scanned_or_indexed(client, text, fetch, budget)
    iris = (iri for row in table.rows if isinstance(iri := row.get(node), Iri))
    return sorted(iris, key=str), table.complete


def spelt_as(client: Client, texts: Sequence[str], most: int, budget: Budget) -> Spelt:
    tags = dict.fromkeys(["", *(language or "" for _, language in client.labelling.ranges)])

    def spellings(text: str) -> list[Literal]:
        cases = usual_cases(text)
        return [Literal.tagged(one, tag) if tag else Literal(one) for one in cases for tag in tags]

    # In parts, so that one common text does not use up the bound of all.
    parts = (texts[at : at + _TEXTS_A_PART] for at in range(0, len(texts), _TEXTS_A_PART))
    patterns = [
        EdgePattern(objects=[one for text in part for one in spellings(text)], most=10 * most)
        for part in parts
    ]
    replies = fetch_edges(client, patterns, budget)
    return Spelt([triple for reply in replies for triple in reply.triples], [])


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
