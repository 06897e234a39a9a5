"""From OWL's constructs to triples, after "OWL 2 Web Ontology Language: Mapping to RDF Graphs".

Rules are mapped as in section 5 of the SWRL submission.

OWL/XML is mapped to RDF by our own tables. py-horned-owl 2.0 refuses Brick as the OWL API writes
it, and garbles a literal with CDATA.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from acn.rdf.vocabulary import OWL, RDF, RDFS

Node: TypeAlias = NamedNode | BlankNode | Literal

_NAMESPACES = {"": OWL, "rdf": RDF, "rdfs": RDFS, "swrl": "http://www.w3.org/2003/11/swrl#"}


class Operand(NamedTuple):
    """A mapped part of a construct."""

    kind: str
    """A letter of `_KINDS`."""
    node: Node


class Annotation(NamedTuple):
    property: NamedNode
    value: Node
    annotations: Sequence["Annotation"]


_KINDS = {
    "A": "an annotation property",
    "B": "a rule's body",
    "C": "a class",
    "D": "a datatype",
    "F": "a facet",
    "H": "a rule's head",
    "I": "an individual",
    "L": "a literal",
    "M": "an atom",
    "N": "a cardinality",
    "P": "an object property",
    "Q": "a data property",
    "S": "a property chain",
    "U": "an IRI",
    "V": "a variable",
}
ENTITIES = {
    "Class": ("C", "Class"),
    "Datatype": ("D", "rdfs:Datatype"),
    "ObjectProperty": ("P", "ObjectProperty"),
    "DataProperty": ("Q", "DatatypeProperty"),
    "AnnotationProperty": ("A", "AnnotationProperty"),
    "NamedIndividual": ("I", "NamedIndividual"),
}
"""The kind of each element that names an entity, and the class that declares it."""

# In these tables, a pattern of kinds says which operands a construct takes.
# A construct that is a blank node: its kind, its operands, its class, and the property to each
# operand. A last property with a star leads to a list of all the remaining operands.
_NODES = {
    "ObjectInverseOf": ("P", "P", "", "inverseOf"),
    "ObjectIntersectionOf": ("C", "C+", "Class", "intersectionOf*"),
    "ObjectUnionOf": ("C", "C+", "Class", "unionOf*"),
    "ObjectComplementOf": ("C", "C", "Class", "complementOf"),
    "ObjectOneOf": ("C", "I*", "Class", "oneOf*"),
    "ObjectSomeValuesFrom": ("C", "PC", "Restriction", "onProperty someValuesFrom"),
    "ObjectAllValuesFrom": ("C", "PC", "Restriction", "onProperty allValuesFrom"),
    "ObjectHasValue": ("C", "PI", "Restriction", "onProperty hasValue"),
    "ObjectHasSelf": ("C", "P", "Restriction", "onProperty"),
    "DataSomeValuesFrom": ("C", "Q+D", "Restriction", "onProperty someValuesFrom"),
    "DataAllValuesFrom": ("C", "Q+D", "Restriction", "onProperty allValuesFrom"),
    "DataHasValue": ("C", "QL", "Restriction", "onProperty hasValue"),
    "DataIntersectionOf": ("D", "D+", "rdfs:Datatype", "intersectionOf*"),
    "DataUnionOf": ("D", "D+", "rdfs:Datatype", "unionOf*"),
    "DataComplementOf": ("D", "D", "rdfs:Datatype", "datatypeComplementOf"),
    "DataOneOf": ("D", "L*", "rdfs:Datatype", "oneOf*"),
    "DatatypeRestriction": ("D", "DF+", "rdfs:Datatype", "onDatatype withRestrictions*"),
    **{
        name: ("M", operands, f"swrl:{name}", f"swrl:{first} swrl:argument1")
        for name, operands, first in (
            ("ClassAtom", "C[IV]", "classPredicate"),
            ("DataRangeAtom", "D[LV]", "dataRange"),
        )
    },
    **{
        name: ("M", operands, f"swrl:{kind}", f"{first}swrl:argument1 swrl:argument2")
        for name, operands, kind, first in (
            (
                "ObjectPropertyAtom",
                "P[IV][IV]",
                "IndividualPropertyAtom",
                "swrl:propertyPredicate ",
            ),
            ("DataPropertyAtom", "Q[IV][LV]", "DatavaluedPropertyAtom", "swrl:propertyPredicate "),
            ("SameIndividualAtom", "[IV][IV]", "SameIndividualAtom", ""),
            ("DifferentIndividualsAtom", "[IV][IV]", "DifferentIndividualsAtom", ""),
        )
    },
    "BuiltInAtom": ("M", "U[LV]*", "swrl:BuiltinAtom", "swrl:builtin swrl:arguments*"),
}
_CARDINALITY = re.compile(r"(Object|Data)(Min|Max|Exact)Cardinality")
_LISTS = {"ObjectPropertyChain": ("S", "P+"), "Body": ("B", "M*"), "Head": ("H", "M*")}

# An axiom that links each of its operands to the next.
_LINKS = {
    "SubClassOf": ("CC", "rdfs:subClassOf"),
    "EquivalentClasses": ("C+", "equivalentClass"),
    "DisjointClasses": ("C+", "disjointWith"),
    "SubObjectPropertyOf": ("[PS]P", "rdfs:subPropertyOf"),
    "EquivalentObjectProperties": ("P+", "equivalentProperty"),
    "DisjointObjectProperties": ("P+", "propertyDisjointWith"),
    "InverseObjectProperties": ("PP", "inverseOf"),
    "ObjectPropertyDomain": ("PC", "rdfs:domain"),
    "ObjectPropertyRange": ("PC", "rdfs:range"),
    "SubDataPropertyOf": ("QQ", "rdfs:subPropertyOf"),
    "EquivalentDataProperties": ("Q+", "equivalentProperty"),
    "DisjointDataProperties": ("Q+", "propertyDisjointWith"),
    "DataPropertyDomain": ("QC", "rdfs:domain"),
    "DataPropertyRange": ("QD", "rdfs:range"),
    "DatatypeDefinition": ("DD", "equivalentClass"),
    "SameIndividual": ("I+", "sameAs"),
    "DifferentIndividuals": ("I+", "differentFrom"),
    "SubAnnotationPropertyOf": ("AA", "rdfs:subPropertyOf"),
    "AnnotationPropertyDomain": ("AU", "rdfs:domain"),
    "AnnotationPropertyRange": ("AU", "rdfs:range"),
}
# The class of the node that stands for such an axiom, unless it has exactly two operands.
_GROUPS = {
    "disjointWith": "AllDisjointClasses",
    "propertyDisjointWith": "AllDisjointProperties",
    "differentFrom": "AllDifferent",
}
# An axiom that links its first operand to a list of the others.
_TO_LISTS = {"DisjointUnion": ("CC+", "disjointUnionOf"), "HasKey": ("C[PQ]*", "hasKey")}
_ASSERTIONS = {
    "ObjectPropertyAssertion": "PII",
    "DataPropertyAssertion": "QIL",
    "AnnotationAssertion": "A[UI][UIL]",
}
_TRAIT = re.compile(
    r"(Functional|InverseFunctional|Reflexive|Irreflexive|Symmetric|Asymmetric|Transitive)"
    r"ObjectProperty|(Functional)DataProperty"
)
_NEGATIVE = "assertionProperty sourceIndividual"
# An axiom that is a blank node: its operands, its class, and the property to each operand.
_NODE_AXIOMS = {
    "NegativeObjectPropertyAssertion": (
        "PII",
        "NegativePropertyAssertion",
        f"{_NEGATIVE} targetIndividual",
    ),
    "NegativeDataPropertyAssertion": (
        "QIL",
        "NegativePropertyAssertion",
        f"{_NEGATIVE} targetValue",
    ),
    "DLSafeRule": ("BH", "swrl:Imp", "swrl:body swrl:head"),
}


def iri(name: str) -> NamedNode:
    """The IRI of a prefixed name. One without a prefix is OWL's."""
    prefix, _, local = name.rpartition(":")
    return NamedNode(_NAMESPACES[prefix] + local)


