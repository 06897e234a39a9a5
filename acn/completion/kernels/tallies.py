"""Counting the values of groups of examples."""

from acn.jobs.compiling import inner, kernel
from acn.neighbors.kernels.layout import Adjacency
from acn.neighbors.kernels.lookups import first_from, run_of
from acn.rdf.graph import NODE_MASK, Ints


@kernel
def tally(
    graph: Adjacency, bounds: Ints, members: Ints, label: int, counts: Ints, found: Ints
) -> int:
    """Write a column (group, value, how many members have it) for each value of each group.

    `counts` has a zero for every term, before and after.
    """
    size = 0
    for group in range(len(bounds) - 1):
        start = size
        for at in range(bounds[group], bounds[group + 1]):
            first, last = run_of(graph, members[at], label)
            for edge in range(first, last):
                value = graph.edges[edge] & NODE_MASK
                if counts[value] == 0:
                    found[1, size] = value
                    size += 1
                counts[value] += 1
        for at in range(start, size):
            found[0, at], found[2, at] = group, counts[found[1, at]]
            counts[found[1, at]] = 0
    return size


@inner
def _has(graph: Adjacency, node: int, features: Ints, feature: int) -> bool:
    end = graph.starts[node + 1]
    at = first_from(graph.edges, graph.starts[node], end, features[feature, 0])
    return bool(at < end and graph.edges[at] < features[feature, 1])


@kernel
def find_concept(
    graph: Adjacency,
    features: Ints,
    bounds: Ints,
    members: Ints,
    neighbor: int,
    intent: Ints,
    extent: Ints,
) -> tuple[int, int]:
    """The features that a neighbor has and the members that have them all: the size of each.

    A feature is a range of edges, and `bounds` says which members have it. The rarest are first.
    """
    shared = size = 0
    for feature in range(len(features)):
        if _has(graph, neighbor, features, feature):
            intent[shared] = feature
            shared += 1
    for at in range(bounds[intent[0]], bounds[intent[0] + 1]):
        passed = 1
        while passed < shared and _has(graph, members[at], features, intent[passed]):
            passed += 1
        if passed == shared:
            extent[size] = members[at]
            size += 1
    return shared, size
