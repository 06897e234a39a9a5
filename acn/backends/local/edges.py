"""The triples around some terms, and the counts that views take from them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import cast

import numpy as np
import polars as pl

from acn.backends.local.engine import Engine
from acn.backends.local.result import decoded
from acn.backends.local.triples import triples
from acn.backends.replies import Attributes, ClassLinks, Edges, NamedFacts
from acn.backends.requests import EdgePattern
from acn.query.tree import Query
from acn.rdf.coded.arrays import Codes, among, distinct
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Term, can_be_named

_MOST_INSTANCES = 300_000
"""The instances of all the classes of an overview whose links are counted."""


def fetch_edges(engine: Engine, pattern: EdgePattern) -> Edges:
    graph, end = engine.graph, pl.col("s" if pattern.subjects is None else "o")
    listed = (pattern.subjects, pattern.properties, pattern.objects)
    subjects, properties, objects = (None if t is None else graph.codes(t) for t in listed)
    table = triples(graph, subjects, properties, objects)
    blanks = graph.bounds[TermKind.BLANK], graph.entities - 1
    for name, terms in zip("so", listed[::2], strict=True):
        if terms is None and (pattern.to_iris or pattern.through_blanks):
            code = pl.col(name)
            table = table.filter(code < blanks[0] if pattern.to_iris else code.is_between(*blanks))
    is_whole = not pattern.most or table.height < pattern.most
    if pattern.is_sample and pattern.most:
        table = table.gather_every(max(1, table.height // pattern.most))
    table = table[: pattern.most or None]
    if pattern.through_blanks or pattern.classes_by:
        by = graph.codes([pattern.classes_by]) if pattern.classes_by else None
        table = pl.concat([table, triples(graph, distinct(table.select(end)[:, 0].to_numpy()), by)])
    return Edges(
        cast(list[tuple[Term, Iri, Term]], [*dict.fromkeys(decoded(engine, table))]), is_whole
    )


def named_facts(
    engine: Engine, entities: Sequence[Iri], properties: str, links: Sequence[Iri]
) -> NamedFacts:
    graph, things = engine.graph, engine.graph.codes(entities)
    is_wanted = [bool(re.search(properties, graph.iri(p).value, re.I)) for p in graph.properties]
    wanted = graph.properties[np.array(is_wanted, bool)]
    linked = triples(graph, things, graph.codes(links)).select("s", "o").unique().sort("s", "o")
    holders = distinct(np.concatenate([things, linked["o"].to_numpy()]))
    facts = defaultdict[Term | None, list[tuple[Iri, Term]]](list)
    for holder, property, value in decoded(engine, triples(graph, holders, wanted)):
        facts[holder].append((cast(Iri, property), cast(Term, value)))
    lists = defaultdict[Term, list[list[tuple[Iri, Term]]]](list)
    for entity, holder in [*zip(entities, entities, strict=True), *decoded(engine, linked)]:
        if entity and holder in facts:
            lists[entity].append(sorted(facts[holder], key=str))
    return NamedFacts(dict(lists), True)


def class_links(graph: CodedGraph, classes: Sequence[Iri], type: Iri) -> list[ClassLinks]:
    """Of a class with more than its share of `_MOST_INSTANCES`, evenly spread ones are read."""
    most, replies = _MOST_INSTANCES // max(1, len(classes)), []
    kinds, things = graph.links(graph.label(type, True), graph.codes(classes))
    typed = pl.DataFrame({"o": things, "class": kinds})
    for kind in classes:
        members: Codes = things[among(kinds, graph.codes([kind]))]
        if len(members) > most:
            members = members[np.linspace(0, len(members) - 1, most).astype(int)]
        edges, counts = triples(graph, members), dict[tuple[Iri, Iri | None], int]()
        for property, n in edges.group_by("p").len().sort("p").iter_rows():
            counts[graph.iri(property), None] = n
        by_class = edges.join(typed, "o").group_by("p", "class").len().sort("p", "class")
        for property, target, n in by_class.iter_rows():
            counts[graph.iri(property), graph.iri(target)] = n
        named = {key: n for key, n in counts.items() if can_be_named(key[0])}
        replies.append(ClassLinks(named, most, True))
    return replies


def attributes(engine: Engine, query: Query, variable: int, by: Iri, most: int) -> Attributes:
    graph, (codes, is_whole) = engine.graph, engine.values(query.root, variable)
    things = distinct(engine.pool.resolved(codes[:most]))
    tables = (
        triples(graph, things).select("s", "p").unique(maintain_order=True),
        triples(graph, things, graph.codes([by])).select("s", "o"),
    )
    properties, values = (cast(list[tuple[Term, Term]], [*decoded(engine, t)]) for t in tables)
    objects = sorted(filter(None, engine.pool.terms(things)), key=str)
    return Attributes(objects, properties, values, is_whole and len(codes) < most)
