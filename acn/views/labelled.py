"""The rows of a download, with names in place of IRIs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from acn.errors import QueryFailedError
from acn.navigation.context import QueryContext
from acn.rdf.terms import Cells, Iri, Literal


def with_labels(context: QueryContext, rows: Iterator[Cells]) -> Iterator[Cells]:
    """Each row twice over: with names in place of IRIs, and then its IRIs alone."""
    while some := list(islice(rows, context.budget.limits.labelled)):
        fresh = replace(context, budget=context.budget.renewed())
        lexicon = fresh.lexicon([], (term for row in some for term in row))
        if not lexicon.is_complete:
            raise QueryFailedError(f"{context.backend.name} did not give all the names.")
        for row in some:
            names = (Literal(lexicon.whole_name(t)) if isinstance(t, Iri) else t for t in row)
            yield (*names, *(term if isinstance(term, Iri) else None for term in row))
