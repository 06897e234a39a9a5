"""Property paths with `*` and `+`, rewritten for Virtuoso.

Virtuoso's own `p+` leaves out the start of a cycle, and its `p*` lists every path until memory runs
out. OPTION(TRANSITIVE) visits each node once, but needs one end to be bound.
"""

from collections.abc import Callable, Collection
from itertools import pairwise

from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.sparql.writer import Writer


def path_pattern(
    writer: Writer,
    start: str,
    path: PropertyPath,
    end: str,
    fresh: Callable[[str], str],
    given: Collection[str] = (),
) -> str:
    """A pattern that joins `start` to `end` by a property path, without the syntax of paths.

    `fresh` makes a new variable. `given` are the variables bound outside an EXISTS around the
    pattern.
    """

    def leg(origin: str, part: PropertyPath, goal: str) -> str:
        return path_pattern(writer, origin, part, goal, fresh, given)

    match path:
        case PredicatePath(property, inverse):
            return (
                " ".join([start, writer.predicate(property), end][:: -1 if inverse else 1]) + " ."
            )
        case NegatedPath(properties, inverse):
            other, listed = fresh("other"), ", ".join(map(writer.term, properties))
            triple = " ".join([start, other, end][:: -1 if inverse else 1])
            return f"{{ {triple} FILTER({other} NOT IN ({listed})) }}"
        case SequencePath(paths):
            stops = [start, *(fresh("stop") for _ in paths[1:]), end]
            legs = zip(pairwise(stops), paths, strict=True)
            return " ".join(leg(origin, part, goal) for (origin, goal), part in legs)
        case AlternativePath(paths):
            return "{ " + " UNION ".join(f"{{ {leg(start, part, end)} }}" for part in paths) + " }"
        case RepeatedPath(inner, PathModifier.ONE_OR_MORE):
            return leg(
                start, SequencePath((inner, RepeatedPath(inner, PathModifier.ZERO_OR_MORE))), end
            )
        case RepeatedPath(inner, times):
            origin = start if start[0] == "?" and start not in given else fresh("from")
            goal = end if end[0] == "?" and end not in (start, *given) else fresh("to")
            options = f"t_in({origin}), t_out({goal}), t_distinct, t_min(0)"
            options += ", t_max(1)" * (times == PathModifier.ZERO_OR_ONE)
            tests = [f"{origin} = {start}"] * (origin != start)
            # Virtuoso's search towards a known end misses some starts. So search back from that
            # end, or in an EXISTS, where the start is known, hide the end from the search.
            if goal != end and given:
                tests.append(f"IF({goal} = {end}, true, false)")
            elif goal != end:
                tests.append(f"{goal} = {end}")
                options += ", t_direction 2" * (end[0] != "?")
            return (
                f"{{ SELECT {origin} {goal} WHERE {{ {leg(origin, inner, goal)} }} }} "
                f"OPTION(TRANSITIVE, {options}) ."
            ) + "".join(f" FILTER({test})" for test in tests)
