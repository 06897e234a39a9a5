"""The SPARQL functions that have no form for columns. Oxigraph evaluates them on listed terms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import polars as pl
import pyoxigraph

from acn.backends.local.numbers import literal_of
from acn.backends.local.terms import MOST_TEXT, TermPool, too_much_text
from acn.errors import Message, QueryFailedError
from acn.jobs.deadline import check_deadline
from acn.rdf.coded.arrays import UNBOUND, Codes
from acn.rdf.coded.columns import ValueType, strings
from acn.rdf.reading.long_tags import TagMasks, is_long
from acn.rdf.terms import GroundTerm, Literal, parse_term
from acn.rdf.values import number
from acn.sparql import algebra as al
from acn.sparql.serializer import Serializer

_CHUNK = 2_000
_ROW, _RESULT = al.Var("row"), al.Var("result")


def delegated(pool: TermPool, function: str, arguments: Sequence[Codes]) -> Codes:
    """The codes of a function's results, or of its one result if it takes no arguments."""
    if not arguments:
        return pool.of_lines(strings(_evaluated(function, [()])))
    given = pl.DataFrame({str(at): np.asarray(codes) for at, codes in enumerate(arguments)})
    usable = np.logical_and.reduce([(c != UNBOUND) & ~pool.is_blank(c) for c in arguments])
    if function != "xsd:string":  # No other takes an IRI first.
        usable &= ~pool.is_iri(arguments[0]) | (function == "IRI")
    tuples, results = given.filter(usable).unique(), [np.empty(0, np.int64)]
    for chunk in tuples.iter_slices(_CHUNK):
        check_deadline()
        terms = zip(*(pool.terms(column.to_numpy()) for column in chunk), strict=True)
        rows = cast(list[tuple[GroundTerm, ...]], list(terms))
        if function == "REPLACE":
            if sum(len(row[0].value) * (1 + len(row[2].value)) for row in rows) > MOST_TEXT:
                raise too_much_text()
        results.append(pool.of_lines(strings(_evaluated(function, rows))))
    tuples = tuples.with_columns(result=np.concatenate(results))
    joined = given.join(tuples, given.columns, "left", maintain_order="left")
    return joined["result"].fill_null(UNBOUND).to_numpy()


def _evaluated(function: str, rows: Sequence[tuple[GroundTerm, ...]]) -> list[str | None]:
    variables = [al.Var(f"v{at}") for at in range(len(rows[0]))]
    masks = TagMasks()
    numbered = tuple((al.literal_for(at), *_masked(row, masks)) for at, row in enumerate(rows))
    where = al.InlineData((_ROW, *variables), numbered)
    query = al.select([_ROW, al.Extend(al.call(function, *variables), _RESULT)], [where])
    try:
        solutions = pyoxigraph.Store().query(Serializer().query(query))
    except SyntaxError as error:
        raise QueryFailedError(
            Message(
                "{function} cannot be applied: {cause}.", function=function, cause=str(error)[:200]
            )
        ) from None
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    results: list[str | None] = [None] * len(rows)
    for position, result in solutions:
        row = rows[at := int(position.value)]
        term = (
            _long_cast(function, row[0])
            if row and result is None
            else result and parse_term(str(result))
        )
        if masks.tags and isinstance(term, Literal):
            tag, *direction = term.language.partition("--")
            term = replace(term, language="".join([masks.tags.get(tag, tag), *direction]))
        results[at] = None if term is None else str(term)
    return results


def _masked(row: tuple[GroundTerm, ...], masks: TagMasks) -> Iterator[GroundTerm]:
    """The terms, with a mask for each language tag that is too long for Oxigraph's parser."""
    for term in row:
        if isinstance(term, Literal) and is_long(tag := term.language.partition("--")[0]):
            term = replace(term, language=term.language.replace(tag, masks.mask(tag), 1))
        yield term


def _long_cast(function: str, argument: GroundTerm) -> Literal | None:
    """A cast to an integer or a decimal of a number that is too long for Oxigraph."""
    if function not in ("xsd:integer", "xsd:decimal") or (value := number(argument)) is None:
        return None
    if function == "xsd:integer":
        return literal_of(ValueType.INTEGER, value.to_integral_value("ROUND_DOWN"))
    return literal_of(ValueType.DECIMAL, value)
