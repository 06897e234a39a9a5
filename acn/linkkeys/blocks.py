"""Blocking: the pairs that may pass some tests, held as blocks.

A block pairs each of some instances of one side with each of some of the other. It is counted
without being listed, so a value that all instances share costs linear work, not quadratic.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acn.linkkeys.comparing import ACROSS, Sides, Test
from acn.linkkeys.sets import Bools, Sets, distinct, numbered
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Ints

_MOST_MEMBERS = 8_000_000
_MOST_LOOSE = 200


@dataclass(frozen=True, eq=False)
class Blocks:
    count: int
    members: tuple[tuple[Ints, Ints], ...]
    """For each of the two sides, two parallel arrays: instances, and the block of each."""
    sides: Sides = ACROSS

    @classmethod
    def of(cls, ones: Ints, others: Ints, sides: Sides = ACROSS) -> "Blocks":
        members = tuple((instances, np.zeros_like(instances)) for instances in (ones, others))
        return cls(1, members, sides)

    @classmethod
    def whole(cls, sizes: tuple[int, int]) -> "Blocks":
        return cls.of(np.arange(sizes[0]), np.arange(sizes[1]))

    @cached_property
    def sizes(self) -> Ints:
        ones, others = (np.bincount(blocks, minlength=self.count) for _, blocks in self.members)
        return ones * others

    @property
    def size(self) -> int:
        """The number of pairs. A pair that shares several values counts once for each."""
        return int(self.sizes.sum())

    def split(self, test: Test) -> "Blocks":
        """Finer blocks that keep every pair that passes `test`, or `self` if too large to split."""
        instances, marks = [], []
        for side, (members, blocks) in zip(self.sides, self.members, strict=True):
            tokens = test.halves[side].tokens
            if tokens.sizes[members].sum() > _MOST_MEMBERS:
                return self
            which, items = tokens.spread(members)
            instances.append(members[which])
            marks.append(paired(blocks[which], items))
        count, blocks_of = numbered(*marks)
        finer = Blocks(count, tuple(zip(instances, blocks_of, strict=True)), self.sides)
        return finer.keeping(finer.sizes > (self.sides[0] == self.sides[1]))

    def passing(self, tests: Sequence[Test]) -> "Blocks":
        """Blocks that keep every pair that passes all `tests`, and perhaps others.

        Single-valued tests are applied first, because they never add a member.
        """
        blocks = self
        for test in sorted(tests, key=lambda other: not other.is_single_valued):
            blocks = min(blocks.split(test), blocks, key=lambda option: option.size)
        return blocks

    def keeping(self, blocks: Bools) -> "Blocks":
        kept = tuple((instances[blocks[at]], at[blocks[at]]) for instances, at in self.members)
        return Blocks(self.count, kept, self.sides)

    def pairs(self) -> Ints:
        """The pairs, packed. Within one graph, two different instances make one pair."""
        (ones, first), (others, second) = self.members
        which, partners = Sets.of(self.count, second, others).spread(first)
        pairs = paired(ones[which], partners)
        return distinct(pairs[ones[which] < partners] if self.sides[0] == self.sides[1] else pairs)


class Roots:
    """The minimal sets of tests that at most `budget` pairs pass, each with its blocks.

    Every set of tests within the budget includes one of these roots, unless the search was cut
    short, which clears `is_complete`.
    """

    def __init__(self, tests: Sequence[Test], whole: Blocks, budget: int) -> None:
        self._tests, self._whole, self._budget = tests, whole, budget
        self.is_complete = True

    def __iter__(self) -> Iterator[tuple[tuple[int, ...], Blocks]]:
        loose: list[tuple[tuple[int, ...], Blocks]] = []
        for at, test in enumerate(self._tests):
            if test.can_link and (blocks := self._whole.split(test)).size:
                if blocks.size <= self._budget:
                    yield (at,), blocks
                else:
                    loose.append(((at,), blocks))
        loose.sort(key=lambda entry: entry[1].size)
        order = [at for (at,), _ in loose]
        roots: list[set[int]] = []
        tried = 0
        while loose:
            chosen, blocks = loose.pop(0)
            for at in order[order.index(chosen[-1]) + 1 :]:
                if any(root <= {*chosen, at} for root in roots):
                    continue
                if (tried := tried + 1) > _MOST_LOOSE:
                    self.is_complete = False
                    yield from () if roots else self._deepest(order)
                    return
                narrower = blocks.split(self._tests[at])
                if narrower.size <= self._budget:
                    roots.append({*chosen, at})
                    yield (*chosen, at), narrower
                elif narrower.size < blocks.size:
                    loose.append(((*chosen, at), narrower))

    def _deepest(self, order: Sequence[int]) -> Iterator[tuple[tuple[int, ...], Blocks]]:
        """A fallback root where only many tests together fit the budget: a prefix of `order`."""
        blocks = self._whole
        for count, at in enumerate(order, 1):
            if (blocks := blocks.split(self._tests[at])).size <= self._budget:
                yield tuple(order[:count]), blocks
                return
