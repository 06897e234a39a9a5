"""SKOS and SKOS-XL, and the other names that thesauri and ontologies give to a thing."""

import re

from acn.rdf.terms import Iri, split_iri
from acn.rdf.vocabulary import SKOS

_XL = "http://www.w3.org/2008/05/skos-xl#"
XL_LABELS = tuple(Iri(_XL + name) for name in ("prefLabel", "altLabel", "hiddenLabel"))
"""The properties that lead to a node for a name, whose text is its `LITERAL_FORM`."""
LITERAL_FORM = Iri(_XL + "literalForm")

INVERSES = tuple(
    (Iri(SKOS + one), Iri(SKOS + other))
    for one, other in (
        ("broader", "narrower"),
        ("broaderTransitive", "narrowerTransitive"),
        ("topConceptOf", "hasTopConcept"),
        ("related", "related"),
    )
)
"""As SKOS declares them. A thesaurus seldom repeats that."""

_SYNONYM = re.compile(
    r"(has_?)?((alt(ernat(iv)?e)?|hidden|short|other|common|nick)_?(label|name|title)"
    r"|(exact|related|narrow|broad)?_?synonym|alias|acronym|abbreviation|alternative"
    r"|notation|identifier|(alternative_?)?id|IAO_0000118)",
    re.IGNORECASE,
)


def is_synonym(property: Iri) -> bool:
    """Whether a property gives another name or an identifier, to judge by its own name."""
    return _SYNONYM.fullmatch(split_iri(property.value)[1]) is not None
