"""Whether one candidate matches a pattern that grows one element at a time.

This takes the place of the lazy joins of Ayats, Cellier and Ferré, "Concepts of Neighbors and their
Application to Instance-based Learning on Relational Data", section 5.2. No join is ever built.
Each variable keeps the values that it can still take, its *domain*, and each edge between two
variables is an *arc* along which domains are kept consistent. While the arcs form a tree, that
decides the match. Once they form a cycle, a full match (the *witness*) is kept as well, and a
search repairs it when an element breaks it. Every change goes on a trail, so it can be undone.
"""

from acn.jobs.compiling import inner
from acn.neighbors.kernels.domains import (
    ARC,
    CYCLE,
    DOMAIN,
    introduce,
    is_spent,
    keep_passing,
    position,
    record,
    revise,
    set_domain,
    undo,
)
from acn.neighbors.kernels.layout import (
    DIFFERS,
    MOST_VARIABLES,
    NO,
    NONE,
    UNKNOWN,
    YES,
    Adjacency,
    Record,
)
from acn.neighbors.kernels.lookups import is_linked, passes, run_of
from acn.rdf.graph import NODE_MASK


@inner
def _propagate(graph: Adjacency, m: Record, since: int) -> int:
    """Restore consistency around the domains that changed after the depth `since`."""
    while since < m.depth:
        variable = m.trail[since, 1]
        if m.trail[since, 0] == DOMAIN and m.fresh[variable]:
            m.fresh[variable] = False
            arc = m.arc[variable]
            while arc != NONE:
                other = m.trail[arc, 2]
                # A lone value that the arc has already been checked against supports what is left.
                if m.size[other] > 1 or m.fresh[other]:
                    outcome = revise(graph, m, other, m.trail[arc, 3], variable)
                    if outcome != YES:
                        return outcome
                arc = m.trail[arc, 4]
        since += 1
    return YES


@inner
def _connect(m: Record, kind: int, variable: int, label: int, other: int) -> None:
    record(m, kind, variable, other, label ^ 1, m.arc[variable])
    m.arc[variable] = m.depth - 1
    record(m, ARC, other, variable, label, m.arc[other])
    m.arc[other] = m.depth - 1
    m.cycles += kind == CYCLE


@inner
def _next_broken(m: Record, scan: int) -> int:
    """The first trail entry from `scan` whose variable has lost its witness and needs a choice."""
    while scan < m.depth:
        variable = m.trail[scan, 1]
        if m.size[variable] > 1 and position(m, variable, m.witness[variable]) == NONE:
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
        m.choices[level, 3] = max(0, position(m, variable, m.witness[variable]))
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
            if is_spent(m, 1) or level + 1 == MOST_VARIABLES:
                return UNKNOWN
            m.choices[level, 4] += 1
            at = m.start[variable] + (m.choices[level, 3] + tried) % m.size[variable]
            m.pool[m.used] = m.pool[at]
            set_domain(m, variable, m.used, 1)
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
def _attach(graph: Adjacency, m: Record, variable: int, label: int, new: int) -> None:
    """Tie a new variable to the one that brought it, unless that has only one value."""
    m.witness[new] = NONE
    if m.size[variable] > 1:
        _connect(m, ARC, variable, label, new)
        if m.cycles > 0:
            first, last = run_of(graph, m.witness[variable], label)
            if first < last:
                m.witness[new] = graph.edges[first] & NODE_MASK


@inner
def _link(graph: Adjacency, m: Record, variable: int, label: int, other: int) -> int:
    if m.size[variable] < m.size[other]:
        variable, label, other = other, label ^ 1, variable
    outcome = revise(graph, m, variable, label, other)
    if outcome == YES and m.size[other] > 1:
        outcome = revise(graph, m, other, label ^ 1, variable)
    if outcome == YES and m.size[variable] > 1 and m.size[other] > 1:
        _connect(m, CYCLE, variable, label, other)
    return outcome


@inner
def _add_with_choices(graph: Adjacency, m: Record, element: Record) -> int:
    variable, label, other = element.variable, element.label, element.other
    depth, cycles = m.depth, m.cycles
    m.limit = m.steps + m.patience
    if m.size[variable] == NONE:
        variable, label, other = other, label ^ 1, variable
    if is_spent(m, m.size[variable]):
        return UNKNOWN
    if other == NONE or other == variable:  # noqa: SIM109, as Numba would build the tuple
        outcome = keep_passing(graph, m, element)
    elif m.size[other] == NONE:
        outcome = introduce(graph, m, variable, label, other)
        if outcome == YES:
            _attach(graph, m, variable, label, other)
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
