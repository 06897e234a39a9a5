"""OWL/XML, read one axiom at a time. An import is stated, and never followed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse

from acn.rdf.reading.document import Document
from acn.rdf.reading.elements import OWL_XML, XmlElement, elements
from acn.rdf.reading.iris import repaired
from acn.rdf.reading.owl_mapping import (
    ENTITIES,
    Annotation,
    AxiomMapping,
    Node,
    Operand,
    checked,
    iri,
)
from acn.rdf.reading.problems import Remedy, TextPosition, shown
from acn.rdf.vocabulary import OWL, RDF, RDFS, XSD

_DEEPEST = 200
_XML = "{http://www.w3.org/XML/1998/namespace}"
_PREDEFINED = {"rdf": RDF, "rdfs": RDFS, "xsd": XSD, "owl": OWL}
_TEXTS = (RDF + "PlainLiteral", RDF + "langString")
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


def read_owlxml(document: Document, chunks: Iterator[str]) -> Iterator[Quad]:
    ontology = _Ontology(document)
    for element in elements(document, chunks, OWL_XML):
        yield from ontology.quads(element)


class _Ontology:
    """Reads the children of the root, under the base and the prefixes that it declares."""

    def __init__(self, document: Document) -> None:
        self._document, self._base, self._appends = document, document.base, False
        self._prefixes = dict(_PREDEFINED)
        self._individuals = defaultdict[str, BlankNode](BlankNode)
        self._node: Node | None = None
        self._mapping = AxiomMapping()
        self._places: dict[Element, TextPosition] = {}
        self._where = TextPosition()
        """The place of the element that is being mapped."""

    def quads(self, element: XmlElement) -> Iterator[Quad]:
        text = "".join(piece for piece, _ in element.pieces)
        self._document.work.spend(len(text))
        self._where = element.where
        try:
            root = fromstring(text)
            starts = (at for piece, at in element.pieces if re.match("<[^/]", piece))
            self._places = dict(zip(root.iter(), starts, strict=True))
            if self._node is None:
                yield from self._header(root)
            self._mapping = AxiomMapping()
            self._child(root[0])
        except ParseError as error:
            self._skip(element, f"invalid XML: {expat.ErrorString(error.code)}")
        except ValueError as error:
            self._skip(element, shown(str(error)))
        else:
            yield from self._mapping.quads

    def _skip(self, element: XmlElement, reason: str) -> None:
        done = f"Skipped the axiom that starts on line {element.where.line}."
        self._document.problems.report(self._where, reason, Remedy.SKIP, done)

    def _header(self, root: Element) -> list[Quad]:
        name, version = root.get("ontologyIRI"), root.get("versionIRI")
        self._base = self._iri(root.get(f"{_XML}base", self._base)).value
        self._appends = self._base == name or self._base.endswith("#")
        self._node = node = BlankNode() if name is None else self._iri(name)
        versions = [Quad(node, iri("versionIRI"), self._iri(version))] if version else []
        return [Quad(node, iri("rdf:type"), iri("Ontology")), *versions]

    def _child(self, element: Element) -> None:
        assert self._node is not None
        mapping, name = self._mapping, self._enter(element)
        if name == "Prefix":
            prefix, namespace = _required(element, "name"), _required(element, "IRI").strip()
            # An invalid one is reported only where it is used.
            if not _ABSOLUTE.match(namespace):
                namespace = self._iri(namespace).value
            self._prefixes[prefix] = namespace
            self._document.declare({prefix: namespace})
        elif name == "Import":
            mapping.add(self._node, iri("imports"), self._iri(element.text or ""))
        elif name == "Annotation":
            mapping.annotate(self._node, [self._annotation(element, 0)])
        else:
            operands, notes = self._parts(element, 0)
            if name != "Declaration":
                mapping.axiom(name, operands, notes)
                return
            declared = [ENTITIES[tag][1] for tag in map(_name, element) if tag in ENTITIES]
            if len(declared) != 1 or len(operands) != 1:
                raise ValueError("<Declaration> must hold one entity")
            mapping.add(operands[0].node, iri("rdf:type"), iri(declared[0]), notes)

    def _parts(self, element: Element, depth: int) -> tuple[list[Operand], list[Annotation]]:
        """The operands and the annotations in an element, whose place is then the current one."""
        if depth > _DEEPEST:
            raise ValueError(f"the axiom is nested more than {_DEEPEST} deep")
        operands, notes = [], []
        for child in element:
            if self._enter(child) == "Annotation":
                notes.append(self._annotation(child, depth + 1))
            else:
                operands.append(self._operand(child, depth + 1))
        self._enter(element)
        return operands, notes

    def _annotation(self, element: Element, depth: int) -> Annotation:
        operands, notes = self._parts(element, depth)
        property, value = checked("Annotation", "A[UIL]", operands)
        assert isinstance(property, NamedNode)
        return Annotation(property, value, notes)

    def _operand(self, element: Element, depth: int) -> Operand:
        match name := _name(element):
            case _ if name in ENTITIES:
                return Operand(ENTITIES[name][0], self._entity(element))
            case "AnonymousIndividual":
                return Operand("I", self._individuals[_required(element, "nodeID")])
            case "Literal":
                return Operand("L", self._literal(element))
            case "IRI":
                return Operand("U", self._iri(element.text or ""))
            case "AbbreviatedIRI":
                return Operand("U", self._expanded(element.text or ""))
            case "Variable":
                variable = self._entity(element)
                self._mapping.add(variable, iri("rdf:type"), iri("swrl:Variable"))
                return Operand("V", variable)
        operands, notes = self._parts(element, depth)
        if notes:
            raise ValueError(f"<{name}> cannot be annotated")
        if name == "FacetRestriction":
            node, [value] = BlankNode(), checked(name, "L", operands)
            self._mapping.add(node, self._iri(_required(element, "facet")), value)
            return Operand("F", node)
        if name == "BuiltInAtom":
            operands.insert(0, Operand("U", self._entity(element)))
        elif name.endswith("Cardinality"):
            if not re.fullmatch(r"\+?[0-9]+", count := _required(element, "cardinality").strip()):
                raise ValueError(f"the cardinality '{count}' is not a whole number")
            number = Literal(count, datatype=NamedNode(XSD + "nonNegativeInteger"))
            operands.insert(0, Operand("N", number))
        return self._mapping.expression(name, operands)

    def _literal(self, element: Element) -> Literal:
        if len(element):
            raise ValueError("<Literal> must hold text only")
        text, datatype = element.text or "", element.get("datatypeIRI", _TEXTS[0])
        if not (language := element.get(f"{_XML}lang")):
            return Literal(text, datatype=None if datatype in _TEXTS else self._iri(datatype))
        try:
            return Literal(text, language=language)
        except ValueError as error:
            raise ValueError(f"'{language}' is not a language tag ({error})") from None

    def _entity(self, element: Element) -> NamedNode:
        if (short := element.get("abbreviatedIRI")) is not None:
            return self._expanded(short)
        return self._iri(_required(element, "IRI"))

    def _expanded(self, short: str) -> NamedNode:
        prefix, local = short.strip().split(":", 1) if ":" in short else ("", short.strip())
        if prefix not in self._prefixes:
            raise ValueError(f"the prefix '{prefix}:' is not declared")
        return self._iri(self._prefixes[prefix] + local)

    def _iri(self, written: str) -> NamedNode:
        text = written.strip()
        if is_relative := not _ABSOLUTE.match(text):
            # Protégé writes the ontology's IRI as the base, and cuts it off the front of each IRI.
            if self._appends and not text.startswith(("#", "./", "../", "//")):
                text, is_relative = self._base + text, False
        self._document.work.spend(len(self._base) * is_relative + len(text))
        try:
            return _resolved(text, self._base) if is_relative else NamedNode(text)
        except (SyntaxError, ValueError):
            valid = repaired(text, self._where, self._document.problems)
            if valid == text:
                raise ValueError(f"<{text}> is not a valid IRI") from None
            return self._iri(valid)

    def _enter(self, element: Element) -> str:
        self._where = self._places[element]
        return _name(element)


def _name(element: Element) -> str:
    return element.tag.removeprefix(f"{{{OWL}}}")


def _required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise ValueError(f"<{_name(element)}> lacks the attribute {attribute}")
    return value


@lru_cache(1_000)
def _resolved(relative: str, base: str) -> NamedNode:
    """An IRI resolved as in Turtle. `urljoin` knows few schemes, and drops an empty fragment."""
    escaped = re.sub(r"[\\>]", lambda match: f"\\u{ord(match[0]):04X}", relative)
    [quad] = parse(f"<{escaped}> a [] .", RdfFormat.TURTLE, base_iri=base)
    assert isinstance(quad.subject, NamedNode)
    return quad.subject
