"""Random walks, checked at every step against the direct evaluator."""

import random
from contextlib import closing

import pytest

from tests.support.graphs import explorer_of, random_turtle
from tests.support.oracle import Oracle, read_triples
from tests.support.walks import walk

REAL_GRAPHS = [
    "mondial/europe.ttl.gz",
    "mondial/world.ttl.gz",
    "graphs/cube-employment.ttl.gz",
    "graphs/dbpedia-music.ttl.gz",
    "graphs/nomisma-mints.trig.gz",
    "graphs/schemaorg-30.0.nq.gz",
    "graphs/unesco-thesaurus.ttl.gz",
    "graphs/wikidata-excerpt.ttl.gz",
]


def oracle_for(explorer, path, **options):
    labels = {property for property, _ in explorer.inquiry().labelling.choices}
    return Oracle(read_triples(path), labels, **options)


@pytest.mark.parametrize("seed", range(12))
def test_walks_on_generated_graphs_agree_with_the_evaluator(seed, tmp_path):
    path = tmp_path / "graph.ttl"
    path.write_text(random_turtle(seed))
    with closing(explorer_of(path)) as explorer:
        oracle, rng = oracle_for(explorer, path, budget=5_000), random.Random(seed)
        places = [place for _ in range(5) for place in walk(explorer, oracle, rng, 30)]
    assert len(places) > 100


@pytest.mark.parametrize("name", REAL_GRAPHS)
def test_walks_on_real_graphs_agree_with_the_evaluator(name, data):
    with closing(explorer_of(data / name, timeout=120)) as explorer:
        oracle, rng = oracle_for(explorer, data / name, budget=30_000), random.Random(name)
        places = [place for _ in range(2) for place in walk(explorer, oracle, rng, 14, 200)]
    assert len(places) > 14
