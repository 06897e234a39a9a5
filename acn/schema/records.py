"""The properties of standard vocabularies that are about a thing's record, and not the thing."""

import re

from acn.rdf.terms import Iri, split_iri
from acn.rdf.vocabulary import OWL, RDFS, SKOS
from acn.schema.skos import LITERAL_FORM

_DUBLIN_CORE = ("http://purl.org/dc/terms/", "http://purl.org/dc/elements/1.1/")
_OBO = "http://purl.obolibrary.org/obo/IAO_"
_PROV = "http://www.w3.org/ns/prov#"
SHACL = "http://www.w3.org/ns/shacl#"


def _named(namespaces: tuple[str, ...], names: str) -> set[Iri]:
    return {Iri(namespace + name) for namespace in namespaces for name in names.split()}


_ALWAYS = {
    LITERAL_FORM,
    *_named((RDFS,), "label comment seeAlso isDefinedBy"),
    *_named((OWL,), "versionInfo versionIRI priorVersion"),
    *_named((SKOS,), "prefLabel altLabel hiddenLabel notation definition example note"),
    *_named((SKOS,), "changeNote editorialNote historyNote scopeNote"),
    *_named(_DUBLIN_CORE, "modified identifier provenance dateSubmitted dateAccepted"),
    *_named(("http://schema.org/", "https://schema.org/"), "dateModified sdDatePublished"),
    *_named(("http://xmlns.com/foaf/0.1/",), "isPrimaryTopicOf"),
    *_named(("http://rdfs.org/ns/void#",), "inDataset"),
    # An example, a curation status, a definition, a note, an editor, a source, a tracker item.
    *_named((_OBO,), "0000112 0000114 0000115 0000116 0000117 0000119 0000232 0000233"),
}
_NAMESPACES = (
    "http://www.geneontology.org/formats/oboInOwl#",
    "http://purl.org/vocab/changeset/schema#",
    "http://www.w3.org/2003/06/sw-vocab-status/ns#",
)
_EDITS = re.compile(
    r"(date_?)?(last_?)?(modified|updated|edited)(_?(at|on|by|date|time))?"
    r"|(modification|revision)_?(date|time)",
    re.IGNORECASE,
)
_AUTHORSHIP = _named(_DUBLIN_CORE, "creator contributor created issued date source publisher")
_ELSEWHERE = {
    Iri(OWL + "sameAs"),
    *_named((SKOS,), "exactMatch closeMatch"),
    *_named(("http://xmlns.com/foaf/0.1/",), "homepage page depiction"),
    *_named(("http://schema.org/", "https://schema.org/"), "sameAs url image"),
}
_IDENTIFIER = re.compile(
    r"(^|[_-])(?i:id|identifier|code|isbn|issn|uuid)$|[a-z0-9](Id|ID|Identifier|Code)$"
)

TERM_CLASSES = (
    Iri(SKOS + "Concept"),
    Iri(SKOS + "Collection"),
    Iri(RDFS + "Class"),
    *sorted(_named((OWL,), "Class ObjectProperty DatatypeProperty AnnotationProperty"), key=str),
)
"""The classes of things that exist only as their records."""


def is_about_record(property: Iri) -> bool:
    """Whether a property gives a name, a note or an edit, whatever it is said of."""
    if property in _ALWAYS or property.value.startswith(_NAMESPACES):
        return True
    return _EDITS.fullmatch(split_iri(property.value)[1]) is not None


def is_name(property: Iri) -> bool:
    return property.value.lower().endswith(("label", "name", "title", "literalform"))


def is_authorship(property: Iri) -> bool:
    """Whether a property tells who made a thing and when. Of a term, that is who recorded it."""
    return property in _AUTHORSHIP


def is_provenance(property: Iri) -> bool:
    return property.value.startswith((_PROV, "http://purl.org/pav/"))


def is_identifier(property: Iri) -> bool:
    """Whether a property gives an identifier, a code, or the thing's address somewhere else."""
    return property in _ELSEWHERE or _IDENTIFIER.search(split_iri(property.value)[1]) is not None
