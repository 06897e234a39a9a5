"""Expressions, evaluated on all the rows of a table at once. An error is an unbound value.

Each function works on the form of column that suits it: codes, numbers, truth values or texts. The
rarer functions are left to Oxigraph, once for each distinct list of arguments.
"""

import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, reduce
from typing import Any, cast

import numpy as np
import polars as pl

from acn.backends.local import numbers
from acn.backends.local.delegated import delegated
from acn.backends.local.numbers import IS_LONG, IS_NUMBER, OPERATIONS
from acn.backends.local.terms import MOST_TEXT, TermPool, too_much_text
from acn.jobs.deadline import check_deadline, in_time
from acn.query.expressions import Call, Constant, Expression, VariableRef
from acn.rdf.coded.arrays import UNBOUND, Codes
from acn.rdf.coded.columns import ValueType, strings, written
from acn.rdf.terms import Literal
from acn.rdf.values import (
    BOOLEAN,
    DATE,
    DATE_TIME,
    MONTH,
    STRING,
    YEAR,
    is_compared_by_value,
    is_ill_typed,
)
from acn.rdf.vocabulary import XSD

_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_FIELDS = {
    "YEAR": (r"^(-?[0-9]+)", (YEAR, MONTH, DATE, DATE_TIME)),
    "MONTH": (r"^-?[0-9]+-([0-9]+)", (MONTH, DATE, DATE_TIME)),
    "DAY": (r"^-?[0-9]+-[0-9]+-([0-9]+)", (DATE, DATE_TIME)),
}
_TEXT_TESTS: dict[str, Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    "CONTAINS": lambda text, part: text.str.contains(part, literal=True),
    "STRSTARTS": lambda text, part: text.str.starts_with(part),
    "STRENDS": lambda text, part: text.str.ends_with(part),
}
_KIND_TESTS = ("BOUND", "isIRI", "isBlank", "isLiteral", "isNumeric")
_CASTS = {datatype.replace(XSD, "xsd:"): datatype for datatype in numbers.DATATYPES}
_GIVE_NUMBERS = {*OPERATIONS, *_CASTS, *_FIELDS, "STRLEN"}
_GIVE_TRUTHS = {*_SIGNS, *_TEXT_TESTS, *_KIND_TESTS, "!=", "IN", "sameTerm", "!", "&&", "||"}
_GIVE_TEXTS = {"STR", "LANG", "DATATYPE", "UCASE", "LCASE", "CONCAT"}
_KIND, _TEXT = pl.col("kind"), pl.col("text")
_IS_STRING = _KIND.str.starts_with("@") | (_KIND == STRING)
_IS_LITERAL = ~_KIND.is_in(["iri", "blank"])


