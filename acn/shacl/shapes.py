"""Shapes and their constraints, as <https://www.w3.org/TR/shacl/> defines them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from acn.query.property_paths import PropertyPath
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Entity, GroundTerm, Iri, Literal, Term

SH = "http://www.w3.org/ns/shacl#"
VIOLATION = Iri(SH + "Violation")
BOUNDS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
ORDERS = {"lessThan": "<", "lessThanOrEquals": "<="}
PAIRS = ("equals", "disjoint", *ORDERS)


@dataclass(frozen=True, slots=True, eq=False)
class Constraint:
    parameter: str
    """The local name of its main parameter, such as `minCount`."""
    value: Term
    terms: tuple[Term, ...] = ()
    """The members of `sh:in` or `sh:languageIn`, or the properties that a closed shape allows."""
    shapes: tuple["Shape", ...] = ()
    """The shapes that it refers to. A qualified shape is followed by its disjoint siblings."""
    flags: str = ""

    @property
    def component(self) -> Iri:
        return Iri(f"{SH}{self.parameter[0].upper()}{self.parameter[1:]}ConstraintComponent")


@dataclass(slots=True, eq=False)
class Shape:
    """A shape. It is filled after it is made, since it may refer to itself."""

    node: Entity
    path: PropertyPath | None = None
    targets: list[tuple[str, GroundTerm]] = field(default_factory=list)
    """Each with the local name of its parameter. An implicit target is a `targetClass`."""
    constraints: list[Constraint] = field(default_factory=list)
    properties: list["Shape"] = field(default_factory=list)
    severity: Iri = VIOLATION
    messages: list[Literal] = field(default_factory=list)

    def referred(self) -> Iterator["Shape"]:
        yield from self.properties
        yield from (shape for constraint in self.constraints for shape in constraint.shapes)

    def descendants(self) -> frozenset["Shape"]:
        """The shapes that it depends on, among which is itself if it is recursive."""
        seen, pending = set[Shape](), [self]
        while pending:
            pending += (new := set(pending.pop().referred()) - seen)
            seen |= new
        return frozenset(seen)


@dataclass(frozen=True, slots=True)
class ShapesGraph:
    name: str
    shapes: list[Shape]
    """Those with a target, and all that they refer to. A deactivated one is empty."""
    cycles: list[list[Shape]]
    """The groups of mutually recursive shapes, each after those that it depends on."""
    prefixes: Prefixes
    notices: list[str]
    is_whole: bool
    """False if constraints or targets beyond SHACL Core were skipped."""


@dataclass(frozen=True, slots=True)
class Result:
    """What a validation result says, apart from its shape and constraint."""

    focus: Term
    value: Term | None
    property: Iri | None = None
    """The property that a closed shape does not allow."""


@dataclass(frozen=True, slots=True)
class Failure:
    """All the results of one constraint."""

    shape: Shape
    constraint: Constraint
    results: list[Result]
