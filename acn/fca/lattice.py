"""Concepts in their covering order."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from acn.fca.context import FormalConcept, FormalContext, grouped
from acn.fca.enumeration import concepts, count
from acn.jobs.deadline import check_deadline


@dataclass(frozen=True)
class Lattice:
    """With a minimum support it is only the top of one."""

    context: FormalContext
    concepts: Sequence[FormalConcept]
    """Largest first, so each comes after all that are above it."""

    @classmethod
    def of(
        cls, context: FormalContext, min_support: int = 0, limit: int | None = None
    ) -> "Lattice":
        if limit is not None:
            count(context, min_support, limit)
        found = sorted(concepts(context, min_support), key=lambda c: (-c.support, c.intent))
        return cls(context, found)

    @cached_property
    def lower(self) -> list[list[int]]:
        """The concepts just below each: those that every one of their new attributes leads to."""
        places = {concept.extent: at for at, concept in enumerate(self.concepts)}
        columns = grouped((column, at) for at, column in enumerate(self.context.columns)).items()
        found = []
        for extent, intent in self.concepts:
            check_deadline()
            ways: dict[int, int] = defaultdict(int)
            for column, attributes in columns:
                if not attributes & intent and (child := places.get(extent & column)) is not None:
                    ways[child] |= attributes
            own = (c for c, added in ways.items() if self.concepts[c].intent == intent | added)
            found.append(sorted(own))
        return found


def inverted(covers: Sequence[Sequence[int]]) -> list[list[int]]:
    """Upper covers from lower ones, or the other way."""
    found: list[list[int]] = [[] for _ in covers]
    for at, others in enumerate(covers):
        for other in others:
            found[other].append(at)
    return found


def covers_of(extents: Sequence[int]) -> list[list[int]]:
    """The lower covers among any distinct sets that are listed largest first."""
    found: list[list[int]] = []
    for at, extent in enumerate(extents):
        own: list[int] = []
        for other in range(at + 1, len(extents)):
            smaller = extents[other]
            if not smaller & ~extent and all(smaller & ~extents[cover] for cover in own):
                own.append(other)
        found.append(own)
    return found
