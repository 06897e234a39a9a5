"""The labels that stand for terms in views and downloads."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from acn.errors import Message, QueryFailedError
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace
from acn.rdf.terms import Cells, Iri, Literal, Term


def label_of(place: NavigationPlace, term: Term | None) -> str:
    if term is None:
        return "–"
    return hinted(place.labels[term], None if isinstance(term, Literal) else place.hints.get(term))


def hinted(label: str, hint: str | None) -> str:
    """A label, followed by the hint that tells it from its homonyms."""
    return f"{label} ({hint})" if hint else label


def with_labels(context: QueryContext, rows: Iterator[Cells]) -> Iterator[Cells]:
    """Each row twice over: with labels in place of IRIs, and then its IRIs alone."""
    while some := list(islice(rows, context.budget.limits.labelled)):
        fresh = replace(context, budget=context.budget.renewed())
        # As vocabulary, since each IRI stands beside its label and homonyms need no hint.
        lexicon = fresh.lexicon((t for row in some for t in row if isinstance(t, Iri)), [])
        if not lexicon.is_complete:
            raise QueryFailedError(
                Message("{name} did not give all the names.", name=context.backend.name)
            )
        for row in some:
            names = (Literal(lexicon.whole_name(t)) if isinstance(t, Iri) else t for t in row)
            yield (*names, *(term if isinstance(term, Iri) else None for term in row))
