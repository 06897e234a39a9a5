"""Tables of walks, and their sums for each sequence of edge labels."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from acn.rdf.coded.arrays import Codes, changes

_EXAMPLES, _FEW_ROWS = 5, 5_000
_Floats = NDArray[np.float64]


class Walks(NamedTuple):
    """A table in columns. A row may stand for several walks, and has the nodes of the best."""

    nodes: list[Codes]
    labels: list[Codes]
    counts: Codes
    best: _Floats
    """Of the row's own walk, 1 over the product of its middles' degrees."""
    marks: _Floats


class Pattern(NamedTuple):
    labels: tuple[int, ...]
    """An edge label for each step. Above its bits, a `some` has its property's code plus 1."""
    size: int
    """The number of its paths."""

    fingerprint: float
    """Equal for two patterns whose paths pass through the same IRIs."""
    repeats: list[tuple[int, int]]
    """The positions at which some walk of the pattern has one node twice, and so is no path."""
    paths: Codes
    """The nodes of the best few, a path in each row."""


def mark(nodes: Codes, first_blank: int) -> _Floats:
    """A number from 1 to 2 that looks random for each IRI, and 1 for a blank node."""
    noise = np.modf((nodes + 1.0) * np.sqrt(2.0 + 0.1 * nodes % 7))[0]
    return np.asarray(1 + noise * (nodes < first_blank))


def _grouped(keys: Sequence[Codes], within: _Floats) -> tuple[Codes, Codes]:
    """The order of some rows by `keys` and then by `within`, and where each group starts in it."""
    columns = [*keys, within]
    if len(columns[0]) <= _FEW_ROWS:
        order = np.lexsort(columns[::-1])
    else:
        # Polars is ten times faster on many rows, and slower on few.
        table = pl.DataFrame({str(at): column for at, column in enumerate(columns)})
        order = table.select(pl.arg_sort_by(table.columns, maintain_order=True))[:, 0].to_numpy()
    return order, np.flatnonzero(changes(*(key[order] for key in keys)))


def merged(walks: Walks, is_shared: NDArray[np.bool_]) -> Walks:
    """One row for the walks that differ only in nodes that the other half does not share."""
    inner = [np.where(is_shared[nodes], nodes, -1) for nodes in walks.nodes[1:-1]]
    repeats = [one == other for one, other in combinations(walks.nodes[1:], 2)]
    order, firsts = _grouped([walks.nodes[-1], *walks.labels, *inner, *repeats], -walks.best)
    rows = order[firsts]
    return Walks(
        [nodes[rows] for nodes in walks.nodes],
        [labels[rows] for labels in walks.labels],
        np.add.reduceat(walks.counts[order], firsts),
        walks.best[rows],
        np.add.reduceat(walks.marks[order], firsts),
    )


def patterns_of(walks: Walks) -> Iterator[Pattern]:
    """The patterns that some walk is a path of."""
    pairs = list(combinations(range(len(walks.nodes)), 2))
    same = np.array([walks.nodes[one] == walks.nodes[other] for one, other in pairs])
    is_path = ~same.any(axis=0)
    order, firsts = _grouped(walks.labels, np.where(is_path, -walks.best, 1))
    rows, counts, marks = (
        np.add.reduceat(np.where(is_path, column, 0)[order], firsts).tolist()
        for column in (np.ones_like(walks.counts), walks.counts, walks.marks)
    )
    repeats = np.logical_or.reduceat(same[:, order], firsts, axis=1).T.tolist()
    labels = zip(*(column[order[firsts]].tolist() for column in walks.labels), strict=True)
    examples = order[np.minimum(firsts[:, None] + np.arange(_EXAMPLES), len(order) - 1)]
    paths = np.stack([nodes[examples] for nodes in walks.nodes], axis=2)
    for at, steps in enumerate(labels):
        if counts[at]:
            yield Pattern(
                steps,
                counts[at],
                float(f"{marks[at]:.11g}"),
                [pair for pair, is_seen in zip(pairs, repeats[at], strict=True) if is_seen],
                paths[at, : rows[at]],
            )
