"""The part of an endpoint's graph from which rules are made, in a bounded number of requests."""

from acn.navigation.inquiry import Inquiry
from acn.neighbors.description import Options
from acn.neighbors.sampling import FETCHED, MOST_DEPTH, fetch_sample, fetch_triples, limited
from acn.rdf.graph import Graph
from acn.rdf.terms import Entity, Iri

_MOST_TRIPLES, _MOST_EXAMPLES = 10_000, 2_000


def sample_around(inquiry: Inquiry, entity: Entity, asked: tuple[Iri, bool] | None) -> Graph:
    """Its neighbors, with the properties that it lacks too, and examples of the one asked for."""
    sample, writer = fetch_sample(inquiry, [entity], Options(MOST_DEPTH)), inquiry.compiler.writer
    [peers], terms = sample.pools, sample.graph.terms
    parts = [
        limited(f"{writer.values(end, peers)} ?s ?p ?o", _MOST_TRIPLES) for end in ("?s", "?o")
    ]
    if asked:
        end, property = "?o" if asked[1] else "?s", writer.term(asked[0])
        pattern = f"?s {property} ?o BIND({property} AS ?p)"
        parts.append(limited(pattern, _MOST_EXAMPLES))
        for ends in (peers[:1], peers):
            parts.append(limited(f"{writer.values(end, ends)} {pattern}", _MOST_TRIPLES))
    triples = [(terms[s], terms[p], terms[o]) for s, p, o in sample.graph.triples().tolist()]
    return Graph.of([*(t for t in triples if t[1] != FETCHED), *fetch_triples(inquiry, parts)])
