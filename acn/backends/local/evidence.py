"""The triples behind the rows of a query: those that its conditions match."""

from collections.abc import Iterator, Sequence

import polars as pl

from acn.backends.evidence import affirmed, trees_around
from acn.backends.local.engine import Engine
from acn.backends.local.joins import UNIT, Joiner, stacked
from acn.backends.local.property_paths import pairs_along, properties_of
from acn.backends.local.triples import triples
from acn.query.focus import Focus
from acn.query.property_paths import NodeTest, SequencePath, backwards, steps_on
from acn.query.tree import Along, Aspect, Has, IsA, Matches, Query, StringFilter, Triple
from acn.rdf.coded.arrays import Codes, distinct
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE

_POSITIONS = ["s", "p", "o"]


def matched_triples(engine: Engine, query: Query) -> pl.DataFrame:
    tables = [table for focus in affirmed(query) for table in _matched(engine, focus)]
    return stacked(tables, _POSITIONS).sort(_POSITIONS)


def _joined(tables: Sequence[pl.DataFrame], names: list[str]) -> pl.DataFrame:
    return stacked([*Joiner().joined(UNIT, tables, names)], names)


def _rows(engine: Engine, focus: Focus, **columns: int) -> pl.DataFrame:
    """The values of some variables where the part in focus holds, under other names."""
    trees = trees_around(focus, *columns.values())
    tables = [engine.whole(root, ids) for root, ids in trees]
    rows = _joined(tables, [str(id) for id in columns.values()])
    return pl.DataFrame(
        {name: engine.pool.resolved(_codes(rows, str(id))) for name, id in columns.items()}
    )


def _codes(rows: pl.DataFrame, name: str) -> Codes:
    return rows[name].to_numpy()


def _matched(engine: Engine, focus: Focus) -> Iterator[pl.DataFrame]:
    graph, part, node = engine.graph, focus.part, focus.variable.id

    def edges(nodes: Codes, properties: Codes, inverse: bool, ends: Codes | None) -> pl.DataFrame:
        listed = [distinct(nodes), properties, ends][:: -1 if inverse else 1]
        return triples(graph, listed[0], listed[1], listed[2])

    def own(properties: Sequence[Iri], inverse: bool = False, *ends: Iri) -> pl.DataFrame:
        nodes = _codes(_rows(engine, focus, node=node), "node")
        return edges(nodes, graph.codes(properties), inverse, graph.codes(ends) if ends else None)

    match part:
        case Has(property, value, inverse, subproperties):
            near, far = "os" if inverse else "so"
            rows = _rows(engine, focus, **{near: node, far: value.id})
            found = edges(
                _codes(rows, near), graph.codes([property, *subproperties]), inverse, None
            )
            yield found.join(rows, [near, far], "semi")
        case Along(path, value):
            rows = _rows(engine, focus, start=node, end=value.id)
            starts, ends = (distinct(_codes(rows, name)) for name in ("start", "end"))
            for before, step, after in steps_on(path):
                lead = pairs_along(graph, SequencePath(tuple(before)), starts)
                if isinstance(step, NodeTest):
                    tail = pairs_along(graph, backwards(SequencePath((step, *after))), ends)
                    legs = (
                        pl.DataFrame([*lead], ["start", "s"]),
                        pl.DataFrame([*tail], ["end", "s"]),
                    )
                    stated = graph.codes([step.property]), False, graph.codes([step.value])
                    yield _joined([rows, *legs, edges(lead[1], *stated)], _POSITIONS)
                    continue
                near, far = "os" if step.inverse else "so"
                tail = pairs_along(graph, backwards(SequencePath(tuple(after))), ends)
                legs = pl.DataFrame([*lead], ["start", near]), pl.DataFrame([*tail], ["end", far])
                found = edges(lead[1], properties_of(graph, step), step.inverse, distinct(tail[1]))
                yield _joined([rows, *legs, found], _POSITIONS)
        case Triple(position, first, second):
            ids = [first.id, second.id]
            ids.insert(position, node)
            yield _rows(engine, focus, **dict(zip(_POSITIONS, ids, strict=True)))
        case IsA(kind, subclasses, domains, ranges):
            yield own([TYPE], False, kind, *subclasses)
            yield from (
                own(used, inverse) for used, inverse in ((domains, False), (ranges, True)) if used
            )
        case Matches() | StringFilter(Aspect.LABEL):
            yield own(engine.conditions.labelling.properties)
