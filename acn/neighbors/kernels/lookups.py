"""Binary searches in the adjacency arrays."""

from acn.jobs.compiling import inner, kernel
from acn.neighbors.kernels.layout import ITSELF, Adjacency, Record
from acn.rdf.graph import NODE_MASK, SHIFT, Ints


@inner
def first_from(values: Ints, first: int, last: int, least: int) -> int:
    while first < last:
        middle = (first + last) >> 1
        if values[middle] < least:
            first = middle + 1
        else:
            last = middle
    return first


@inner
def run_of(graph: Adjacency, node: int, label: int) -> tuple[int, int]:
    """Where the edges of `node` that have `label` start and end."""
    end = graph.starts[node + 1]
    first = first_from(graph.edges, graph.starts[node], end, label << SHIFT)
    return first, first_from(graph.edges, first, end, (label + 1) << SHIFT)


@inner
def is_linked(graph: Adjacency, node: int, label: int, target: int) -> bool:
    end, edge = graph.starts[node + 1], label << SHIFT | target
    at = first_from(graph.edges, graph.starts[node], end, edge)
    return bool(at < end and graph.edges[at] == edge)


@inner
def _is_in_subset(graph: Adjacency, test: Record, code: int) -> bool:
    at = first_from(graph.subsets, test.subset_start, test.subset_end, code + 1)
    return bool((at - test.subset_start) & 1)


@inner
def passes(graph: Adjacency, test: Record, node: int) -> bool:
    """Whether `node` satisfies an element that has one variable."""
    label = test.label
    if label == ITSELF:
        return bool(test.low <= node < test.high) and (
            test.subset_end == 0 or _is_in_subset(graph, test, node)
        )
    if test.other == test.variable:
        return is_linked(graph, node, label, node)
    end = graph.starts[node + 1]
    at = first_from(graph.edges, graph.starts[node], end, label << SHIFT | test.low)
    while at < end and graph.edges[at] < label << SHIFT | test.high:
        if test.subset_end == 0 or _is_in_subset(graph, test, graph.edges[at] & NODE_MASK):
            return True
        at += 1
    return False


@kernel
def find_runs(graph: Adjacency, nodes: Ints, labels: Ints, firsts: Ints, lasts: Ints) -> None:
    for i in range(len(nodes)):
        firsts[i], lasts[i] = run_of(graph, nodes[i], labels[i])
