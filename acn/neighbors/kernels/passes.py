"""Passes over many candidates. Each thread takes every `shares`-th block of them."""

from typing import NamedTuple

from acn.jobs.compiling import inner, kernel
from acn.neighbors.kernels.domains import begin, undo
from acn.neighbors.kernels.layout import (
    ALWAYS,
    NO,
    NONE,
    UNKNOWN,
    YES,
    Adjacency,
    Masks,
    Record,
    Records,
)
from acn.neighbors.kernels.lookups import passes
from acn.neighbors.kernels.matching import add, is_reachable
from acn.rdf.graph import Ints

_BLOCK = 8


class Problem(NamedTuple):
    graph: Adjacency
    elements: Records
    candidates: Ints
    """A row for each, whose columns are the first variables."""


class Patterns(NamedTuple):
    """Pattern `i` is `elements[bounds[i]:bounds[i + 1]]`, each element touching an earlier one."""

    bounds: Ints
    elements: Ints


@inner
def _next_item(item: int, shares: int) -> int:
    return item + 1 if (item + 1) % _BLOCK else item + 1 + (shares - 1) * _BLOCK


@inner
def _replay(problem: Problem, m: Record, patterns: Patterns, pattern: int) -> int:
    """Take a pattern that the candidate is known to match."""
    for at in range(patterns.bounds[pattern], patterns.bounds[pattern + 1]):
        index = patterns.elements[at]
        element = problem.elements[index]
        m.taken[index] = m.stamp
        if element.other != NONE or m.size[element.variable] > 1:
            if add(problem.graph, m, element) != YES:
                return UNKNOWN
    return YES


@kernel
def extend(
    matchers: Records,
    share: int,
    shares: int,
    problem: Problem,
    rows: Ints,
    parents: Ints,
    patterns: Patterns,
    spans: Ints,
    masks: Masks,
    doubts: Ints,
) -> None:
    """Offer each candidate its parent's span of elements, in order, and mark those it takes."""
    m, item = matchers[share], share * _BLOCK
    while item < len(rows) and not m.stop:
        parent = parents[item]
        begin(m, problem.candidates, rows[item])
        index, end = spans[parent, 0], spans[parent, 1]
        if _replay(problem, m, patterns, parent) == UNKNOWN:
            doubts[parent], index = True, end
        while index < end:
            element = problem.elements[index]
            if m.size[element.variable] == NONE:
                index = max(index + 1, element.on_absence)
                continue
            outcome = NO
            is_new = element.unless != NONE and m.size[element.other] == NONE
            if not (is_new and (element.unless == ALWAYS or m.taken[element.unless] == m.stamp)):
                outcome = add(problem.graph, m, element)
            if outcome == YES:
                m.taken[index] = m.stamp
                bit = index - spans[parent, 0]
                masks[item, bit >> 3] |= 1 << (bit & 7)
                index += 1
            else:
                if outcome == UNKNOWN:
                    doubts[parent] = True
                index = max(index + 1, element.on_failure)
        item = _next_item(item, shares)


@kernel
def group(matchers: Records, parents: Ints, masks: Masks, table: Ints, leaders: Ints) -> None:
    """For each item, the first with the same parent and mask. `table` is 2^n zeros."""
    m = matchers[0]
    for item in range(len(parents)):
        if m.stop:
            return
        slot = parents[item]
        for byte in range(masks.shape[1]):
            slot = (slot ^ masks[item, byte]) * 0x100000001B3
        slot = slot ^ slot >> 29
        while True:
            slot &= len(table) - 1
            if table[slot] == 0:
                table[slot] = item + 1
            leader, byte = table[slot] - 1, 0
            while byte < masks.shape[1] and masks[leader, byte] == masks[item, byte]:
                byte += 1
            if byte == masks.shape[1] and parents[leader] == parents[item]:
                leaders[item] = leader
                break
            slot += 1


@kernel
def build_trie(patterns: Patterns, trie: Ints, ends: Ints, path: Ints) -> int:
    """Lay out sorted patterns so that a shared start is matched once, and give the nodes used.

    A node is (element, depth, the first node outside its subtree), and node 0 is the empty pattern.
    """
    size, length, before = 1, 0, 0
    path[0] = 0
    for pattern in range(len(ends)):
        start, end = patterns.bounds[pattern], patterns.bounds[pattern + 1]
        shared = 0
        while shared < min(length, end - start):
            if patterns.elements[before + shared] != patterns.elements[start + shared]:
                break
            shared += 1
        for depth in range(shared + 1, length + 1):
            trie[path[depth], 2] = size
        length, before = end - start, start
        for depth in range(shared + 1, length + 1):
            trie[size, 0], trie[size, 1] = patterns.elements[start + depth - 1], depth
            path[depth] = size
            size += 1
        ends[pattern] = path[length]
    for depth in range(length + 1):
        trie[path[depth], 2] = size
    return size


