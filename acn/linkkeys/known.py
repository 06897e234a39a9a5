"""What is known beforehand: links, pairs that differ, and classes that correspond."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from acn.linkkeys.comparing import Links
from acn.linkkeys.sets import distinct
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Graph
from acn.rdf.terms import Iri, Term
from acn.rdf.vocabulary import OWL

Pair: TypeAlias = tuple[Iri, Iri]

SAME_AS, DIFFERENT_FROM = Iri(OWL + "sameAs"), Iri(OWL + "differentFrom")
EQUIVALENT_CLASS = Iri(OWL + "equivalentClass")
_IDENTITY = SAME_AS, DIFFERENT_FROM


@dataclass(frozen=True, slots=True)
class Known:
    """Pairs of IRIs known to be the same, different, or equivalent classes, in either order."""

    same: list[Pair] = field(default_factory=list)
    different: list[Pair] = field(default_factory=list)
    equivalent: list[Pair] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should know of the files that they were read from."""

    @classmethod
    def stated(cls, graph: Graph) -> "Known":
        triples = graph.triples()

        def pairs(property: Iri) -> Iterator[Pair]:
            for one, _, other in triples[triples[:, 1] == graph.code(property)].tolist():
                ends = graph.terms[one], graph.terms[other]
                if isinstance(ends[0], Iri) and isinstance(ends[1], Iri):
                    yield ends[0], ends[1]

        return cls([*pairs(SAME_AS)], [*pairs(DIFFERENT_FROM)], [*pairs(EQUIVALENT_CLASS)])

    def __add__(self, other: "Known") -> "Known":
        same, different = self.same + other.same, self.different + other.different
        return Known(same, different, self.equivalent + other.equivalent, self.notes + other.notes)


class Nodes:
    """The node codes of IRIs in the two graphs, for turning pairs of IRIs into links."""

    def __init__(self, left: Graph, right: Graph) -> None:
        self._graphs = left, right

    def links(self, pairs: Iterable[Pair]) -> Links:
        """The pairs that join a node of the left graph and a node of the right graph, as links."""
        links = [link for a, b in pairs if (link := self.link(a, b) or self.link(b, a))]
        return distinct(paired(*np.array(links, np.int64).reshape(-1, 2).T))

    def link(self, one: Iri, other: Iri) -> tuple[int, int] | None:
        left, right = self.node(0, one), self.node(1, other)
        return None if left is None or right is None else (left, right)

    def node(self, side: int, term: Iri) -> int | None:
        return self._codes[side].get(term)

    @cached_property
    def _codes(self) -> list[dict[Term, int]]:
        """Each graph's node codes, without nodes that occur only in sameAs or differentFrom."""
        codes = []
        for graph in self._graphs:
            triples = graph.triples()
            linking = [code for code in map(graph.code, _IDENTITY) if code is not None]
            others = triples[~np.isin(triples[:, 1], linking)]
            nodes = distinct(others[:, 0], others[:, 2])
            entities = nodes[nodes < graph.entities].tolist()
            codes.append({graph.terms[node]: node for node in entities})
        return codes
