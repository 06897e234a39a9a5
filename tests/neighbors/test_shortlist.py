"""Among very many candidates, the first concepts are those of the whole partition."""

import random
from contextlib import closing

import pytest

from acn.neighbors.context import SearchLimits
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing, SimilaritySearch
from acn.rdf.terms import Iri
from tests.support.engine import tangle
from tests.support.graphs import explorer_of


def assert_both_ways_agree(path, rng, entities):
    with closing(explorer_of(path, timeout=300)) as explorer:
        whole, brief = (SimilaritySearch(explorer, SearchLimits(partitioned=n)) for n in (10**9, 0))
        graph = explorer.source.graph()
        named = [
            t for t in graph.terms[: graph.entities] if isinstance(t, Iri) and graph.is_node(t)
        ]
        for entity in rng.sample(named, entities):
            listing = Listing(rng.choice([1, 3, 10]), by_distance=rng.random() < 0.5)
            options = SearchOptions(rdfs=rng.random() < 0.7, same_class=rng.random() < 0.2)
            one, other = (search.similar([entity], options, listing) for search in (whole, brief))
            assert (one.total, one.complete) == (other.total, other.complete), entity
            for mine, theirs in zip(one.concepts, other.concepts, strict=True):
                assert (mine.distance, mine.members) == (theirs.distance, theirs.members), entity
                assert mine.sparql == theirs.sparql
                assert explorer.visit(theirs.query).result.total == theirs.distance


@pytest.mark.parametrize("seed", range(4))
def test_on_generated_graphs(seed, tmp_path):
    spellings = ':e1 :is true . :e2 :is "1"^^xsd:boolean . :e3 :v 01 . :e4 :v 1.0 . :e1 :v 1 .'
    (path := tmp_path / "graph.ttl").write_text(tangle(seed, schema=bool(seed % 2)) + spellings)
    assert_both_ways_agree(path, random.Random(seed), 8)


@pytest.mark.slow
def test_on_a_real_graph(data):
    assert_both_ways_agree(data / "mondial/europe.ttl.gz", random.Random(0), 25)
