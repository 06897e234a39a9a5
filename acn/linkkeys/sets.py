"""Many sets of integers in two arrays (compressed sparse rows). A set's index is its owner."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from acn.rdf.coded.arrays import paired, spans, united
from acn.rdf.graph import NODE_MASK, SHIFT, Ints

Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]

NOTHING: Ints = np.zeros(0, np.int64)
_AT_ONCE = 2_000_000


def unpacked(pairs: Ints) -> tuple[Ints, Ints]:
    """The two halves of packed pairs, kept at 64 bits so that they can be packed again."""
    return pairs >> SHIFT, pairs & NODE_MASK


def distinct(*arrays: Ints) -> Ints:
    """The sorted distinct values of some arrays, of 64 bits even if there are none."""
    return united([NOTHING, *arrays])


def among(wanted: Ints, ordered: Ints) -> Bools:
    """Whether each wanted value is in `ordered`, by binary search: pairs are too large to index."""
    if not len(ordered):
        return np.zeros(len(wanted), bool)
    is_in: Bools = ordered[np.searchsorted(ordered, wanted).clip(max=len(ordered) - 1)] == wanted
    return is_in


def positions(wanted: Ints, ordered: Ints) -> Ints:
    """The index of each wanted value in `ordered`, or -1."""
    return np.where(among(wanted, ordered), np.searchsorted(ordered, wanted), -1)


def numbered(*arrays: Ints) -> tuple[int, list[Ints]]:
    """The number of distinct values in the arrays, and each array with ranks for its values."""
    values, ranks = np.unique(np.concatenate(arrays), return_inverse=True)
    return len(values), np.split(ranks, np.cumsum([len(array) for array in arrays[:-1]], dtype=int))


@dataclass(frozen=True, eq=False)
class Sets:
    starts: Ints
    items: Ints

    @classmethod
    def of(cls, size: int, owners: Ints, items: Ints) -> "Sets":
        """`size` sets, from parallel arrays of owners and items, without repeats or negatives."""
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
        """The one item of each owner, or -1 for an empty set. `None` if any set has several."""
        if self.sizes.max(initial=0) > 1:
            return None
        singles = np.full(len(self), -1)
        singles[self.sizes > 0] = self.items
        return singles

    def spread(self, owners: Ints) -> tuple[Ints, Ints]:
        """All items of `owners`, as parallel arrays: an index into `owners`, and the item."""
        sizes = self.sizes[owners]
        items = self.items[spans(self.starts[owners], sizes)]
        return np.repeat(np.arange(len(owners)), sizes), items

    def spread_in_batches(self, owners: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Like `spread`, in batches of about `_AT_ONCE` items."""
        sizes = self.sizes[owners]
        cuts = np.searchsorted(np.cumsum(sizes), range(_AT_ONCE, int(sizes.sum()), _AT_ONCE))
        for start, end in pairwise([0, *cuts.tolist(), len(owners)]):
            which, items = self.spread(owners[start:end])
            yield start + which, items

    def renamed(self, items: Ints) -> "Sets":
        return Sets.of(len(self), self.owners, items)

    def then(self, following: "Sets") -> "Sets":
        """The composition of two relations: each item is replaced by its set in `following`."""
        which, items = following.spread(self.items)
        return Sets.of(len(self), self.owners[which], items)

    def has(self, owners: Ints, items: Ints) -> Bools:
        if self.singles is not None:
            is_equal: Bools = self.singles[owners] == items
            return is_equal
        return among(paired(owners, items), self._pairs)

    @cached_property
    def _pairs(self) -> Ints:
        return paired(self.owners, self.items)

    def digests(self) -> Ints:
        """A 64-bit hash of each set: the sum of its items mixed by SplitMix64, or 0 if empty."""
        mixed = self.items.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])
        return np.diff(sums[self.starts]).view(np.int64)


def intersect(first: Sets, ones: Ints, second: Sets, others: Ints) -> Bools:
    """For each pair of owners, whether their sets share an item."""
    if first.singles is not None:
        items = first.singles[ones]
        return (items >= 0) & second.has(others, items)
    if second.singles is not None:
        return intersect(second, others, first, ones)
    shares, is_smaller = np.zeros(len(ones), bool), first.sizes[ones] <= second.sizes[others]
    for pairs, small, owners, large, other in (
        (np.flatnonzero(is_smaller), first, ones, second, others),
        (np.flatnonzero(~is_smaller), second, others, first, ones),
    ):
        for which, items in small.spread_in_batches(owners[pairs]):
            spread = pairs[which]
            shares[spread[large.has(other[spread], items)]] = True
    return shares
