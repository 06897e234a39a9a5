"""The reason of a concept: a few elements of its pattern that have the same extent."""

from collections.abc import Collection, Sequence

import numpy as np

from acn.neighbors.description import FeatureKind, Unfolding
from acn.neighbors.kernels.layout import NONE
from acn.neighbors.postings import Postings, bitset, rows_in
from acn.rdf.graph import Ints


def paths_to(unfolding: Unfolding, pattern: Sequence[int]) -> dict[int, list[int]]:
    """For each variable of a pattern, the edges by which it is first reached."""
    paths: dict[int, list[int]] = {variable: [] for variable in range(unfolding.arity)}
    edges = [index for index in pattern if unfolding.features[index].sort == FeatureKind.EDGE]
    for _ in range(len(edges)):
        known = len(paths)
        for index in edges:
            _, one, _, two = unfolding.features[index][:4]
            for start, end in ((one, two), (two, one)):
                if start in paths and end not in paths:
                    paths[end] = [*paths[start], index]
        if len(paths) == known:
            break
    return paths


class Reasons:
    def __init__(self, unfolding: Unfolding, postings: Postings) -> None:
        self._unfolding, self._matcher = unfolding, postings.matcher
        self._is_direct = unfolding.is_direct
        self._rows = postings.passing

    def find(
        self, ranked: list[int], distance: int, fixed: Collection[int]
    ) -> tuple[list[int], int]:
        """The reason among `ranked` elements, which includes `fixed`, and its extent as bits."""
        features, arity = self._unfolding.features, self._unfolding.arity
        direct = [index for index in ranked if self._is_direct(index)]
        kept, rows = set(fixed), self._rows([index for index in fixed if self._is_direct(index)])
        for index in direct:
            if rows.bit_count() == distance:
                break
            if (fewer := rows & self._rows([index])) != rows:
                kept.add(index)
                rows = fewer
        if rows.bit_count() > distance:
            rows = self._explain_rest(sorted(ranked), rows_in(rows), kept)
        # A class costs few words, and gives the sentence its noun.
        for variable in range(arity):
            classes = [i for i in direct if features[i][:2] == (FeatureKind.CLASS, variable)]
            fixed = [*fixed, *classes[:1]]
        kept.update(fixed)
        for index in reversed(ranked):
            if index in kept and index not in fixed and self._suffices(kept - {index}, rows):
                kept.remove(index)
        # An edge may have been needed only for what has gone since.
        for index in sorted(kept - set(fixed), reverse=True):
            if not self._is_direct(index) and self._suffices(kept - {index}, rows):
                kept.remove(index)
        return sorted(kept), rows

    def _explain_rest(self, pattern: list[int], rows: Ints, kept: set[int]) -> int:
        """Add to `kept` the elements that exclude non-matching `rows`, and give the extent."""
        deep = [index for index in pattern if not self._is_direct(index)]
        paths = paths_to(self._unfolding, deep)
        extent = self._matcher.extent(np.array(deep), rows)
        outsiders = np.setdiff1d(rows, extent)
        while len(outsiders):
            order = np.array(sorted(deep, key=lambda index: index not in kept))
            known = len(kept.intersection(deep))
            failures = self._matcher.failures(order, outsiders)
            if (failures == NONE).any():
                kept.update(deep)
                break
            outsiders = outsiders[failures >= known]
            if len(outsiders):
                index = int(order[np.bincount(failures[failures >= known]).argmax()])
                sort, variable, _, target = self._unfolding.features[index][:4]
                beyond = paths[target] if sort == FeatureKind.EDGE else ()
                kept.update([index], paths[variable], beyond)
        return bitset(extent)

    def _suffices(self, elements: set[int], extent: int) -> bool:
        deep = sorted(index for index in elements if not self._is_direct(index))
        others = self._rows(elements.difference(deep)) & ~extent
        if not deep:
            return not others
        # The kernel fails an element that touches nothing before it, even on a true match.
        member = (extent & -extent).bit_length() - 1
        failures = self._matcher.failures(np.array(deep), np.append(rows_in(others), member))
        return NONE not in failures and failures[-1] == len(deep) and len(deep) not in failures[:-1]
