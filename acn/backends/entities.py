"""The edges of one entity, as its page lists them."""

from collections.abc import Mapping
from itertools import chain

from acn.backends.blanks import blank_facts
from acn.backends.replies import EntityEdges
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, runs
from acn.rdf.terms import Entity, Iri, Term

_Key = tuple[Iri, bool]


def first_keys(counts: Mapping[_Key, int], type: Iri, most: int) -> list[_Key]:
    """Its classes come first, then what it says of others, and the commonest first."""
    return sorted(counts, key=lambda key: (key[0] != type, key[1], -counts[key]))[:most]


def edges_in_graph(
    graph: Graph, entity: Entity, type: Iri, properties: int, values: int
) -> EntityEdges:
    """At most so many `properties`, each with at most so many `values`."""
    edges, counts = graph.around(graph.node(entity)), dict[_Key, int]()
    found: dict[_Key, list[Term]] = {}
    for label, run in runs(edges >> SHIFT):
        counts[key := graph.property(label)] = run.stop - run.start
        found[key] = [graph.terms[code] for code in edges[run][:values] & NODE_MASK]
    found = {key: found[key] for key in first_keys(counts, type, properties)}
    blanks = blank_facts(graph, chain([entity], *found.values()))
    return EntityEdges(found, counts, blanks, len(found) == len(counts))
