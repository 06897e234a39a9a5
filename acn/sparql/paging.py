"""Paging of sorted solutions, within an engine's limits on sorting and on digits."""

from collections.abc import Iterable

from acn.rdf.terms import Iri
from acn.rdf.values import DOUBLE, FLOAT
from acn.sparql.writer import Writer

DIGITS = "_digits_"
"""The prefix of the name of a variable that holds all the digits of another."""


def paged(writer: Writer, query: str, limit: int, offset: int = 0) -> str:
    """`query`, which must end with its ORDER BY, with a LIMIT and an OFFSET."""
    if 0 < writer.dialect.most_sorted < limit + offset:
        # Virtuoso's limit is on a sort that keeps only its first rows. A subquery's keeps them all.
        query = f"SELECT * WHERE {{ {{ {query} }} }}"
    return f"{query} LIMIT {limit} OFFSET {offset}"


def with_digits(writer: Writer, query: str, variables: Iterable[str]) -> str:
    """`query`, with an extra variable for the full digits of each floating-point value.

    Virtuoso's replies round a double to six digits, but its STR does not.
    """
    if not writer.dialect.sql_values:
        return query
    floating = ", ".join(writer.term(Iri(datatype)) for datatype in (DOUBLE, FLOAT))
    binds = (
        f'BIND(IF(DATATYPE({node}) IN ({floating}), STR({node}), "") AS ?{DIGITS}{node[1:]})'
        for node in variables
    )
    return f"SELECT * WHERE {{ {{ {query} }} {' '.join(binds)} }}"
