"""The tuples among which neighbors are sought, and the atoms that say so in a query."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from acn.errors import InputError, Message, TooLargeError
from acn.jobs.deadline import in_time
from acn.neighbors.context import GraphContext
from acn.neighbors.description import PathEdge, SearchOptions, skipped_labels
from acn.query.atoms import Atom, Condition
from acn.query.tree import Alongside, Description, Is, Same, Variable, all_of, any_of
from acn.rdf.graph import NODE_MASK, SHIFT, Ints
from acn.rdf.terms import Iri

MOST_ROWS = 4_000_000
_LONGEST_PATH = 4


@dataclass(frozen=True, slots=True)
class Candidates:
    rows: Ints
    restriction: list[Atom] = field(default_factory=list)
    frame: list[PathEdge] = field(default_factory=list)
    """The paths that join the columns of every row, where no single edge does."""
    are_linked: bool = False
    """Whether the rows are only the tuples that are linked as the entities are."""


def choose_candidates(
    context: GraphContext,
    nodes: Sequence[int],
    options: SearchOptions,
    pools: Sequence[Sequence[Iri]] | None,
) -> Candidates:
    """The candidates for some nodes. In a sample, `pools` are the entities for each column."""
    if options.among is not None:
        return _listed(context, nodes, options.among)
    everything = context.nodes[context.nodes < context.entities]
    domains, restriction = [everything] * len(nodes), list[Atom]()
    if pools:
        domains = [np.unique([context.graph.node(iri) for iri in pool]) for pool in pools]
    for column, node in enumerate(nodes):
        if fixed := options.fixed.get(column):
            domains[column] = np.array([context.graph.node(fixed)])
            restriction.append(Condition(column, Is(fixed)))
        elif options.same_class and (kind := rarest_class(context, node)) is not None:
            domains[column] = np.intersect1d(domains[column], context.entailment.instances(kind))
            restriction.append(Condition(column, context.entailment.kind(kind)))
    if math.prod(map(len, domains)) <= max(context.limits.tuples, len(everything)):
        grid = np.meshgrid(*domains, indexing="ij")
        return Candidates(np.column_stack([axis.ravel() for axis in grid]), restriction)
    rows, frame = _linked(context, nodes, domains, skipped_labels(context, options.ignore, nodes))
    return Candidates(rows, restriction, frame, are_linked=True)


def rarest_class(context: GraphContext, node: int) -> int | None:
    """The rarest class that an entity shares with another, if possible one that the data uses."""
    entailment = context.entailment
    sizes = {kind: entailment.count(kind) for kind in in_time(entailment.classes_of(node))}
    shared = (kind for kind in sizes if sizes[kind] > 1)
    return min(shared, key=lambda k: (k not in entailment.stated_classes, sizes[k]), default=None)


def keys_of(rows: Ints, room: int = 1) -> Ints:
    """One integer for each row, which sorts as the rows do and can be multiplied by `room`."""
    keys, span = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        size = int(column.max(initial=0)) + 2
        if span * size * room >= 1 << 62:
            keys, span = np.unique(keys, return_inverse=True)[1], len(rows)
        keys *= size
        keys += column
        keys += 1
        span *= size
    return keys


def distinct(rows: Ints) -> Ints:
    return rows[np.unique(keys_of(rows), return_index=True)[1]]


def _listed(
    context: GraphContext, nodes: Sequence[int], among: Sequence[tuple[Iri, ...]]
) -> Candidates:
    entities = [context.terms[node] for node in nodes]
    if not all(isinstance(term, Iri) for row in (entities, *among) for term in row):
        raise InputError(
            Message("Listed candidates and their entity must be IRIs, for a query to name.")
        )
    if any(len(row) != len(nodes) for row in among):
        raise InputError(
            Message(
                "Each candidate must have {count} entities, as the question has.", count=len(nodes)
            )
        )
    rows = distinct(np.array([nodes, *([context.graph.node(t) for t in row] for row in among)]))

    ids = itertools.count(len(nodes))

    def named(row: list[int]) -> Description:
        first, *others = (Is(context.graph.iri(code)) for code in row)
        beside = (
            Alongside(Variable(next(ids), all_of([value, Same(column)])))
            for column, value in enumerate(others, 1)
        )
        return all_of([first, *beside])

    return Candidates(rows, [Condition(0, any_of(map(named, rows.tolist())))])


def _linked(
    context: GraphContext, nodes: Sequence[int], domains: list[Ints], skipped: set[int]
) -> tuple[Ints, list[PathEdge]]:
    """The tuples linked like the entities: by any of their direct edges, else a short path."""
    start = min(range(len(nodes)), key=lambda column: len(domains[column]))
    joined, rows, frame = [start], domains[start].reshape(-1, 1), list[PathEdge]()
    spare = len(nodes)
    while len(joined) < len(nodes):
        origin, steps, column = _nearest(context, nodes, joined, skipped)
        ends = rows[:, joined.index(origin)]
        if len(steps) > 1:
            chain = [origin, *range(spare, spare + len(steps) - 1), column]
            steps = [edge_labels[:1] for edge_labels in steps]
            frame += map(PathEdge, chain, (edge_labels[0] for edge_labels in steps), chain[1:])
            spare += len(steps) - 1
        pairs = np.column_stack([np.arange(len(rows)), ends])
        for choices in steps:
            pairs = distinct(np.concatenate([_step(context, pairs, one) for one in choices]))
        pairs = pairs[np.isin(pairs[:, 1], domains[column])]
        rows = np.column_stack([rows[pairs[:, 0]], pairs[:, 1]])
        joined.append(column)
    return np.ascontiguousarray(rows[:, np.argsort(joined)]), frame


def _step(context: GraphContext, pairs: Ints, edge_label: int) -> Ints:
    if context.fan_out(pairs[:, 1], edge_label).sum() > MOST_ROWS:
        raise TooLargeError(
            Message(
                "More than {most} tuples are linked as these entities are. Fix one of the "
                "places, or keep to the same classes.",
                most=MOST_ROWS,
            )
        )
    owners, targets = context.follow(pairs[:, 1], edge_label)
    return np.column_stack([pairs[owners, 0], targets])


def _nearest(
    context: GraphContext, nodes: Sequence[int], joined: list[int], skipped: set[int]
) -> tuple[int, list[list[int]], int]:
    """A shortest path out of the joined columns: its start, edge labels by step, and end."""
    paths = {nodes[column]: (column, list[list[int]]()) for column in joined}
    frontier = list(paths)
    for _ in range(_LONGEST_PATH):
        following: list[int] = []
        for node in sorted(frontier, key=context.graph.degree):
            edge_labels: dict[int, list[int]] = defaultdict(list)
            for edge in context.graph.around(node).tolist():
                edge_label, target = edge >> SHIFT, edge & NODE_MASK
                if target < context.entities and target not in paths and edge_label not in skipped:
                    if edge_label & ~1 not in (context.type, context.stated_type):
                        edge_labels[target].append(edge_label)
            origin, steps = paths[node]
            for target, choices in edge_labels.items():
                paths[target] = origin, [*steps, sorted(choices, key=context.holders.__getitem__)]
                if target in nodes:
                    return *paths[target], nodes.index(target)
            following += edge_labels
            if len(paths) > context.limits.tuples:
                break
        frontier = following
    raise InputError(
        Message(
            "No path of up to {most} edges joins these entities, and the graph has too many "
            "tuples to try them all. Fix one of the places, or ask about each entity by itself.",
            most=_LONGEST_PATH,
        )
    )
