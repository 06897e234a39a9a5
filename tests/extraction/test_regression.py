"""The regression, checked against the optimum of its loss, written out densely."""

import numpy as np
import pytest


@pytest.mark.parametrize("count", [1, 2, 4])
def test_its_chances_are_those_of_the_penalised_softmax(count):
    pytest.importorskip("sklearn", reason="needs the extra text")
    from acn.extraction.regression import Features, Regression

    random, classes = np.random.default_rng(count), np.arange(24) % count
    rows = [{f"f{n}" for n in random.integers(own, own + 4, 3)} for own in classes]
    features, vectors = Features(rows), random.normal(size=(24, 2)).astype(np.float32)
    dense = np.c_[0.3 * features.matrix.toarray(), vectors, np.ones(24)]
    weights = np.zeros((dense.shape[1], count))
    for _ in range(2_000):
        chances = np.exp(dense @ weights)
        chances /= chances.sum(axis=1, keepdims=True)
        weights -= 0.02 * (dense.T @ (chances - np.eye(count)[classes]) + weights / 3)
    regression = Regression(features, vectors, classes)
    for row, vector, expected in zip(rows, vectors, chances, strict=True):
        assert regression.chances(features.known(row), vector) == pytest.approx(expected, abs=0.01)
