"""The properties by which a graph states classes and their hierarchy."""

from dataclasses import dataclass

from acn.query.property_paths import PathModifier, PredicatePath, RepeatedPath, SequencePath
from acn.query.tree import Along, Has, Is, IsA, Part, Variable
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import SUBCLASS, TYPE


@dataclass(frozen=True, slots=True)
class Schema:
    """`type` gives a thing its class, and `subclass` gives a class the one above it."""

    type: Iri = TYPE
    subclass: Iri = SUBCLASS
    labels: tuple[Iri, ...] = ()
    """The label properties, where they need not be detected."""

    @property
    def kinds(self) -> SequencePath:
        return SequencePath(
            (
                PredicatePath(self.type),
                RepeatedPath(PredicatePath(self.subclass), PathModifier.ZERO_OR_MORE),
            )
        )

    def instance_of(self, kind: Iri) -> IsA | Has:
        """`IsA` is always rdf:type, so that a link means the same on every source."""
        return (
            IsA(kind) if self.type == TYPE else Has(self.type, Variable(0, Is(kind), hidden=True))
        )

    def class_in(self, part: Part) -> Iri | None:
        """The class that `part` names by these properties, with its subclasses or without."""
        match part:
            case IsA(kind) if self.type == TYPE:
                return kind
            case Has(self.type, Variable(description=Is(Iri() as kind), hidden=True), False):
                return None if self.type == TYPE else kind
            case Along(self.kinds, Variable(description=Is(Iri() as kind))):
                return kind
        return None
