"""The SPARQL 1.1 Service Description of a local source."""

import numpy as np

from acn.protocol.answering import Triples
from acn.protocol.formats import GRAPH_FORMATS, RESULT_FORMATS
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import INTEGER
from acn.rdf.vocabulary import TYPE
from acn.sources.local import LocalSource

_PREFIXES = {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "void": "http://rdfs.org/ns/void#",
    "dcterms": "http://purl.org/dc/terms/",
    "formats": "http://www.w3.org/ns/formats/",
}
_MOST_LISTED = 10_000


def service_description(source: LocalSource, address: str, title: str) -> Triples:
    """The named graphs are left out if they are too many."""
    graph, triples = source.graph(), list[list[str]]()

    def state(subject: str, **facts: object) -> None:
        for name, value in facts.items():
            predicate = TYPE if name == "a" else _iri(name.replace("_", ":"))
            triples.append([subject, str(predicate), str(value)])

    def state_graph(node: str, size: int) -> None:
        state(node, a=_iri("sd:Graph"), void_triples=Literal(str(size), INTEGER))

    state(
        "_:service",
        a=_iri("sd:Service"),
        sd_endpoint=Iri(address),
        sd_supportedLanguage=_iri("sd:SPARQL11Query"),
        sd_feature=_iri("sd:UnionDefaultGraph"),
        sd_defaultEntailmentRegime=Iri("http://www.w3.org/ns/entailment/Simple"),
        sd_defaultDataset="_:dataset",
    )
    for format in (*RESULT_FORMATS, *GRAPH_FORMATS):
        state("_:service", sd_resultFormat=_iri("formats:" + format.syntax.iri.rpartition("/")[2]))
    state(
        "_:dataset", a=_iri("sd:Dataset"), dcterms_title=Literal(title), sd_defaultGraph="_:union"
    )
    state_graph("_:union", len(graph))
    codes, sizes = np.unique(graph.quads[3], return_counts=True)
    if len(codes) <= _MOST_LISTED:
        named = [
            (n, size) for n, size in zip(graph.lines.take(codes), sizes, strict=True) if n[0] == "<"
        ]
        for at in range(len(named)):
            state("_:dataset", sd_namedGraph=f"_:named{at}")
        for at, (name, size) in enumerate(named):
            state(f"_:named{at}", a=_iri("sd:NamedGraph"), sd_name=name, sd_graph=f"_:graph{at}")
            state_graph(f"_:graph{at}", size)
    return Triples(triples, _PREFIXES)


def _iri(name: str) -> Iri:
    prefix, _, local = name.partition(":")
    return Iri(_PREFIXES[prefix] + local)
