"""The values that each variable can still take, and the trail that undoes changes to them.

A *domain* is a sorted stretch of the pool that is never rewritten, so variables can share one and
its start identifies it. A description repeats itself (forty cities, each asked the same things),
so each operation on a domain is remembered while its candidate is being matched.
"""

from acn.jobs.compiling import inner
from acn.neighbors.kernels.layout import (
    MEMO,
    NO,
    NONE,
    POOL,
    TRAIL,
    UNKNOWN,
    YES,
    Adjacency,
    Record,
)
from acn.neighbors.kernels.lookups import first_from, passes, run_of
from acn.rdf.graph import NODE_MASK, SHIFT, Ints

# A trail entry is (DOMAIN, variable, old start, old size, the pool's old use), or
# (ARC or CYCLE, variable, other variable, label from the other, the variable's previous arc).
DOMAIN, ARC, CYCLE = 0, 1, 2

_REVISE, _HAVING, _TARGETS = -1, -2, -3
_REMEMBERED = POOL // 8
"""Past this much of the pool, results are no longer kept, and undoing frees them."""


@inner
def record(m: Record, kind: int, variable: int, first: int, second: int, third: int) -> None:
    m.trail[m.depth, 0] = kind
    m.trail[m.depth, 1] = variable
    m.trail[m.depth, 2] = first
    m.trail[m.depth, 3] = second
    m.trail[m.depth, 4] = third
    m.depth += 1


@inner
def set_domain(m: Record, variable: int, start: int, size: int) -> None:
    record(m, DOMAIN, variable, m.start[variable], m.size[variable], m.used)
    m.start[variable], m.size[variable], m.fresh[variable] = start, size, True
    m.used = max(m.used, start + size)
    m.peak = max(m.peak, m.used + 5 * m.depth)


@inner
def undo(m: Record, depth: int) -> None:
    while m.depth > depth:
        m.depth -= 1
        kind, variable = m.trail[m.depth, 0], m.trail[m.depth, 1]
        if kind == DOMAIN:
            m.start[variable], m.size[variable] = m.trail[m.depth, 2], m.trail[m.depth, 3]
            m.used = max(m.kept, m.trail[m.depth, 4])
        else:
            m.arc[variable] = m.trail[m.depth, 4]
            m.cycles -= kind == CYCLE


@inner
def begin(m: Record, candidates: Ints, row: int) -> None:
    """Bind the first variables to a candidate. One that it leaves empty can never be bound."""
    m.kept = 0
    undo(m, 0)
    m.stamp += 1
    m.steps += 1
    for variable in range(candidates.shape[1]):
        m.pool[m.used] = candidates[row, variable]
        set_domain(m, variable, m.used, 0 if candidates[row, variable] == NONE else 1)


@inner
def is_spent(m: Record, room: int) -> bool:
    return bool(m.stop or m.steps > m.limit or m.used + room > POOL or m.depth + 4 > TRAIL)


@inner
def position(m: Record, variable: int, code: int) -> int:
    start = m.start[variable]
    at = first_from(m.pool, start, start + m.size[variable], code)
    return at - start if at < start + m.size[variable] and m.pool[at] == code else NONE


@inner
def _recall(m: Record, variable: int, one: int, two: int) -> tuple[int, bool]:
    """The slot for an operation on a variable's domain, and whether it holds the result."""
    m.steps += 1
    start = m.start[variable]
    slot = (start * 0x9E3779B1 + (one ^ one >> 29) * 0x85EBCA77 + two * 0xC2B2AE3D) >> 13 & MEMO - 1
    if m.memo[slot, 0] == m.stamp and m.memo[slot, 1] == start:
        if m.memo[slot, 2] == one and m.memo[slot, 3] == two:
            return slot, True
    m.memo[slot, 0], m.memo[slot, 1], m.memo[slot, 2], m.memo[slot, 3] = NONE, start, one, two
    return slot, False


@inner
def _remember(m: Record, slot: int, end: int, variable: int) -> None:
    """The result is in the pool up to `end`. It is a part of `variable`'s domain, unless NONE."""
    is_whole = variable != NONE and end - m.used == m.size[variable]
    m.memo[slot, 4], m.memo[slot, 5] = m.start[variable] if is_whole else m.used, end - m.used
    if end < _REMEMBERED:
        m.memo[slot, 0] = m.stamp
        m.kept = m.used = m.used if is_whole else end


@inner
def _narrow(m: Record, variable: int, slot: int) -> int:
    size = m.memo[slot, 5]
    if 0 < size < m.size[variable]:
        set_domain(m, variable, m.memo[slot, 4], size)
    return YES if size else NO


@inner
def keep_passing(graph: Adjacency, m: Record, test: Record) -> int:
    variable = test.variable
    rest = (test.high << SHIFT | test.subset_end) * 2 + (test.other != NONE)
    slot, is_known = _recall(m, variable, test.label << SHIFT | test.low, rest)
    if not is_known:
        end = m.used
        m.steps += m.size[variable]
        for at in range(m.start[variable], m.start[variable] + m.size[variable]):
            m.pool[end] = m.pool[at]
            end += passes(graph, test, m.pool[at])
        _remember(m, slot, end, variable)
    return _narrow(m, variable, slot)


