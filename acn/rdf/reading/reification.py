"""RDF 1.2's triple terms, read as the classic reification of RDF 1.1.

With S(s p o) for a node that is an `rdf:Statement` with that subject, predicate and object:
- `:r rdf:reifies <<( s p o )>>` is read as `:r S(s p o)`
- `<< s p o >> :since 2019` is read as `[ S(s p o); :since 2019 ]`
- `s p o ~ :r {| :since 2019 |}` is read as `s p o`, and `:r S(s p o); :since 2019`
- `:ann :says <<( s p o )>>`, or a nested term is read as `:ann :says [ S(s p o) ]`, with one blank
  node for each distinct term
- a reifier of several triples, in one file or more is read as `:r rdf:reifies [ S(…) ], [ S(…) ]`
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Triple

from acn.rdf.vocabulary import RDF

DEEPEST = 64
"""How deep triple terms may nest. Oxigraph recurses, and a stack overflow ends the process."""
TOO_DEEP = f"triple terms are nested more than {DEEPEST} deep"

_Node: TypeAlias = NamedNode | BlankNode
_Graph: TypeAlias = NamedNode | BlankNode | DefaultGraph
_REIFIES, _TYPE, _STATEMENT, _SUBJECT, _PREDICATE, _OBJECT = (
    NamedNode(RDF + name)
    for name in ("reifies", "type", "Statement", "subject", "predicate", "object")
)


class Reification:
    """Gathers the quads whose object is a triple term, and gives them back without one.

    A reifier of one triple is itself the `rdf:Statement`. Any other triple term becomes a blank
    node of that class. Only the end of the last file shows that a reifier has no second triple.
    """

    def __init__(self, blanks: Iterator[BlankNode]) -> None:
        self._held: dict[Quad, None] = {}
        self._nodes = defaultdict[Triple, BlankNode](blanks.__next__)
        self._described: set[tuple[Triple, _Graph]] = set()

    def add(self, quad: Quad) -> None:
        self._held[quad] = None

    def quads(self) -> Iterator[Quad]:
        first: dict[object, object] = {}
        shared = {
            quad.subject
            for quad in self._held
            if quad.predicate == _REIFIES
            and first.setdefault(quad.subject, quad.object) != quad.object
        }
        for quad in self._held:
            subject, triple, graph = quad.subject, quad.object, quad.graph_name
            assert isinstance(triple, Triple) and not isinstance(subject, Triple)
            if quad.predicate == _REIFIES and subject not in shared:
                yield from self._statement(subject, triple, graph)
            else:
                yield from self._link(subject, quad.predicate, triple, graph)

    def _statement(self, node: _Node, triple: Triple, graph: _Graph) -> Iterator[Quad]:
        yield Quad(node, _TYPE, _STATEMENT, graph)
        yield Quad(node, _SUBJECT, triple.subject, graph)
        yield Quad(node, _PREDICATE, triple.predicate, graph)
        if isinstance(value := triple.object, Triple):
            yield from self._link(node, _OBJECT, value, graph)
        else:
            yield Quad(node, _OBJECT, value, graph)

    def _link(
        self, subject: _Node, predicate: NamedNode, triple: Triple, graph: _Graph
    ) -> Iterator[Quad]:
        """A link to the blank node of a triple term, which is described once in each graph."""
        yield Quad(subject, predicate, self._nodes[triple], graph)
        if (triple, graph) not in self._described:
            self._described.add((triple, graph))
            yield from self._statement(self._nodes[triple], triple, graph)
