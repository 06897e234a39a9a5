"""The edges of one entity, as its page lists them."""

from collections.abc import Mapping
from itertools import chain

from acn.backends.blanks import blank_facts
from acn.backends.replies import EntityEdges
from acn.backends.requests import EntityRequest
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, runs
from acn.rdf.terms import Entity, Iri

_Key = tuple[Iri, bool]


def asked_for(counts: Mapping[_Key, int], request: EntityRequest) -> dict[_Key, int]:
    return {key: count for key, count in counts.items() if key[1] or request.outgoing}


def first_keys(counts: Mapping[_Key, int], type: Iri, most: int) -> list[_Key]:
    """The `most` properties to list: `type` first, then outgoing before incoming, then by count."""
    return sorted(counts, key=lambda key: (key[0] != type, key[1], -counts[key]))[:most]


def edges_in_graph(graph: Graph, entity: Entity, type: Iri, request: EntityRequest) -> EntityEdges:
    edges = graph.around(graph.node(entity))
    spans = {graph.property(edge_label): run for edge_label, run in runs(edges >> SHIFT)}
    counts = asked_for({key: run.stop - run.start for key, run in spans.items()}, request)
    by_key = {
        key: [graph.terms[code] for code in edges[spans[key]][: request.values] & NODE_MASK]
        for key in first_keys(counts, type, request.properties)
    }
    blanks = blank_facts(graph, chain([entity], *by_key.values()))
    return EntityEdges(by_key, counts, blanks, len(by_key) == len(counts))
