"""The properties by which a graph states classes and their hierarchy."""

from dataclasses import dataclass, field

from acn.query.property_paths import PathModifier, PredicatePath, RepeatedPath, SequencePath
from acn.query.tree import Along, Has, Is, IsA, Part, Variable
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY, TYPE
from acn.schema.conventions import Conventions


@dataclass(frozen=True, slots=True)
class Schema:
    """`type` gives a thing its class, and `subclass` gives a class the one above it."""

    type: Iri = TYPE
    subclass: Iri = SUBCLASS
    labels: tuple[Iri, ...] = ()
    """The label properties, where they need not be detected."""
    conventions: Conventions = field(default=Conventions(), compare=False)

    @property
    def kinds(self) -> SequencePath:
        return SequencePath(
            (
                PredicatePath(self.type),
                RepeatedPath(PredicatePath(self.subclass), PathModifier.ZERO_OR_MORE),
            )
        )

    @property
    def axiom_properties(self) -> tuple[Iri, ...]:
        """The properties that inference follows. A domain or a range implies only an rdf:type."""
        return self.subclass, SUBPROPERTY, *((DOMAIN, RANGE) if self.type == TYPE else ())

    def instance_of(self, kind: Iri, spare_id: int = 0) -> IsA | Has:
        """The test for a class. `spare_id` goes to the variable that another property needs.

        `IsA` is always rdf:type, so that a link means the same on every source.
        """
        if self.type == TYPE:
            return IsA(kind)
        return Has(self.type, Variable(spare_id, Is(kind), hidden=True))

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


@dataclass(frozen=True, slots=True)
class DeclaredSchema:
    """The properties that a configuration names. Those that it leaves out are detected."""

    type: Iri | None = None
    subclass: Iri | None = None

    def over(self, schema: Schema) -> Schema:
        return Schema(self.type or schema.type, self.subclass or schema.subclass, schema.labels)
