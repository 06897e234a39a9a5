"""The part of an endpoint's graph from which rules are made, in a bounded number of requests."""

from collections.abc import Iterator, Mapping, Sequence

from acn.completion.knowledge import DISJOINT, FUNCTIONAL
from acn.navigation.inquiry import Inquiry
from acn.neighbors.description import Options
from acn.neighbors.sampling import FETCHED, MOST_DEPTH, Triple, fetch_sample, fetch_triples, limited
from acn.rdf.graph import Graph
from acn.rdf.terms import Constant, Entity, Iri
from acn.rdf.vocabulary import TYPE

_MOST_TRIPLES, _MOST_EXAMPLES = 10_000, 2_000
_MOST_AXIOMS = 2_000


def sample_around(inquiry: Inquiry, entity: Entity, asked: tuple[Iri, bool] | None) -> Graph:
    """Its neighbors, with the properties that it lacks too, and examples of the one asked for."""
    sample, writer = fetch_sample(inquiry, [entity], Options(MOST_DEPTH)), inquiry.compiler.writer
    [peers] = sample.pools
    parts = [
        limited(f"{writer.values(end, peers)} ?s ?p ?o", _MOST_TRIPLES) for end in ("?s", "?o")
    ]
    disjoint, is_a = writer.term(DISJOINT), writer.term(TYPE)
    functional = f"{writer.values('?o', FUNCTIONAL)} ?s {is_a} ?o BIND({is_a} AS ?p)"
    axioms = (f"?s {disjoint} ?o BIND({disjoint} AS ?p)", functional)
    parts += (limited(axiom, _MOST_AXIOMS) for axiom in axioms)
    if asked:
        end, property = "?o" if asked[1] else "?s", writer.term(asked[0])
        pattern = f"?s {property} ?o BIND({property} AS ?p)"
        parts.append(limited(pattern, _MOST_EXAMPLES))
        for ends in (peers[:1], peers):
            parts.append(limited(f"{writer.values(end, ends)} {pattern}", _MOST_TRIPLES))
    triples = (triple for triple in _triples(sample.graph) if triple[1] != FETCHED)
    return Graph.of([*triples, *fetch_triples(inquiry, parts)])


def with_links_of(
    inquiry: Inquiry,
    sample: Graph,
    entity: Iri,
    candidates: Mapping[tuple[Iri, bool], Sequence[Constant]],
) -> Graph:
    """The sample with the links that the entity and its candidates have by each property, and the
    classes of the things at their ends."""
    writer, patterns = inquiry.compiler.writer, list[str]()
    is_a = writer.term(TYPE)
    for (property, inverse), values in candidates.items():
        near, far = ("?o", "?s") if inverse else ("?s", "?o")
        link = f"?s {writer.term(property)} ?o BIND({writer.term(property)} AS ?p)"
        own, theirs = writer.values(near, [entity]), writer.values(far, values)
        patterns.append(f"{own} {theirs} {link}")
        patterns += (
            f"{given} {link} OPTIONAL {{ {end} {is_a} ?o2 }} BIND({end} AS ?s2) BIND({is_a} AS ?p2)"
            for given, end in ((own, far), (theirs, near))
        )
        if named := [value for value in values if isinstance(value, Iri)]:
            patterns.append(f"{writer.values('?s', named)} ?s {is_a} ?o BIND({is_a} AS ?p)")
    parts = [limited(pattern, _MOST_EXAMPLES) for pattern in patterns]
    return Graph.of([*_triples(sample), *fetch_triples(inquiry, parts)])


def _triples(graph: Graph) -> Iterator[Triple]:
    terms = graph.terms
    return ((terms[s], terms[p], terms[o]) for s, p, o in graph.triples().tolist())
