"""The part of an endpoint's graph from which rules are made, in a bounded number of requests."""

from collections.abc import Iterator, Mapping, Sequence

from acn.backends.requests import EdgePattern
from acn.completion.knowledge import DISJOINT, FUNCTIONAL
from acn.navigation.context import QueryContext
from acn.neighbors.description import SearchOptions
from acn.neighbors.sampling import FETCHED, MOST_DEPTH, Triple, fetch_sample, fetch_triples
from acn.rdf.graph import Graph
from acn.rdf.terms import Entity, GroundTerm, Iri
from acn.rdf.vocabulary import TYPE

_MOST_TRIPLES, _MOST_EXAMPLES = 10_000, 2_000
_MOST_AXIOMS = 2_000


def sample_around(
    query_context: QueryContext, entity: Entity, asked: tuple[Iri, bool] | None
) -> Graph:
    """A sample of an entity's neighbors with all their properties, and examples of `asked`."""
    sample = fetch_sample(query_context, [entity], SearchOptions(MOST_DEPTH, rdfs=False))
    [peers] = sample.pools
    parts = [EdgePattern.at(peers, inverse, most=_MOST_TRIPLES) for inverse in (False, True)]
    parts.append(EdgePattern(properties=[DISJOINT], most=_MOST_AXIOMS))
    parts.append(EdgePattern(None, [TYPE], [*FUNCTIONAL], _MOST_AXIOMS))
    if asked:
        property, inverse = asked
        parts.append(EdgePattern(properties=[property], most=_MOST_EXAMPLES))
        parts += [
            EdgePattern.at(some, inverse, [property], _MOST_TRIPLES) for some in (peers[:1], peers)
        ]
    triples = (triple for triple in sample.triples if triple[1] != FETCHED)
    return Graph.of([*triples, *fetch_triples(query_context, parts)])


def with_links_of(
    query_context: QueryContext,
    sample: Graph,
    entity: Iri,
    candidates: Mapping[tuple[Iri, bool], Sequence[GroundTerm]],
) -> Graph:
    """The sample, plus the links that the entity and its candidates have by each property.

    The classes of the things at the ends of those links are added too.
    """
    parts, type = [], query_context.traits.schema.type
    for (property, inverse), values in candidates.items():
        subjects, objects = (values, [entity]) if inverse else ([entity], values)
        parts += [
            EdgePattern(subjects, [property], objects, _MOST_EXAMPLES),
            EdgePattern(subjects, [property], None, _MOST_EXAMPLES, classes_by=type),
            EdgePattern(None, [property], objects, _MOST_EXAMPLES, classes_by=type),
        ]
        if named := [value for value in values if isinstance(value, Iri)]:
            parts.append(EdgePattern(named, [type], None, _MOST_EXAMPLES))
    return Graph.of([*_triples(sample), *fetch_triples(query_context, parts)])


def _triples(graph: Graph) -> Iterator[Triple]:
    terms = graph.terms
    return ((terms[s], terms[p], terms[o]) for s, p, o in graph.triples().tolist())
