"""A page of rows, sorted and without repeats."""

from dataclasses import replace

import numpy as np

from acn.navigation.direct.conditions import OutOfReachError
from acn.navigation.direct.rows import UNBOUND, Rows, may_repeat, nouns_below, projected
from acn.navigation.direct.solving import Link, Node, Solver
from acn.navigation.entity import blank_facts
from acn.navigation.result import Result
from acn.query.scope import columns, is_empty
from acn.query.tree import Query, Sort
from acn.rdf.mapped.arrays import Codes, among, changes, distinct, least
from acn.rdf.ordering import Kind
from acn.rdf.values import BOOLEAN, DATE, MONTH, STRING, YEAR

_MOST_CELLS = 6_000_000
"""What may be listed, where rows must be sorted or told apart."""


def direct_result(solver: Solver, query: Query, offset: int, limit: int) -> Result:
    if is_empty(query.root.description):
        return Result()
    graph, shown = solver.graph, [noun.id for noun in columns(query.root)]
    kept = {*shown, *(sort.noun for sort in query.order)}
    node = projected(solver.solve(query.root), kept)
    while node.noun not in kept and len(node.branches) == 1:
        if not isinstance(link := node.branches[0], Link):
            break
        node = link.end
    needed = {node.noun}.union(*map(nouns_below, node.branches))
    if not kept <= needed:
        raise OutOfReachError
    rows = Rows.of(node)
    single = {own.noun for own, _ in node.required() if len(own.values) <= 1}
    total, are_distinct = rows.total, needed <= {*shown, *single} and not may_repeat(node)
    if are_distinct and not query.order:
        page = rows.numbered(np.arange(offset, min(total, offset + limit)), graph.ranks)
    else:
        if are_distinct:
            rows = Rows.of(_leading(solver, node, query.order[0], offset + limit))
        if rows.total * len(needed) > _MOST_CELLS:
            raise OutOfReachError
        cells = rows.numbered(np.arange(rows.total), graph.ranks)
        keys = [_sort_key(solver, cells[sort.noun], sort) for sort in query.order]
        ties = [np.where(cells[id] == UNBOUND, UNBOUND, graph.ranks[cells[id]]) for id in shown]
        places = np.arange(rows.total)
        if total and not are_distinct:
            order = np.lexsort(ties[::-1])
            firsts = np.flatnonzero(changes(*(tie[order] for tie in ties)))
            # A row sorts by its best value of a hidden noun.
            keys = [np.minimum.reduceat(key[order], firsts) for key in keys]
            places, total = order[firsts], len(firsts)
        places = places[least([*keys, *(tie[places] for tie in ties)], offset + limit)[offset:]]
        page = {id: cells[id][places] for id in shown}
    found = [
        tuple(None if code == UNBOUND else graph.terms[code] for code in row)
        for row in zip(*(page[id].tolist() for id in shown), strict=True)
    ]
    return Result(found, total, True, blank_facts(graph, (t for row in found for t in row if t)))


def _leading(solver: Solver, root: Node, sort: Sort, most: int) -> Node:
    """The part of the tree that holds the first rows: each value of the key has at least one."""
    for node, links in root.required():
        if node.noun == sort.noun and len(node.values) > most > 0:
            keys = _sort_key(solver, node.values, sort)
            node = replace(node, values=node.values[keys <= np.partition(keys, most - 1)[most - 1]])
            parents = [root, *(link.end for link in links)][:-1]
            for parent, link in reversed([*zip(parents, links, strict=True)]):
                kept = among(link.targets, node.values)
                narrowed = Link(link.sources[kept], link.targets[kept], node)
                branches = tuple(narrowed if own is link else own for own in parent.branches)
                node = Node(parent.noun, distinct(narrowed.sources), branches)
            return node.keeping(node.values)
    return root


def _sort_key(solver: Solver, column: Codes, sort: Sort) -> Codes:
    """Numbers come first and empty cells last, whichever the direction."""
    graph, size = solver.graph, len(solver.graph.terms)
    values = distinct(column[column != UNBOUND])
    if sort.alphabetical:
        names = solver.conditions.names(values)
        keys = solver.conditions.alphabetical(values, names, descending=sort.descending)
    else:
        kinds = {graph.kind_names[kind] for kind in distinct(graph.kinds[values])}
        kinds -= {"iri", "blank", "number"}
        if len(kinds) > 1 or kinds - {STRING, BOOLEAN, DATE, MONTH, YEAR}:
            raise OutOfReachError
        is_number = graph.kinds[values] == graph.kind_names.index("number")
        is_time = (values >= graph.rank(Kind.TIME)) & (values < graph.rank(Kind.OTHER))
        keys = np.where(is_number | is_time, graph.same[values], graph.ranks[values])
        keys = (-1 if sort.descending else 1) * keys.astype(np.int64) - 2 * size * is_number
    table = np.zeros(size + 1, np.int64)
    table[values], table[UNBOUND] = keys, size + 1
    return table[column]
