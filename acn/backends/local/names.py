"""Finding entities by name in a coded graph."""

from acn.backends.local.conditions import TermFilters
from acn.backends.local.sorting import first
from acn.query.tree import Matches
from acn.rdf.coded.arrays import Codes
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri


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


def _iris(conditions: TermFilters, codes: Codes) -> list[Iri]:
    return [Iri(conditions.graph.terms[code].value) for code in codes.tolist()]
