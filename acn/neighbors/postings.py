"""The candidates that pass a test on themselves, read from the edges of its property."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from acn.neighbors.description import FeatureKind, Unfolding
from acn.neighbors.matcher import Matcher
from acn.rdf.coded.arrays import Codes, spans
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.graph import Ints


def bitset(rows: Codes) -> int:
    flags = np.zeros(rows.max(initial=0) + 1, bool)
    flags[rows] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def rows_in(bits: int) -> Ints:
    data = np.frombuffer(bits.to_bytes((bits.bit_length() + 7) // 8, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little"))


class Postings:
    def __init__(self, unfolding: Unfolding, matcher: Matcher) -> None:
        self._unfolding, self.matcher, self._context = unfolding, matcher, unfolding.context
        self._everyone = (1 << len(matcher.problem.candidates)) - 1
        self._bits: dict[int, int] = {}
        self._rows: dict[int, Codes] = {}

    @cached_property
    def _row_of(self) -> Codes:
        """The row of each term, or -1 if it is no candidate."""
        rows, nodes = (
            np.full(len(self._context.terms), -1, np.int32),
            self.matcher.problem.candidates,
        )
        rows[nodes[:, 0]] = np.arange(len(nodes))
        return rows

    def rows(self, index: int) -> Codes:
        """The candidates that pass a direct element. One may come several times."""
        if index not in self._rows:
            if self._unfolding.arity > 1 or (nodes := self._holders(index)) is None:
                return self.matcher.extent(np.array([index]))
            rows = self._row_of.take(nodes)
            self._rows[index] = rows if rows.min(initial=0) >= 0 else rows[rows >= 0]
        return self._rows[index]

    def _holders(self, index: int) -> Codes | None:
        context, feature = self._context, self._unfolding.features[index]
        graph, element = context.stated, self._unfolding.elements[index]
        if feature.sort == FeatureKind.CLASS and context.entailment.infers_classes:
            return context.entailment.instances(feature.target)
        is_stated = feature.edge_label >> 1 < len(graph.terms)
        if feature.sort == FeatureKind.EDGE or not (is_stated and isinstance(graph, CodedGraph)):
            return None
        if feature.sort == FeatureKind.SOME:
            return graph.links(feature.edge_label)[0]
        values, holders = graph.links(feature.edge_label ^ 1)
        low, high = int(element["low"]), int(element["high"])
        subsets = context.adjacency.subsets[element["subset_start"] : element["subset_end"]]
        bounds = subsets.clip(low, high) if len(subsets) else np.array([low, high])
        ends = values.searchsorted(bounds.astype(values.dtype))
        return holders[slice(*ends) if len(ends) == 2 else spans(ends[::2], ends[1::2] - ends[::2])]

    def passing(self, direct: Iterable[int], least: int = 0) -> int:
        """The candidates that pass all of some direct elements, as bits. `least` are known to."""
        rows = self._everyone
        for index in direct:
            if index not in self._bits:
                if least and rows.bit_count() == least:
                    break
                self._bits[index] = bitset(self.rows(index))
            rows &= self._bits[index]
        return rows