def checked(name: str, pattern: str, operands: Sequence[Operand]) -> list[Node]:
    """The nodes of the operands. Raises `ValueError` if they are not what the construct takes."""
    if not re.fullmatch(pattern, "".join(operand.kind for operand in operands)):
        wanted = ", then ".join(
            " or ".join(_KINDS[kind] for kind in kinds.strip("[]"))
            + {"": "", "?": " if any"}.get(times, " or several")
            for kinds, times in re.findall(r"(\w|\[\w+\])([+*?]?)", pattern)
        )
        raise ValueError(f"<{name}> must hold {wanted}")
    return [operand.node for operand in operands]


class AxiomMapping:
    """The triples of one axiom, which are added to `quads` as its parts are mapped."""

    def __init__(self) -> None:
        self.quads: list[Quad] = []
        self._inverses: dict[Node, Node] = {}

    def expression(self, name: str, operands: Sequence[Operand]) -> Operand:
        if name in _LISTS:
            kind, pattern = _LISTS[name]
            cell = "" if kind == "S" else "swrl:AtomList"
            return Operand(kind, self._list(checked(name, pattern, operands), cell))
        if match := _CARDINALITY.fullmatch(name):
            return Operand("C", self._cardinality(name, match[1], match[2], operands))
        if name not in _NODES:
            raise ValueError(f"<{name}> is not an expression of OWL 2")
        kind, pattern, node_class, properties = _NODES[name]
        nodes = checked(name, pattern, operands)
        if pattern == "Q+D" and len(nodes) > 2:
            nodes = [self._list(nodes[:-1]), nodes[-1]]
            properties = properties.replace("onProperty", "onProperties")
        node = self._node(node_class, properties, nodes)
        if name == "ObjectHasSelf":
            self.add(node, iri("hasSelf"), Literal(True))
        elif name == "ObjectInverseOf":
            self._inverses[node] = nodes[0]
        return Operand(kind, node)

    def axiom(self, name: str, operands: Sequence[Operand], notes: Sequence[Annotation]) -> None:
        if name in _LINKS:
            pattern, link = _LINKS[name]
            nodes = checked(name, pattern, operands)
            if link in _GROUPS and len(nodes) != 2:
                self.annotate(self._node(_GROUPS[link], "members*", nodes), notes)
            elif operands[0].kind == "S":
                self.add(nodes[1], iri("propertyChainAxiom"), nodes[0], notes)
            else:
                for one, other in pairwise(nodes):
                    self.add(one, iri(link), other, notes)
        elif name in _TO_LISTS:
            pattern, link = _TO_LISTS[name]
            first, *others = checked(name, pattern, operands)
            self.add(first, iri(link), self._list(others), notes)
        elif name in _ASSERTIONS:
            property, subject, value = checked(name, _ASSERTIONS[name], operands)
            while property in self._inverses:
                property, subject, value = self._inverses[property], value, subject
            self.quads = [quad for quad in self.quads if quad.subject not in self._inverses]
            self.add(subject, property, value, notes)
        elif name == "ClassAssertion":
            named, individual = checked(name, "CI", operands)
            self.add(individual, iri("rdf:type"), named, notes)
        elif match := _TRAIT.fullmatch(name):
            [property] = checked(name, "P" if match[1] else "Q", operands)
            self.add(property, iri("rdf:type"), iri(f"{match[1] or match[2]}Property"), notes)
        elif name in _NODE_AXIOMS:
            pattern, node_class, properties = _NODE_AXIOMS[name]
            node = self._node(node_class, properties, checked(name, pattern, operands))
            self.annotate(node, notes)
        else:
            raise ValueError(f"<{name}> is not an axiom of OWL 2")

    def add(
        self,
        subject: Node,
        property: Node,
        value: Node,
        notes: Sequence[Annotation] = (),
        reified_as: str = "Axiom",
    ) -> None:
        """Add a triple and, if it has annotations, the node that bears them."""
        assert not isinstance(subject, Literal) and isinstance(property, NamedNode)
        self.quads.append(Quad(subject, property, value))
        if notes:
            properties = "annotatedSource annotatedProperty annotatedTarget"
            self.annotate(self._node(reified_as, properties, [subject, property, value]), notes)

    def annotate(self, node: Node, notes: Sequence[Annotation]) -> None:
        for note in notes:
            self.add(node, note.property, note.value, note.annotations, "Annotation")

    def _cardinality(self, name: str, sort: str, bound: str, operands: Sequence[Operand]) -> Node:
        pattern, filler = ("NPC?", "onClass") if sort == "Object" else ("NQD?", "onDataRange")
        nodes = checked(name, pattern, operands)
        count = bound.replace("Exact", "") + "Qualified" * (len(nodes) > 2) + "Cardinality"
        return self._node(
            "Restriction", f"{count[0].lower()}{count[1:]} onProperty {filler}", nodes
        )

    def _node(self, node_class: str, properties: str, values: Sequence[Node]) -> BlankNode:
        node, names = BlankNode(), properties.rstrip("*").split()
        if properties.endswith("*"):
            values = [*values[: len(names) - 1], self._list(values[len(names) - 1 :])]
        if node_class:
            self.add(node, iri("rdf:type"), iri(node_class))
        for name, value in zip(names, values, strict=False):
            self.add(node, iri(name), value)
        return node

    def _list(self, items: Sequence[Node], cell_class: str = "") -> Node:
        rest: Node = iri("rdf:nil")
        for item in reversed(items):
            rest = self._node(cell_class, "rdf:first rdf:rest", [item, rest])
        return rest
