"""The pairs that pass some tests, as blocks: all these instances with all those.

A block is counted without being listed, so a value that everything has costs only its holders.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acn.linkkeys.comparing import ACROSS, Sides, Test
from acn.linkkeys.sets import Bools, Sets, distinct, numbered
from acn.rdf.graph import Ints
from acn.rdf.mapped.arrays import paired

_MOST_MEMBERS = 8_000_000
_MOST_LOOSE = 200


@dataclass(frozen=True, eq=False)
class Blocks:
    count: int
    members: tuple[tuple[Ints, Ints], ...]
    """For each of the two sides: instances, and the block that each is in."""
    sides: Sides = ACROSS

    @classmethod
    def of(cls, ones: Ints, others: Ints, sides: Sides = ACROSS) -> "Blocks":
        return cls(1, tuple((own, np.zeros_like(own)) for own in (ones, others)), sides)

    @classmethod
    def whole(cls, sizes: tuple[int, int]) -> "Blocks":
        return cls.of(np.arange(sizes[0]), np.arange(sizes[1]))

    @cached_property
    def sizes(self) -> Ints:
        ones, others = (np.bincount(own, minlength=self.count) for _, own in self.members)
        return ones * others

    @property
    def size(self) -> int:
        """A pair that shares several values counts once for each."""
        return int(self.sizes.sum())

    def split(self, test: Test) -> "Blocks":
        """Holds every pair that also passes `test`. Unchanged if that needs too much memory."""
        instances, marks = [], []
        for side, (own, blocks) in zip(self.sides, self.members, strict=True):
            tokens = test.halves[side].tokens
            if tokens.sizes[own].sum() > _MOST_MEMBERS:
                return self
            which, items = tokens.spread(own)
            instances.append(own[which])
            marks.append(paired(blocks[which], items))
        count, blocks_of = numbered(*marks)
        found = Blocks(count, tuple(zip(instances, blocks_of, strict=True)), self.sides)
        return found.keeping(found.sizes > (self.sides[0] == self.sides[1]))

    def passing(self, tests: Sequence[Test]) -> "Blocks":
        """Holds every pair that passes them all. Single values first: they never add a member."""
        found = self
        for test in sorted(tests, key=lambda own: not own.is_single_valued):
            found = min(found.split(test), found, key=lambda own: own.size)
        return found

    def keeping(self, blocks: Bools) -> "Blocks":
        kept = tuple((own[blocks[at]], at[blocks[at]]) for own, at in self.members)
        return Blocks(self.count, kept, self.sides)

    def pairs(self) -> Ints:
        """Packed. Within one graph, each pair of two instances comes once."""
        (ones, first), (others, second) = self.members
        which, partners = Sets.of(self.count, second, others).spread(first)
        found = paired(ones[which], partners)
        return distinct(found[ones[which] < partners] if self.sides[0] == self.sides[1] else found)


class Roots:
    """The least sets of tests that hold for at most `budget` pairs, with their blocks.

    Whatever passes fewer pairs than that has one of them among its tests.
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
        loose.sort(key=lambda own: own[1].size)
        order = [at for (at,), _ in loose]
        found: list[set[int]] = []
        tried = 0
        while loose:
            own, blocks = loose.pop(0)
            for at in order[order.index(own[-1]) + 1 :]:
                if any(root <= {*own, at} for root in found):
                    continue
                if (tried := tried + 1) > _MOST_LOOSE:
                    self.is_complete = False
                    yield from () if found else self._deepest(order)
                    return
                narrower = blocks.split(self._tests[at])
                if narrower.size <= self._budget:
                    found.append({*own, at})
                    yield (*own, at), narrower
                elif narrower.size < blocks.size:
                    loose.append(((*own, at), narrower))

    def _deepest(self, order: Sequence[int]) -> Iterator[tuple[tuple[int, ...], Blocks]]:
        """Where only many tests together tell things apart, the first of them that do."""
        blocks = self._whole
        for count, at in enumerate(order, 1):
            if (blocks := blocks.split(self._tests[at])).size <= self._budget:
                yield tuple(order[:count]), blocks
                return
