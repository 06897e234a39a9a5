"""The schema of Wikibase, where `rdf:type` only marks the kinds of record."""

from collections.abc import Mapping

from acn.rdf.terms import Iri
from acn.rdf.vocabulary import LABEL
from acn.schema.claims import is_record_class
from acn.schema.schema import Schema

_DIRECT = "http://www.wikidata.org/prop/direct/"

WIKIDATA_SCHEMA = Schema(Iri(_DIRECT + "P31"), Iri(_DIRECT + "P279"), (LABEL,))
TYPE_LABEL, SUBCLASS_LABEL = "instance of", "subclass of"
"""Other installations number their properties differently, but call them as Wikidata does."""


def is_wikibase(claims: int, instances: Mapping[Iri, int]) -> bool:
    """Whether a graph's classes come from its "instance of" claims and not from `rdf:type`.

    `instances` counts the `rdf:type` triples of each class. A graph that only quotes some items
    of a Wikibase has many of those besides the ones that Wikibase's export writes.
    """
    return claims > 2 * sum(n for kind, n in instances.items() if not is_record_class(kind.value))
