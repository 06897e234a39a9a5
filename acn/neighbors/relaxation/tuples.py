"""The rows that might almost answer a query with several columns.

Not every tuple can be tried, and one whose terms have nothing to do with each other is no use. So
a row's terms are joined along some *skeleton*: a smallest tree of the query's edges, each in its
weakest form, that spans the columns. Where a skeleton's edge is missing, the columns beyond it stay
empty, as under OPTIONAL.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from acn.jobs.deadline import Deadline
from acn.neighbors.candidates import distinct, keys_of
from acn.neighbors.context import GraphContext
from acn.neighbors.kernels.layout import NONE
from acn.neighbors.matcher import stop_if_passed
from acn.rdf.graph import Ints

_MOST_SKELETONS = 24
_LEAST_CELLS = 12_000_000


class TooManyRowsError(Exception):
    pass


class JoinEdge(NamedTuple):
    element: int
    start: int
    label: int
    end: int


class Batch(NamedTuple):
    frame: list[int]
    """The elements that join the terms of each row."""
    rows: Ints


def skeletons(edges: Sequence[JoinEdge], width: int) -> tuple[list[list[JoinEdge]], bool]:
    """Trees over the first `width` variables, leading away from 0; and whether that is all."""
    found: dict[frozenset[int], list[JoinEdge]] = {}
    bans = [frozenset[int]()]
    for banned in bans:
        tree = _spanning([edge for edge in edges if edge.element not in banned], width)
        if tree is not None:
            found.setdefault(frozenset(bone.element for bone in tree), tree)
            bans += {banned | {bone.element} for bone in tree}.difference(bans)
        if len(found) > _MOST_SKELETONS or len(bans) > 100 * _MOST_SKELETONS:
            return list(found.values()), False
    return list(found.values()), True


def _spanning(edges: Sequence[JoinEdge], width: int) -> list[JoinEdge] | None:
    reached, tree = [0], []
    for variable in reached:
        for element, one, label, two in edges:
            for bone in (
                JoinEdge(element, one, label, two),
                JoinEdge(element, two, label ^ 1, one),
            ):
                if bone.start == variable and bone.end not in reached:
                    reached.append(bone.end)
                    tree.append(bone)
    return _towards(tree, range(width)) if set(range(width)) <= set(reached) else None


def _towards(tree: Sequence[JoinEdge], columns: Collection[int]) -> list[JoinEdge]:
    needed, kept = set(columns), []
    for bone in reversed(tree):
        if bone.end in needed:
            needed.add(bone.start)
            kept.append(bone)
    return kept[::-1]


def batches(
    context: GraphContext,
    origins: Ints,
    trees: list[list[JoinEdge]],
    width: int,
    deadline: Deadline | None,
) -> list[Batch]:
    """Every row from `origins`, but those that a fuller row holds. Skeletons may repeat a row."""
    parts: dict[frozenset[int], tuple[list[int], list[int], Ints]] = {}
    for tree in trees:
        for columns, rows in _by_columns(_joined(context, origins, tree, width, deadline)):
            frame = [bone.element for bone in _towards(tree, columns)]
            parts.setdefault(frozenset(frame), (frame, columns, rows))
        if sum(len(rows) for _, _, rows in parts.values()) * width > _most_cells(context):
            raise TooManyRowsError
    found = []
    for frame, columns, rows in parts.values():
        stop_if_passed(deadline)
        fuller = [other for _, more, other in parts.values() if set(more) > set(columns)]
        if fuller:
            keys = keys_of(np.concatenate([part[:, columns] for part in (rows, *fuller)]))
            # Several times quicker than NumPy's `isin`.
            own, held = keys[: len(rows)], np.sort(keys[len(rows) :])
            rows = rows[held.take(np.searchsorted(held, own), mode="clip") != own]
        found.append(Batch(frame, rows))
    return [batch for batch in found if len(batch.rows)]


def _most_cells(context: GraphContext) -> int:
    """Rows may take about as much memory as the graph does."""
    return context.limits.cells or max(_LEAST_CELLS, len(context.graph.edges))


def _by_columns(rows: Ints) -> Iterator[tuple[list[int], Ints]]:
    shapes = keys_of((rows != NONE).astype(np.int64))
    while len(rows):
        alike = shapes == shapes[0]
        part, rows, shapes = rows[alike], rows[~alike], shapes[~alike]
        yield np.flatnonzero(part[0] != NONE).tolist(), part


def _joined(
    context: GraphContext,
    origins: Ints,
    tree: list[JoinEdge],
    width: int,
    deadline: Deadline | None,
) -> Ints:
    variables, rows = [0], origins.reshape(-1, 1)
    for index, bone in enumerate(tree):
        stop_if_passed(deadline)
        starts = rows[:, variables.index(bone.start)]
        sizes = np.where(starts == NONE, 0, context.fan_out(np.maximum(starts, 0), bone.label))
        if (sizes.sum() + len(rows)) * (len(variables) + 1) > _most_cells(context):
            raise TooManyRowsError
        repeats = np.maximum(sizes, 1)
        ends = np.full(repeats.sum(), NONE)
        ends[np.repeat(sizes > 0, repeats)] = context.follow(starts[sizes > 0], bone.label)[1]
        rows = np.column_stack([np.repeat(rows, repeats, axis=0), ends])
        variables.append(bone.end)
        needed = [v for v in variables if v < width or any(b.start == v for b in tree[index + 1 :])]
        if needed != variables:
            rows, variables = distinct(rows[:, [variables.index(v) for v in needed]]), needed
    return rows[:, np.argsort(variables)]
