"""The facts that describe blank nodes, which no query can name."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from acn.query.tree import Description, Has, Is, IsA
from acn.rdf.graph import Graph
from acn.rdf.terms import Blank, Iri, Term
from acn.rdf.vocabulary import FIRST, RDF, REST, TYPE

Facts: TypeAlias = Sequence[tuple[Iri, Term]]

BlankFacts: TypeAlias = dict[Blank, Facts]


def ordered(facts: Iterable[tuple[Iri, Term]]) -> Facts:
    return sorted(facts, key=lambda fact: (fact[0] != TYPE, fact[0].value, str(fact[1])))


def value_of(facts: Facts, property: Iri) -> Term | None:
    return next((value for each, value in facts if each == property), None)


def items_of(cell: Facts, nodes: Mapping[Term, Facts], most: int) -> tuple[list[Term], bool]:
    """The first items of the RDF list that starts with a cell, and whether those are all."""
    items, seen = list[Term](), set[Term]()
    while (item := value_of(cell, FIRST)) and len(items) < most:
        items.append(item)
        if not (rest := value_of(cell, REST)) or rest == Iri(RDF + "nil") or rest in seen:
            return items, True
        seen.add(rest)
        cell = nodes.get(rest, ())
    return items, False


def blank_facts(graph: Graph | None, terms: Iterable[Term]) -> BlankFacts:
    """The facts of each blank node among `terms`. Without a graph, none are known."""
    if graph is None:
        return {}

    def facts(blank: Blank) -> Facts:
        return ordered((p, value) for p, inverse, value in graph.edges_of(blank) if not inverse)

    return {term: facts(term) for term in terms if isinstance(term, Blank)}


def stated_fact(part: Description) -> tuple[Iri, Term | None]:
    """The property and value that one part of a blank node's description states.

    The value is `None` where the part does not name it.
    """
    if isinstance(part, IsA):
        return TYPE, part.type
    assert isinstance(part, Has)
    return part.property, inner.term if isinstance(inner := part.value.description, Is) else None
