"""Sort keys for columns of codes. Equal keys mean equal values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from acn.backends.local import numbers
from acn.backends.local.conditions import TermFilters
from acn.backends.local.terms import TermPool
from acn.query.tree import Sort
from acn.rdf.coded.arrays import UNBOUND, Codes, Mask, among, distinct
from acn.rdf.ordering import TermKind
from acn.schema.labelling import Labelling

_FAR = 1 << 33
"""More than any two keys differ by."""


class Ordered(NamedTuple):
    order: Codes
    """By value. It is -1 where the term is unbound."""
    ranks: Codes
    """Another order, in which no two terms tie."""
    is_number: Mask
    is_ill_typed: Mask


def ordered(pool: TermPool, codes: Codes) -> Ordered:
    if not (is_bound := codes != UNBOUND).all():
        columns = Ordered(*np.full((2, len(codes)), -1), *np.zeros((2, len(codes)), bool))
        for whole, part in zip(columns, ordered(pool, codes[is_bound]), strict=True):
            whole[is_bound] = part
        return columns
    if (order := _of_computed_numbers(pool, codes)) is not None:
        return Ordered(order, order, np.ones(len(codes), bool), np.zeros(len(codes), bool))
    graph, codes = pool.dictionary_of(codes)
    is_number = (codes >= graph.entities) & (codes < graph.rank(TermKind.TIME))
    ill_typed = graph.ill_typed
    is_ill_typed = among(codes, ill_typed) if len(ill_typed) else np.zeros(len(codes), bool)
    order = graph.order[codes].astype(np.int64)
    return Ordered(order, graph.ranks[codes], is_number, is_ill_typed)


def _of_computed_numbers(pool: TermPool, codes: Codes) -> Codes | None:
    """The order of numbers that all have one type, and so one spelling for each value."""
    if not len(codes) or not pool.are_numbers(codes):
        return None
    if not pool.are_integers(codes):
        column = pool.numbers(codes)
        if column["type"].n_unique() > 1 or column["double"].is_nan().any():
            return None
        values = column["double" if numbers.is_floating(column).all() else "exact"]
    elif np.ptp(codes) < _FAR // 4:
        return codes - int(codes.min())
    else:
        values = pl.Series(codes)
    return values.rank("dense").to_numpy().astype(np.int64)


def by_value(column: Ordered, descending: bool, *, numbers_first: bool = False) -> Codes:
    """Keys that put ill-typed terms and then unbound ones last, either way."""
    keys = (-column.order if descending else column.order) + _FAR * column.is_ill_typed
    keys[column.order < 0] = 2 * _FAR
    return keys - _FAR * column.is_number if numbers_first else keys


def named_first(pool: TermPool, codes: Codes, ranks: Codes) -> Codes:
    """The ranks of some terms, but with blank nodes last."""
    is_blank = (codes >= pool.graph.rank(TermKind.BLANK)) & (codes < pool.graph.entities)
    return ranks + _FAR * is_blank if is_blank.any() else ranks


def names_of(
    pool: TermPool, conditions: TermFilters, codes: Codes
) -> tuple[TermFilters, Codes, Codes]:
    """For distinct, sorted codes: filters on a dictionary, and the terms and their names in it."""
    names = codes.copy()
    names[codes < pool.size] = conditions.names(codes[codes < pool.size].astype(np.int32))
    graph, both = pool.dictionary_of(np.concatenate([codes, names]))
    own = conditions if graph is pool.graph else TermFilters(graph, Labelling())
    return own, both[: len(codes)], both[len(codes) :]


def on_a_page(pool: TermPool, conditions: TermFilters, codes: Codes, sort: Sort) -> Codes:
    """The keys by which a page sorts its rows. Numbers come first, either way."""
    values = distinct(codes[codes != UNBOUND]) if sort.alphabetical else codes
    if not sort.alphabetical or pool.are_numbers(values):
        return by_value(ordered(pool, codes), sort.descending, numbers_first=True)
    own, terms, names = names_of(pool, conditions, values)
    keys = own.alphabetical(terms, names, descending=sort.descending)
    positions = pl.Series(codes).replace_strict(values, np.arange(len(values)), default=-1)
    return np.append(keys, 2 * _FAR).take(positions.to_numpy())


def first(keys: Sequence[Codes], most: int | None) -> Codes:
    """The positions of the first `most` rows by some keys, in order."""
    table = pl.DataFrame({str(at): key for at, key in enumerate(keys)})
    rows = table.with_row_index()
    if most is not None and most < table.height:
        rows = rows.bottom_k(most, by=table.columns)
    return rows.sort(*table.columns, "index")["index"].to_numpy().astype(np.int64)
