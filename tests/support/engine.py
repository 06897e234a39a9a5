"""An independent SPARQL engine over a user's file, and graphs made to try the neighbors engine."""

import random
from contextlib import closing, contextmanager

import pyoxigraph

from acn.neighbors.context import SearchLimits
from acn.neighbors.finder import SimilaritySearch
from acn.rdf.reading import Reader
from tests.support.graphs import HEADER, explorer_of
from tests.support.oracle import term_of
from tests.support.respelling import respelt

SCHEMA = """
:A rdfs:subClassOf :AB . :B rdfs:subClassOf :AB .
:AB rdfs:subClassOf :Top, [ rdfs:subClassOf :Far ] .
:C rdfs:subClassOf :D . :D rdfs:subClassOf :C .
:p rdfs:subPropertyOf :pq . :q rdfs:subPropertyOf :pq . :pq rdfs:subPropertyOf :any .
:r rdfs:domain :B ; rdfs:range :C . :pq rdfs:range :Target .
"""
VALUES = [
    *map(str, (1, 2, 3, 5, 8, 13, 40, 100, 250, 2.0, 2.5, -7)),
    "2e0",
    '"two"',
    '"1995"^^xsd:gYear',
    '"1995-06-01"^^xsd:date',
    '"2003-01-01"^^xsd:date',
    '"2000-01-01T00:30:00Z"^^xsd:dateTime',
    '"1999-12-31T23:30:00-01:00"^^xsd:dateTime',
]


def tangle(seed, entities=9, edges=24, schema=False, values=1.5):
    """Dense in cycles, with loops, blank nodes and equal values in several spellings."""
    rng = random.Random(seed)
    nodes = [f":e{i}" for i in range(entities)] + ["_:a", "_:b"]
    lines = [f":e{i} {rng.choice([':p', ':q'])} {rng.choice(nodes)} ." for i in range(entities)]
    for _ in range(edges - entities):
        lines.append(f"{rng.choice(nodes)} :{rng.choice('ppqr')} {rng.choice(nodes)} .")
    lines += [f"{node} a :{kind} ." for node in nodes for kind in "ABC" if rng.random() < 0.3]
    for _ in range(int(values * entities)):
        lines.append(f"{rng.choice(nodes)} :{rng.choice('vvvr')} {rng.choice(VALUES)} .")
    return HEADER + "\n".join(lines) + (SCHEMA if schema else "")


class Plain:
    """The file in a store that infers nothing."""

    def __init__(self, *paths):
        self.store = pyoxigraph.Store()
        self.store.extend(pyoxigraph.Quad(*quad.triple) for quad in Reader(paths).quads())

    def rows(self, sparql):
        found = self.store.query(sparql)
        return [tuple(None if node is None else term_of(node) for node in row) for row in found]

    def entities(self):
        query = "SELECT DISTINCT ?x { { ?x ?p ?o } UNION { ?s ?p ?x } FILTER(!isLiteral(?x)) }"
        return {row[0] for row in self.rows(query)}


@contextmanager
def opened(folder, turtle, **limits):
    path = folder / "graph.ttl"
    path.write_text(turtle)
    path = respelt(path, folder)
    with closing(explorer_of(path)) as explorer:
        yield SimilaritySearch(explorer, SearchLimits(**limits)), Plain(path)
