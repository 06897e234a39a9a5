"""Running the kernels on every core, until a deadline."""

import copy
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from acn.errors import Message, TooLargeError
from acn.jobs.batches import cores
from acn.jobs.deadline import POLL_SECONDS, Deadline, check_deadline
from acn.jobs.threads import finish_by
from acn.neighbors.context import SearchLimits
from acn.neighbors.kernels import passes
from acn.neighbors.kernels.layout import MATCHER, NONE, Masks, untouched
from acn.neighbors.kernels.passes import Patterns, Problem
from acn.rdf.graph import Ints

Pattern = bytes
"""Indexes of elements, two bytes each: compact, and quick to extend, compare and sort."""

_SMALL_JOB = 20_000
_PORTION_BYTES = 1_000_000
_EXTENSIONS = 8


class OutOfTimeError(Exception):
    """A pass was stopped, and its output is void."""


def stop_if_passed(deadline: Deadline | None) -> None:
    """Raise if `deadline` has passed or, without one, if the deadline of the request has."""
    if deadline is None:
        check_deadline()
    elif deadline.passed:
        raise OutOfTimeError


def packed(elements: Sequence[int] | Ints) -> Pattern:
    return np.asarray(elements, np.uint16).tobytes()


def unpacked(pattern: Pattern) -> Ints:
    return np.frombuffer(pattern, np.uint16).astype(np.int64)


def flattened(patterns: Sequence[Pattern]) -> Patterns:
    bounds = np.cumsum([0, *map(len, patterns)], dtype=np.int64) // 2
    return Patterns(bounds, unpacked(b"".join(patterns)))


def portions(patterns: Sequence[Pattern], *, as_trie: bool = False) -> Iterator[Sequence[Pattern]]:
    """Runs of patterns that are small enough to spell out in full-size integers.

    A pattern that extends the one before it adds little to a trie, so more of those fit.
    """
    start = size = 0
    for end, pattern in enumerate(patterns):
        if size > _PORTION_BYTES:
            yield patterns[start:end]
            start, size = end, 0
        is_extension = as_trie and end > start and pattern.startswith(patterns[end - 1])
        size += len(pattern) // (_EXTENSIONS if is_extension else 1)
    yield patterns[start:]


