"""Which classes each property of a coded graph links."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from acn.backends.replies import ClassEdge
from acn.jobs.deadline import check_deadline
from acn.query.expressions import Type, type_of_term
from acn.rdf.coded.arrays import Codes, distinct
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Iri
from acn.rdf.values import number

_MOST_TRIPLES = 20_000
"""Of a property with more, evenly spread ones are read."""


def class_edges(
    graph: CodedGraph, classes: Sequence[Iri], properties: Sequence[Iri], type: Iri
) -> list[ClassEdge]:
    wanted = dict.fromkeys([*properties, *[type] * bool(classes)])
    return [edge for property in wanted for edge in _edges_of(graph, property, type)]


def _edges_of(graph: CodedGraph, property: Iri, type: Iri) -> Iterator[ClassEdge]:
    check_deadline()
    subjects, values = graph.links(graph.label(property, False))
    every = max(1, len(subjects) // _MOST_TRIPLES)
    subjects, values = subjects[::every], values[::every]

    def classes_of(nodes: Codes, end: str) -> pl.DataFrame:
        things, kinds = graph.links(graph.label(type, False), distinct(nodes))
        is_named = kinds < graph.bounds[1]
        return pl.DataFrame({end: things[is_named], f"{end}_class": kinds[is_named]})

    datatypes = np.where(values < graph.entities, -1, graph.kinds[values].astype(np.int32))
    table = pl.DataFrame({"s": subjects, "o": values, "datatype": datatypes})
    table = table.join(classes_of(subjects, "s"), "s", "left")
    if property == type:
        table = table.filter(pl.col("o") < graph.bounds[1]).with_columns(o_class="o")
    else:
        table = table.join(classes_of(values, "o"), "o", "left")
    keys = "s_class", "o_class", "datatype"
    groups = table.group_by(keys).agg(pl.len(), pl.col("o").max()).sort(keys)
    for subject, kind, datatype, count, last in groups.iter_rows():
        value: Iri | Type | None = None if kind is None else graph.iri(kind)
        if datatype >= 0:
            value = type_of_term(graph.terms[last])
        largest = float(number(graph.terms[last]) or 0)
        owner = None if subject is None else graph.iri(subject)
        yield ClassEdge(owner, property, value, count * every, largest)
