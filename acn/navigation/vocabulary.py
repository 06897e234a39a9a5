"""The classes and properties of a source, for completing a query that is being typed."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from acn.backends.requests import Facets
from acn.navigation.context import QueryContext
from acn.query.focus import Focus
from acn.query.tree import Query
from acn.rdf.terms import Iri

_MOST_TERMS = 1_000


class Vocabulary(NamedTuple):
    """IRIs with their words, the most used first."""

    classes: dict[Iri, str]
    properties: dict[Iri, str]


def vocabulary_of(context: QueryContext) -> Vocabulary:
    """What the first page knows, so that the source is asked for little but labels."""
    index = context.backend.facets(Facets(Focus.of(Query())), context.budget)

    def most_used(counts: Mapping[Iri, int]) -> list[Iri]:
        ranked = (iri for iri, _ in Counter(counts).most_common(_MOST_TERMS))
        return [iri for iri in ranked if iri not in context.hidden]

    classes = most_used(index.classes)
    properties = most_used({index.schema.type: sum(index.classes.values()), **index.properties})
    properties += context.traits.schema.conventions.restrictions.properties
    lexicon = context.lexicon([*classes, *properties], ())
    return Vocabulary(
        {iri: lexicon.words(iri, is_class=True) for iri in classes},
        {iri: lexicon.words(iri, is_class=False) for iri in properties},
    )