class Matcher:
    """Matches patterns against the candidates of one problem. For one caller at a time."""

    def __init__(
        self, problem: Problem, threads: int | None = None, limits: SearchLimits | None = None
    ) -> None:
        self.problem, self._most_steps = problem, (limits or SearchLimits()).match_steps
        self._states = untouched(threads or cores(), MATCHER)
        self._states["size"] = self._states["arc"] = NONE
        self._states["patience"] = self._most_steps
        self._threads = ThreadPoolExecutor(len(self._states))

    def over(self, candidates: Ints) -> "Matcher":
        """A matcher for other candidates, which shares the elements, memory and threads."""
        other = copy.copy(self)
        other.problem = self.problem._replace(candidates=np.ascontiguousarray(candidates))
        return other

    @property
    def steps(self) -> int:
        """The work done so far, which depends on neither the clock nor the number of threads."""
        return int(self._states["steps"].sum())

    @property
    def peak_bytes(self) -> int:
        """The most memory that matches have taken at once."""
        return 8 * int(self._states["peak"].sum())

    def extend(
        self,
        rows: Ints,
        parents: Ints,
        patterns: Sequence[Pattern],
        spans: Ints,
        deadline: Deadline | None,
    ) -> tuple[Masks, Ints]:
        """The elements that each row matches, and the parents where one was left undecided."""
        width = int((spans[:, 1] - spans[:, 0]).max())
        masks = np.zeros((len(rows), (width + 7) // 8), np.uint8)
        doubts = np.zeros(len(patterns), np.int64)
        arguments = (self.problem, rows, parents, flattened(patterns), spans, masks, doubts)
        self._share(passes.extend, len(rows) * width, deadline, *arguments)
        return masks, doubts

    def group(self, parents: Ints, masks: Masks, deadline: Deadline | None) -> tuple[Ints, Ints]:
        """The first item of each group of equal parent and mask, and the group of each item."""
        table = np.zeros(2 << len(parents).bit_length(), np.int64)
        leaders = np.zeros(len(parents), np.int64)
        self._run(passes.group, [(parents, masks, table, leaders)], masks.size, deadline)
        leads = leaders == np.arange(len(leaders))
        return np.flatnonzero(leads), (np.cumsum(leads) - 1)[leaders]

    def distances(self, patterns: Sequence[Pattern], deadline: Deadline | None) -> Ints:
        """How many candidates match each pattern, or NONE where one was left undecided."""
        order = sorted(range(len(patterns)), key=patterns.__getitem__)
        counts = np.empty(len(order), np.int64)
        parts = portions([patterns[i] for i in order], as_trie=True)
        counts[order] = np.concatenate([self._counted(part, deadline) for part in parts])
        return counts

    def _counted(self, patterns: Sequence[Pattern], deadline: Deadline | None) -> Ints:
        flat = flattened(patterns)
        trie = np.zeros((len(flat.elements) + 1, 3), np.int64)
        ends = np.zeros(len(patterns), np.int64)
        trie = trie[: passes.build_trie(flat, trie, ends, np.zeros(len(trie), np.int64))]
        counts = np.zeros((len(self._states), len(trie), 2), np.int64)
        work = len(self.problem.candidates) * len(trie)
        self._share(passes.count, work, deadline, self.problem, trie, counts)
        totals: Ints = counts[:, ends, 0].sum(axis=0)
        for node in np.flatnonzero(counts[:, :, 1].any(axis=0)):
            totals[(node <= ends) & (ends < trie[node, 2])] = NONE
        return totals

    def failures(self, pattern: Ints, rows: Ints) -> Ints:
        """Where in the pattern each row fails: its length if nowhere, NONE if undecided."""
        positions = np.zeros(len(rows), np.int64)
        work = len(rows) * len(pattern)
        self._share(passes.first_failures, work, None, self.problem, rows, pattern, positions)
        return positions

    def extent(self, pattern: Ints, rows: Ints | None = None) -> Ints:
        """The candidates, or those of `rows`, that match a pattern, in any number of steps."""
        rows = np.arange(len(self.problem.candidates)) if rows is None else rows
        self._states["patience"] = 1 << 60
        try:
            failures = self.failures(pattern, rows)
        finally:
            self._states["patience"] = self._most_steps
        if (failures == NONE).any():
            raise TooLargeError(
                Message("The matches of this pattern do not fit in the search's memory.")
            )
        return np.extract(failures == len(pattern), rows)

    def keep_most(
        self, frame: Ints, costs: Ints, horizon: int, deadline: Deadline | None
    ) -> tuple[Masks, Ints]:
        """For each candidate a maximal set of elements, and what it loses: see the kernel."""
        size = len(self.problem.candidates)
        masks = np.zeros((size, (len(costs) + 7) // 8), np.uint8)
        losses = np.zeros(size, np.int64)
        arguments = (self.problem, frame, costs, horizon, masks, losses)
        self._share(passes.keep_most, size * len(costs), deadline, *arguments)
        return masks, losses

    def _share(
        self, kernel: Callable[..., None], work: int, deadline: Deadline | None, *arguments: object
    ) -> None:
        shares = 1 if work < _SMALL_JOB else len(self._states)
        self._run(kernel, [(i, shares, *arguments) for i in range(shares)], work, deadline)

    def _run(
        self,
        kernel: Callable[..., None],
        calls: Sequence[tuple[object, ...]],
        work: int,
        deadline: Deadline | None,
    ) -> None:
        stop_if_passed(deadline)
        if work < _SMALL_JOB and (deadline is None or kernel is passes.group):
            return kernel(self._states, *calls[0])
        running = [self._threads.submit(kernel, self._states, *call) for call in calls]
        try:
            if deadline and not finish_by(deadline, *running):
                raise OutOfTimeError
            while wait(running, POLL_SECONDS).not_done:
                check_deadline()
        finally:
            self._states["stop"] = True
            wait(running)
            self._states["stop"] = False
        for call in running:
            call.result()
        return None
