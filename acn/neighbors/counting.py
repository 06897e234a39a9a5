"""Distances counted on an endpoint."""

from collections.abc import Sequence
from dataclasses import replace

from acn.errors import QueryFailedError
from acn.navigation.inquiry import Inquiry, counting, solutions
from acn.neighbors.concept import Concept
from acn.query.scope import columns
from acn.query.tree import Query
from acn.sources.batching import count

MOST_COUNTED = 10_000


def answers(inquiry: Inquiry, query: Query, most: int) -> str:
    return solutions(inquiry.compiler, query.root, [noun.id for noun in columns(query.root)], most)


def counted(inquiry: Inquiry, concepts: Sequence[Concept]) -> list[Concept]:
    """In one request. A distance that it cannot settle stays a lower bound, and is marked."""
    writer = inquiry.compiler.writer
    parts = [counting(answers(inquiry, c.query, MOST_COUNTED), writer) for c in concepts]
    try:
        tables = inquiry.batcher.select(parts, inquiry.deadline.share(0.6))
    except QueryFailedError:
        return [replace(concept, exact=False) for concept in concepts]
    return [
        replace(
            concept,
            distance=max(concept.distance, count(table)),
            exact=table.complete and concept.distance <= count(table) < MOST_COUNTED,
        )
        for concept, table in zip(concepts, tables, strict=True)
    ]
