"""Counting a solved tree's rows, and fetching rows by number, without listing them all."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from acn.backends.local.solving import Alternatives, Domain, EdgeSet
from acn.errors import Message, WorkLimitError
from acn.rdf.coded.arrays import UNBOUND, Codes, among, changes, spans, united

_MOST_ROWS = 2**53
"""The largest count that floating point holds exactly."""


def variables_below(branch: EdgeSet | Alternatives) -> set[int]:
    if isinstance(branch, EdgeSet):
        return {branch.end.variable}.union(*map(variables_below, branch.end.branches))
    return set().union(*(variables_below(inner) for way in branch.ways for inner in way.branches))


def projected(node: Domain, kept: Collection[int]) -> Domain:
    """The solved tree without the branches that lead to no kept variable."""
    branches: list[EdgeSet | Alternatives] = []
    for branch in node.branches:
        # A triple's rows differ in its two ends together, so a hidden end must still show.
        if variables_below(branch).isdisjoint(kept) and not node.is_triple:
            continue
        if isinstance(branch, EdgeSet):
            branches.append(EdgeSet(branch.sources, branch.targets, projected(branch.end, kept)))
        else:
            ways = [projected(way, kept) for way in branch.ways]
            bare = Domain(node.variable, united(way.values for way in ways if not way.branches))
            binding = (way for way in ways if way.branches)
            branches.append(Alternatives((*binding, bare), branch.overlaps))
    return Domain(node.variable, node.values, tuple(branches))


def may_repeat(node: Domain) -> bool:
    """Whether two branches of an `or` may both give a row that binds none of their variables."""
    for branch in node.branches:
        below = [branch.end] if isinstance(branch, EdgeSet) else branch.ways
        overlaps = isinstance(branch, Alternatives) and branch.overlaps
        is_nested = any(isinstance(inner, Alternatives) for way in below for inner in way.branches)
        if (overlaps and is_nested) or any(map(may_repeat, below)):
            return True
    return False


@dataclass(frozen=True, slots=True)
class RowCounts:
    """The row counts at each node of a solved tree.

    Rows are numbered in the order of their terms, variable by variable.
    """

    node: Domain
    counts: Codes
    """For each value of the node, the number of rows that start with it."""
    branches: list["_Branch"]

    @classmethod
    def of(cls, node: Domain) -> "RowCounts":
        counts, branches = np.ones(len(node.values)), []
        for branch in node.branches:
            if isinstance(branch, EdgeSet):
                below = [cls.of(branch.end)]
                each = below[0].counts_of(branch.targets).astype(float)
                starts = np.flatnonzero(changes(branch.sources))
                branch_counts = np.add.reduceat(each, starts) if len(starts) else each
            else:
                below, branch_counts = list(map(cls.of, branch.ways)), np.zeros(len(counts))
                for way in below:
                    branch_counts[among(node.values, way.node.values)] += way.counts
            counts *= branch_counts
            if counts.sum() > _MOST_ROWS:
                raise WorkLimitError(Message("The answers are too many to count."))
            branches.append(_Branch(branch, branch_counts.astype(np.int64), below))
        return cls(node, counts.astype(np.int64), branches)

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def counts_of(self, values: Codes) -> Codes:
        """The number of rows for each of `values`, which is 0 if the node does not take it."""
        if not self.branches:
            return among(values, self.node.values).astype(np.int64)
        table = np.zeros(max(values.max(initial=0), self.node.values.max(initial=0)) + 1, np.int64)
        table[self.node.values] = self.counts
        return table[values]

    def numbered(self, numbers: Codes, ranks: Codes, keys: Codes) -> dict[int, Codes]:
        """The column of each variable, for the rows with these numbers.

        `keys` orders the node's own values, and `ranks` all other terms.
        """
        order = np.argsort(keys, kind="stable")
        positions, numbers = _falling_in(self.counts[order], numbers)
        values = self.node.values[order[positions]]
        return {self.node.variable: values} | self._below(values, numbers, ranks)

    def _below(self, values: Codes, numbers: Codes, ranks: Codes) -> dict[int, Codes]:
        """The columns below the node, for row `numbers[i]` among the rows of `values[i]`."""
        positions, columns = self.node.values.searchsorted(values), dict[int, Codes]()
        for branch in reversed(self.branches):
            numbers, remainders = np.divmod(numbers, branch.counts[positions])
            if isinstance(link := branch.part, EdgeSet):
                [end], holders = branch.below, united([values])
                firsts = link.sources.searchsorted(holders)
                edges = spans(firsts, link.sources.searchsorted(holders, "right") - firsts)
                sources, targets = link.sources[edges], link.targets[edges]
                keys = [ranks[column] for column in end.node.terms_of(targets)]
                targets = targets[np.lexsort([*reversed(keys), sources])]
                counts = end.counts_of(targets)
                before = (np.cumsum(counts) - counts)[sources.searchsorted(values)]
                chosen, remainders = _falling_in(counts, before + remainders)
                columns[end.node.variable] = targets[chosen]
                columns |= end._below(targets[chosen], remainders, ranks)
                continue
            for variable in variables_below(link):
                columns[variable] = np.full(len(values), UNBOUND)
            # An unbound cell sorts first, and so do the later ways.
            for way in reversed(branch.below):
                counts = way.counts_of(values)
                is_in = (remainders >= 0) & (remainders < counts)
                for variable, column in way._below(values[is_in], remainders[is_in], ranks).items():
                    columns[variable][is_in] = column
                remainders = remainders - counts
        return columns


@dataclass(frozen=True, slots=True)
class _Branch:
    part: EdgeSet | Alternatives
    counts: Codes
    below: list[RowCounts]


def _falling_in(sizes: Codes, numbers: Codes) -> tuple[Codes, Codes]:
    """For runs of these sizes laid end to end, the run that each number is in, and its offset."""
    ends = np.cumsum(sizes)
    runs = ends.searchsorted(numbers, "right")
    return runs, numbers - (ends[runs] - sizes[runs])
