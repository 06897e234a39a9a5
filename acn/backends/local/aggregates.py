"""The table of a `GroupBy` or a `TopK`, from the solutions of its source."""

from decimal import Decimal
from typing import cast

import numpy as np
import polars as pl

from acn.backends.local import numbers
from acn.backends.local.formulas import calculated, decimals, with_long
from acn.backends.local.joins import projected
from acn.backends.local.numbers import IS_LONG, IS_NUMBER
from acn.backends.local.sorting import by_value, first, ordered
from acn.backends.local.terms import MOST_TEXT, TermPool, too_much_text
from acn.jobs.deadline import check_deadline
from acn.query.ill_typed import NEED_VALUES
from acn.query.tree import Aggregate, AggregateFunction, GroupBy, TopK
from acn.rdf.coded.arrays import UNBOUND, Codes, among
from acn.rdf.coded.columns import ValueType, written
from acn.rdf.terms import Literal
from acn.rdf.values import BOOLEAN, STRING

_GROUP = "group"
_LARGEST_SUM = 9e18


def inputs(group_by: GroupBy) -> list[int]:
    used = (id for aggregate in group_by.aggregates for id in (aggregate.of, *aggregate.over))
    return [*dict.fromkeys([*group_by.keys, *(id for id in used if id is not None)])]


