"""Putting terms in the order of their codes, with the arrays that compare and sort them."""

from itertools import pairwise

import numpy as np
import polars as pl

from acn.rdf.coded.arrays import Codes, changes, spans
from acn.rdf.coded.columns import Values, ValueType, parsed, strings, values_of
from acn.rdf.coded.storage import Storage
from acn.rdf.ordering import DAY, TermKind, key_of
from acn.rdf.terms import Literal, parse_term
from acn.rdf.values import BOOLEAN, DATE, DATE_TIME, MONTH, ORDERED_TYPES, YEAR, is_ill_typed

_LONG = r"[0-9.]{16}|[eE][+-]?[0-9]{3}|^-?[0-9]{11,}(-|$)"
"""The numbers and years that a double may not tell from others."""


def write_dictionary(lines: pl.Series, storage: Storage) -> tuple[Codes, pl.Series]:
    """Keep distinct N-Triples terms in the order of `key_of`.

    Gives the code of each term as it was given, and the own text of each code.
    """
    line, given = pl.col("line"), lines.to_frame("line").with_row_index("given")
    iris = given.filter(line.str.starts_with("<")).sort(line.str.head(-1))
    blanks = given.filter(line.str.starts_with("_")).sort(line)
    literals = given.filter(line.str.starts_with('"')).sort(line)
    literals = literals.hstack(parsed(literals["line"]))
    is_typed = pl.col("kind").is_in(list(ORDERED_TYPES))
    valued, values, is_new = _by_value(literals.filter(is_typed))
    others = literals.filter(~is_typed | ~pl.col("given").is_in(valued["given"].implode()))
    numbers = int((valued["section"] == TermKind.NUMBER).sum())
    sizes = (iris.height, blanks.height, numbers, valued.height - numbers, others.height)
    storage["bounds"] = bounds = np.cumsum([0, *sizes])
    literals = pl.concat([valued.select(others.columns), others])
    del given, valued, others

    codes, parts = np.empty(len(lines), np.int32), (iris, blanks, literals)
    codes[pl.concat([part["given"] for part in parts]).to_numpy()] = np.arange(len(lines))
    storage.put_lines("terms", pl.concat([part["line"] for part in parts]))
    for name, column in values._asdict().items():
        storage[name] = column
    _write_kinds(storage, literals[numbers:], bounds, values.types[numbers:])
    _write_orders(storage, literals[numbers:], bounds, values.at(slice(numbers, None)), is_new)
    local_names = iris["line"].str.extract(r"([^/#<]*[/#]*)>$")
    return codes, pl.concat([local_names, strings([""] * blanks.height), literals["text"]])


def _by_value(typed: pl.DataFrame) -> tuple[pl.DataFrame, Values, np.ndarray]:
    """The numbers and then the times in order, their values, and where a new number starts."""
    values = values_of(typed)
    day = typed["text"].str.extract_groups(f"^{DAY.pattern}").struct.unnest().cast(pl.Float64)
    days = day[:, 0] * 10_000 + day[:, 1].fill_null(0) * 100 + day[:, 2].fill_null(0)
    is_number = pl.Series((values.types >= 0) & (values.types <= ValueType.DOUBLE))
    is_time = typed["kind"].is_in([YEAR, MONTH, DATE, DATE_TIME]) & days.is_not_null()
    typed = typed.with_row_index().with_columns(
        section=pl.when(is_number).then(TermKind.NUMBER).when(is_time).then(TermKind.TIME),
        key=pl.when(is_number).then(pl.Series(values.doubles)).otherwise(days),
    )
    typed = typed.drop_nulls("section").sort("section", "key", maintain_order=True)
    is_new = changes(typed["section"].to_numpy(), typed["key"].to_numpy())
    order, runs = np.arange(typed.height), np.append(np.flatnonzero(is_new), typed.height)
    is_long = np.add.reduceat(typed["text"].str.contains(_LONG).to_numpy(), runs[:-1]) > 0
    tied = np.flatnonzero(is_long & (np.diff(runs) > 1))
    rows = spans(runs[tied], np.diff(runs)[tied])
    keys = sorted(zip(map(key_of, map(parse_term, typed["line"][rows])), rows, strict=True))
    order[rows] = [row for _, row in keys]
    is_new[rows[1:]] = [one[:2] != other[:2] for (one, _), (other, _) in pairwise(keys)]
    typed = typed[order]
    return typed, values.at(typed["index"].to_numpy()), is_new


def _write_kinds(storage: Storage, literals: pl.DataFrame, bounds: Codes, types: Codes) -> None:
    """`literals` are those after the numbers, and `types` those of the times."""
    names = ["iri", "blank", "number", *literals["kind"].unique().sort()]
    own = literals["kind"].cast(pl.Enum(names)).to_physical().to_numpy()
    known = np.repeat([0, 1, 2], np.diff(bounds[:4]))
    storage["kinds"] = np.concatenate([known, own]).astype(np.int32)
    storage.put_lines("kind-names", strings(names))
    others = literals.with_row_index()[len(types) :]
    doubtful = others.filter(pl.col("kind").is_in(list(ORDERED_TYPES))).select(
        "index", "text", "kind"
    )
    invalid = [at for at, *literal in doubtful.iter_rows() if is_ill_typed(Literal(*literal))]
    ill_typed = np.array([*np.flatnonzero(types == ValueType.NONE), *invalid], np.int32)
    storage["ill-typed"] = ill_typed + np.int32(bounds[TermKind.TIME])


def _write_orders(
    storage: Storage, literals: pl.DataFrame, bounds: Codes, times: Values, is_new: np.ndarray
) -> None:
    _, blanks, numbers, first_time, first_other, size = bounds.tolist()
    kind, text = pl.col("kind"), pl.col("text")
    tagged = Literal.tagged("", "en").datatype + kind.str.slice(1)
    spelling = pl.when(kind.str.starts_with("@")).then(tagged).otherwise(kind)
    spellings = pl.DataFrame({"kind": literals["kind"].unique()}).sort(spelling)["kind"]
    by_text = literals.select(pl.arg_sort_by(text, kind.cast(pl.Enum(spellings))))[:, 0].to_numpy()
    # As `tie_breakers` has it: blank nodes, IRIs, literals by their text, and last numbers.
    runs = np.arange(blanks, numbers), np.arange(blanks), first_time + by_text.astype(np.int64)
    ranks = np.empty(size, np.int32)
    ranks[np.concatenate([*runs, np.arange(numbers, first_time)])] = np.arange(size)
    storage["ranks"] = ranks

    order = ranks.copy()
    order[numbers:first_time] = numbers - 1 + np.cumsum(is_new[: first_time - numbers])
    order[first_time:] += first_other - numbers
    # Years and months are compared as they are written.
    apart = np.where(times.types < ValueType.DATE, ranks[first_time:first_other], 0)
    instants = apart, times.types, times.fractions, times.wholes
    in_order = np.lexsort(instants)
    is_later = changes(*(column[in_order] for column in instants))
    order[first_time + in_order] = first_time - 1 + np.cumsum(is_later)
    booleans = dict(literals.with_row_index().filter(kind == BOOLEAN)["text", "index"].iter_rows())
    for digit, word in (("0", "false"), ("1", "true")):
        if digit in booleans and word in booleans:
            order[first_time + booleans[digit]] = order[first_time + booleans[word]]
    storage["order"] = order
