"""Features as sparse rows, and a logistic regression on them and on vectors."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.linear_model import LogisticRegression

from acn.extraction.encoder import Vectors
from acn.rdf.graph import Ints

_INVERSE_PENALTY = 3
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


class Regression:
    """Multinomial, for classes that are numbered from 0."""

    def __init__(self, features: Features, vectors: Vectors, classes: Ints) -> None:
        self._width, self._model = features.matrix.shape[1], None
        if classes.any():
            # Two classes share one vector of weights, which doubles its penalty.
            inverse_penalty = _INVERSE_PENALTY * (2 if classes.max() == 1 else 1)
            # The intercept is a column, so that it is penalised too.
            ones = np.ones((len(classes), 1), np.float32)
            rows = sparse.hstack([features.matrix * _SCALE, vectors, ones], "csr")
            model = LogisticRegression(C=inverse_penalty, fit_intercept=False, solver="newton-cg")
            self._model = model.fit(rows, classes)

    def chances(self, known: Ints, vector: Vectors) -> Vectors:
        """The probability of each class, given the columns of some features and a vector."""
        if self._model is None:
            return np.ones(1, np.float32)
        values = np.r_[np.full(len(known), _SCALE), vector, 1].astype(np.float32)
        columns = np.r_[known, self._width : self._model.n_features_in_]
        row = sparse.csr_array((values, columns, [0, len(values)]))
        found: Vectors = self._model.predict_proba(row)[0]
        return found
