"""Codes for the terms that a query computes, beside those of the graph's dictionary."""

from functools import lru_cache
from typing import cast

import numpy as np
import polars as pl

from acn.backends.local import numbers
from acn.errors import Message, WorkLimitError
from acn.rdf.coded.arrays import UNBOUND, Codes, Mask
from acn.rdf.coded.columns import INEXACT, Values, ValueType, parsed, strings, values_of
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Iri, Literal, Term, parse_term
from acn.rdf.values import INTEGER

MOST_TEXT = 200_000_000
"""The characters of all the texts that one request computes."""
_NUMBERS, _INTEGERS, _ZERO = 1 << 32, 1 << 61, 1 << 62
_VALUE = ["type", "exact", "double"]


def too_much_text() -> WorkLimitError:
    return WorkLimitError(
        Message("The texts that this question computes are over {most} letters.", most=MOST_TEXT)
    )


class TermPool:
    """The graph's terms have their own codes, and computed ones the codes after those.

    First come the terms that are kept as text, then from `_NUMBERS` on those kept as a value. A
    small integer is its code less `_ZERO`. In one column, a term has one code. To compare two
    columns of which one is computed, take them `resolved`.
    """

    def __init__(self, graph: CodedGraph) -> None:
        self.graph, self.size = graph, len(graph.terms)
        self._lines: list[str] = []
        self._codes: dict[str, int] = {}
        self._numbers = pl.DataFrame(schema=numbers.SCHEMA)
        self._letters = 0

    def code(self, term: Term) -> int:
        code = self.graph.code(term)
        return self._added(str(term)) if code is None else code

    def _added(self, line: str) -> int:
        if (code := self._codes.get(line)) is None:
            self._letters += len(line)
            if self._letters > MOST_TEXT:
                raise too_much_text()
            code = self._codes[line] = self.size + len(self._lines)
            self._lines.append(line)
        return code

    def of_lines(self, lines: pl.Series) -> Codes:
        """The codes of N-Triples terms. An IRI that the graph has gets the graph's code."""
        each = lines.drop_nulls().unique()
        codes = [self.code(Iri(t[1:-1])) if t[0] == "<" else self._added(t) for t in each.to_list()]
        coded = lines.replace_strict(each, codes, default=UNBOUND, return_dtype=pl.Int64)
        return coded.to_numpy()

    def of_counts(self, counts: Codes) -> Codes:
        return counts.astype(np.int64) + _ZERO

    def of_numbers(self, results: pl.DataFrame) -> Codes:
        """The codes of computed numbers. Only a long one comes with its code."""
        is_integer = (results["type"] == ValueType.INTEGER).fill_null(False)
        codes = results["code"]
        if is_integer.any():
            integers = results["exact"].cast(pl.Int64, strict=False)
            is_small = (is_integer & (integers.abs() < _INTEGERS)).fill_null(False)
            codes = (integers + _ZERO).zip_with(is_small, codes)
        coded = codes.fill_null(UNBOUND).to_numpy(writable=True)
        if (is_new := codes.is_null() & results["type"].is_not_null()).any():
            coded[is_new.to_numpy()] = self._kept(results.filter(is_new))
        return coded

    def _kept(self, values: pl.DataFrame) -> Codes:
        first, every = self._numbers.height, pl.concat([self._numbers, values], rechunk=True)
        keys = [key for key in _VALUE if not every[key].is_null().all()]
        # Each value gets the position of its first row, so later rows with it go unused.
        positions = every.with_row_index().select(pl.col("index").min().over(keys))["index"]
        self._numbers = every
        return (positions[first:].cast(pl.Int64) + _NUMBERS).to_numpy()

    def resolved(self, codes: Codes) -> Codes:
        """Codes that are equal in any two columns just where the terms are."""
        if codes.dtype == np.int32 or codes.max(initial=0) < self.size:
            return codes.astype(np.int32, copy=False)
        each, positions = np.unique(codes, return_inverse=True)
        computed = each >= self.size
        each[computed] = [self.code(cast(Term, term)) for term in self.terms(each[computed])]
        return each.astype(np.int32)[positions]

    def are_numbers(self, codes: Codes) -> bool:
        """Whether all the codes stand for computed values, and none for a text."""
        return codes.size == 0 or int(codes.min()) >= _NUMBERS

    def are_integers(self, codes: Codes) -> bool:
        """Whether the codes are those of small integers, and so in the order of their values."""
        return codes.size == 0 or int(codes.min()) >= _INTEGERS

    def is_iri(self, codes: Codes) -> Mask:
        is_added = (codes >= self.size) & (codes < _NUMBERS)
        are_iris = (codes >= 0) & (codes < self.graph.bounds[1])
        are_iris[is_added] = [self._lines[at][0] == "<" for at in codes[is_added] - self.size]
        return are_iris

    def is_blank(self, codes: Codes) -> Mask:
        return (codes >= self.graph.bounds[1]) & (codes < self.graph.entities)

    def terms(self, codes: Codes) -> list[Term | None]:
        each, positions = np.unique(codes, return_inverse=True)
        first, added, kept, integers = each.searchsorted([0, self.size, _NUMBERS, _INTEGERS])
        values = (
            self._numbers[each[kept:integers] - _NUMBERS].select(_VALUE)
            if kept < integers
            else None
        )
        terms: list[Term | None] = [
            *[None] * first,
            *map(parse_term, self.graph.lines.take(each[first:added])),
            *(parse_term(self._lines[code - self.size]) for code in each[added:kept].tolist()),
            *(() if values is None else (numbers.literal_of(*row) for row in values.iter_rows())),
            *(Literal(str(code - _ZERO), INTEGER) for code in each[integers:].tolist()),
        ]
        return [terms[position] for position in positions.tolist()]

    def lines(self, codes: Codes) -> pl.Series:
        """The terms in N-Triples, with null for `UNBOUND`."""
        each, positions = np.unique(codes, return_inverse=True)
        first, added, kept = each.searchsorted([0, self.size, _NUMBERS])
        lines = [
            *[None] * first,
            *self.graph.lines.take(each[first:added]),
            *(self._lines[code - self.size] for code in each[added:kept].tolist()),
            *map(str, self.terms(each[kept:])),
        ]
        return strings(lines).gather(positions)

    def texts(self, codes: Codes) -> pl.DataFrame:
        """The `kind` and `text` of each term."""
        each, positions = np.unique(codes, return_inverse=True)
        return parsed(self.lines(each))[positions]

    def numbers(self, codes: Codes) -> pl.DataFrame:
        """The values of the numbers and the times among some terms."""
        graph, known = self.graph, self.graph.values
        positions = codes - graph.entities
        has_value = (positions >= 0) & (positions < len(known.types))
        if has_value.all():
            return numbers.of_values(known.at(positions), pl.Series(codes))
        if self.are_integers(codes):
            return numbers.of_integers(pl.Series(codes - _ZERO))
        size, is_integer = len(codes), codes >= _INTEGERS
        values = Values(
            np.where(is_integer, ValueType.INTEGER, ValueType.NONE).astype(np.int8),
            np.where(is_integer, codes.astype(np.int64) - _ZERO, INEXACT),
            np.zeros(size, np.int64),
            np.where(is_integer, codes.astype(np.int64) - _ZERO, 0.0),
        )
        parts = [(has_value, known.at(positions[has_value]))]
        if (is_added := (codes >= self.size) & (codes < _NUMBERS)).any():
            each, at = np.unique(codes[is_added], return_inverse=True)
            lines = [self._lines[code - self.size] for code in each.tolist()]
            added = _value_of(lines[0]) if len(lines) == 1 else values_of(parsed(strings(lines)))
            parts.append((is_added, added.at(at)))
        for where, some in parts:
            for whole, part in zip(values, some, strict=True):
                whole[where] = part
        column = numbers.of_values(values, pl.Series(codes))
        if not (is_kept := (codes >= _NUMBERS) & ~is_integer).any():
            return column
        kept = self._numbers[np.where(is_kept, codes - _NUMBERS, 0)]
        return numbers.either(pl.Series(is_kept), kept, column)

    def dictionary_of(self, codes: Codes) -> tuple[CodedGraph, Codes]:
        """A graph whose dictionary orders and tests some bound terms, and their codes in it."""
        if codes.max(initial=0) < self.size:
            return self.graph, codes
        lines = self.lines(codes)
        each = lines.unique()
        graph, coded = CodedGraph.of_lines(each)
        return graph, lines.replace_strict(each, coded).to_numpy()


@lru_cache(1_000)
def _value_of(line: str) -> Values:
    return values_of(parsed(strings([line])))
