"""How Wikibase writes a claim: as a statement node, with a rank, full values and references."""

import re
from typing import NamedTuple

from acn.rdf.terms import Iri
from acn.rdf.vocabulary import OWL, SKOS, TYPE, WIKIBASE

_RECORD_NAMESPACES = (WIKIBASE, OWL, "http://www.w3.org/ns/lemon/ontolex#")
_RECORD_CLASSES = ("http://schema.org/Article", "http://schema.org/Dataset")

RANK, DEPRECATED, PREFERRED = (
    Iri(WIKIBASE + name) for name in ("rank", "DeprecatedRank", "PreferredRank")
)
PRECISION, UNIT = Iri(WIKIBASE + "timePrecision"), Iri(WIKIBASE + "quantityUnit")
TIME, AMOUNT = Iri(WIKIBASE + "timeValue"), Iri(WIKIBASE + "quantityAmount")
REFERENCE = Iri("http://www.w3.org/ns/prov#wasDerivedFrom")
NO_UNIT = Iri("http://www.wikidata.org/entity/Q199")
WORDS = {REFERENCE: "reference", UNIT: "unit", PRECISION: "precision"}
"""What Wikibase's own pages call the properties of its export."""

_PROPERTY = re.compile(r"(.*/prop/)((?:[a-z-]+/){0,2})(P[0-9]+)")
_BOOKKEEPING = frozenset(
    {TYPE, Iri(SKOS + "prefLabel"), Iri("http://creativecommons.org/ns#license")}
    | {
        Iri("http://schema.org/" + name)
        for name in [
            "name",
            "about",
            "version",
            "softwareVersion",
            "dateModified",
            "inLanguage",
            "isPartOf",
        ]
    }
)


class Property(NamedTuple):
    """One of the many predicates that Wikibase writes for a property such as P31."""

    base: str
    role: str
    """`direct/`, `statement/`, `qualifier/value/` and so on, or "" for the link to a statement."""
    id: str

    def as_role(self, role: str) -> Iri:
        return Iri(self.base + role + self.id)


def property_of(iri: Iri) -> Property | None:
    match = _PROPERTY.fullmatch(iri.value)
    return Property(*match.groups()) if match else None


def role_of(iri: Iri) -> str | None:
    return claim.role if (claim := property_of(iri)) else None


def is_bookkeeping(iri: Iri) -> bool:
    """Whether a class or a property is about the record, or says again what another says."""
    if (role := role_of(iri)) is not None:
        return role == "novalue/" or "value" in role or "normalized" in role
    return iri not in WORDS and (iri in _BOOKKEEPING or is_record_class(iri.value))


def is_record_class(iri: str) -> bool:
    return iri.startswith(_RECORD_NAMESPACES) or iri in _RECORD_CLASSES or "/prop/novalue/" in iri