@kernel
def count(
    matchers: Records, share: int, shares: int, problem: Problem, trie: Ints, counts: Ints
) -> None:
    """For each node, count the candidates that match it, and those that it left undecided."""
    m, row = matchers[share], share
    while row < len(problem.candidates) and not m.stop:
        begin(m, problem.candidates, row)
        m.marks[0] = m.depth
        counts[share, 0, 0] += 1
        node = 1
        while node < len(trie):
            index, depth = trie[node, 0], trie[node, 1]
            element = problem.elements[index]
            if m.depth > m.marks[depth - 1]:
                undo(m, m.marks[depth - 1])
            if element.other == NONE and element.variable < problem.candidates.shape[1]:
                # The same test on the candidate itself stands in many branches.
                m.steps += 1
                if abs(m.taken[index]) != m.stamp:
                    code = problem.candidates[row, element.variable]
                    holds = code != NONE and passes(problem.graph, element, code)
                    m.taken[index] = m.stamp if holds else -m.stamp
                outcome = YES if m.taken[index] > 0 else NO
            else:
                outcome = add(problem.graph, m, element)
            if outcome != NO:
                counts[share, node, outcome - YES] += 1
            m.marks[depth] = m.depth
            node = node + 1 if outcome == YES else trie[node, 2]
        row += shares


@kernel
def first_failures(
    matchers: Records,
    share: int,
    shares: int,
    problem: Problem,
    rows: Ints,
    pattern: Ints,
    failures: Ints,
) -> None:
    """Where in the pattern each candidate fails: its length if nowhere, NONE if undecided."""
    m, item = matchers[share], share * _BLOCK
    while item < len(rows) and not m.stop:
        begin(m, problem.candidates, rows[item])
        at, outcome = 0, YES
        while at < len(pattern) and outcome == YES:
            outcome = add(problem.graph, m, problem.elements[pattern[at]])
            at += outcome == YES
        failures[item] = NONE if outcome == UNKNOWN else at
        item = _next_item(item, shares)


@inner
def _is_open(problem: Problem, m: Record, index: int) -> bool:
    return bool(m.taken[index] == 0) and is_reachable(m, problem.elements[index])


@kernel
def keep_most(
    matchers: Records,
    share: int,
    shares: int,
    problem: Problem,
    frame: Ints,
    costs: Ints,
    horizon: int,
    masks: Masks,
    losses: Ints,
) -> None:
    """Find for each candidate a maximal set of elements that it matches, `frame` among them.

    If some set loses at most `horizon` in `costs`, the one found loses least: a branch and bound
    also tries leaving out each element that narrowed a domain. A loss of NONE means undecided.
    """
    m, item, size = matchers[share], share * _BLOCK, len(problem.elements)
    while item < len(problem.candidates) and not m.stop:
        begin(m, problem.candidates, item)
        is_sure = True
        for index in range(size):
            m.taken[index] = 0
        for index in frame:
            is_sure &= add(problem.graph, m, problem.elements[index]) == YES
            m.taken[index] = 1
        index, level, lost, bound, best = 0, 0, 0, 1 << 40, NONE
        while not m.stop:
            while index < size and not _is_open(problem, m, index):
                index += 1
            if index < size and lost <= bound:
                element = problem.elements[index]
                m.path[level], m.marks[level] = index, m.depth
                outcome = add(problem.graph, m, element)
                is_sure &= outcome != UNKNOWN
                m.taken[index] = 1 if outcome == YES else -1
                lost += 0 if outcome == YES else costs[index]
                index = 0 if outcome == YES and element.other != NONE else index + 1
                level += 1
                continue
            loss = 0
            for index in range(size):
                loss += costs[index] if m.taken[index] <= 0 else 0
            if loss <= bound:
                best, bound = loss, min(loss - 1, horizon)
                for byte in range(masks.shape[1]):
                    masks[item, byte] = 0
                for index in range(size):
                    if m.taken[index] > 0:
                        masks[item, index >> 3] |= 1 << (index & 7)
            # Back to the last element that is worth leaving out.
            while level > 0:
                index = m.path[level - 1]
                if m.taken[index] < 0:
                    lost -= costs[index]
                elif m.depth > m.marks[level - 1]:
                    undo(m, m.marks[level - 1])
                    if lost + costs[index] <= bound:
                        m.taken[index] = -1
                        lost += costs[index]
                        break
                m.taken[index] = 0
                level -= 1
            if level == 0:
                break
        losses[item] = best if is_sure and not m.stop else NONE
        item = _next_item(item, shares)
