"""The rows of a query: a page of them with their number, or all in turn."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from acn.backends.blanks import blank_facts
from acn.backends.local.engine import Engine, Table
from acn.backends.local.rows import RowCounts, may_repeat, projected, variables_below
from acn.backends.local.solving import Domain, EdgeSet
from acn.backends.local.sorting import first, on_a_page, ordered
from acn.backends.replies import Result
from acn.errors import WorkLimitError
from acn.query import repeats
from acn.query.comparands import Comparand, comparands
from acn.query.expressions import Call, Constant
from acn.query.scope import columns, is_empty
from acn.query.tree import Query, Sort, Variable, all_parts
from acn.rdf.coded.arrays import Codes, among, distinct
from acn.rdf.terms import Cells
from acn.rdf.values import is_ill_typed

_LISTED, _DECODED = 1_000_000, 50_000


def fetch_result(engine: Engine, asked: Query, offset: int, limit: int) -> Result:
    if is_empty(asked.root.description):
        return Result()
    query = repeats.with_repeats_shown(asked)
    shown = [variable.id for variable in columns(query.root)]
    table, total = page(engine, query.root, shown, query.order, offset, limit)
    rows = list(repeats.projected(decoded(engine, table.rows), query, asked))
    terms = (term for row in rows for term in row if term)
    ill_typed = None
    if table.is_whole and (compared := comparands(asked)) is not None:
        with suppress(WorkLimitError):
            counts = {comparand: _ill_typed(engine, comparand) for comparand in compared}
            ill_typed = {comparand: kinds for comparand, kinds in counts.items() if kinds}
    return Result(rows, total, table.is_whole, blank_facts(engine.graph, terms), ill_typed)


def all_rows(engine: Engine, query: Query) -> Iterator[pl.DataFrame]:
    """The rows of a query without repeats, in its order, some at a time."""
    shown = [variable.id for variable in columns(query.root)]
    if not query.order and (counted := _counted(engine, query.root, shown)):
        for start in range(0, counted.total, _LISTED):
            yield from _numbered(engine, counted, shown, start, start + _LISTED).iter_slices(
                _DECODED
            )
    else:
        rows = engine.whole(query.root, [*shown, *(sort.variable for sort in query.order)])
        yield from _sorted(engine, rows, shown, query.order, None)[0].iter_slices(_DECODED)


def decoded(engine: Engine, rows: pl.DataFrame) -> Iterator[Cells]:
    if not rows.width:
        return iter([()] * rows.height)
    return zip(*(engine.pool.terms(column.to_numpy()) for column in rows), strict=True)


def count_rows(engine: Engine, root: Variable, shown: Sequence[int]) -> tuple[int, bool]:
    """The number of distinct rows, and whether it is more than a lower bound."""
    if counted := _counted(engine, root, shown):
        return counted.total, True
    table = engine.table(root, shown)
    return table.rows.height, table.is_whole


def page(
    engine: Engine,
    root: Variable,
    shown: Sequence[int],
    order: Sequence[Sort],
    offset: int,
    limit: int,
) -> tuple[Table, int]:
    """One page of the distinct rows of `shown`, and how many rows there are in all."""
    kept, end, total = [*shown, *(sort.variable for sort in order)], offset + limit, None
    if counted := _counted(engine, root, shown, kept):
        if not order:
            return Table(_numbered(engine, counted, shown, offset, end)), counted.total
        total, counted = counted.total, RowCounts.of(_leading(engine, counted.node, order[0], end))
    if counted and counted.total * len(kept) <= engine.most_cells:
        table = Table(_numbered(engine, counted, kept, 0, counted.total))
    else:
        table, total = engine.table(root, kept), None
    rows, size = _sorted(engine, table.rows, shown, order, end)
    return Table(rows[offset:], table.is_whole), size if total is None else total


def _counted(
    engine: Engine, root: Variable, shown: Sequence[int], kept: Collection[int] = ()
) -> RowCounts | None:
    """The row counts of a plain tree, if they tell how many distinct rows `shown` has."""
    if not (shown and (node := engine.solved(root))):
        return None
    node = projected(node, kept := {*shown, *kept})
    while node.variable not in kept and len(node.branches) == 1:
        if not isinstance(link := node.branches[0], EdgeSet):
            break
        node = link.end
    single = {domain.variable for domain, _ in node.required() if len(domain.values) <= 1}
    variables = {node.variable}.union(*map(variables_below, node.branches))
    with suppress(WorkLimitError):
        if kept <= variables <= {*shown, *single} and not may_repeat(node):
            return RowCounts.of(node)
    return None


def _numbered(
    engine: Engine, counted: RowCounts, variables: Sequence[int], start: int, stop: int
) -> pl.DataFrame:
    cells = counted.numbered(np.arange(start, min(stop, counted.total)), engine.graph.ranks)
    return pl.DataFrame({str(variable): cells[variable] for variable in variables})


def _leading(engine: Engine, root: Domain, sort: Sort, most: int) -> Domain:
    """The tree narrowed to the `most` best values of the sort key, which hold the first rows.

    Each value of the key has at least one row.
    """
    for node, links in root.required():
        if node.variable == sort.variable and len(node.values) > most > 0:
            keys = on_a_page(engine.pool, engine.conditions, node.values, sort)
            node = replace(node, values=node.values[keys <= np.partition(keys, most - 1)[most - 1]])
            parents = [root, *(link.end for link in links)][:-1]
            for parent, link in reversed([*zip(parents, links, strict=True)]):
                kept = among(link.targets, node.values)
                narrowed = EdgeSet(link.sources[kept], link.targets[kept], node)
                branches = (narrowed if branch is link else branch for branch in parent.branches)
                node = Domain(parent.variable, distinct(narrowed.sources), tuple(branches))
            return node.keeping(node.values)
    return root


def _sorted(
    engine: Engine,
    rows: pl.DataFrame,
    shown: Sequence[int],
    order: Sequence[Sort],
    most: int | None,
) -> tuple[pl.DataFrame, int]:
    """The first distinct rows of `shown`, and how many there are. Their terms break ties."""
    pool, names = engine.pool, [*dict.fromkeys(map(str, shown))]
    keys = {
        f"key{at}": on_a_page(pool, engine.conditions, rows[str(sort.variable)].to_numpy(), sort)
        for at, sort in enumerate(order)
    }
    if not names:
        return pl.DataFrame(height=min(1, rows.height)), min(1, rows.height)
    has_hidden, rows = rows.width > len(names), rows.select(names).with_columns(**keys)
    if has_hidden:  # A row sorts by its best value of a hidden variable.
        rows = rows.group_by(names).min()
    size, known = rows.height, [rows[key].to_numpy() for key in keys]
    for name in names:
        if most and known and rows.height > 10 * most:
            # Only the rows that are still in the running need their ties broken.
            is_running = known[0] <= np.partition(known[0], most - 1)[most - 1]
            rows, known = rows.filter(is_running), [key[is_running] for key in known]
        known.append(ordered(pool, rows[name].to_numpy()).ranks)
    return rows.select(names)[first(known, most)], size


def _ill_typed(engine: Engine, comparand: Comparand) -> Counter[str]:
    root = comparand.query.root
    if not (len(engine.graph.ill_typed) or _may_make_ill_typed(root)):
        return Counter()
    rows = engine.whole(root, [comparand.variable, *(variable.id for variable in columns(root))])
    codes: Codes = rows[str(comparand.variable)].to_numpy()
    return Counter(engine.pool.texts(codes)["kind"].drop_nulls().to_list())


def _may_make_ill_typed(root: Variable) -> bool:
    return any(
        (isinstance(part, Call) and part.function == "STRDT")
        or (isinstance(part, Constant) and is_ill_typed(part.term))
        for part in all_parts(root)
    )
