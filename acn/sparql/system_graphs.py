"""The graphs in which Virtuoso describes itself, and which its default graph includes."""

from collections.abc import Iterable

from acn.rdf.terms import Iri
from acn.sparql.writer import Writer

_FIXED = (
    "http://www.openlinksw.com/schemas/virtrdf#",
    "http://www.w3.org/ns/ldp#",
    "http://www.w3.org/2002/07/owl#",
    "http://localhost:8890/DAV/",
    "urn:activitystreams-owl:map",
    "urn:core:services:sparql",
)
_SERVICE = Iri("http://www.w3.org/ns/sparql-service-description#Service")


def system_graph_probe() -> str:
    """A query that binds `?g` to each system graph that is there.

    The graph that describes the service is named after the host, so it is found by its class.
    """
    term = Writer().term
    branches = [
        f"{{ SELECT ({graph} AS ?g) ?s WHERE {{ GRAPH {graph} {{ ?s ?p ?o }} }} LIMIT 1 }}"
        for graph in map(term, map(Iri, _FIXED))
    ]
    branches.append(f"{{ GRAPH ?g {{ ?g a {term(_SERVICE)} }} }}")
    return f"SELECT * WHERE {{ {' UNION '.join(branches)} }}"


def excluding(graphs: Iterable[Iri], *, from_default: bool) -> str:
    """What to put before a query so that it does not see `graphs`."""
    kinds = ("default", "named") if from_default else ("named",)
    term = Writer().term
    return "".join(f"define input:{k}-graph-exclude {term(g)} " for g in graphs for k in kinds)
