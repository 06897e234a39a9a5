"""A store answers from its arrays. The evaluator and SPARQL must give the same."""

import random
from contextlib import closing

import pytest

from acn.opening import make_store
from tests.navigation.test_walks import MORE, PATIENCE, oracle_for, shown
from tests.support.graphs import explorer_of, random_trig
from tests.support.walks import walk


def assert_a_store_agrees(path, folder, seed, walks, steps, budget, **limits):
    make_store([path], folder)
    with (
        closing(explorer_of(folder, timeout=PATIENCE)) as store,
        closing(explorer_of(path, timeout=PATIENCE)) as file,
    ):
        oracle, rng = oracle_for(store, path, budget=budget), random.Random(seed)
        for _ in range(walks):
            for place, view in walk(store, oracle, rng, steps, **limits):
                assert shown(place) == shown(file.visit(place.query, view)), f"{view}{place.sparql}"


@pytest.mark.parametrize("seed", range(200, 212))
def test_walks_on_generated_graphs(seed, tmp_path):
    (path := tmp_path / "graph.trig").write_text(random_trig(seed) + MORE)
    limits = {"suggestions": 3, "rows": 5} if seed % 2 else {}
    assert_a_store_agrees(path, tmp_path / "store", seed, 6, 10, 3_000, probes=0, **limits)
