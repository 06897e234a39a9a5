"""Export of links in the Alignment format, with the keys of each class pair in EDOAL."""

from collections.abc import Iterable, Iterator, Sequence
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from acn.linkkeys.keys import KeyCondition, LinkKey, PropertyExpression
from acn.linkkeys.known import Pair
from acn.linkkeys.outcome import LinkingOutcome
from acn.rdf.printing import printable
from acn.rdf.terms import Iri
from acn.rdf.values import FLOAT
from acn.rdf.vocabulary import OWL, RDF, TYPE

ALIGNMENT = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"
EDOAL = "http://ns.inria.org/edoal/1.0/#"

_BINDINGS = {"in": ["Intersects"], "eq": ["Equals"], "in-eq": ["Intersects", "Equals"]}


def alignment_head(outcome: LinkingOutcome, names: Sequence[str]) -> Iterator[str]:
    """The start of an alignment in RDF/XML, with its keys, in pieces.

    EDOAL cannot say how values are normalised, so only a file of saved keys has that.
    """
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield f'<rdf:RDF xmlns="{ALIGNMENT}"\n  xmlns:rdf="{RDF}"\n  xmlns:edoal="{EDOAL}">\n'
    yield "<Alignment>\n<xml>yes</xml>\n<level>2EDOAL</level>\n<type>**</type>\n"
    for number, name in enumerate(names, 1):
        yield _written(_ontology(number, name))
    types = [side.schema.type for side in outcome.linking.sides]
    for classes in dict.fromkeys(key.classes for key in outcome.keys):
        holder, cell = _cell(map(_class, classes, types))
        for key in outcome.keys:
            if key.classes == classes:
                _add_key(cell, key)
        yield _written(holder)


def as_alignment(head: str, links: Iterable[Pair]) -> Iterator[str]:
    yield head
    for pair in links:
        yield _written(_cell(_named("Instance", end) for end in pair)[0])
    yield "</Alignment>\n</rdf:RDF>\n"


def _written(element: Element) -> str:
    indent(element)
    return tostring(element, "unicode") + "\n"


def _ontology(number: int, name: str) -> Element:
    """The element for one source. The Alignment API requires an absolute URI and a formalism."""
    holder, is_endpoint = Element(f"onto{number}"), name.startswith(("http://", "https://"))
    location = quote(printable(name), safe=":/?&=%+,;@" if is_endpoint else "")
    about = location if is_endpoint else f"urn:navigator:source:{location}"
    ontology = SubElement(holder, "Ontology", {"rdf:about": about})
    SubElement(ontology, "location").text = location
    formalism = SubElement(SubElement(ontology, "formalism"), "Formalism")
    SubElement(formalism, "name").text = "OWL2.0"
    SubElement(formalism, "uri").text = OWL
    return holder


def _named(kind: str, iri: Iri) -> Element:
    return Element(f"edoal:{kind}", {"rdf:about": iri.value})


def _class(name: Iri | None, type: Iri) -> Element:
    """The EDOAL class. EDOAL assumes rdf:type, so another type property needs a restriction."""
    if name is None or type == TYPE:
        return _named("Class", name or Iri(OWL + "Thing"))
    restriction = Element("edoal:AttributeValueRestriction")
    SubElement(restriction, "edoal:onAttribute").append(_named("Relation", type))
    SubElement(restriction, "edoal:comparator", {"rdf:resource": EDOAL + "equals"})
    SubElement(restriction, "edoal:value").append(_named("Instance", name))
    return restriction


def _cell(ends: Iterable[Element]) -> tuple[Element, Element]:
    holder = Element("map")
    cell = SubElement(holder, "Cell")
    for number, end in enumerate(ends, 1):
        SubElement(cell, f"entity{number}").append(end)
    SubElement(cell, "relation").text = "="
    SubElement(cell, "measure", {"rdf:datatype": FLOAT}).text = "1.0"
    return holder, cell


def _add_key(cell: Element, key: LinkKey) -> None:
    holder = SubElement(SubElement(cell, "edoal:linkkey"), "edoal:Linkkey")
    for condition in key.conditions:
        for name in _BINDINGS[condition.quantifier]:
            binding = SubElement(SubElement(holder, "edoal:binding"), f"edoal:{name}")
            for number, path in enumerate(condition.paths, 1):
                _add_path(SubElement(binding, f"edoal:property{number}"), path, condition)


def _add_path(holder: Element, path: PropertyExpression, condition: KeyCondition) -> None:
    last = "edoal:Relation" if condition.target else "edoal:Property"
    if len(path.steps) > 1:
        composed = SubElement(holder, last)
        holder = SubElement(composed, "edoal:compose", {"rdf:parseType": "Collection"})
    for number, step in enumerate(path.steps, 1):
        kind, about = last if number == len(path.steps) else "edoal:Relation", step.property.value
        if step.inverse:
            inverse = SubElement(SubElement(holder, "edoal:Relation"), "edoal:inverse")
            SubElement(inverse, "edoal:Relation", {"rdf:about": about})
        else:
            SubElement(holder, kind, {"rdf:about": about})
