"""From a tree to its rows: those of a solved tree, of counts by group, or of a top."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from acn.backends.arrays.conditions import OutOfReachError
from acn.backends.arrays.rows import Rows, may_repeat, nouns_below, projected
from acn.backends.arrays.solving import Link, Node, Solver
from acn.backends.arrays.table import UNBOUND, Table
from acn.query.ill_typed import competing
from acn.query.scope import exported, is_frame, pruned
from acn.query.tree import (
    Aggregate,
    And,
    Anything,
    Derived,
    Description,
    Is,
    Matches,
    Not,
    Noun,
    Or,
    Range,
    Sort,
    Summary,
    Top,
)
from acn.rdf.folding import has_words
from acn.rdf.mapped.arrays import Codes, Mask, among, distinct
from acn.rdf.values import STRING, number

_MOST_CELLS = 4_000_000


def derived_in(root: Noun) -> Derived | None:
    """The summary or the top that is all of a tree."""
    part = pruned(root).description
    return part if isinstance(part, Derived) and is_frame(root) else None


def page(
    solver: Solver, root: Noun, nouns: Sequence[int], order: Sequence[Sort], offset: int, limit: int
) -> tuple[Table, int]:
    """Some of the distinct rows of `nouns`, and how many there are in all."""
    if not nouns:
        raise OutOfReachError
    kept, total = {*nouns, *(sort.noun for sort in order)}, None
    if derived_in(root):
        table = listed(solver, root, kept)
    else:
        node = _reduced(solver, root, kept)
        single = {own.noun for own, _ in node.required() if len(own.values) <= 1}
        if _nouns_of(node) <= {*nouns, *single} and not may_repeat(node):
            total = (rows := Rows.of(node)).total
            if not order:
                return _numbered(solver, rows, offset, offset + limit), total
            node = _leading(solver, node, order[0], offset + limit)
        table = _numbered(solver, Rows.of(node))
    table, counted = table.first(nouns, order, offset + limit)
    return table.rows(np.arange(offset, table.size)), counted if total is None else total


def listed(solver: Solver, root: Noun, nouns: Collection[int]) -> Table:
    """Every row, maybe several times."""
    if (derived := derived_in(root)) is None:
        return _numbered(solver, Rows.of(_reduced(solver, root, nouns)))
    if derived not in solver.tables:
        solver.tables[derived] = (
            _top(solver, derived) if isinstance(derived, Top) else _summary(solver, derived)
        )
    if not solver.tables[derived].cells.keys() >= set(nouns):
        raise OutOfReachError
    return solver.tables[derived]


def _nouns_of(node: Node) -> set[int]:
    return {node.noun}.union(*map(nouns_below, node.branches))


def _reduced(solver: Solver, root: Noun, kept: Collection[int]) -> Node:
    node = projected(solver.solve(root), kept)
    while node.noun not in kept and len(node.branches) == 1:
        if not isinstance(link := node.branches[0], Link):
            break
        node = link.end
    if not _nouns_of(node) >= set(kept):
        raise OutOfReachError
    return node


def _numbered(solver: Solver, rows: Rows, start: int = 0, stop: int | None = None) -> Table:
    stop = rows.total if stop is None else min(stop, rows.total)
    if (stop - start) * len(_nouns_of(rows.node)) > _MOST_CELLS:
        raise OutOfReachError
    numbers = np.arange(start, stop)
    return Table(solver.conditions, len(numbers), rows.numbered(numbers, solver.graph.ranks))


def _leading(solver: Solver, root: Node, sort: Sort, most: int) -> Node:
    """The part of the tree that holds the first rows: each value of the key has at least one."""
    for node, links in root.required():
        if node.noun == sort.noun and len(node.values) > most > 0:
            keys = Table(solver.conditions, len(node.values), {node.noun: node.values}).key(sort)
            node = replace(node, values=node.values[keys <= np.partition(keys, most - 1)[most - 1]])
            parents = [root, *(link.end for link in links)][:-1]
            for parent, link in reversed([*zip(parents, links, strict=True)]):
                kept = among(link.targets, node.values)
                narrowed = Link(link.sources[kept], link.targets[kept], node)
                branches = tuple(narrowed if own is link else own for own in parent.branches)
                node = Node(parent.noun, distinct(narrowed.sources), branches)
            return node.keeping(node.values)
    return root


def _top(solver: Solver, top: Top) -> Table:
    source = competing(top, top.source) if len(solver.graph.ill_typed) else top.source
    if top.per or top.limit is None or source is None:
        raise OutOfReachError
    nouns, sorted_by = [noun.id for noun in exported(top)], {sort.noun for sort in top.order}
    # Where a column mixes numbers with other terms, SPARQL's tops have another order than pages.
    for noun in nouns:
        kinds = listed(solver, source, [noun]).kinds(noun)
        is_plain = (
            len(kinds) <= 1 if noun in sorted_by else kinds <= {"number"} or kinds <= {STRING}
        )
        if not (is_plain or kinds <= {"iri", "blank"}):
            raise OutOfReachError
    return page(solver, source, nouns, top.order, top.offset, top.limit)[0]


def _summary(solver: Solver, summary: Summary) -> Table:
    if any(measure.function != Aggregate.COUNT for measure in summary.measures):
        raise OutOfReachError
    grains = [[*m.over, *([] if m.of is None else [m.of])] for m in summary.measures]
    rows = listed(solver, summary.source, {*summary.keys}.union(*grains))
    order, starts = rows.grouped(summary.keys)
    size = len(starts) if summary.keys else 1
    groups = np.empty(rows.size, np.int64)
    groups[order] = np.repeat(np.arange(len(starts)), np.diff(starts, append=rows.size))
    cells = {key: rows.cells[key][order[starts]] for key in summary.keys}
    kept = np.ones(size, bool)
    for measure, grain in zip(summary.measures, grains, strict=True):
        order, starts = rows.grouped([*summary.keys, *grain])
        counted = order[starts]
        if measure.of is not None:
            counted = counted[rows.cells[measure.of][counted] != UNBOUND]
        cells[measure.value.id] = counts = np.bincount(groups[counted], minlength=size)
        kept &= _passing(measure.value.description, counts)
    made = rows.counts.intersection(summary.keys) | {m.value.id for m in summary.measures}
    return Table(solver.conditions, size, cells, made).rows(kept)


def _passing(test: Description, counts: Codes) -> Mask:
    return among(counts, np.array([n for n in distinct(counts).tolist() if _passes(test, n)], int))


def _passes(test: Description, count: int) -> bool:
    match test:
        case Anything():
            return True
        case Is(term):
            return number(term) == count
        case Matches(text):
            return has_words(str(count), text)
        case Range(low, high, low_strict, high_strict):
            least, most = (number(bound) if bound else None for bound in (low, high))
            return (
                (least is not None or most is not None)
                and (least is None or count > least or (count == least and not low_strict))
                and (most is None or count < most or (count == most and not high_strict))
            )
        case Not(part):
            return not _passes(part, count)
        case And(parts) | Or(parts):
            return (all if isinstance(test, And) else any)(_passes(own, count) for own in parts)
    raise OutOfReachError
