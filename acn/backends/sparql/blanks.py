"""Describing blank nodes in the reply that mentions them, as no other query can name them."""

from collections.abc import Collection, Iterable, Sequence

from acn.backends.blanks import BlankFacts, ordered
from acn.query.tree import AggregateFunction, GroupBy, InGraph, Variable, walk
from acn.rdf.terms import Blank, Iri, Term
from acn.sources.source import Row
from acn.sparql.paging import with_digits
from acn.sparql.writer import Writer


def with_facts(subquery: str, variables: Sequence[str]) -> str:
    """`subquery`, where a row comes once more for each fact about a blank node in it."""
    cell = variables[-1]
    for index in range(len(variables) - 2, -1, -1):
        cell = f"IF(?_column = {index}, {variables[index]}, {cell})"
    return f"""{{ {subquery} }}
        VALUES ?_column {{ {" ".join(map(str, range(len(variables))))} }}
        BIND(COALESCE({cell}, 0) AS ?_cell)
        FILTER(?_column = 0 || isBlank(?_cell))
        BIND(COALESCE(IF(isBlank(?_cell), ?_cell, <urn:x:none>), <urn:x:none>) AS ?_blank)
        OPTIONAL {{ ?_blank ?_property ?_fact }}"""


def may_be_blank(root: Variable, variable: Variable) -> bool:
    """Whether a variable can be a blank node. A graph name, a count or a sum cannot."""
    for _, part in walk(root):
        if isinstance(part, InGraph) and part.graph.id == variable.id:
            return False
        for aggregate in part.aggregates if isinstance(part, GroupBy) else ():
            if aggregate.value.id == variable.id:
                return aggregate.function in (
                    AggregateFunction.MINIMUM,
                    AggregateFunction.MAXIMUM,
                    AggregateFunction.SAMPLE,
                )
    return True


def described(
    writer: Writer, subquery: str, variables: Sequence[str], never_blank: Collection[str] = ()
) -> list[str]:
    """Query parts that give the rows of `subquery` first, and the facts of its blank nodes."""
    if not writer.dialect.shallow:
        return [with_facts(subquery, variables)]
    facts = (
        f"""SELECT DISTINCT ({node} AS ?_blank) ?_property ?_fact WHERE {{
            {{ {subquery} }} FILTER(isBlank({node})) OPTIONAL {{ {node} ?_property ?_fact }} }}"""
        for node in variables
        if node not in never_blank
    )
    return [
        with_digits(writer, subquery, variables),
        *(with_digits(writer, part, ["?_fact"]) for part in facts),
    ]


def read_facts(rows: Iterable[Row]) -> BlankFacts:
    by_blank: dict[Blank, set[tuple[Iri, Term]]] = {}
    for row in rows:
        if isinstance(blank := row.get("_blank"), Blank):
            facts = by_blank.setdefault(blank, set())
            if isinstance(property := row.get("_property"), Iri) and "_fact" in row:
                facts.add((property, row["_fact"]))
    return {blank: ordered(facts) for blank, facts in by_blank.items()}
