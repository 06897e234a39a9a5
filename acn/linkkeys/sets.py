"""A set of integers for each of many owners, in two arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from acn.rdf.graph import NODE_MASK, SHIFT, Ints
from acn.rdf.mapped.arrays import paired, spans, united

Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]

NOTHING: Ints = np.zeros(0, np.int64)
_AT_ONCE = 2_000_000


def unpacked(pairs: Ints) -> tuple[Ints, Ints]:
    """The halves of what `paired` gives, still of 64 bits, since they are paired again."""
    return pairs >> SHIFT, pairs & NODE_MASK


def distinct(*arrays: Ints) -> Ints:
    """Sorted, and of 64 bits even if there are none."""
    return united([NOTHING, *arrays])


def among(wanted: Ints, ordered: Ints) -> Bools:
    """By binary search: pairs are too large to index a table."""
    if not len(ordered):
        return np.zeros(len(wanted), bool)
    found: Bools = ordered[np.searchsorted(ordered, wanted).clip(max=len(ordered) - 1)] == wanted
    return found


def places(wanted: Ints, ordered: Ints) -> Ints:
    """Where each stands, or -1."""
    return np.where(among(wanted, ordered), np.searchsorted(ordered, wanted), -1)


def numbered(*arrays: Ints) -> tuple[int, list[Ints]]:
    """How many distinct values they hold, and each with its values replaced by their ranks."""
    values, ranks = np.unique(np.concatenate(arrays), return_inverse=True)
    return len(values), np.split(ranks, np.cumsum([len(own) for own in arrays[:-1]], dtype=int))


@dataclass(frozen=True, eq=False)
class Sets:
    starts: Ints
    items: Ints

    @classmethod
    def of(cls, size: int, owners: Ints, items: Ints) -> "Sets":
        """Repeats and negative items are dropped."""
        owners, items = unpacked(distinct(paired(owners, items)[items >= 0]))
        return cls(np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=size))]), items)

    @classmethod
    def one_each(cls, items: Ints) -> "Sets":
        return cls(np.concatenate([[0], np.cumsum(items >= 0)]), items[items >= 0])

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def singles(self) -> Ints | None:
        """The item of each owner, or -1, if none has several."""
        if self.sizes.max(initial=0) > 1:
            return None
        found = np.full(len(self), -1)
        found[self.sizes > 0] = self.items
        return found

    def spread(self, owners: Ints) -> tuple[Ints, Ints]:
        """Each item of each of `owners`, after that owner's place in them."""
        sizes = self.sizes[owners]
        return np.repeat(np.arange(len(owners)), sizes), self.items[
            spans(self.starts[owners], sizes)
        ]

    def renamed(self, items: Ints) -> "Sets":
        return Sets.of(len(self), self.owners, items)

    def then(self, following: "Sets") -> "Sets":
        which, items = following.spread(self.items)
        return Sets.of(len(self), self.owners[which], items)

    def has(self, owners: Ints, items: Ints) -> Bools:
        if self.singles is not None:
            found: Bools = self.singles[owners] == items
            return found
        return among(paired(owners, items), self._pairs)

    @cached_property
    def _pairs(self) -> Ints:
        return paired(self.owners, self.items)

    def digests(self) -> Ints:
        """64 bits for each set: the sum of its items, mixed as SplitMix64 does. 0 if empty."""
        mixed = self.items.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])
        return np.diff(sums[self.starts]).view(np.int64)


def meet(first: Sets, ones: Ints, second: Sets, others: Ints) -> Bools:
    """For each pair of owners, whether their sets share an item."""
    if first.singles is not None:
        items = first.singles[ones]
        return (items >= 0) & second.has(others, items)
    if second.singles is not None:
        return meet(second, others, first, ones)
    found, is_smaller = np.zeros(len(ones), bool), first.sizes[ones] <= second.sizes[others]
    for pairs, small, own, large, other in (
        (np.flatnonzero(is_smaller), first, ones, second, others),
        (np.flatnonzero(~is_smaller), second, others, first, ones),
    ):
        for part in batches(small.sizes[own[pairs]]):
            which, items = small.spread(own[pairs[part]])
            spread = pairs[part][which]
            found[spread[large.has(other[spread], items)]] = True
    return found


def batches(sizes: Ints) -> Iterator[slice]:
    """Runs of a bounded total size."""
    totals = np.cumsum(sizes)
    cuts = np.searchsorted(totals, range(_AT_ONCE, int(sizes.sum()), _AT_ONCE))
    return (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(sizes)]))
