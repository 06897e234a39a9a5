"""Which variables a part may refer to, and the parts of a tree that break those rules.

An `or` branch, a `not` and an `optional` each open a scope. Within one, edges and alternatives
come first, then optional parts and computed values in reading order, and tests last.
"""

from collections.abc import Iterator
from itertools import pairwise

from acn.query.expressions import referred
from acn.query.scope import certain_variables, is_frame, variables_seen, visible_variables
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    And,
    Anything,
    Bind,
    Derived,
    Filter,
    GroupBy,
    Is,
    IsEntity,
    Not,
    Optionally,
    Or,
    Part,
    Same,
    TopK,
    TreePath,
    ValueFilter,
    Variable,
    children,
    trail,
    walk,
)


def level_start(root: Variable, path: TreePath) -> int:
    """How many steps of `path` lead to the root of the innermost tree of its own."""
    parts = trail(root, path)
    steps = (i + 1 for i, step in enumerate(path) if isinstance(parts[i], Derived) and not step)
    return max(steps, default=0)


def variables_in_reach(root: Variable, path: TreePath) -> list[Variable]:
    """The variables that a co-reference at `path` may name: those certainly bound there."""
    top, *parts = trail(root, path)[level_start(root, path) :]
    assert isinstance(top, Variable)
    found = certain_variables(top)[is_frame(top) :]
    for parent, part in pairwise([top, *parts]):
        if isinstance(parent, Or | Not | Optionally):
            found += certain_variables(part)
    return found


def variables_in_view(root: Variable, path: TreePath) -> list[Variable]:
    """The variables that the expression of the part at `path` may name. They may be unbound."""
    parts, start = trail(root, path), level_start(root, path)
    found = variables_in_reach(root, path)
    at, is_test = path, isinstance(parts[-1], Filter)
    for depth in range(len(path), start - 1, -1):
        opener = parts[depth - 1] if depth > start else None
        if opener is None or isinstance(opener, Or | Not | Optionally):
            seen = _seen_before(parts[depth], path[:depth], None if is_test else at)
            found += [*seen][isinstance(top := parts[depth], Variable) and is_frame(top) :]
            if not (isinstance(opener, Not) or (isinstance(opener, Optionally) and is_test)):
                break
            at, is_test = path[: depth - 1], isinstance(opener, Not)
    return list({variable.id: variable for variable in found}.values())


def _seen_before(part: Part, path: TreePath, limit: TreePath | None) -> Iterator[Variable]:
    if isinstance(part, Optionally | Bind):
        yield from variables_seen(part) if limit is None or path < limit else ()
    elif isinstance(part, Or | Not | Derived):
        yield from variables_seen(part)
    else:
        yield from [part] if isinstance(part, Variable) else ()
        for index, child in enumerate(children(part)):
            yield from _seen_before(child, (*path, index), limit)


def is_plain_test(part: Part) -> bool:
    """Whether a description may be that of a computed value or a measure."""
    if isinstance(part, And | Or | Not):
        return all(map(is_plain_test, children(part)))
    return isinstance(part, Anything | Is | IsEntity | ValueFilter)


def stray_references(root: Variable) -> list[TreePath]:
    """The parts that name a variable which is absent or out of reach, or describe one wrongly."""
    return [path for path, part in walk(root) if not _is_sound(root, path, part)]


def _is_sound(root: Variable, path: TreePath, part: Part) -> bool:
    match part:
        case Same(target):
            return any(variable.id == target for variable in variables_in_reach(root, path))
        case Bind(value=value) if not is_plain_test(value.description):
            return False
        case Filter(expression) | Bind(expression):
            return {variable.id for variable in variables_in_view(root, path)} >= set(
                referred(expression)
            )
        case GroupBy(source, keys, measures):
            seen = {variable.id for variable in visible_variables(source)}
            are_sound = all(is_sound_measure(measure, seen) for measure in measures)
            return bool(keys or measures) and _are_among(keys, seen) and are_sound
        case TopK(source, order, limit, offset, per, over):
            seen = {variable.id for variable in visible_variables(source)}
            sorted_by = tuple(sort.variable for sort in order)
            return (
                bool(variables_seen(part))
                and all(_are_among(ids, seen) for ids in (sorted_by + per, over))
                and not any(sort.alphabetical for sort in order)
                and (not per or (len(order) == 1 and bool(limit) and not offset))
            )
    return True


def is_sound_measure(measure: Aggregate, seen: set[int]) -> bool:
    if measure.function == AggregateFunction.EXISTS:
        has_input = measure.of is None
    elif measure.of is None:
        has_input = measure.function == AggregateFunction.COUNT and bool(measure.over)
    else:
        has_input = measure.of in seen
    return has_input and _are_among(measure.over, seen) and is_plain_test(measure.value.description)


def _are_among(ids: tuple[int, ...], seen: set[int]) -> bool:
    return len(set(ids)) == len(ids) and seen.issuperset(ids)
