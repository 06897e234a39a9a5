"""Counting the paths between two nodes of a graph by pattern, from both ends.

The walks of each half are listed, and joined where they meet. Walks that differ only in nodes that
the other half lacks are counted as one row, so a hub does not multiply the work.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from acn.jobs.deadline import check_deadline
from acn.rdf.coded.arrays import Codes, spans
from acn.rdf.graph import NODE_MASK, SHIFT, Graph
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri
from acn.schema import owl

_MOST_EDGES, _MOST_ROWS, _EXAMPLES, _SMALL = 20_000_000, 4_000_000, 5, 8


class Pattern(NamedTuple):
    labels: tuple[int, ...]
    """An edge label for each step. Above its bits, a `some` has its property's code plus 1."""
    count: int
    weight: float
    """Each path weighs 1 over the product of its middles' degrees. This is their sum, over the
    square root of their number.
    """

    fingerprint: float
    """Equal for two patterns whose paths have the same nodes."""
    repeats: list[tuple[int, int]]
    """The positions at which some walk of the pattern has one node twice, and so is no path."""
    paths: list[tuple[int, ...]]


class _Layer(NamedTuple):
    sources: Codes
    labels: Codes
    targets: Codes


@dataclass
class PathSearch:
    graph: Graph
    start: int
    end: int
    skipped: Sequence[int]
    """The codes of the properties not to follow."""
    avoided: Sequence[int]
    degrees: NDArray[np.int64] | None = None
    """Where the graph is only a part of a larger one."""
    is_exact: bool = True
    """Becomes false once something was left out for its size."""

    def __post_init__(self) -> None:
        self._first_blank = self.graph.rank(TermKind.BLANK)
        self._layers: dict[int, list[_Layer]] = {self.start: [], self.end: []}

    def patterns(self, length: int) -> Iterator[Pattern]:
        near = length // 2
        if length % 2 and self._size(self.start, near) <= self._size(self.end, near):
            near += 1
        sides = [self._reach(self.start, near), self._reach(self.end, length - near)]
        lasts = [side[-1].targets if side else np.array([end]) for side, end in self._both(sides)]
        meeting = self._mask(lasts[0]) & self._mask(lasts[1])
        if meeting.any():
            left = self._walks(sides[0], meeting, range(near + 1))
            right = self._walks(sides[1], meeting, range(length, near - 1, -1))
            yield from self._joined(left, right, near, length)

    def _both(self, sides: Sequence[list[_Layer]]) -> Iterator[tuple[list[_Layer], int]]:
        return zip(sides, (self.start, self.end), strict=True)

    def _mask(self, nodes: Codes) -> NDArray[np.bool_]:
        mask = np.zeros(self.graph.entities, bool)
        mask[nodes] = True
        return mask

    def _frontier(self, end: int, depth: int) -> Codes:
        reached = self._reach(end, depth)
        return np.flatnonzero(self._mask(reached[-1].targets)) if depth else np.array([end])

    def _degrees(self, nodes: Codes) -> Codes:
        return np.asarray(self.graph.starts[nodes + 1] - self.graph.starts[nodes])

    def _size(self, end: int, depth: int) -> int:
        return int(self._degrees(self._frontier(end, depth)).sum())

    def _reach(self, end: int, depth: int) -> list[_Layer]:
        """The edges of the walks from an end, step by step."""
        layers = self._layers[end]
        while len(layers) < depth:
            check_deadline()
            layers.append(self._edges(self._frontier(end, len(layers))))
        return layers[:depth]

    def _edges(self, nodes: Codes) -> _Layer:
        graph, degrees = self.graph, self._degrees(nodes)
        if degrees.sum() > _MOST_EDGES:
            order = np.argsort(degrees, kind="stable")
            kept = order[np.cumsum(degrees[order]) <= _MOST_EDGES]
            nodes, degrees, self.is_exact = nodes[kept], degrees[kept], False
        edges = graph.edges[spans(graph.starts[nodes], degrees)]
        labels, targets = edges >> SHIFT, edges & NODE_MASK
        is_kept = targets < graph.entities
        for property in self.skipped:
            is_kept &= labels >> 1 != property
        for node in self.avoided:
            is_kept &= targets != node
        return _Layer(np.repeat(nodes, degrees)[is_kept], labels[is_kept], targets[is_kept])

    def _restricted(self, sources: Codes, labels: Codes, targets: Codes) -> Codes:
        """The labels, where that of a `some` restriction also tells which property it is on."""
        graph, labels = self.graph, labels.astype(np.int64)
        some, on = graph.label(owl.SOME), graph.label(owl.ON_PROPERTY)
        if some is not None and on is not None:
            for at in np.flatnonzero(labels >> 1 == some >> 1).tolist():
                node = targets[at] if labels[at] & 1 else sources[at]
                if len(properties := graph.targets(int(node), on)) == 1:
                    is_named = isinstance(graph.terms[properties[0]], Iri)
                    labels[at] |= (int(properties[0]) + 1 << SHIFT) * bool(is_named)
        return labels

    def _walks(
        self, layers: Sequence[_Layer], meeting: NDArray[np.bool_], positions: range
    ) -> pl.DataFrame:
        """The walks from one end to where the halves meet, with a column `n…` for each node."""
        tables, alive = [], meeting
        for at in reversed(range(len(layers))):
            is_kept = alive[layers[at].targets]
            sources, labels, targets = (column[is_kept].astype(np.int64) for column in layers[at])
            near, far = positions[at], positions[at + 1]
            labels = self._restricted(sources, labels, targets) ^ (far < near)
            columns = {f"n{near}": sources, f"e{min(near, far)}": labels, f"n{far}": targets}
            tables.append(pl.DataFrame(columns))
            alive = self._mask(sources)
        first = self.start if positions.step > 0 else self.end
        walks = pl.DataFrame({f"n{positions[0]}": np.array([first], np.int64)})
        for at, table in zip(positions, reversed(tables), strict=False):
            walks = self._join(walks, table, f"n{at}")
        return walks

    def _join(self, one: pl.DataFrame, other: pl.DataFrame, on: str) -> pl.DataFrame:
        """The join, of only the first rows of each key if it would be too large."""
        check_deadline()
        if one.height * other.height > _MOST_ROWS:
            sizes = one.group_by(on).len().join(other.group_by(on).len(), on)
            near, far = (sizes[name].to_numpy().astype(np.int64) for name in ("len", "len_right"))
            most = int(max(near.max(initial=1), far.max(initial=1)))
            while most > 1 and (np.minimum(near, most) * np.minimum(far, most)).sum() > _MOST_ROWS:
                most, self.is_exact = most // 2, False
            if not self.is_exact:
                one, other = (
                    t.filter(pl.int_range(pl.len()).over(on) < most) for t in (one, other)
                )
        return one.join(other, on)

    def _grouped(
        self, walks: pl.DataFrame, other: pl.DataFrame, inner: Sequence[int], meet: int, side: str
    ) -> pl.DataFrame:
        """One row for the walks that agree in all that the other half can tell apart."""
        weight, mark = np.ones(walks.height), np.ones(walks.height)
        theirs = self._mask(np.array([self.start, self.end]))
        for name in (name for name in other.columns if name[0] == "n" and name != f"n{meet}"):
            theirs[other[name].to_numpy()] = True
        own = [name for name in walks.columns if name[0] == "n"]
        keys = {f"n{meet}": walks[f"n{meet}"]} | {n: walks[n] for n in walks.columns if n[0] == "e"}
        for at in inner:
            nodes = walks[f"n{at}"].to_numpy()
            weight, mark = weight / self._degree_of(nodes), mark * _mark(nodes, at)
            keys[f"k{at}"] = pl.Series(np.where(theirs[nodes], nodes, -1))
        for one, two in combinations(own, 2):
            keys[f"{side}{one}{two}"] = walks[one] == walks[two]
        table = walks.with_columns(**keys, w=weight, h=mark).sort(
            "w", *own, descending=[True] + [False] * len(own)
        )
        return table.group_by(list(keys), maintain_order=True).agg(
            *(pl.col(name).first() for name in own if name not in keys),
            pl.len().cast(pl.Int64).alias(f"{side}c"),
            pl.col("w").sum().alias(f"{side}w"),
            pl.col("w").first().alias(f"{side}b"),
            pl.col("h").sum().alias(f"{side}h"),
        )

    def _degree_of(self, nodes: Codes) -> Codes:
        """The degrees, where a restriction or another small blank node is hardly a step."""
        degrees = self._degrees(nodes) if self.degrees is None else self.degrees[nodes]
        return np.where((nodes >= self._first_blank) & (degrees <= _SMALL), 1, degrees)

    def _joined(
        self, left: pl.DataFrame, right: pl.DataFrame, meet: int, length: int
    ) -> Iterator[Pattern]:
        rows = self._join(
            self._grouped(left, right, range(1, meet), meet, "l"),
            self._grouped(right, left, range(meet + 1, length), meet, "r"),
            f"n{meet}",
        )
        middle = rows[f"n{meet}"].to_numpy()
        share = 1 / self._degree_of(middle) if 0 < meet < length else np.ones(rows.height)
        pairs = [pair for pair in combinations(range(length + 1), 2) if pair != (0, length)]
        nodes = [f"n{at}" for at in range(length + 1)]
        # A row's nodes are those of one of its walks, and repeat just where all of theirs do.
        same = {f"s{a}{b}": pl.col(f"n{a}") == pl.col(f"n{b}") for a, b in pairs}
        is_path = pl.col("is_path")
        rows = rows.with_columns(
            **same,
            is_path=~pl.any_horizontal(False, *same.values()),
            c=pl.col("lc") * pl.col("rc"),
            w=pl.col("lw") * pl.col("rw") * share,
            b=pl.col("lb") * pl.col("rb") * share,
            h=pl.col("lh") * pl.col("rh") * _mark(middle, meet),
        ).sort("b", *nodes, descending=[True] + [False] * len(nodes))
        groups = rows.group_by(f"e{at}" for at in range(length)).agg(
            *(pl.col(name).filter(is_path).sum() for name in "cwh"),
            *(pl.col(name).filter(is_path).head(_EXAMPLES) for name in nodes),
            *(pl.col(name).any() for name in same),
        )
        for row in groups.filter(pl.col("c") > 0).iter_rows():
            (count, weight, mark), rest = row[length : length + 3], row[length + 3 :]
            repeats = [
                pair for pair, is_seen in zip(pairs, rest[len(nodes) :], strict=True) if is_seen
            ]
            paths = list(zip(*rest[: len(nodes)], strict=True))
            yield Pattern(
                row[:length], count, weight / count**0.5, float(f"{mark:.11g}"), repeats, paths
            )


def _mark(nodes: Codes, position: int) -> NDArray[np.float64]:
    """A number from 1 to 2 that looks random, for each node at a position."""
    return 1 + np.modf((nodes + 1.0) * np.sqrt(2.0 + 5 * position + 0.1 * nodes % 7))[0]
