"""Where a route leads from some nodes."""

import numpy as np

from acn.backends.arrays.conditions import OutOfReachError, TermFilters
from acn.jobs.deadline import check_deadline
from acn.query.property_paths import (
    AlternativePath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.rdf.mapped.arrays import Codes, distinct, paired, spans, united, unpaired

_MOST_PAIRS = 3_000_000


def travelled(
    conditions: TermFilters, route: PropertyPath, nodes: Codes | None
) -> tuple[Codes, Codes]:
    """Each start with each of its ends, in order. `None` starts anywhere."""
    degrees = conditions.graph.starts
    if nodes is None:
        nodes = np.flatnonzero(np.diff(degrees))
    elif (degrees[nodes] == degrees[nodes + 1]).any():
        # Whether a route of no step leads from a mere property to itself depends on the query.
        raise OutOfReachError
    return unpaired(_further(conditions, route, paired(nodes, nodes)))


def _further(conditions: TermFilters, route: PropertyPath, pairs: Codes) -> Codes:
    """Pairs of a start and where it has got to, distinct and in order."""
    match route:
        case PredicatePath(property, inverse):
            starts, nodes = unpaired(pairs)
            sources, targets = conditions.links(property, inverse, distinct(nodes))
            firsts = sources.searchsorted(nodes)
            sizes = sources.searchsorted(nodes, "right") - firsts
            _check(int(sizes.sum()))
            return distinct(paired(np.repeat(starts, sizes), targets[spans(firsts, sizes)]))
        case SequencePath(routes):
            for inner in routes:
                pairs = _further(conditions, inner, pairs)
            return pairs
        case AlternativePath(routes):
            return united(_further(conditions, inner, pairs) for inner in routes)
        case RepeatedPath(inner, PathModifier.ZERO_OR_ONE):
            return united([pairs, _further(conditions, inner, pairs)])
        case RepeatedPath(inner, times):
            first = (
                pairs if times == PathModifier.ZERO_OR_MORE else _further(conditions, inner, pairs)
            )
            return _closure(conditions, inner, first)
    raise OutOfReachError


def _closure(conditions: TermFilters, route: PropertyPath, fresh: Codes) -> Codes:
    """What was seen stays in a few sorted runs, or a deep hierarchy would copy it at each level."""
    runs: list[Codes] = []
    while len(fresh):
        check_deadline()
        runs.append(fresh)
        while len(runs) > 1 and len(runs[-2]) <= 2 * len(runs[-1]):
            runs[-2:] = [np.sort(np.concatenate(runs[-2:]), kind="stable")]
        _check(sum(map(len, runs)))
        fresh = _further(conditions, route, fresh)
        for run in runs:
            fresh = fresh[run.take(run.searchsorted(fresh), mode="clip") != fresh]
    return np.sort(np.concatenate([fresh, *runs]), kind="stable")


def _check(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        raise OutOfReachError
