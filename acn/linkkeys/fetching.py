"""Fetching a source's whole graph, since a key is judged by all the instances it could confuse."""

from collections.abc import Callable, Iterator

from acn.errors import Message, TooLargeError
from acn.navigation.explorer import Explorer
from acn.rdf.graph import Graph
from acn.rdf.terms import Term

MOST_TRIPLES = 2_000_000


def whole_graph(explorer: Explorer, tick: Callable[[], None] = lambda: None) -> Graph:
    source = explorer.source
    if (graph := source.graph()) is not None:
        return graph
    query_context = explorer.context()
    if (rows := query_context.backend.every_triple(MOST_TRIPLES, query_context.budget)) is None:
        raise TooLargeError(
            Message(
                "{name} has over {most} triples, which is too many to fetch. Build a question "
                "for the things to link, download it as Turtle, and link that file.",
                name=source.name,
                most=MOST_TRIPLES,
            )
        )

    def triples() -> Iterator[tuple[Term, Term, Term]]:
        for subject, property, value in rows:
            tick()
            if subject and property and value:
                yield subject, property, value

    return Graph.of(triples())