class Calculator:
    def __init__(self, pool: TermPool, rows: pl.DataFrame) -> None:
        self._pool, self._rows = pool, rows
        self.codes, self.numbers = cache(self._codes), cache(self._numbers)

    def _codes(self, expression: Expression) -> Codes:
        check_deadline()
        pool, size = self._pool, self._rows.height
        match expression:
            case VariableRef(variable) if str(variable) in self._rows.columns:
                return self._rows[str(variable)].to_numpy()
            case Constant(term):
                return np.full(size, pool.code(term), np.int32)
            case Call(function) if function in _GIVE_NUMBERS:
                return pool.of_numbers(self.numbers(expression))
            case Call(function) if function in _GIVE_TRUTHS:
                false, true = (pool.code(Literal(text, BOOLEAN)) for text in ("false", "true"))
                truths = self.truths(expression).cast(pl.Int8).fill_null(-1).to_numpy()
                return np.array([false, true, UNBOUND], np.int32).take(truths)
            case Call(function) if function in _GIVE_TEXTS:
                return pool.of_lines(written(self._texts(expression)))
            case Call("IF", (test, *branches)):
                truths = self.truths(test).cast(pl.Int8).fill_null(2).to_numpy()
                yes, no = (pool.resolved(self.codes(branch)) for branch in branches)
                return cast(Codes, np.choose(truths, [no, yes, UNBOUND]))
            case Call("COALESCE", arguments):
                columns = (pool.resolved(self.codes(argument)) for argument in arguments)
                return reduce(lambda first, next: np.where(first == UNBOUND, next, first), columns)
            case Call(function, arguments) if function != "nothing":
                columns = (self.codes(argument) for argument in arguments)
                return np.broadcast_to(delegated(pool, function, [*columns]), size)
        return np.full(size, UNBOUND, np.int32)

    def _numbers(self, expression: Expression) -> pl.DataFrame:
        match expression:
            case Constant(term):
                one = self._pool.numbers(np.array([self._pool.code(term)]))
                return pl.DataFrame([part.new_from_index(0, self._rows.height) for part in one])
            case Call(function, arguments) if function in OPERATIONS:
                return calculated(self._pool, function, [*map(self.numbers, arguments)])
            case Call(function, (argument,)) if function in _CASTS:
                return self._cast(function, argument)
            case Call("STRLEN", (argument,)):
                lengths = pl.when(_IS_STRING).then(_TEXT.str.len_chars())
                return numbers.of_integers(self._texts(argument).select(lengths)[:, 0])
            case Call(function, (argument,)) if function in _FIELDS:
                pattern, datatypes = _FIELDS[function]
                has_field = _KIND.is_in(datatypes) & self.numbers(argument)["type"].is_not_null()
                field = pl.when(has_field).then(_TEXT.str.extract(pattern))
                fields = self._texts(argument).select(field)[:, 0]
                return numbers.of_integers(fields.cast(pl.Int64, strict=False))
        return self._pool.numbers(self.codes(expression))

    def _cast(self, function: str, argument: Expression) -> pl.DataFrame:
        pool, codes, datatype = self._pool, self.codes(argument), _CASTS[function]
        given, type = self.numbers(argument), numbers.DATATYPES.index(datatype)
        is_direct = given.select(IS_NUMBER)[:, 0]
        if type <= ValueType.DECIMAL:
            is_direct &= given["exact"].is_not_null()
        # A text is read as if it had the datatype, and Oxigraph casts what else can be cast.
        rest = np.flatnonzero(~is_direct.to_numpy() & ~pool.is_iri(codes))
        texts, others = pool.texts(codes[rest]), np.full(len(codes), UNBOUND, np.int64)
        kinds = texts["kind"].fill_null("")
        is_string, is_tagged = (kinds == STRING).to_numpy(), kinds.str.starts_with("@").to_numpy()
        retyped = written(texts.filter(is_string).with_columns(kind=pl.lit(datatype)))
        others[rest[is_string]] = pool.of_lines(retyped)
        rest = rest[~is_string & ~is_tagged]
        others[rest] = delegated(pool, function, [codes[rest]])
        values = numbers.either(is_direct, given, pool.numbers(others))
        types = values.select(pl.when(IS_NUMBER).then(type))[:, 0]
        exact = values["exact"]
        exact = exact.abs().floor() * exact.sign() if type == ValueType.INTEGER else exact
        results = numbers.promoted(
            types, exact, numbers.doubles(values) if type > ValueType.DECIMAL else None
        )
        is_long = results.select(IS_LONG)[:, 0]
        return (
            with_long(pool, results, decimals(pool, values.filter(is_long)))
            if is_long.any()
            else results
        )

    def _texts(self, expression: Expression) -> pl.DataFrame:
        if not (isinstance(expression, Call) and expression.function in _GIVE_TEXTS):
            return self._pool.texts(self.codes(expression))
        (first, *others), language = map(self._texts, expression.arguments), _KIND.str.slice(1)
        is_tagged, kind = _KIND.str.starts_with("@"), pl.lit(STRING)
        text: pl.Expr
        match expression.function:
            case "STR":
                text = pl.when(_KIND != "blank").then(_TEXT)
            case "LANG":
                text = pl.when(is_tagged).then(language).when(_IS_LITERAL).then(pl.lit(""))
            case "DATATYPE":
                tagged = pl.when(is_tagged).then(pl.lit(Literal.tagged("", "en").datatype))
                kind, text = pl.lit("iri"), tagged.when(_IS_LITERAL).then(_KIND)
            case "UCASE" | "LCASE" as function:
                cased = (
                    _TEXT.str.to_uppercase() if function == "UCASE" else _TEXT.str.to_lowercase()
                )
                kind, text = _KIND, pl.when(_IS_STRING).then(cased)
            case _:
                if sum(each["text"].str.len_bytes().sum() for each in (first, *others)) > MOST_TEXT:
                    raise too_much_text()
                parts = [
                    each.select(pl.when(_IS_STRING).then(_TEXT))[:, 0] for each in (first, *others)
                ]
                is_alike = pl.all_horizontal(True, *(each["kind"] == _KIND for each in others))
                kind, text = pl.when(is_alike).then(_KIND).otherwise(kind), pl.concat_str(parts)
        return first.select(text=text, kind=pl.when(text.is_not_null()).then(kind))

    def truths(self, expression: Expression) -> pl.Series:
        """The effective boolean values, with null for an error."""
        pool = self._pool
        match expression:
            case Call("!", (argument,)):
                return ~self.truths(argument)
            case Call("&&" | "||" as function, arguments):
                connective = operator.and_ if function == "&&" else operator.or_
                return reduce(connective, map(self.truths, arguments))
            case Call("!=", arguments):
                return ~self.truths(Call("=", arguments))
            case Call("IN", (first, *others)):
                return self.truths(Call("||", tuple(Call("=", (first, one)) for one in others)))
            case Call("sameTerm", arguments):
                one, other = (_or_null(pool.resolved(self.codes(each))) for each in arguments)
                return (one == other) | self._are_spellings(*arguments)
            case Call(sign, (left, right)) if sign in _SIGNS:
                return self._compared(sign, left, right)
            case Call(function, arguments) if function in _TEXT_TESTS:
                whole, part = map(self._texts, arguments)
                fits = _IS_STRING & ((part["kind"] == STRING) | (part["kind"] == _KIND))
                passes = _TEXT_TESTS[function](_TEXT, pl.lit(part["text"]))
                return whole.select(pl.when(fits).then(passes))[:, 0]
            case Call(function, (argument,)) if function in _KIND_TESTS:
                return self._is_of_kind(function, argument)
        values = self.numbers(expression)
        is_nonzero = pl.when(IS_NUMBER).then(numbers.doubles(values) != 0)
        is_true = pl.when(_KIND == STRING).then(_TEXT != "").when(_KIND == BOOLEAN)
        spellings = {"true": True, "1": True, "false": False, "0": False}
        by_text = self._texts(expression).select(
            is_true.then(_TEXT.replace_strict(spellings, default=None))
        )
        return values.select(is_nonzero.otherwise(by_text[:, 0]))[:, 0]

    def _are_spellings(self, *pair: Expression) -> pl.Series | bool:
        """Whether a constant has the other's type and value: `1.5` in a pattern finds `1.50`."""
        if not any(isinstance(one, Constant) and is_compared_by_value(one.term) for one in pair):
            return False
        one, other = (self.numbers(each)["type"] for each in pair)
        return self._compared("=", *pair).fill_null(False) & one.eq_missing(other)

    def _is_of_kind(self, function: str, argument: Expression) -> pl.Series:
        pool, codes = self._pool, self.codes(argument)
        is_bound = pl.Series(codes != UNBOUND)
        if function == "BOUND":
            return is_bound
        if function == "isNumeric":
            passes = self.numbers(argument).select(IS_NUMBER)[:, 0]
        else:
            iris, blanks = pool.is_iri(codes), pool.is_blank(codes)
            passes = pl.Series({"isIRI": iris, "isBlank": blanks}.get(function, ~(iris | blanks)))
        return passes.zip_with(is_bound, passes.clear(1))

    def _compared(self, sign: str, left: Expression, right: Expression) -> pl.Series:
        pool, holds = self._pool, _SIGNS[sign]
        one, other = self.numbers(left), self.numbers(right)
        are_numbers = one.select(IS_NUMBER)[:, 0] & other.select(IS_NUMBER)[:, 0]
        are_alike = are_numbers | (one["type"] == other["type"]).fill_null(False)
        results = pl.select(pl.when(are_alike).then(holds(one["exact"], other["exact"])))[:, 0]
        if (is_floating := (numbers.is_floating(one) | numbers.is_floating(other))).any():
            first, second = numbers.doubles(one), numbers.doubles(other)
            floating = holds(first, second) & first.is_not_nan() & second.is_not_nan()
            results = floating.zip_with(are_numbers & is_floating, results)
        if (is_long := are_numbers & results.is_null()).any():
            differences = calculated(pool, "-", [one.filter(is_long), other.filter(is_long)])
            signs = [holds(value, 0) for value in decimals(pool, differences)]
            results = results.scatter(is_long.arg_true(), signs)
        if not results.has_nulls():
            return results
        rest = results.is_null().arg_true().to_numpy()
        return results.scatter(
            rest, self._unlike(sign, self.codes(left)[rest], self.codes(right)[rest])
        )

    def _unlike(self, sign: str, left: Codes, right: Codes) -> pl.Series:
        """A comparison of terms that are not both numbers, or both times of one type."""
        pool = self._pool
        has_entity = (
            pool.is_iri(left) | pool.is_blank(left) | pool.is_iri(right) | pool.is_blank(right)
        )
        results = _or_null(left) == _or_null(right)
        results = results.zip_with(pl.Series(has_entity & (sign == "=")), results.clear(1))
        rest = np.flatnonzero(~has_entity & (left != UNBOUND) & (right != UNBOUND))
        one, other = pool.texts(left[rest]), pool.texts(right[rest])
        if sign == "=":
            are_strings = one.select(_IS_STRING)[:, 0] & other.select(_IS_STRING)[:, 0]
        else:
            are_strings = (one["kind"] == STRING) & (other["kind"] == STRING)
        by_text = _SIGNS[sign](one["text"], other["text"]) & (one["kind"] == other["kind"])
        results = results.scatter(rest[are_strings.to_numpy()], by_text.filter(are_strings))
        rest = rest[~are_strings.to_numpy()]
        if sign != "=":  # Oxigraph finds any term equal to itself, even one without a value.
            rest = rest[[not is_ill_typed(term) for term in pool.terms(left[rest])]]
        verdicts = pool.texts(delegated(pool, sign, [left[rest], right[rest]]))["text"] == "true"
        return results.scatter(rest, verdicts)


