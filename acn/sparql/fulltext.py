"""Asking an endpoint's text index for candidates.

An index finds whole words and their beginnings, where our search finds any part of a word. So its
hits are tested like any other value, and the answer is never taken for complete.
"""

import re
from collections.abc import Callable
from typing import assert_never

from acn.rdf.terms import Iri
from acn.rdf.vocabulary import WIKIBASE
from acn.schema.labelling import Labelling
from acn.sparql.dialect import FullText
from acn.sparql.labelling import label_edge
from acn.sparql.writer import Writer

MOST_HITS = 10_000
_MOST_WORDS = 8
_SHORTEST_PREFIX = 4
"""Virtuoso refuses a wildcard after fewer letters."""
_QLEVER = "http://qlever.cs.uni-freiburg.de/builtin-functions/"
_GRAPHDB = "http://www.ontotext.com/fts"
_MEDIAWIKI = "https://www.mediawiki.org/ontology#API/"


def text_hits(
    writer: Writer,
    index: FullText,
    labelling: Labelling,
    node: str,
    text: str,
    *,
    literals: bool = False,
) -> str | None:
    """A subquery for the things whose label has the words of `text`.

    With `literals`, it also finds the literals that have those words.
    """
    # Letters and digits alone, so that nothing typed is an operator of the index's own language.
    words = re.findall(r"[^\W_]+", text.lower())[:_MOST_WORDS]
    if not words or not labelling.choices:
        return None

    def iri(value: str) -> str:
        return writer.term(Iri(value))

    def holders(finding: Callable[[str], str]) -> str:
        labelled = f"{label_edge(labelling, writer, node, '?_found')} . {finding('?_found')}"
        literal = f"?_holder ?_held {node} . {finding(node)}"
        return f"{{ {labelled} }} UNION {{ {literal} }}" if literals else labelled

    starts = [word + "*" * (len(word) >= _SHORTEST_PREFIX) for word in words]
    match index:
        case FullText.VIRTUOSO:
            search = writer.string(" AND ".join(f"'{word}'" for word in starts))
            pattern = holders(lambda matched: f"{matched} {iri('bif:contains')} {search}")
        case FullText.GRAPHDB:
            search = writer.string(" AND ".join(starts))
            pattern = holders(lambda matched: f'{matched} {iri(_GRAPHDB)} ({search} "*")')
        case FullText.QLEVER:
            record = f"?_record {iri(_QLEVER + 'contains-word')} {writer.string(' '.join(starts))}"
            pattern = holders(
                lambda matched: f"{record} ; {iri(_QLEVER + 'contains-entity')} {matched}"
            )
        case FullText.JENA:
            search = writer.string(" AND ".join(starts))
            pattern = f"{node} {iri('http://jena.apache.org/text#query')} ({search} {MOST_HITS})"
        case FullText.WIKIBASE:
            language = next((tag for _, tag in labelling.choices if tag), "en")
            pattern = f"""SERVICE {iri(WIKIBASE + "mwapi")} {{
                {iri("http://www.bigdata.com/rdf#serviceParam")}
                    {iri(WIKIBASE + "api")} "EntitySearch" ;
                    {iri(WIKIBASE + "endpoint")} "www.wikidata.org" ;
                    {iri(WIKIBASE + "limit")} 200 ;
                    {iri(_MEDIAWIKI + "search")} {writer.string(text)} ;
                    {iri(_MEDIAWIKI + "language")} {writer.string(language)} .
                {node} {iri(WIKIBASE + "apiOutputItem")} {iri(_MEDIAWIKI + "item")} }}"""
        case _:
            assert_never(index)
    return f"{{ SELECT DISTINCT {node} WHERE {{ {pattern} }} LIMIT {MOST_HITS} }}"