@inner
def _reaches(graph: Adjacency, m: Record, node: int, label: int, variable: int) -> bool:
    """Whether an edge leads from `node` into the domain of `variable`."""
    at, stop = m.start[variable], m.start[variable] + m.size[variable]
    if label < 0:
        return bool(m.size[variable] > 1 or m.pool[at] != node)
    edge, last = graph.starts[node], graph.starts[node + 1]
    while at < stop:
        m.steps += 1
        edge = first_from(graph.edges, edge, last, label << SHIFT | m.pool[at])
        if edge == last or graph.edges[edge] >> SHIFT != label:
            return False
        target = graph.edges[edge] & NODE_MASK
        at = first_from(m.pool, at, stop, target)
        if at < stop and m.pool[at] == target:
            return True
    return False


@inner
def _intersect(graph: Adjacency, m: Record, variable: int, node: int, label: int) -> int:
    """Write the values of `variable` that `label` leads to from `node`, and give their end."""
    edge, last = run_of(graph, node, label)
    at, stop, end = m.start[variable], m.start[variable] + m.size[variable], m.used
    is_lopsided = last - edge > 8 * (stop - at) or stop - at > 8 * (last - edge)
    m.steps += min(last - edge, stop - at)
    while edge < last and at < stop:
        target, value = graph.edges[edge] & NODE_MASK, m.pool[at]
        if is_lopsided and target < value:
            edge = first_from(graph.edges, edge, last, label << SHIFT | value)
        elif is_lopsided and value < target:
            at = first_from(m.pool, at, stop, target)
        else:
            m.pool[end] = value
            end += target == value
            edge += target <= value
            at += value <= target
    return int(end)


@inner
def revise(graph: Adjacency, m: Record, variable: int, label: int, other: int) -> int:
    """Keep the values of `variable` from which `label` leads into the domain of `other`."""
    if is_spent(m, m.size[variable]):
        return UNKNOWN
    slot, is_known = _recall(m, variable, label << SHIFT | m.start[other], _REVISE)
    if not is_known:
        end = m.used
        if m.size[other] == 1 and label >= 0:
            end = _intersect(graph, m, variable, m.pool[m.start[other]], label ^ 1)
        else:
            for at in range(m.start[variable], m.start[variable] + m.size[variable]):
                if m.stop:
                    return UNKNOWN
                m.pool[end] = m.pool[at]
                end += _reaches(graph, m, m.pool[at], label, other)
        _remember(m, slot, end, variable)
    return _narrow(m, variable, slot)


@inner
def introduce(graph: Adjacency, m: Record, variable: int, label: int, new: int) -> int:
    """Keep the values of `variable` that have `label`, and bind `new` to where it leads."""
    if m.size[variable] > 1:
        slot, is_known = _recall(m, variable, label, _HAVING)
        if not is_known:
            end = m.used
            m.steps += m.size[variable]
            for at in range(m.start[variable], m.start[variable] + m.size[variable]):
                first, last = run_of(graph, m.pool[at], label)
                m.pool[end] = m.pool[at]
                end += first < last
            _remember(m, slot, end, variable)
        if _narrow(m, variable, slot) == NO:
            return NO
    slot, is_known = _recall(m, variable, label, _TARGETS)
    if not is_known:
        end = m.used
        for at in range(m.start[variable], m.start[variable] + m.size[variable]):
            first, last = run_of(graph, m.pool[at], label)
            m.steps += last - first
            if is_spent(m, 2 * (end - m.used + last - first)):
                return UNKNOWN
            for edge in range(first, last):
                m.pool[end] = graph.edges[edge] & NODE_MASK
                end += 1
        if m.size[variable] > 1:
            end = _sort_distinct(m, m.used, end)
        _remember(m, slot, end, NONE)
    if m.memo[slot, 5] == 0:
        return NO
    set_domain(m, new, m.memo[slot, 4], m.memo[slot, 5])
    m.fresh[new] = False
    return YES


@inner
def _sort_distinct(m: Record, start: int, end: int) -> int:
    """Merge the ascending runs in a stretch of the pool, through the room behind it."""
    spare = end
    while not m.stop:
        read, write, merges = start, spare, 0
        while read < end:
            middle = read + 1
            while middle < end and m.pool[middle - 1] < m.pool[middle]:
                middle += 1
            if read == start and middle == end:
                return end
            last = min(middle + 1, end)
            while last < end and m.pool[last - 1] < m.pool[last]:
                last += 1
            right = middle
            while read < middle or right < last:
                if right == last or (read < middle and m.pool[read] <= m.pool[right]):
                    m.pool[write] = m.pool[read]
                    right += right < last and m.pool[read] == m.pool[right]
                    read += 1
                else:
                    m.pool[write] = m.pool[right]
                    right += 1
                write += 1
            read, merges = last, merges + 1
        end = start + write - spare
        for at in range(start, end):
            m.pool[at] = m.pool[at + spare - start]
        if merges == 1:
            break
    return end
