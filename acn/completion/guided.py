"""The default strategy: rules made for one entity and one property.

The families of rules are:
- features: by copy, from those that share one value or one property with the entity
- concepts: by copy, from the concepts of neighbors of the 60 nearest examples, at depth 1
- mirror: by copy, seen from the value: it shares a feature with the entity's known values
- paths: by analogy, along the paths that link examples to their values. They are measured on near
  and random examples in turn, and on the entity's own values. Paths of over three edges are sought
  only where that is cheap.
"""

from collections.abc import Iterator

from acn.completion.copying import Peers, by_frequency, by_mirror
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import Method
from acn.completion.paths import Paths
from acn.completion.rules import Inferences
from acn.jobs.deadline import Deadline

_MOST_FREQUENT = 2_000


class Guided:
    def __init__(self, known: IndexedGraph, node: int, method: Method) -> None:
        self._known, self._node, self._method = known, node, method
        self.is_complete = True
        """False if time ended before some families of rules."""

    def inferences(self, edge_label: int) -> Iterator[Inferences]:
        deadline = Deadline.for_search(self._method.seconds)
        for families, is_last in self._families(edge_label):
            yield from families
            if deadline.passed and not is_last:
                self.is_complete = False
                return

    def _families(self, edge_label: int) -> Iterator[tuple[list[Inferences], bool]]:
        known, node, method = self._known, self._node, self._method
        if method.strategy == "frequency":
            yield [by_frequency(known, edge_label)], True
            return
        peers = Peers(known, node, edge_label, method.steps)
        if method.uses("copy"):
            yield [by_frequency(known, edge_label, _MOST_FREQUENT), peers.by_feature()], False
            mirrored = by_mirror(known, node, edge_label, method.steps)
            yield [peers.by_concept(), mirrored], not method.uses("analogy")
        if method.uses("analogy"):
            yield Paths(known, node, edge_label, peers.nearest, method).inferences(), True
