"""The engines that Navigator knows, one module each. docs/endpoints.md has the evidence."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

from acn.sparql.dialect import Dialect, Signs
from acn.sparql.dialects.blazegraph import BLAZEGRAPH
from acn.sparql.dialects.fuseki import FUSEKI
from acn.sparql.dialects.graphdb import GRAPHDB
from acn.sparql.dialects.navigator import NAVIGATOR
from acn.sparql.dialects.oxigraph import OXIGRAPH
from acn.sparql.dialects.qlever import QLEVER
from acn.sparql.dialects.rdf4j import RDF4J
from acn.sparql.dialects.virtuoso.dialect import VIRTUOSO
from acn.sparql.dialects.wikidata import WIKIDATA

# Oxigraph's rewrites are standard SPARQL, and help any engine that plans no joins.
UNKNOWN = replace(OXIGRAPH, name="standard", signs=Signs(), cuts_silently=True, find_dataset=None)

# The first whose signs fit is taken. Blazegraph and GraphDB show some of RDF4J's too.
_ENGINES = (
    UNKNOWN,
    OXIGRAPH,
    VIRTUOSO,
    FUSEKI,
    BLAZEGRAPH,
    GRAPHDB,
    RDF4J,
    QLEVER,
    WIKIDATA,
    NAVIGATOR,
)
DIALECTS: Mapping[str, Dialect] = MappingProxyType({each.name: each for each in _ENGINES})
SIGNS = tuple(dialect.signs for dialect in DIALECTS.values())
"""Every reply is read for the signs of every engine, since a proxy may hide which one sent it."""
