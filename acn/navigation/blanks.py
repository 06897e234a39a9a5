"""Blank nodes, which no query can name: they are described in the reply that mentions them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from acn.language.lexicon import Facts
from acn.query.tree import (
    Aggregate,
    Description,
    Has,
    InGraph,
    Is,
    IsA,
    Noun,
    Summary,
    all_of,
    walk,
)
from acn.rdf.terms import Blank, Iri, Term, can_be_named, fits_in_link
from acn.rdf.vocabulary import TYPE
from acn.sources.source import Row
from acn.sparql.paging import with_digits
from acn.sparql.writer import Writer

BlankFacts: TypeAlias = dict[Blank, Facts]

_INSERTED_FACTS = 6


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


def may_be_blank(root: Noun, noun: Noun) -> bool:
    """False for a graph, and for what is counted or added up."""
    for _, part in walk(root):
        if isinstance(part, InGraph) and part.graph.id == noun.id:
            return False
        for measure in part.measures if isinstance(part, Summary) else ():
            if measure.value.id == noun.id:
                return measure.function in (Aggregate.MINIMUM, Aggregate.MAXIMUM, Aggregate.SAMPLE)
    return True


def described(
    writer: Writer, subquery: str, variables: Sequence[str], never_blank: Collection[str] = ()
) -> list[str]:
    """Parts of which the first gives the rows, and which together describe their blank nodes."""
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
    found: dict[Blank, set[tuple[Iri, Term]]] = {}
    for row in rows:
        if isinstance(blank := row.get("_blank"), Blank):
            facts = found.setdefault(blank, set())
            if isinstance(property := row.get("_property"), Iri) and "_fact" in row:
                facts.add((property, row["_fact"]))
    return {blank: ordered(facts) for blank, facts in found.items()}


def ordered(facts: Iterable[tuple[Iri, Term]]) -> Facts:
    return sorted(facts, key=lambda fact: (fact[0] != TYPE, fact[0].value, str(fact[1])))


def named_in(blanks: BlankFacts, *, classes: bool) -> Iterator[Iri]:
    """The classes and properties, or else the other IRIs, that the descriptions need labels for."""
    for facts in blanks.values():
        yield from (property for property, _ in facts if classes)
        yield from (v for p, v in facts if isinstance(v, Iri) and (p == TYPE) == classes)


def description_of(facts: Facts) -> Description | None:
    """What to insert for a blank node: conditions that it meets, and that few others do."""
    facts = [(property, value) for property, value in facts if can_be_named(property)]
    parts: list[Description] = []
    for property, value in facts:
        if not isinstance(value, Blank) and can_be_named(value) and len(value.value) < 300:
            is_class = property == TYPE and isinstance(value, Iri)
            parts.append(IsA(Iri(value.value)) if is_class else Has(property, Noun(0, Is(value))))
    if len(parts) < 2:
        unnamed = dict.fromkeys(p for p, value in facts if isinstance(value, Blank))
        parts += [Has(property, Noun(0, hidden=True)) for property in unnamed]
    return all_of(parts[:_INSERTED_FACTS]) if parts else None


def choice_of(term: Term, blanks: BlankFacts) -> Description | None:
    """What to insert for a value, if a link can say it."""
    if isinstance(term, Blank):
        return description_of(blanks.get(term, ()))
    return Is(term) if fits_in_link(term) else None
