"""Clashes with what the graph declares: domains, ranges, disjoint classes, functional properties.

To a reasoner a domain only implies a class. Here a thing clashes with it if the classes that it is
given have nothing to do with that class, in the hierarchy or in the data.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from acn.checking.cardinality import repeated
from acn.checking.extents import Extents, Usage, having, turned
from acn.checking.finding import Finding, OfSubject, OfValue, ProblemKind, Several, doubted
from acn.checking.links import class_counts, strays
from acn.checking.literals import ENTITY, Datatypes, family, of_datatype
from acn.jobs.deadline import in_time
from acn.neighbors.taxonomy import reachable
from acn.query.tree import Description, all_of, any_of
from acn.rdf.coded.arrays import Codes, Mask, united
from acn.rdf.terms import Iri, fits_in_link
from acn.rdf.vocabulary import DOMAIN, FIRST, OWL, RANGE, RDF, RDFS, REST, SKOS, TYPE, XSD
from acn.schema.owl import EQUIVALENT, INTERSECTION, is_meta

DISJOINT, MEMBERS, UNION = (Iri(OWL + name) for name in ("disjointWith", "members", "unionOf"))
PARTITION = Iri(OWL + "disjointUnionOf")
FUNCTIONAL, ALL_DISJOINT = Iri(OWL + "FunctionalProperty"), Iri(OWL + "AllDisjointClasses")
_SKOS_CLASSES = [Iri(SKOS + name) for name in ("Concept", "ConceptScheme", "Collection")]
"""SKOS declares them disjoint, which a thesaurus seldom repeats."""
_ANY_LITERAL = (Iri(RDFS + "Literal"), Iri(RDF + "PlainLiteral"))
_ANYTHING = (ENTITY, Iri(OWL + "Thing"))
_DECLARED = 0.95


class Axioms:
    def __init__(self, extents: Extents, datatypes: Datatypes) -> None:
        self._extents, self._graph, self._datatypes = extents, extents.graph, datatypes
        self._parents = defaultdict(list, extents.parents(extents.schema.subclass, EQUIVALENT))
        for one, others in extents.parents(EQUIVALENT).items():
            for other in others:
                self._parents[other].append(one)
        for property in (UNION, PARTITION):
            for union in extents.links(property)[0].tolist():
                for member in self._listed(union, property):
                    self._parents[member].append(union)
        for kind in extents.links(INTERSECTION)[0].tolist():
            self._parents[kind] += self._listed(kind, INTERSECTION)
        self._children = turned(self._parents)

    def clashes(self, usage: Usage) -> Iterator[Finding]:
        if (code := self._graph.code(usage.property)) is None or not self._graph.degree(code):
            return
        if self._graph.code(FUNCTIONAL) in self._values(code, TYPE):
            is_repeated, _ = repeated(self._graph, usage, Several())
            if is_repeated.any():
                yield doubted(
                    ProblemKind.FUNCTIONAL, usage, is_repeated, Several(), _score(is_repeated)
                )
        if self._extents.schema.type == TYPE:
            yield from self._outside_domain(usage, self._classes(code, DOMAIN))
            yield from self._outside_range(usage, self._classes(code, RANGE))

    def disjoint_classes(self) -> Iterator[Finding]:
        extents, graph = self._extents, self._graph
        for pair in in_time(sorted(self._disjoint)):
            sides = [self._below(kind) for kind in pair]
            if not all(sides):
                continue
            one, other = (united(extents.instances[kind] for kind in side) for side in sides)
            if not len(both := np.intersect1d(one, other, assume_unique=True)):
                continue
            held = set(extents.classes.of(both)[1].tolist())
            tests = (
                any_of(extents.schema.instance_of(graph.iri(k)) for k in side if k in held)
                for side in sides
            )
            test, seen = OfSubject(all_of(tests)), tuple(map(graph.iri, pair))
            yield Finding(
                ProblemKind.DISJOINT, extents.schema.type, (), test, _DECLARED, both, seen=seen
            )

    def _outside_domain(self, usage: Usage, declared: list[int]) -> Iterator[Finding]:
        if declared and (
            odd := strays(self._extents, usage.subjects, *self._judged(usage.subjects, declared))
        ):
            test = OfSubject(all_of([odd.description, having(usage.property)]))
            expected = tuple(map(self._graph.iri, declared))
            yield doubted(
                ProblemKind.DOMAIN, usage, odd.mask, test, _score(odd.mask), odd.classes, expected
            )

    def _outside_range(self, usage: Usage, declared: list[int]) -> Iterator[Finding]:
        expected = tuple(map(self._graph.iri, declared))
        if not declared or any(iri == ENTITY for iri in expected):
            return
        used = self._datatypes.counts(usage.values)
        seen = [
            d for d in used if fits_in_link(d) and not any(self._allows(r, d) for r in expected)
        ]
        mask = self._datatypes.among(usage.values, seen)
        tests: list[Description] = [*map(of_datatype, seen)]
        if ENTITY in used and ENTITY not in seen:
            if odd := strays(self._extents, usage.values, *self._judged(usage.values, declared)):
                mask, seen, tests = (
                    mask | odd.mask,
                    [*seen, *odd.classes],
                    [*tests, odd.description],
                )
        if tests:
            test = OfValue(any_of(tests))
            yield doubted(ProblemKind.RANGE, usage, mask, test, _score(mask), tuple(seen), expected)

    def _allows(self, range: Iri, datatype: Iri) -> bool:
        """Whether a range allows a datatype. Any number will do for another, as will a date."""
        if range.value.startswith(XSD) or range.value in (RDF + "langString", RDF + "HTML"):
            is_textual = range.value.endswith(("String", "token", "language", "HTML", "anyURI"))
            is_link = datatype == ENTITY and range.value == XSD + "anyURI"
            return is_link or family(datatype) in (family(range), "text" * is_textual)
        if range in _ANY_LITERAL:
            return datatype != ENTITY
        code = self._graph.code(range) or 0
        if self._graph.code(Iri(RDFS + "Datatype")) in self._values(code, TYPE):
            return datatype != ENTITY
        # An undeclared range may be a datatype of another vocabulary.
        is_class = range in _ANYTHING or self._values(code, TYPE) or self._below(code)
        return datatype in (ENTITY, range) or not is_class

    def _judged(self, nodes: Codes, declared: list[int]) -> tuple[list[int], list[int]]:
        """The classes of some nodes that clash with the declared ones, and those that fit."""
        extents, graph = self._extents, self._graph
        if any(graph.iri(kind) in _ANYTHING for kind in declared):
            return [], []
        fitting = set(self._below(*declared))
        # A graph seldom repeats how the classes of RDFS and OWL are related.
        if any(is_meta(graph.iri(kind)) for kind in declared):
            fitting.update(self._of_meta_classes)
        akin = fitting | reachable(declared, self._parents)
        kinds = class_counts(extents, nodes)[0].tolist()
        suspect = [k for k in kinds if k not in akin and not is_meta(graph.iri(k))]
        if suspect:
            together, counts, _ = class_counts(
                extents, united(map(extents.instances.__getitem__, fitting))
            )
            # If nothing is given the declared class, it is left to inference.
            companions = set(together[counts > 2].tolist() if fitting else suspect)
            suspect = [
                k
                for k in suspect
                if k not in companions or all(self._excludes(k, d) for d in declared)
            ]
        return suspect, [kind for kind in kinds if kind in fitting]

    def _excludes(self, kind: int, other: int) -> bool:
        own, others = (reachable([each], self._parents) for each in (kind, other))
        return any((min(a, b), max(a, b)) in self._disjoint for a in own for b in others)

    def _below(self, *kinds: int) -> list[int]:
        """The classes with instances that are at or below some classes."""
        return sorted(reachable(kinds, self._children) & self._extents.instances.keys())

    @cached_property
    def _of_meta_classes(self) -> list[int]:
        extents = self._extents
        named = filter(extents.is_named, {*extents.instances, *self._children})
        return self._below(*(kind for kind in named if is_meta(self._graph.iri(kind))))

    @cached_property
    def _disjoint(self) -> set[tuple[int, int]]:
        extents, graph = self._extents, self._graph
        sets: list[Sequence[int]] = [graph.codes(_SKOS_CLASSES).tolist()]
        sets += ([one, other] for one, some in extents.parents(DISJOINT).items() for other in some)
        sets += (self._listed(node, PARTITION) for node in extents.links(PARTITION)[0].tolist())
        for node in extents.links(MEMBERS)[0].tolist():
            if graph.code(ALL_DISJOINT) in self._values(node, TYPE):
                sets.append(self._listed(node, MEMBERS))
        used = ({kind for kind in some if extents.is_named(kind)} for some in sets)
        return {pair for some in used for pair in combinations(sorted(some), 2)}

    def _classes(self, property: int, axiom: Iri) -> list[int]:
        """The classes of which a subject or a value must have one. None if that cannot be told.

        Several domains are often written where their union is meant, so they are read as one.
        """
        classes = [
            kind
            for declared in self._values(property, axiom)
            for kind in self._listed(declared, UNION) or [declared]
        ]
        return classes if all(map(self._extents.is_named, classes)) else []

    def _values(self, node: int, property: Iri) -> list[int]:
        label = self._graph.label(property)
        return [] if label is None else self._graph.targets(node, label).tolist()

    def _listed(self, node: int, property: Iri) -> list[int]:
        cells = dict.fromkeys(pending := self._values(node, property))
        while pending:
            fresh = [cell for cell in self._values(pending.pop(), REST) if cell not in cells]
            cells |= dict.fromkeys(fresh)
            pending += fresh
        return [item for cell in cells for item in self._values(cell, FIRST)]


def _score(clashes: Mask) -> float:
    """Where most facts clash, it is more likely the declaration that is out of date."""
    return _DECLARED if clashes.sum() <= 2 else _DECLARED - 0.6 * float(clashes.mean()) ** 0.5
