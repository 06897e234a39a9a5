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
from acn.backends.local.sorting import first, named_first, on_a_page, ordered
from acn.backends.replies import Result
from acn.errors import Message, WorkLimitError
from acn.query import repeats
from acn.query.comparands import Comparand, comparands
from acn.query.expressions import Call, Constant
from acn.query.scope import columns, is_empty
from acn.query.tree import Query, Sort, Variable, all_parts, all_variables
from acn.rdf.coded.arrays import Codes, among, distinct
from acn.rdf.coded.term_table import TermTable, check_size
from acn.rdf.terms import Cells
from acn.rdf.values import is_ill_typed

_LISTED, _DECODED, _FEW = 1_000_000, 50_000, 20_000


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


def fetch_table(engine: Engine, asked: Query, most_cells: int) -> TermTable:
    """All the rows, with each distinct term of a column decoded once."""
    wanted = [str(variable.id) for variable in columns(asked.root)]
    if is_empty(asked.root.description):
        return TermTable.of((), len(wanted))
    query = repeats.with_repeats_shown(asked)
    if counted := _counted(engine, query.root, [variable.id for variable in columns(query.root)]):
        check_size(counted.total, len(wanted), most_cells)
    if not (batches := list(all_rows(engine, query))):
        return TermTable.of((), len(wanted))
    rows = pl.concat(batches, how="vertical_relaxed")
    check_size(rows.height, len(wanted), most_cells)
    return TermTable([engine.pool.texts(rows[name].to_numpy()) for name in wanted], rows.height)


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
    kept, end = [*shown, *(sort.variable for sort in order)], offset + limit
    if counted := _counted(engine, root, shown, kept):
        if not order:
            return Table(_numbered(engine, counted, shown, offset, end)), counted.total
        numbering = [variable.id for variable in all_variables(root) if variable.id in shown]
        with suppress(WorkLimitError):
            parts = _leading(engine, counted, kept, order, end, numbering == [*shown])
            rows, _ = _sorted(engine, pl.concat(parts, how="vertical_relaxed"), shown, order, end)
            return Table(rows[offset:]), counted.total
    table = engine.table(root, kept)
    rows, total = _sorted(engine, table.rows, shown, order, end)
    return Table(rows[offset:], table.is_whole), total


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
        hidden = {id for id in variables if id >= 0} - {*shown, *single}
        if kept <= variables and not hidden and not may_repeat(node):
            return RowCounts.of(node)
    return None


def _numbered(
    engine: Engine, counted: RowCounts, variables: Sequence[int], start: int, stop: int
) -> pl.DataFrame:
    values, ranks = counted.node.values, engine.graph.ranks
    keys = named_first(engine.pool, values, ranks[values])
    cells = counted.numbered(np.arange(start, min(stop, counted.total)), ranks, keys)
    return pl.DataFrame({str(variable): cells[variable] for variable in variables})


def _leading(
    engine: Engine,
    counted: RowCounts,
    variables: Sequence[int],
    order: Sequence[Sort],
    most: int,
    is_numbered_in_order: bool,
) -> list[pl.DataFrame]:
    """Rows among which are the first `most`. The tree is narrowed to ever fewer values of a key."""
    required = (
        entry
        for entry in counted.node.required()
        if order and entry[0].variable == order[0].variable
    )
    if not order and is_numbered_in_order:
        return [_numbered(engine, counted, variables, 0, most)]
    if counted.total <= max(2 * most, _FEW) or not most or not (key := next(required, None)):
        if most and counted.total * len(variables) > engine.most_cells:
            raise WorkLimitError(Message("The rows are too many to sort."))
        return [_numbered(engine, counted, variables, 0, counted.total * bool(most))]
    (node, links), parts = key, list[pl.DataFrame]()
    keys = on_a_page(engine.pool, engine.conditions, node.values, order[0])
    # Each value has at least one row.
    best = distinct(keys if len(keys) <= most else np.partition(keys, most - 1)[:most])
    if keys.min() == keys.max():
        return _leading(engine, counted, variables, order[1:], most, is_numbered_in_order)
    middle = best[-1] if best[-1] < keys.max() else best[(len(best) - 1) // 2]
    for is_kept in (keys <= middle, keys > middle):
        if most > 0:
            part = RowCounts.of(
                _narrowed(counted.node, links, replace(node, values=node.values[is_kept]))
            )
            parts += _leading(engine, part, variables, order, most, is_numbered_in_order)
            most -= part.total
    return parts


def _narrowed(root: Domain, links: Sequence[EdgeSet], node: Domain) -> Domain:
    """The solved tree, with fewer values for the variable that `links` lead to."""
    parents = [root, *(link.end for link in links)][:-1]
    for parent, link in reversed([*zip(parents, links, strict=True)]):
        kept = among(link.targets, node.values)
        narrowed = EdgeSet(link.sources[kept], link.targets[kept], node)
        branches = (narrowed if branch is link else branch for branch in parent.branches)
        node = Domain(parent.variable, narrowed.holders, tuple(branches))
    return node.keeping(node.values)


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
        ranks = ordered(pool, codes := rows[name].to_numpy()).ranks
        known.append(named_first(pool, codes, ranks) if name == names[0] else ranks)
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
