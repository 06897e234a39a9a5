"""The candidates for an entity's property, best first."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acn.completion.concepts import Concepts
from acn.completion.evidence import combined
from acn.completion.guided import Guided
from acn.completion.knowledge import Floats, Knowledge
from acn.completion.method import Method
from acn.completion.pool import Pool
from acn.completion.rules import Inferences
from acn.completion.scoring import dempster_shafer, max_confidence
from acn.rdf.graph import Ints


@dataclass(frozen=True, slots=True)
class Ranking:
    values: Ints
    scores: Floats
    """Equal for candidates that tie, and good for nothing but comparing."""
    confidences: Floats
    complete: bool
    _pool: Pool
    _places: Ints

    def reasons(self, position: int) -> Iterator[tuple[float, Inferences, int]]:
        return self._pool.reasons(int(self._places[position]))


class Ranker:
    """For one entity. What does not depend on the property is worked out once."""

    def __init__(self, known: Knowledge, node: int, method: Method) -> None:
        self._known, self._node, self._method = known, node, method
        partitions = method.strategy in ("random", "ordered")
        self._rules = (Concepts if partitions else Guided)(known, node, method)

    def pool(self, label: int) -> Pool:
        return Pool(self._known, self._node, label, self._rules.inferences(label), self._method)

    def ranking(self, label: int) -> Ranking:
        pool, method = self.pool(label), self._method
        if not len(pool):
            scores = confidences = np.empty(0)
        elif method.scoring == "combined":
            scores, confidences = combined(self._known, self._node, label, pool)
        elif method.scoring == "max-confidence":
            scores, confidences = max_confidence(pool)
        else:
            scores, confidences = dempster_shafer(pool, method.alpha)
        order = np.lexsort((pool.candidates, -scores))
        columns = (pool.candidates[order], scores[order], confidences[order])
        return Ranking(*columns, self._rules.is_complete, pool, order)
