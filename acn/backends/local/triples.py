"""The triples and quads whose terms are among some codes, from the index that suits them."""

import numpy as np
import polars as pl

from acn.errors import Message, WorkLimitError
from acn.rdf.coded.arrays import NOTHING, Codes, among, spans, unpaired
from acn.rdf.coded.graph import CodedGraph


def triples(
    graph: CodedGraph,
    subjects: Codes | None = None,
    properties: Codes | None = None,
    objects: Codes | None = None,
    most: int | None = None,
) -> pl.DataFrame:
    """The columns `s`, `p` and `o`. Each argument is sorted, and `None` stands for any term.

    Raises `WorkLimitError` rather than read over `most` edges.
    """
    inverse = objects is not None and (subjects is None or len(objects) < len(subjects))
    nodes, others = (objects, subjects) if inverse else (subjects, objects)
    if nodes is not None and (properties is None or len(properties) > len(nodes)):
        nodes = nodes[nodes < len(graph.terms)]
        degrees = graph.starts[nodes + 1] - graph.starts[nodes]
        if (edges := int(degrees.sum())) > len(graph):
            # A node's edges go both ways, so reading every triple once is less work.
            table = triples(graph, None, properties, None, most)
            for name, codes in (("s", subjects), ("o", objects)):
                if codes is not None:
                    table = table.filter(among(table[name].to_numpy(), codes))
            return table
        _check(edges, most)
        labels, ends = unpaired(graph.edges[spans(graph.starts[nodes], degrees)])
        is_kept = labels & 1 == inverse
        columns = [np.repeat(nodes, degrees)[is_kept], labels[is_kept] >> 1, ends[is_kept]]
        if properties is not None:
            is_kept = among(columns[1], properties)
            columns = [column[is_kept] for column in columns]
    else:
        used = graph.properties.astype(np.int32)
        used = used if properties is None else used[among(used, properties)]
        runs = [graph.links(2 * code + inverse, nodes) for code in used.tolist()]
        _check(sum(sizes := [len(sources) for sources, _ in runs]), most)
        sources, targets = (
            np.concatenate([NOTHING, *(run[end] for run in runs)]) for end in (0, 1)
        )
        columns = [sources, np.repeat(used, sizes), targets]
    if others is not None:
        is_kept = among(columns[2], others)
        columns = [column[is_kept] for column in columns]
    names = "ops" if inverse else "spo"
    named = {name: c.astype(np.int32, copy=False) for name, c in zip(names, columns, strict=True)}
    return pl.DataFrame(named).select(*"spo")


def quads(graph: CodedGraph, *listed: Codes | None) -> pl.DataFrame:
    """The columns `s`, `p`, `o` and `g` of the named graphs, whose terms are among `listed`."""
    chosen = graph.quads
    if len(listed) > 1 and (properties := listed[1]) is not None:
        firsts = chosen[1].searchsorted(properties := properties.astype(np.int32))
        chosen = chosen[:, spans(firsts, chosen[1].searchsorted(properties, "right") - firsts)]
    for position, codes in enumerate(listed):
        if codes is not None:
            chosen = chosen[:, among(chosen[position], codes)]
    return pl.DataFrame(dict(zip("spog", map(np.ascontiguousarray, chosen), strict=True)))


def _check(edges: int, most: int | None) -> None:
    if most is not None and edges > most:
        raise WorkLimitError(
            Message("This question must list over {most} triples. Narrow it.", most=most)
        )
