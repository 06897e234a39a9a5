"""Evaluation of property paths on a coded graph."""

import math
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
import polars as pl

from acn.backends.local.triples import quads, triples
from acn.errors import Message, WorkLimitError
from acn.jobs.deadline import check_deadline
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
    Step,
    backwards,
    parts_of,
    sequence,
)
from acn.rdf.coded.arrays import NOTHING, Codes, among, distinct, paired, spans, united, unpaired
from acn.rdf.coded.graph import CodedGraph

_MOST_PAIRS = 5_000_000

_Step: TypeAlias = Callable[[Step, Codes], tuple[Codes, Codes]]
"""Gives the sorted edges of one step from some sorted nodes. It may give others too."""


def pairs_along(graph: CodedGraph, path: PropertyPath, nodes: Codes | None) -> tuple[Codes, Codes]:
    """The pairs of a start in `nodes` and an end of the path, sorted. `None` starts anywhere."""
    starts = _starts(graph, path, nodes)
    return unpaired(_extended(_in_union(graph), path, paired(starts, starts)))


def reached(graph: CodedGraph, path: PropertyPath, nodes: Codes | None) -> Codes:
    """Where the path leads from any of `nodes`. No pairs are listed."""
    starts = _starts(graph, path, nodes).astype(np.int64)
    return _extended(_in_union(graph), path, starts).astype(np.int32)


def in_named_graphs(graph: CodedGraph, path: PropertyPath, nodes: Codes | None) -> pl.DataFrame:
    """The start `s` and the end `o` of each match of the path within one graph `g`."""
    subjects, properties, objects, names = (column.to_numpy() for column in quads(graph))
    # A term is another node in each graph.
    placed = paired(np.tile(names, 2), np.concatenate([subjects, objects]))
    each, numbers = np.unique(placed, return_inverse=True)
    (graphs, terms), ends = unpaired(each), np.split(numbers, 2)

    @cache
    def edges(part: Step) -> tuple[Codes, Codes]:
        is_kept = among(properties, properties_of(graph, part))
        if isinstance(part, NodeTest):
            passing = distinct(ends[0][is_kept & among(objects, graph.codes([part.value]))])
            return passing, passing
        return unpaired(distinct(paired(ends[part.inverse], ends[not part.inverse])[is_kept]))

    starts = np.arange(len(each)) if nodes is None else np.flatnonzero(among(terms, nodes))
    firsts, lasts = unpaired(_extended(lambda part, _: edges(part), path, paired(starts, starts)))
    return pl.DataFrame({"s": terms[firsts], "o": terms[lasts], "g": graphs[firsts]})


def _starts(graph: CodedGraph, path: PropertyPath, nodes: Codes | None) -> Codes:
    """Only a subject or an object starts a path, even one of no steps."""
    parts = parts_of(path)
    for at, test in enumerate(parts):
        if at and isinstance(test, NodeTest):
            passing = _in_union(graph)(test, NOTHING)[0]
            if nodes is None or len(passing) < len(nodes):
                # Fewer nodes pass the test than there are starts, so it is quicker to go back.
                able = reached(graph, backwards(sequence(*parts[:at])), passing)
                return able if nodes is None else able[among(able, nodes)]
    nodes = graph.occurring if nodes is None else nodes[nodes < len(graph.terms)]
    return nodes[graph.starts[nodes] < graph.starts[nodes + 1]]


def properties_of(graph: CodedGraph, step: Step) -> Codes:
    if not isinstance(step, NegatedPath):
        return graph.codes([step.property])
    return graph.properties[~among(graph.properties, graph.codes(step.properties))]


def _in_union(graph: CodedGraph) -> _Step:
    def step(part: Step, nodes: Codes) -> tuple[Codes, Codes]:
        if isinstance(part, NodeTest):
            passing = graph.links(graph.label(part.property, True), graph.codes([part.value]))[1]
            return passing, passing
        if isinstance(part, PredicatePath):
            return graph.links(graph.label(part.property, part.inverse), nodes)
        listed = [nodes, properties_of(graph, part), None][:: -1 if part.inverse else 1]
        table = triples(graph, listed[0], listed[1], listed[2], _MOST_PAIRS)
        ends = [table[name].to_numpy() for name in ("os" if part.inverse else "so")]
        return unpaired(distinct(paired(*ends)))

    return step


def _extended(step: _Step, path: PropertyPath, pairs: Codes) -> Codes:
    """Packed pairs of a start and a node, each extended along the path. Distinct and sorted."""
    match path:
        case PredicatePath() | NegatedPath() | NodeTest():
            starts, nodes = unpaired(pairs)
            sources, targets = step(path, distinct(nodes))
            firsts = sources.searchsorted(nodes)
            sizes = sources.searchsorted(nodes, "right") - firsts
            _check(int(sizes.sum()) - len(sources))
            return distinct(paired(np.repeat(starts, sizes), targets[spans(firsts, sizes)]))
        case SequencePath(paths):
            for inner in paths:
                pairs = _extended(step, inner, pairs)
            return pairs
        case AlternativePath(paths):
            return united(_extended(step, inner, pairs) for inner in paths)
        case RepeatedPath(inner, PathModifier.ZERO_OR_ONE):
            return united([pairs, _extended(step, inner, pairs)])
        case RepeatedPath(inner, PathModifier.ZERO_OR_MORE, most):
            return _closure(step, inner, pairs, most or math.inf)
        case RepeatedPath(inner, _, most):
            return _closure(step, inner, _extended(step, inner, pairs), (most or math.inf) - 1)


def _closure(step: _Step, path: PropertyPath, fresh: Codes, rounds: float) -> Codes:
    """The pairs in `fresh`, and all that up to `rounds` of the path reach from them.

    The pairs seen are kept in a few sorted runs. With one array, a deep hierarchy would copy them
    all at each level.
    """
    runs: list[Codes] = []
    while len(fresh) and (rounds := rounds - 1) >= 0:
        check_deadline()
        runs.append(fresh)
        while len(runs) > 1 and len(runs[-2]) <= 2 * len(runs[-1]):
            runs[-2:] = [np.sort(np.concatenate(runs[-2:]), kind="stable")]
        if runs[0][-1] >> 32:  # With one start, there are no more pairs than nodes.
            _check(sum(map(len, runs)))
        fresh = _extended(step, path, fresh)
        for run in runs:
            fresh = fresh[run.take(run.searchsorted(fresh), mode="clip") != fresh]
    return np.sort(np.concatenate([fresh, *runs]), kind="stable")


def _check(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        raise WorkLimitError(
            Message(
                "A route of this question links over {most} pairs. Narrow it.", most=_MOST_PAIRS
            )
        )
