"""Finding entities by name in a coded graph."""

from collections.abc import Sequence
from typing import cast

import numpy as np
import polars as pl

from acn.backends.local.conditions import TermFilters
from acn.backends.local.engine import Engine
from acn.backends.local.result import decoded
from acn.backends.local.sorting import first
from acn.backends.local.triples import triples
from acn.backends.replies import Spelt
from acn.query.tree import Matches
from acn.rdf.coded.arrays import Codes
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Term

_MOST_REMARKS = 20


def matching(conditions: TermFilters, text: str, most: int) -> list[Iri]:
    """The entities whose name has the words of `text`: exact names first, then prefixes."""
    codes = conditions.graph.in_triples(conditions.matching(Matches(text), thorough=True))
    codes = codes[codes < conditions.graph.rank(TermKind.BLANK)]
    names = conditions.names(codes)
    keys = [conditions.closeness(names, text), conditions.alphabetical(codes, names), codes]
    return _iris(conditions, codes[first(keys, most)])


def labelled_as(conditions: TermFilters, text: str, most: int) -> list[Iri]:
    """The entities that have `text` as a whole label, in any language."""
    graph = conditions.graph
    codes = conditions.holding_labels(graph.texts.reading(text))
    return _iris(conditions, codes[codes < graph.rank(TermKind.BLANK)][:most])


def spelt_as(engine: Engine, texts: Sequence[str], most: int) -> Spelt:
    graph = engine.graph
    rank, is_wanted = graph.texts.rank, np.zeros(len(graph.texts.alphabet), bool)
    for text in texts:
        for spelling in {text, text.replace(" ", "_")}:
            is_wanted[rank(spelling) : rank(spelling, after=True)] = True
        remarked = rank(f"{text} (")
        is_wanted[remarked : min(rank(f"{text} )"), remarked + _MOST_REMARKS)] = True
    codes = graph.in_triples(np.flatnonzero(is_wanted[graph.texts.ranks]).astype(np.int32))
    table = triples(graph, None, None, codes[codes >= graph.entities])
    table = table.filter(pl.int_range(pl.len()).over("p", "o") < most)
    entities = _iris(engine.conditions, codes[codes < graph.rank(TermKind.BLANK)][: 10 * most])
    return Spelt(cast(list[tuple[Term, Iri, Term]], [*decoded(engine, table)]), entities)


def _iris(conditions: TermFilters, codes: Codes) -> list[Iri]:
    return [Iri(conditions.graph.terms[code].value) for code in codes.tolist()]
