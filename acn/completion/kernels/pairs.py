"""Matching one pattern against many nodes, with the matcher of `acn.neighbors`."""

from acn.jobs.compiling import kernel
from acn.neighbors.kernels.domains import begin, undo
from acn.neighbors.kernels.layout import ITSELF, NO, NONE, UNKNOWN, YES, Records
from acn.neighbors.kernels.lookups import is_linked
from acn.neighbors.kernels.matching import add
from acn.neighbors.kernels.passes import Problem
from acn.rdf.graph import SHIFT, Ints


@kernel
def match(
    matchers: Records, problem: Problem, variables: Ints, label: int, most: int, found: Ints
) -> int:
    """Write a key for each value that each of `variables` takes with each candidate.

    The pattern is all the elements but the last, which is ours to write on. A key is the
    variable's position, then the value, then a bit: whether `label` leads to it from the candidate.
    Gives the number of keys, or NONE if they do not fit or take over `most` steps.
    """
    m, graph, size = matchers[0], problem.graph, 0
    trial, last_step = problem.elements[len(problem.elements) - 1], m.steps + most
    trial.label, trial.other, m.patience = ITSELF, NONE, most
    for row in range(len(problem.candidates)):
        begin(m, problem.candidates, row)
        at, outcome = 0, YES
        while at < len(problem.elements) - 1 and outcome == YES:
            outcome = add(graph, m, problem.elements[at])
            at += 1
        if outcome == UNKNOWN or m.steps > last_step:
            return NONE
        for position in range(0 if outcome == NO else len(variables)):
            variable, depth = variables[position], m.depth
            start, end = m.start[variable], m.start[variable] + m.size[variable]
            m.steps += end - start
            for at in range(start, end):
                value, outcome = m.pool[at], YES
                if m.cycles > 0 and end - start > 1:
                    # Around a cycle, a domain may hold values that are in no match.
                    trial.variable, trial.low, trial.high = variable, value, value + 1
                    outcome = add(graph, m, trial)
                    undo(m, depth)
                if outcome == UNKNOWN or size == len(found) or m.steps > last_step:
                    return NONE
                holds = label != NONE and is_linked(graph, problem.candidates[row, 0], label, value)
                found[size] = (position << SHIFT | value) << 1 | holds
                size += outcome == YES
    return size
