"""Features as sparse rows, and a logistic regression on them and on vectors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse, special

from acn.extraction.encoder import Vectors
from acn.rdf.graph import Ints

_PENALTY = 1 / 3
_SCALE = 0.3
"""Of a feature, beside the parts of a vector, which each have length 1."""


class Features:
    def __init__(self, rows: Sequence[Iterable[str]]) -> None:
        self.columns: dict[str, int] = {}
        own = [[self.columns.setdefault(name, len(self.columns)) for name in row] for row in rows]
        flat, bounds = [at for row in own for at in row], np.cumsum([0, *map(len, own)])
        self.matrix: Any = sparse.csr_array((np.ones(len(flat), np.float32), flat, bounds))

    def known(self, names: Iterable[str]) -> Ints:
        return np.array([self.columns[name] for name in names if name in self.columns], np.int64)


@dataclass(frozen=True, slots=True)
class Regression:
    of_features: Vectors
    of_vector: Vectors
    base: Vectors

    @classmethod
    def fitted(cls, features: Features, vectors: Vectors, classes: Ints) -> "Regression":
        rows, wanted = (
            features.matrix * _SCALE,
            np.eye(classes.max() + 1, dtype=np.float32)[classes],
        )
        columns, cut = rows.T.tocsr(), rows.shape[1]

        def split(flat: Any) -> "Regression":
            weights = flat.astype(np.float32).reshape(-1, wanted.shape[1])
            return cls(weights[:cut], weights[cut:-1], weights[-1])

        def loss(flat: Any) -> tuple[float, Any]:
            own = split(flat)
            scores = rows @ own.of_features + vectors @ own.of_vector + own.base
            logs = special.log_softmax(scores, axis=1)
            errors = np.exp(logs) - wanted
            slope = np.concatenate([columns @ errors, vectors.T @ errors, [errors.sum(axis=0)]])
            misfit = -(logs * wanted).sum(dtype=float)
            return misfit + _PENALTY / 2 * flat @ flat, slope.ravel() + _PENALTY * flat

        start = np.zeros((cut + vectors.shape[1] + 1) * wanted.shape[1])
        options = {"maxiter": 80, "maxcor": 5, "ftol": 1e-5}
        return split(optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x)

    def chances(self, known: Ints, vector: Vectors) -> Vectors:
        """Of each class."""
        scores = _SCALE * self.of_features[known].sum(axis=0) + vector @ self.of_vector + self.base
        found: Vectors = special.softmax(scores)
        return found
