"""The schema of Wikibase, as Wikidata uses it."""

from acn.rdf.terms import Iri
from acn.rdf.vocabulary import RDFS
from acn.schema.schema import Schema

_DIRECT = "http://www.wikidata.org/prop/direct/"

WIKIDATA_SCHEMA = Schema(Iri(_DIRECT + "P31"), Iri(_DIRECT + "P279"), (Iri(RDFS + "label"),))
