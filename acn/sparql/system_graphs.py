"""The graphs in which Virtuoso describes itself, and which its default graph includes."""

from collections.abc import Iterable

from acn.rdf.terms import Iri
from acn.sparql.writer import Writer

_FIXED = (
    "http://www.openlinksw.com/schemas/virtrdf#",
    "http://www.w3.org/ns/ldp#",
    "http://www.w3.org/2002/07/owl#",
    "urn:activitystreams-owl:map",
    "urn:core:services:sparql",
)
_SERVICE = "http://www.w3.org/ns/sparql-service-description#Service"


def system_graph_probe() -> str:
    """Binds `?g` to each that is there. The description of the service is named after its host."""
    term = Writer().term
    branches = [
        f"{{ SELECT ({term(Iri(graph))} AS ?g) WHERE {{ GRAPH {term(Iri(graph))} {{ ?s ?p ?o }} }} "
        "LIMIT 1 }"
        for graph in _FIXED
    ]
    branches.append(f"{{ GRAPH ?g {{ ?g a {term(Iri(_SERVICE))} }} }}")
    return f"SELECT DISTINCT ?g WHERE {{ {' UNION '.join(branches)} }}"


def excluding(graphs: Iterable[Iri], *, from_default: bool) -> str:
    """What to put before a query so that it does not see `graphs`."""
    kinds = ("default", "named") if from_default else ("named",)
    term = Writer().term
    return "".join(f"define input:{k}-graph-exclude {term(g)} " for g in graphs for k in kinds)
