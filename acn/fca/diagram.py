"""Ordered concepts with their names, whichever analysis they come from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_

from acn.fca.context import FormalConcept, FormalContext, chosen, grouped
from acn.fca.graphs.concepts import Analysis, GraphConcept
from acn.fca.graphs.matching import Atom
from acn.fca.graphs.patterns import Pattern
from acn.fca.lattice import Lattice, covers_of, inverted
from acn.fca.rules import AssociationRule


@dataclass(frozen=True)
class Diagram:
    objects: Sequence[str] | Sequence[tuple[str, ...]]
    attributes: Sequence[str]
    concepts: Sequence[FormalConcept]
    lower: Sequence[Sequence[int]]
    name: str = ""
    context: FormalContext | None = None
    patterns: Sequence[Sequence[str]] = ()
    """The intents of graph concepts. Their attributes are only for short labels."""
    rules: Sequence[AssociationRule] | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    """What to call some objects, for a person."""

    @classmethod
    def of(
        cls, lattice: Lattice, name: str = "", rules: Sequence[AssociationRule] | None = None
    ) -> "Diagram":
        own = lattice.context
        return cls(
            own.objects, own.attributes, lattice.concepts, lattice.lower, name, own, (), rules
        )

    @classmethod
    def of_graph(cls, analysis: Analysis, concepts: Sequence[GraphConcept]) -> "Diagram":
        names = analysis.context.objects
        tuples = [tuple(names[at] for at in own) for own in analysis.tuples]
        patterns = [_atoms(concept.intent) for concept in concepts]
        said = [(text, at) for at, own in enumerate(concepts) for text in _summary(own.intent)]
        places = {text: place for place, text in enumerate(dict(said))}
        intents = grouped((at, places[text]) for text, at in said)
        return cls(
            tuples if tuples and len(tuples[0]) > 1 else names,
            list(places),
            [FormalConcept(own.extent, intents.get(at, 0)) for at, own in enumerate(concepts)],
            covers_of([own.extent for own in concepts]),
            patterns=patterns,
        )

    @cached_property
    def upper(self) -> list[list[int]]:
        return inverted(self.lower)

    def names(self, objects: int) -> list[str]:
        called = self.labels.get
        every: Sequence[str | tuple[str, ...]] = self.objects
        return [
            called(own, own)
            if isinstance(own, str)
            else f"({', '.join(called(n, n) for n in own)})"
            for own in chosen(every, objects)
        ]

    def intent(self, at: int) -> list[str]:
        if self.patterns:
            return list(self.patterns[at])
        return chosen(self.attributes, self.concepts[at].intent)

    def own_objects(self, at: int) -> int:
        """Those of no concept below it, as reduced labels show them."""
        below = reduce(or_, (self.concepts[other].extent for other in self.lower[at]), 0)
        return self.concepts[at].extent & ~below

    def own_attributes(self, at: int) -> int:
        above = reduce(or_, (self.concepts[other].intent for other in self.upper[at]), 0)
        return self.concepts[at].intent & ~above


def _variables(pattern: Pattern) -> list[str]:
    """A projected node is named after its first place."""
    own = pattern.projected
    named = {node: f"x{own.index(node) + 1}" if len(own) > 1 else "x" for node in own}
    return [named.get(node, f"y{node - len(named) + 1}") for node in range(pattern.size)]


def _atoms(pattern: Pattern, names: Sequence[str] = ()) -> list[str]:
    names, own = names or _variables(pattern), pattern.projected
    equal = [f"{names[n]} = x{at + 1}" for at, n in enumerate(own) if own.index(n) < at]
    return equal + [f"{r}({', '.join(names[n] for n in nodes)})" for r, nodes in _said(pattern)]


def _said(pattern: Pattern) -> list[Atom]:
    """Without `gender(x)` where `gender=male(x)` implies it."""
    implied = {(r.partition("=")[0], nodes) for r, nodes in pattern.atoms if "=" in r}
    return [atom for atom in pattern.atoms if atom not in implied]


def _summary(pattern: Pattern) -> list[str]:
    """What is said of the projected nodes, with `_` or its unary attributes for any other node."""
    names, roots, said = _variables(pattern), set(pattern.projected), _said(pattern)
    for node in set(range(pattern.size)) - roots:
        names[node] = " & ".join(sorted(r for r, nodes in said if nodes == (node,))) or "_"
    near = tuple(atom for atom in pattern.atoms if roots & set(atom.nodes))
    return sorted(set(_atoms(Pattern(pattern.projected, near, pattern.size), names)))
