"""Whether one candidate matches a pattern that grows one element at a time.

This takes the place of the lazy joins of Ayats, Cellier and Ferré, "Concepts of Neighbors and their
Application to Instance-based Learning on Relational Data", section 5.2. No join is ever built.
Each variable keeps the values that it can still take, its *domain*, and each edge between two
variables is an *arc* along which domains are kept consistent. While the arcs form a tree, that
decides the match. Once they form a cycle, a full match (the *witness*) is kept as well, and a
search repairs it when an element breaks it. Every change goes on a trail, so it can be undone.
"""

from acn.neighbors.kernels.layout import (
    DIFFERS,
    MOST_VARIABLES,
    NO,
    NONE,
    POOL,
    TRAIL,
    UNKNOWN,
    YES,
    Adjacency,
    Record,
    inner,
)
from acn.neighbors.kernels.lookups import first_from, is_linked, passes, run_of
from acn.rdf.graph import NODE_MASK, SHIFT, Ints

# A trail entry is (_DOMAIN, variable, old start, old size, unused), or
# (_ARC or _CYCLE, variable, other variable, label from the other, the variable's previous arc).
_DOMAIN, _ARC, _CYCLE = 0, 1, 2


@inner
def _record(m: Record, kind: int, variable: int, first: int, second: int, third: int) -> None:
    m.trail[m.depth, 0] = kind
    m.trail[m.depth, 1] = variable
    m.trail[m.depth, 2] = first
    m.trail[m.depth, 3] = second
    m.trail[m.depth, 4] = third
    m.depth += 1


@inner
def _set_domain(m: Record, variable: int, end: int) -> None:
    """The new domain has been written in the pool, from `used` up to `end`."""
    _record(m, _DOMAIN, variable, m.start[variable], m.size[variable], NONE)
    m.start[variable] = m.used
    m.size[variable] = end - m.used
    m.fresh[variable] = True
    m.used = end
    m.peak = max(m.peak, end + 5 * m.depth)


@inner
def undo(m: Record, depth: int) -> None:
    while m.depth > depth:
        m.depth -= 1
        kind, variable = m.trail[m.depth, 0], m.trail[m.depth, 1]
        if kind == _DOMAIN:
            m.used = m.start[variable]
            m.start[variable] = m.trail[m.depth, 2]
            m.size[variable] = m.trail[m.depth, 3]
        else:
            m.arc[variable] = m.trail[m.depth, 4]
            m.cycles -= kind == _CYCLE


@inner
def begin(m: Record, candidates: Ints, row: int) -> None:
    """Bind the first variables to a candidate. One that it leaves empty can never be bound."""
    undo(m, 0)
    m.stamp += 1
    m.steps += 1
    for variable in range(candidates.shape[1]):
        m.pool[m.used] = candidates[row, variable]
        _set_domain(m, variable, m.used + (candidates[row, variable] != NONE))


@inner
def _is_spent(m: Record, room: int) -> bool:
    return bool(m.stop or m.steps > m.limit or m.used + room > POOL or m.depth + 4 > TRAIL)


@inner
def _position(m: Record, variable: int, code: int) -> int:
    start = m.start[variable]
    at = first_from(m.pool, start, start + m.size[variable], code)
    return at - start if at < start + m.size[variable] and m.pool[at] == code else NONE


@inner
def _narrow(m: Record, variable: int, end: int) -> int:
    if end == m.used:
        return NO
    if end - m.used < m.size[variable]:
        _set_domain(m, variable, end)
    return YES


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
def _revise(graph: Adjacency, m: Record, variable: int, label: int, other: int) -> int:
    """Keep the values of `variable` from which `label` leads into the domain of `other`."""
    if _is_spent(m, m.size[variable]):
        return UNKNOWN
    end = m.used
    for at in range(m.start[variable], m.start[variable] + m.size[variable]):
        if _reaches(graph, m, m.pool[at], label, other):
            m.pool[end] = m.pool[at]
            end += 1
        elif m.stop:
            return UNKNOWN
    return _narrow(m, variable, end)


@inner
def _propagate(graph: Adjacency, m: Record, since: int) -> int:
    """Restore consistency around the domains that changed after the depth `since`."""
    while since < m.depth:
        variable = m.trail[since, 1]
        if m.trail[since, 0] == _DOMAIN and m.fresh[variable]:
            m.fresh[variable] = False
            arc = m.arc[variable]
            while arc != NONE:
                outcome = _revise(graph, m, m.trail[arc, 2], m.trail[arc, 3], variable)
                if outcome != YES:
                    return outcome
                arc = m.trail[arc, 4]
        since += 1
    return YES


@inner
def _connect(m: Record, kind: int, variable: int, label: int, other: int) -> None:
    _record(m, kind, variable, other, label ^ 1, m.arc[variable])
    m.arc[variable] = m.depth - 1
    _record(m, _ARC, other, variable, label, m.arc[other])
    m.arc[other] = m.depth - 1
    m.cycles += kind == _CYCLE


@inner
def _filter(graph: Adjacency, m: Record, test: Record) -> int:
    variable, end = test.variable, m.used
    m.steps += m.size[variable]
    for at in range(m.start[variable], m.start[variable] + m.size[variable]):
        if passes(graph, test, m.pool[at]):
            m.pool[end] = m.pool[at]
            end += 1
    return _narrow(m, variable, end)