def grouped(pool: TermPool, group_by: GroupBy, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` are the distinct values of the `inputs`."""
    keys = [*dict.fromkeys(map(str, group_by.keys))]
    groups, numbered = pl.DataFrame(height=1), np.zeros(rows.height, np.int32)
    if keys:
        firsts = rows.with_row_index().select(pl.col("index").min().over(keys))[:, 0].to_numpy()
        is_first = firsts == np.arange(rows.height)
        groups, numbered = rows.select(keys).filter(is_first), (np.cumsum(is_first) - 1)[firsts]
    rows = rows.with_columns(pl.Series(_GROUP, numbered))
    for aggregate in group_by.aggregates:
        check_deadline()
        grain = [*keys, *(str(id) for id in (aggregate.of, *aggregate.over) if id is not None)]
        codes = _aggregated(pool, aggregate, projected(rows, [_GROUP, *grain]), groups.height, keys)
        groups = groups.with_columns(pl.Series(str(aggregate.value.id), codes, pl.Int64))
    return groups


def _aggregated(
    pool: TermPool, aggregate: Aggregate, rows: pl.DataFrame, size: int, keys: list[str]
) -> Codes:
    function, groups = aggregate.function, rows[_GROUP].to_numpy()
    if function == AggregateFunction.EXISTS:
        false, true = (pool.code(Literal(text, BOOLEAN)) for text in ("false", "true"))
        return np.where(np.bincount(groups, minlength=size) > 0, true, false)
    if aggregate.of is None:
        return pool.of_counts(np.bincount(groups, minlength=size))
    codes = rows[str(aggregate.of)].to_numpy()
    is_kept = codes != UNBOUND
    if function == AggregateFunction.COUNT:
        return pool.of_counts(np.bincount(groups[is_kept], minlength=size))
    spoilt = groups[~is_kept & (aggregate.strict and function != AggregateFunction.SAMPLE)]
    if function in NEED_VALUES:
        is_kept[is_kept] = ~_is_ill_typed(pool, codes[is_kept])
    groups, codes = groups[is_kept], codes[is_kept]
    if function in (AggregateFunction.SUM, AggregateFunction.AVERAGE):
        totals = _sums(pool, groups, codes, size)
        if function == AggregateFunction.AVERAGE:
            counts = numbers.of_integers(pl.Series(np.bincount(groups, minlength=size)))
            totals = calculated(pool, "/", [totals, counts])
        results = pool.of_numbers(totals)
    elif function == AggregateFunction.LIST:
        results = _lists(pool, aggregate, groups, codes, size, bool(keys))
    else:
        column = ordered(pool, codes)
        best = by_value(column, function == AggregateFunction.MAXIMUM)
        table = pl.DataFrame({_GROUP: groups, "best": best, "rank": column.ranks, "code": codes})
        winners = table.filter(pl.col("best") == pl.col("best").min().over(_GROUP))
        winners = winners.sort("rank").unique(_GROUP, keep="first")
        results = np.full(size, UNBOUND, np.int64)
        results[winners[_GROUP].to_numpy()] = winners["code"].to_numpy()
    results[spoilt] = UNBOUND
    return results


def _is_ill_typed(pool: TermPool, codes: Codes) -> np.ndarray:
    if codes.max(initial=0) < pool.size:
        return among(codes, pool.graph.ill_typed)
    return np.zeros(len(codes), bool) if pool.are_numbers(codes) else ordered(pool, codes)[3]


def _sums(pool: TermPool, groups: Codes, codes: Codes, size: int) -> pl.DataFrame:
    """Decimals are added exactly, and doubles in one order, whatever that of the rows."""
    values = pool.numbers(codes)
    types = values["type"].fill_null(ValueType.YEAR).to_numpy()
    widest = np.zeros(size, np.int8)
    np.maximum.at(widest, groups, types)
    summed = pl.Series(widest).replace_strict(
        range(4), range(4), default=None, return_dtype=pl.Int8
    )
    floating = None
    if numbers.is_floating(values).any():
        doubles = numbers.doubles(values).fill_null(0).to_numpy()
        in_order = np.argsort(doubles)
        floating = pl.Series(np.bincount(groups[in_order], doubles[in_order], size))
    addends = values.with_columns(pl.Series(_GROUP, groups)).filter(IS_NUMBER)
    largest = cast(float, addends["exact"].abs().max() or 0)
    if addends.select(IS_LONG)[:, 0].any() or largest * addends.height > _LARGEST_SUM:
        totals = numbers.promoted(summed, values["exact"].clear(size), floating)
        is_long = totals.select(IS_LONG)[:, 0]
        addends = addends.filter(is_long.gather(addends[_GROUP]))
        lists: dict[int, list[Decimal]] = {group: [] for group in is_long.arg_true()}
        for group, value in zip(addends[_GROUP], decimals(pool, addends), strict=True):
            lists[group].append(value)
        return with_long(pool, totals, [numbers.calculated_long("SUM", v) for v in lists.values()])
    sums = addends.group_by(_GROUP).agg(pl.col("exact").sum())
    positions = np.full(size, sums.height)
    positions[sums[_GROUP].to_numpy()] = np.arange(sums.height)
    exact = sums["exact"].append(pl.Series([0]).cast(numbers.EXACT)).gather(positions)
    return numbers.promoted(summed, exact, floating)


def _lists(
    pool: TermPool, aggregate: Aggregate, groups: Codes, codes: Codes, size: int, has_keys: bool
) -> Codes:
    kind, text, texts = pl.col("kind"), pl.col("text"), pool.texts(codes)
    if texts["text"].str.len_bytes().sum() + len(aggregate.separator) * len(codes) > MOST_TEXT:
        raise too_much_text()
    is_string = (kind == STRING) | kind.str.starts_with("@")
    items = text.sort() if aggregate.over else text.unique().sort()
    lists = (
        texts.with_columns(pl.Series(_GROUP, groups))
        .group_by(_GROUP)
        .agg(
            text=items.str.join(aggregate.separator),
            is_valid=(is_string if aggregate.strict else kind != "blank").all(),
        )
    )
    results = np.full(size, UNBOUND if has_keys or len(codes) else pool.code(Literal("")), np.int64)
    lists = lists.filter("is_valid").with_columns(kind=pl.lit(STRING))
    results[lists[_GROUP].to_numpy()] = pool.of_lines(written(lists))
    return results


def top_k(pool: TermPool, top: TopK, rows: pl.DataFrame) -> pl.DataFrame:
    """`rows` are the distinct values of the variables that `top` exports, in their order."""
    if top.per:
        rows = rows.filter(pl.col(str(id)) != UNBOUND for id in (*top.per, top.order[0].variable))
    columns = {name: ordered(pool, rows[name].to_numpy()) for name in rows.columns}
    keys = [by_value(columns[str(sort.variable)], sort.descending) for sort in top.order]
    competing = np.arange(rows.height)
    if top.order:
        competing = np.flatnonzero(~columns[str(top.order[0].variable)].is_ill_typed)
    if top.per:
        scored = rows.with_columns(score=keys[0])[competing]
        beaten = pl.col("score").rank("min").over(map(str, top.per)) - 1
        return scored.filter(top.limit is None or beaten < top.limit).drop("score")
    keys += [each.order for each in columns.values()] + [each.ranks for each in columns.values()]
    most = None if top.limit is None else top.offset + top.limit
    if not keys:
        return rows[top.offset : most]
    return rows[competing[first([key[competing] for key in keys], most)[top.offset :]]]
