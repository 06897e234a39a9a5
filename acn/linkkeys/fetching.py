"""The whole of a source, which linking needs: a key is judged by all that it could confuse."""

from collections.abc import Callable, Iterator

from acn.errors import TooLargeError
from acn.navigation.explorer import Explorer
from acn.navigation.inquiry import counting
from acn.rdf.graph import Graph
from acn.rdf.terms import Term
from acn.sources.batching import count, finished
from acn.views.harvest import Listing, harvest

MOST_TRIPLES = 2_000_000
_TRIPLES = "SELECT DISTINCT ?s ?p ?o WHERE { ?s ?p ?o }"


def whole_graph(explorer: Explorer, tick: Callable[[], None] = lambda: None) -> Graph:
    source = explorer.source
    if (graph := source.graph()) is not None:
        return graph
    inquiry = explorer.inquiry()
    writer = inquiry.compiler.writer
    some = counting(f"{{ SELECT * WHERE {{ ?s ?p ?o }} LIMIT {MOST_TRIPLES + 1} }}", writer)
    if count(finished(source, some, inquiry.deadline)) > MOST_TRIPLES:
        raise TooLargeError(
            f"{source.name} has over {MOST_TRIPLES:,} triples, which is too many to fetch. Build a "
            "question for the things to link, download it as Turtle, and link that file."
        )
    pattern, variables = f"{{ {_TRIPLES}{writer.fence} }}", ["?s", "?p", "?o"]
    listing = Listing(pattern, variables, f"{_TRIPLES} ORDER BY ?s ?p ?o")

    def triples() -> Iterator[tuple[Term, Term, Term]]:
        for subject, property, value in harvest(inquiry, listing):
            tick()
            if subject and property and value:
                yield subject, property, value

    return Graph.of(triples())