@inner
def _introduce(graph: Adjacency, m: Record, variable: int, label: int, new: int) -> int:
    end, total = m.used, 0
    for at in range(m.start[variable], m.start[variable] + m.size[variable]):
        first, last = run_of(graph, m.pool[at], label)
        if first < last:
            m.pool[end] = m.pool[at]
            end += 1
            total += last - first
    m.steps += m.size[variable] + total
    if _narrow(m, variable, end) == NO:
        return NO
    if _is_spent(m, 2 * total):
        return UNKNOWN
    end = m.used
    m.witness[new] = NONE
    for at in range(m.start[variable], m.start[variable] + m.size[variable]):
        first, last = run_of(graph, m.pool[at], label)
        if m.pool[at] == m.witness[variable]:
            m.witness[new] = graph.edges[first] & NODE_MASK
        for edge in range(first, last):
            m.pool[end] = graph.edges[edge] & NODE_MASK
            end += 1
    if m.size[variable] > 1:
        end = _sort_distinct(m, m.used, end)
        _connect(m, _ARC, variable, label, new)
    _set_domain(m, new, end)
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


@inner
def _next_broken(m: Record, scan: int) -> int:
    """The first trail entry from `scan` whose variable has lost its witness and needs a choice."""
    while scan < m.depth:
        variable = m.trail[scan, 1]
        if m.size[variable] > 1 and _position(m, variable, m.witness[variable]) == NONE:
            if m.arc[variable] != NONE:
                break
            m.witness[variable] = m.pool[m.start[variable]]
        scan += 1
    return scan


@inner
def _repair(graph: Adjacency, m: Record, since: int, urgent: int) -> int:
    """Search for a new witness, keeping what still holds of the old one.

    `urgent` is chosen first: an end of the edge that broke, then the variable that last failed.
    """
    base, level, scan = m.depth, 0, since
    while True:
        variable = urgent
        if variable == NONE or m.size[variable] == 1:
            urgent = NONE
            scan = _next_broken(m, scan)
            if scan == m.depth:
                break
            variable = m.trail[scan, 1]
        m.choices[level, 0] = variable
        m.choices[level, 1] = m.depth
        m.choices[level, 2] = scan
        m.choices[level, 3] = max(0, _position(m, variable, m.witness[variable]))
        m.choices[level, 4] = 0
        while True:
            variable, scan = m.choices[level, 0], m.choices[level, 2]
            depth, tried = m.choices[level, 1], m.choices[level, 4]
            undo(m, depth)
            if tried == m.size[variable]:
                if level == 0:
                    return NO
                level -= 1
                urgent = variable if urgent == NONE else urgent
                continue
            if _is_spent(m, 1) or level + 1 == MOST_VARIABLES:
                return UNKNOWN
            m.choices[level, 4] += 1
            at = m.start[variable] + (m.choices[level, 3] + tried) % m.size[variable]
            m.pool[m.used] = m.pool[at]
            _set_domain(m, variable, m.used + 1)
            outcome = _propagate(graph, m, depth)
            if outcome == UNKNOWN:
                return UNKNOWN
            if outcome == YES:
                break
        level += 1
    for entry in range(since, m.depth):
        variable = m.trail[entry, 1]
        if m.size[variable] == 1:
            m.witness[variable] = m.pool[m.start[variable]]
    undo(m, base)
    return YES


@inner
def _link(graph: Adjacency, m: Record, variable: int, label: int, other: int) -> int:
    outcome = _revise(graph, m, variable, label, other)
    if outcome == YES:
        outcome = _revise(graph, m, other, label ^ 1, variable)
    if outcome == YES and m.size[variable] > 1 and m.size[other] > 1:
        _connect(m, _CYCLE, variable, label, other)
    return outcome


@inner
def _add_with_choices(graph: Adjacency, m: Record, element: Record) -> int:
    variable, label, other = element.variable, element.label, element.other
    depth, cycles = m.depth, m.cycles
    m.limit = m.steps + m.patience
    if m.size[variable] == NONE:
        variable, label, other = other, label ^ 1, variable
    if _is_spent(m, m.size[variable]):
        return UNKNOWN
    if other == NONE or other == variable:  # noqa: SIM109, as Numba would build the tuple
        outcome = _filter(graph, m, element)
    elif m.size[other] == NONE:
        outcome = _introduce(graph, m, variable, label, other)
    else:
        outcome = _link(graph, m, variable, label, other)
    if outcome == YES:
        outcome = _propagate(graph, m, depth)
    if outcome == YES and m.cycles > 0 and m.depth > depth:
        since, urgent = depth, NONE
        if cycles == 0:
            since, urgent = 0, variable
            for entry in range(m.depth):
                m.witness[m.trail[entry, 1]] = NONE
        elif m.cycles > cycles:
            one, two = m.witness[variable], m.witness[other]
            if not (one != two if label < 0 else is_linked(graph, one, label, two)):
                urgent = variable
        outcome = _repair(graph, m, since, urgent)
    if m.stop:
        outcome = UNKNOWN
    if outcome != YES:
        undo(m, depth)
    return outcome


@inner
def is_reachable(m: Record, element: Record) -> bool:
    """Whether the element touches the pattern, and none of the candidate's empty places."""
    size = m.size[element.variable]
    if element.other == NONE:
        return bool(size > 0)
    other = m.size[element.other]
    if element.label == DIFFERS:
        return bool(size > 0 and other > 0)
    return bool(size != 0 and other != 0 and max(size, other) > 0)


@inner
def add(graph: Adjacency, m: Record, element: Record) -> int:
    """Add an element to the pattern if the candidate then still matches it."""
    m.steps += 1
    if element.other == NONE and m.size[element.variable] == 1:
        return YES if passes(graph, element, m.pool[m.start[element.variable]]) else NO
    return _add_with_choices(graph, m, element) if is_reachable(m, element) else NO