def calculated(pool: TermPool, function: str, operands: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """The results of an arithmetic operation, the long ones too."""
    results = numbers.calculated(function, operands)
    if not (is_long := results.select(IS_LONG)[:, 0]).any():
        return results
    values = zip(*(decimals(pool, operand.filter(is_long)) for operand in operands), strict=True)
    return with_long(pool, results, [numbers.calculated_long(function, v) for v in in_time(values)])


def decimals(pool: TermPool, column: pl.DataFrame) -> list[Decimal]:
    """The values of integers and decimals."""
    long = iter(pool.terms(column.filter(IS_LONG)["code"].to_numpy()))
    return [
        Decimal(cast(Literal, next(long)).value) if exact is None else exact
        for exact in column["exact"].to_list()
    ]


def with_long(
    pool: TermPool, results: pl.DataFrame, values: Sequence[Decimal | None]
) -> pl.DataFrame:
    """`results`, with a value for each of its long rows."""
    is_long = results.select(IS_LONG)[:, 0]
    typed = zip(results["type"].filter(is_long), values, strict=True)
    lines = strings(None if v is None else str(numbers.literal_of(type, v)) for type, v in typed)
    codes = np.full(results.height, UNBOUND, np.int64)
    codes[is_long.to_numpy()] = pool.of_lines(lines)
    filled = pool.numbers(codes).with_columns(code=pl.when(IS_LONG).then("code"))
    is_floating = pl.col("type") > ValueType.DECIMAL
    filled = filled.with_columns(double=pl.when(IS_LONG | is_floating).then("double"))
    return numbers.either(is_long, filled, results)


def _or_null(codes: Codes) -> pl.Series:
    return pl.Series(codes).replace(UNBOUND, None)
