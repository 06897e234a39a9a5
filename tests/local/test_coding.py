"""A coded graph against one that is built term by term."""

import pickle

import numpy as np
import pytest

from acn.opening import make_store, open_sources
from acn.rdf.coded import coding
from acn.rdf.graph import Graph
from acn.rdf.reading import Reader
from acn.rdf.values import is_ill_typed
from tests.support.engine import tangle
from tests.support.oracle import quads_of

SPELLINGS = r"""
:a :p "01"^^xsd:int, 1, +1.50, 1.5, 1e0, "1"^^xsd:boolean, true, "INF"^^xsd:float,
    "NaN"^^xsd:double, 1e400,
    "x"^^xsd:integer, 99999999999999999999, 99999999999999999998, 0.10000000000000000001, 0.1,
    "1e1000"^^xsd:double, -0, 0.0, "a"^^xsd:string, "a", "a"@EN-gb, "\t\u0000 .\n", "a b"@en, "\"",
    "2000-01-01T24:00:00+00:00"^^xsd:dateTime, "2000-02-30"^^xsd:date, "ca. 1830"^^xsd:date,
    "-13798000000-01-01T00:00:00Z"^^xsd:dateTime, "123456789012345678901"^^xsd:gYear,
    "123456789012345678900"^^xsd:gYear, "2000-05:00"^^xsd:gYear, "\u007F\u2028\uFFFF\uFEFF😀",
    <urn:a>, <urn:a!>, <urn:a/>, "", " " .
:g { :a :p "in a <graph> ."@en, _:b } _:g { :a :p :b }
"""


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_files_and_stores_have_the_terms_and_edges_of_their_statements(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(coding, "_BATCH", 7 + 100 * seed)
    monkeypatch.setattr(coding, "_BLOCK", 20)
    (path := tmp_path / "graph.trig").write_text(tangle(seed, schema=True) + SPELLINGS, "utf-8")
    quads = quads_of(Reader([path]).quads())
    plain = Graph.of(quad[:3] for quad in quads)
    make_store([path], tmp_path / "store")
    for address in (path, tmp_path / "store"):
        [source] = open_sources([address])
        graph = pickle.loads(pickle.dumps(source.graph()))
        source.close()
        assert [graph.terms[code] for code in graph.occurring] == plain.terms
        assert [*map(graph.code, graph.terms)] == [*range(len(graph.terms))]
        assert np.array_equal(graph.occurring.searchsorted(graph.triples()), plain.triples())
        named = {tuple(graph.terms[code] for code in quad) for quad in graph.quads.T}
        assert named == {quad for quad in quads if quad[3]}
        assert [graph.terms[code] for code in graph.ill_typed] == [
            *filter(is_ill_typed, plain.terms)
        ]
        assert sorted(graph.holders().values()) == sorted(plain.holders().values())
