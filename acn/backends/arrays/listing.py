"""From a tree to its rows: those of a solved tree, of counts by group, or of a top."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from acn.backends.arrays.conditions import OutOfReachError
from acn.backends.arrays.rows import RowCounts, may_repeat, projected, variables_below
from acn.backends.arrays.solving import Domain, EdgeSet, Solver
from acn.backends.arrays.table import UNBOUND, CodeTable
from acn.query.ill_typed import competing
from acn.query.scope import exported, is_frame, pruned
from acn.query.tree import (
    AggregateFunction,
    And,
    Anything,
    Derived,
    Description,
    GroupBy,
    Is,
    Matches,
    Not,
    Or,
    Range,
    Sort,
    TopK,
    Variable,
)
from acn.rdf.folding import has_words
from acn.rdf.mapped.arrays import Codes, Mask, among, distinct
from acn.rdf.values import STRING, number

_MOST_CELLS = 4_000_000


def derived_in(root: Variable) -> Derived | None:
    """The summary or the top that is all of a tree."""
    part = pruned(root).description
    return part if isinstance(part, Derived) and is_frame(root) else None


def page(
    solver: Solver,
    root: Variable,
    variables: Sequence[int],
    order: Sequence[Sort],
    offset: int,
    limit: int,
) -> tuple[CodeTable, int]:
    """Some of the distinct rows of `variables`, and how many there are in all."""
    if not variables:
        raise OutOfReachError
    kept, total = {*variables, *(sort.variable for sort in order)}, None
    if derived_in(root):
        table = listed(solver, root, kept)
    else:
        node = _reduced(solver, root, kept)
        single = {own.variable for own, _ in node.required() if len(own.values) <= 1}
        if _variables_of(node) <= {*variables, *single} and not may_repeat(node):
            total = (rows := RowCounts.of(node)).total
            if not order:
                return _numbered(solver, rows, offset, offset + limit), total
            node = _leading(solver, node, order[0], offset + limit)
        table = _numbered(solver, RowCounts.of(node))
    table, counted = table.first(variables, order, offset + limit)
    return table.rows(np.arange(offset, table.size)), counted if total is None else total


def listed(solver: Solver, root: Variable, variables: Collection[int]) -> CodeTable:
    """Every row, maybe several times."""
    if (derived := derived_in(root)) is None:
        return _numbered(solver, RowCounts.of(_reduced(solver, root, variables)))
    if derived not in solver.tables:
        solver.tables[derived] = (
            _top(solver, derived) if isinstance(derived, TopK) else _summary(solver, derived)
        )
    if not solver.tables[derived].cells.keys() >= set(variables):
        raise OutOfReachError
    return solver.tables[derived]


def _variables_of(node: Domain) -> set[int]:
    return {node.variable}.union(*map(variables_below, node.branches))


def _reduced(solver: Solver, root: Variable, kept: Collection[int]) -> Domain:
    node = projected(solver.solve(root), kept)
    while node.variable not in kept and len(node.branches) == 1:
        if not isinstance(link := node.branches[0], EdgeSet):
            break
        node = link.end
    if not _variables_of(node) >= set(kept):
        raise OutOfReachError
    return node


def _numbered(
    solver: Solver, rows: RowCounts, start: int = 0, stop: int | None = None
) -> CodeTable:
    stop = rows.total if stop is None else min(stop, rows.total)
    if (stop - start) * len(_variables_of(rows.node)) > _MOST_CELLS:
        raise OutOfReachError
    numbers = np.arange(start, stop)
    return CodeTable(solver.conditions, len(numbers), rows.numbered(numbers, solver.graph.ranks))


def _leading(solver: Solver, root: Domain, sort: Sort, most: int) -> Domain:
    """The part of the tree that holds the first rows: each value of the key has at least one."""
    for node, links in root.required():
        if node.variable == sort.variable and len(node.values) > most > 0:
            keys = CodeTable(solver.conditions, len(node.values), {node.variable: node.values}).key(
                sort
            )
            node = replace(node, values=node.values[keys <= np.partition(keys, most - 1)[most - 1]])
            parents = [root, *(link.end for link in links)][:-1]
            for parent, link in reversed([*zip(parents, links, strict=True)]):
                kept = among(link.targets, node.values)
                narrowed = EdgeSet(link.sources[kept], link.targets[kept], node)
                branches = tuple(narrowed if own is link else own for own in parent.branches)
                node = Domain(parent.variable, distinct(narrowed.sources), branches)
            return node.keeping(node.values)
    return root


def _top(solver: Solver, top: TopK) -> CodeTable:
    source = competing(top, top.source) if len(solver.graph.ill_typed) else top.source
    if top.per or top.limit is None or source is None:
        raise OutOfReachError
    variables, sorted_by = (
        [variable.id for variable in exported(top)],
        {sort.variable for sort in top.order},
    )
    # Where a column mixes numbers with other terms, SPARQL's tops have another order than pages.
    for variable in variables:
        kinds = listed(solver, source, [variable]).kinds(variable)
        is_plain = (
            len(kinds) <= 1 if variable in sorted_by else kinds <= {"number"} or kinds <= {STRING}
        )
        if not (is_plain or kinds <= {"iri", "blank"}):
            raise OutOfReachError
    return page(solver, source, variables, top.order, top.offset, top.limit)[0]


def _summary(solver: Solver, summary: GroupBy) -> CodeTable:
    if any(measure.function != AggregateFunction.COUNT for measure in summary.measures):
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
    return CodeTable(solver.conditions, size, cells, made).rows(kept)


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
