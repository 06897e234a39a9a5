"""Which nouns a part may refer to, and the parts of a tree that break those rules.

An `or` branch, a `not` and an `optional` each open a scope. Within one, edges and alternatives
come first, then optional parts and computed values in reading order, and tests last.
"""

from collections.abc import Iterator
from itertools import pairwise

from acn.query.expressions import referred
from acn.query.scope import certain_nouns, is_frame, nouns_seen, visible_nouns
from acn.query.tree import (
    Aggregate,
    And,
    Anything,
    Computed,
    Derived,
    Filter,
    Holds,
    Is,
    IsEntity,
    Measure,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Path,
    Same,
    Summary,
    Top,
    children,
    trail,
    walk,
)


def level_start(root: Noun, path: Path) -> int:
    """How many steps of `path` lead to the root of the innermost tree of its own."""
    parts = trail(root, path)
    steps = (i + 1 for i, step in enumerate(path) if isinstance(parts[i], Derived) and not step)
    return max(steps, default=0)


def nouns_in_reach(root: Noun, path: Path) -> list[Noun]:
    """The nouns that a co-reference at `path` may name: those certainly bound there."""
    top, *parts = trail(root, path)[level_start(root, path) :]
    assert isinstance(top, Noun)
    found = certain_nouns(top)[is_frame(top) :]
    for parent, part in pairwise([top, *parts]):
        if isinstance(parent, Or | Not | Optionally):
            found += certain_nouns(part)
    return found


def nouns_in_view(root: Noun, path: Path) -> list[Noun]:
    """The nouns that the expression of the part at `path` may name. They may be unbound."""
    parts, start = trail(root, path), level_start(root, path)
    found = nouns_in_reach(root, path)
    at, is_test = path, isinstance(parts[-1], Holds)
    for depth in range(len(path), start - 1, -1):
        opener = parts[depth - 1] if depth > start else None
        if opener is None or isinstance(opener, Or | Not | Optionally):
            seen = _seen_before(parts[depth], path[:depth], None if is_test else at)
            found += [*seen][isinstance(top := parts[depth], Noun) and is_frame(top) :]
            if not (isinstance(opener, Not) or (isinstance(opener, Optionally) and is_test)):
                break
            at, is_test = path[: depth - 1], isinstance(opener, Not)
    return list({noun.id: noun for noun in found}.values())


def _seen_before(part: Part, path: Path, limit: Path | None) -> Iterator[Noun]:
    if isinstance(part, Optionally | Computed):
        yield from nouns_seen(part) if limit is None or path < limit else ()
    elif isinstance(part, Or | Not | Derived):
        yield from nouns_seen(part)
    else:
        yield from [part] if isinstance(part, Noun) else ()
        for index, child in enumerate(children(part)):
            yield from _seen_before(child, (*path, index), limit)


def is_plain_test(part: Part) -> bool:
    """Whether a description may be that of a computed value or a measure."""
    if isinstance(part, And | Or | Not):
        return all(map(is_plain_test, children(part)))
    return isinstance(part, Anything | Is | IsEntity | Filter)


def stray_references(root: Noun) -> list[Path]:
    """The parts that name a noun which is absent or out of reach, or describe one wrongly."""
    return [path for path, part in walk(root) if not _is_sound(root, path, part)]


def _is_sound(root: Noun, path: Path, part: Part) -> bool:
    match part:
        case Same(target):
            return any(noun.id == target for noun in nouns_in_reach(root, path))
        case Computed(value=value) if not is_plain_test(value.description):
            return False
        case Holds(expression) | Computed(expression):
            return {noun.id for noun in nouns_in_view(root, path)} >= set(referred(expression))
        case Summary(source, keys, measures):
            seen = {noun.id for noun in visible_nouns(source)}
            are_sound = all(is_sound_measure(measure, seen) for measure in measures)
            return bool(keys or measures) and _are_among(keys, seen) and are_sound
        case Top(source, order, limit, offset, per, over):
            seen = {noun.id for noun in visible_nouns(source)}
            sorted_by = tuple(sort.noun for sort in order)
            return (
                bool(nouns_seen(part))
                and all(_are_among(ids, seen) for ids in (sorted_by + per, over))
                and not any(sort.alphabetical for sort in order)
                and (not per or (len(order) == 1 and bool(limit) and not offset))
            )
    return True


def is_sound_measure(measure: Measure, seen: set[int]) -> bool:
    if measure.function == Aggregate.EXISTS:
        has_input = measure.of is None
    elif measure.of is None:
        has_input = measure.function == Aggregate.COUNT and bool(measure.over)
    else:
        has_input = measure.of in seen
    return has_input and _are_among(measure.over, seen) and is_plain_test(measure.value.description)


def _are_among(ids: tuple[int, ...], seen: set[int]) -> bool:
    return len(set(ids)) == len(ids) and seen.issuperset(ids)
