"""The modelling conventions that a graph was seen to follow, apart from how it states classes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from acn.query.property_paths import AlternativePath, PredicatePath, PropertyPath
from acn.query.relinking import Reification
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import RDF
from acn.schema.claims import is_bookkeeping
from acn.schema.nodes import UnnamedNodes, is_value_property
from acn.schema.owl import ENCODING, Restrictions

STATEMENT = Reification(*(Iri(RDF + name) for name in ("subject", "predicate", "object")))
"""RDF's reification, as which the annotations of RDF 1.2 are read."""


@dataclass(frozen=True, slots=True, eq=False)
class Conventions:
    inverses: Mapping[Iri, Iri] = field(default_factory=dict)
    """Each property that is declared the inverse of another, where the graph uses both."""
    mirrored: frozenset[Iri] = frozenset()
    """Those of `inverses` whose every triple is stated both ways."""
    restrictions: Restrictions = field(default_factory=Restrictions)
    nodes: Mapping[PredicatePath, UnnamedNodes] = field(default_factory=dict)
    """The event and value nodes, by the step that leads to them."""
    reifications: Mapping[Iri, Reification] = field(default_factory=dict)
    """For each property with triples that something is said of, how those are spoken of."""
    synonyms: tuple[Iri, ...] = ()
    """The properties that give a thing's other names and its identifiers."""
    is_wikibase: bool = False
    """Whether the graph has Wikibase's statements, whatever states its classes."""
    identifiers: frozenset[Iri] = frozenset()
    """Wikibase's direct claims that give a thing's identifier in another register."""
    has_classes: bool = False
    """Whether the graph declares classes, as an ontology does."""
    terminology: frozenset[Iri] = frozenset()
    """Where data comes with its ontology, the classes and properties that describe the latter."""

    def is_bookkeeping(self, iri: Iri) -> bool:
        """Whether a class or a property is about how the graph is written or kept."""
        if iri in ENCODING or iri in STATEMENT:
            return True
        return self.is_wikibase and is_bookkeeping(iri)

    def owners_through(self, property: Iri) -> list[PredicatePath]:
        """The steps by which things have unnamed nodes that have `property`."""
        if is_value_property(property):
            return []
        return [s for s, n in self.nodes.items() if not s.inverse and property in n.properties]

    def relation(self, step: PredicatePath) -> PropertyPath:
        """The path for a step however it is stated: by its own property, or by the inverse one."""
        if step.property not in self.inverses or step.property in self.mirrored:
            return step
        other = PredicatePath(self.inverses[step.property], not step.inverse)
        return AlternativePath((step, other))
