"""The Wikidata Query Service: Blazegraph, with MediaWiki's entity search as its text index."""

from dataclasses import replace

from acn.schema.wikibase import WIKIDATA_SCHEMA
from acn.sparql.algebra import Element
from acn.sparql.dialect import Quota, Signs, TextIndex, TextSearch, Timeout
from acn.sparql.dialects.blazegraph import BLAZEGRAPH
from acn.sparql.templates import pattern

_ENTITY_SEARCH = """SERVICE wikibase:mwapi {
    <http://www.bigdata.com/rdf#serviceParam>
        wikibase:api "EntitySearch" ;
        wikibase:endpoint "www.wikidata.org" ;
        wikibase:limit 200 ;
        <https://www.mediawiki.org/ontology#API/search> $text ;
        <https://www.mediawiki.org/ontology#API/language> $language .
    $node wikibase:apiOutputItem <https://www.mediawiki.org/ontology#API/item>
}"""


def _hits(search: TextSearch) -> list[Element]:
    language = next((tag for _, tag in search.labelling.ranges if tag), "en")
    return pattern(_ENTITY_SEARCH, node=search.node, text=search.text, language=language)


WIKIDATA = replace(
    BLAZEGRAPH,
    name="wikidata",
    signs=Signs(time_out=BLAZEGRAPH.signs.time_out),
    schema=WIKIDATA_SCHEMA,
    text_index=TextIndex(_hits),
    has_graphs=False,
    timeout=Timeout(longest=60),
    # It also allows 60 errors, and 30 more a minute.
    quota=Quota(capacity=120, refill=1, at_once=5, least_for_failure=2),
)
