"""Distances counted on an endpoint."""

from collections.abc import Sequence
from dataclasses import replace

from acn.errors import QueryFailedError
from acn.navigation.context import QueryContext
from acn.neighbors.concept import Concept

MOST_COUNTED = 10_000


def counted(query_context: QueryContext, concepts: Sequence[Concept]) -> list[Concept]:
    """In one request. A distance that it cannot settle stays a lower bound, and is marked."""
    try:
        queries = [concept.query for concept in concepts]
        counts = query_context.backend.count(queries, MOST_COUNTED, query_context.budget.share(0.6))
    except QueryFailedError:
        return [replace(concept, exact=False) for concept in concepts]
    return [
        replace(
            concept,
            distance=max(concept.distance, count.value),
            exact=count.exact and concept.distance <= count.value,
        )
        for concept, count in zip(concepts, counts, strict=True)
    ]
