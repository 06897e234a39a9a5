"""Learning once what an endpoint's classes and properties are called, so that no step must ask."""

from collections import Counter
from contextlib import suppress

from acn.backends.backend import Backend
from acn.backends.budget import Budget
from acn.backends.requests import Facets
from acn.errors import QueryFailedError
from acn.query.focus import Focus
from acn.query.tree import Has, Query, Variable
from acn.rdf.terms import Iri, can_be_named, split_iri

_MOST_EACH = 200


def detect_vocabulary_names(backend: Backend, budget: Budget) -> frozenset[str]:
    """The labels and local names of classes and properties, as far as there is time for them."""
    iris, labels = list(backend.profile.used[:_MOST_EACH]), list[str]()
    with suppress(QueryFailedError):
        iris += filter(can_be_named, _classes(backend, budget))
        labels += backend.labels(iris, (), budget).texts.values()
    return frozenset([*labels, *(split_iri(iri.value)[1] for iri in iris)])


def _classes(backend: Backend, budget: Budget) -> list[Iri]:
    traits = backend.profile.traits
    if traits.is_large:
        counts = backend.facets(Facets(Focus.of(Query())), budget).classes
        return [iri for iri, _ in Counter(counts).most_common(_MOST_EACH)]
    query = Query(Variable(0, Has(traits.schema.type, Variable(1)), hidden=True))
    [reply] = backend.solutions([query], _MOST_EACH, budget)
    return [kind for (kind,) in reply.rows if isinstance(kind, Iri)]
