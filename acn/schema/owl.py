"""OWL in RDF: restrictions as relations, annotated axioms, and the terms that only encode those."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from acn.query.property_paths import (
    ITEMS,
    MOST_ROUNDS,
    AlternativePath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    backwards,
    sequence,
    subpaths,
    zero_or_more,
)
from acn.query.relinking import Reification
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import FIRST, OWL, RDF, RDFS, REST, SUBCLASS

ON_PROPERTY, SOME = Iri(OWL + "onProperty"), Iri(OWL + "someValuesFrom")
EQUIVALENT, INTERSECTION = Iri(OWL + "equivalentClass"), Iri(OWL + "intersectionOf")
INVERSE_OF, SYMMETRIC = Iri(OWL + "inverseOf"), Iri(OWL + "SymmetricProperty")
DEPRECATED = Iri(OWL + "deprecated")
CLASSES = (Iri(OWL + "Class"), Iri(RDFS + "Class"))
AXIOM = Reification(*(Iri(OWL + f"annotated{name}") for name in ("Source", "Property", "Target")))

_FILLERS = """someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange cardinality
    minCardinality maxCardinality qualifiedCardinality minQualifiedCardinality
    maxQualifiedCardinality unionOf intersectionOf complementOf oneOf onDatatype withRestrictions"""
EXPRESSION_PROPERTIES = (ON_PROPERTY, *(Iri(OWL + name) for name in _FILLERS.split()))
"""The properties by which a class expression holds its parts."""
ENCODING = frozenset(
    {*EXPRESSION_PROPERTIES, *AXIOM, FIRST, REST, Iri(RDF + "List")}
    | {Iri(OWL + name) for name in ("Restriction", "Axiom", "NamedIndividual")}
)
"""The classes and properties that are only how OWL is written in RDF."""

SHACL = "http://www.w3.org/ns/shacl#"
_META = (OWL, RDF, RDFS, SHACL)
_STATED = PredicatePath(SUBCLASS)
DEFINED = sequence(
    AlternativePath((_STATED, PredicatePath(EQUIVALENT))),
    RepeatedPath(sequence(PredicatePath(INTERSECTION), ITEMS), PathModifier.ZERO_OR_ONE),
)
"""From a class to each class expression that its definition or its superclasses require."""
_LEAST_PAIRS, _PAIRS_A_LINK = 20_000, 12


def is_meta(iri: Iri) -> bool:
    """Whether a class or a property is one of those in which ontologies are written."""
    return iri.value.startswith(_META)


class Restriction(NamedTuple):
    """A relation between classes, as in "every petal is part of some corolla"."""

    property: Iri
    inverse: bool = False
    is_defining: bool = False
    """Whether the restriction may also be an equivalent class, or be within an intersection."""
    is_inherited: bool = False
    """Whether it also holds of subclasses, and of the superclasses of its value."""

    def path(self) -> PropertyPath:
        above = [zero_or_more(SUBCLASS)] * self.is_inherited
        to_node = DEFINED if self.is_defining else _STATED
        test = NodeTest(ON_PROPERTY, self.property)
        path = sequence(*above, to_node, test, PredicatePath(SOME), *above)
        return backwards(path) if self.inverse else path


def restriction_of(path: PropertyPath) -> Restriction | None:
    """The restriction whose path this is, if any."""
    tests = (part for part in subpaths(path) if isinstance(part, NodeTest))
    if (test := next(tests, None)) is None:
        return None
    forms = (Restriction(test.value, bool(n & 1), bool(n & 2), bool(n & 4)) for n in range(8))
    return next((form for form in forms if form.path() == path), None)


@dataclass(frozen=True, slots=True)
class Restrictions:
    """What was seen of a graph's `some` restrictions."""

    properties: tuple[Iri, ...] = ()
    """The commonest first."""
    defining: frozenset[Iri] = frozenset()
    depths: Mapping[tuple[Iri, bool], int] = field(default_factory=dict)
    """By property and whether it is inherited, the rounds that reach all, where that is known."""

    def of(self, property: Iri, inverse: bool) -> Restriction:
        return Restriction(property, inverse, property in self.defining)

    def depth(self, restriction: Restriction) -> int | None:
        return self.depths.get((restriction.property, restriction.is_inherited))

    def closure(self, restriction: Restriction) -> RepeatedPath:
        rounds = self.depth(restriction) or MOST_ROUNDS
        return RepeatedPath(restriction.path(), PathModifier.ONE_OR_MORE, rounds)


def depth_of(links: Iterable[tuple[int, int]], above: Mapping[int, Collection[int]]) -> int | None:
    """The most links on any shortest way, which may also go to the classes `above` for free.

    It is `None` if that is over `MOST_ROUNDS`, or takes too long to find out.
    """
    onward = defaultdict[int, set[int]](set)
    for start, end in links:
        onward[start].add(end)

    def with_superclasses(classes: set[int], seen: set[int]) -> set[int]:
        reached, fresh = set[int](), classes - seen
        while fresh:
            reached |= fresh
            fresh = {up for kind in fresh for up in above.get(kind, ())} - reached - seen
        return reached

    deepest = pairs_seen = 0
    # A class without a link of its own reaches all that it does as soon as a superclass.
    for start in list(onward):
        seen, level, rounds = set[int](), with_superclasses({start}, set()), -1
        while level:
            ends = {end for kind in level for end in onward.get(kind, ())}
            seen |= (level := with_superclasses(ends, seen))
            rounds += 1
        deepest, pairs_seen = max(deepest, rounds), pairs_seen + len(seen)
        if deepest > MOST_ROUNDS or pairs_seen > _LEAST_PAIRS + _PAIRS_A_LINK * len(onward):
            return None
    return deepest
