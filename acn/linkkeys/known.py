"""What is known beforehand: links, pairs that differ, and classes that correspond."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from acn.linkkeys.comparing import Links
from acn.linkkeys.sets import distinct
from acn.rdf.graph import Graph
from acn.rdf.mapped.arrays import paired
from acn.rdf.terms import Iri, Term
from acn.rdf.vocabulary import OWL

Pair: TypeAlias = tuple[Iri, Iri]

SAME_AS, DIFFERENT_FROM = Iri(OWL + "sameAs"), Iri(OWL + "differentFrom")
EQUIVALENT_CLASS = Iri(OWL + "equivalentClass")


@dataclass(frozen=True, slots=True)
class Known:
    """The ends of a pair may be in either order."""

    same: list[Pair] = field(default_factory=list)
    different: list[Pair] = field(default_factory=list)
    equivalent: list[Pair] = field(default_factory=list)

    @classmethod
    def stated(cls, graph: Graph) -> "Known":
        triples = graph.triples()

        def pairs(property: Iri) -> Iterator[Pair]:
            for one, _, other in triples[triples[:, 1] == graph.code(property)].tolist():
                ends = graph.terms[one], graph.terms[other]
                if isinstance(ends[0], Iri) and isinstance(ends[1], Iri):
                    yield ends[0], ends[1]

        return cls(*(list(pairs(own)) for own in (SAME_AS, DIFFERENT_FROM, EQUIVALENT_CLASS)))

    def __add__(self, other: "Known") -> "Known":
        return Known(
            self.same + other.same,
            self.different + other.different,
            self.equivalent + other.equivalent,
        )


class Nodes:
    """From pairs of IRIs to links, and back."""

    def __init__(self, left: Graph, right: Graph) -> None:
        self._graphs = left, right

    def links(self, pairs: Iterable[Pair]) -> Links:
        """Those between something that the left graph describes and something the right does."""
        found = [own for a, b in pairs if (own := self.link(a, b) or self.link(b, a))]
        return distinct(paired(*np.array(found, np.int64).reshape(-1, 2).T))

    def link(self, one: Iri, other: Iri) -> tuple[int, int] | None:
        left, right = self.node(0, one), self.node(1, other)
        return None if left is None or right is None else (left, right)

    def node(self, side: int, term: Iri) -> int | None:
        return self._codes[side].get(term)

    @cached_property
    def _codes(self) -> list[dict[Term, int]]:
        """Without what is only mentioned in a link to it."""
        found = []
        for graph in self._graphs:
            triples = graph.triples()
            linking = [graph.code(own) for own in (SAME_AS, DIFFERENT_FROM)]
            others = triples[~np.isin(triples[:, 1], [own for own in linking if own is not None])]
            nodes = distinct(others[:, 0], others[:, 2])
            found.append({graph.terms[own]: own for own in nodes[nodes < graph.entities].tolist()})
        return found
