"""The patterns for a property path. One that tests its nodes is more than a triple pattern."""

from collections.abc import Callable
from itertools import groupby

from acn.query.property_paths import (
    AlternativePath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    backwards,
    has_test,
    is_chain,
    parts_of,
    sequence,
)
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Node, TriplePattern, Var

_NO_STEP = RepeatedPath(PredicatePath(al.ABSENT), PathModifier.ZERO_OR_ONE)


def path_patterns(
    start: Node, path: PropertyPath, end: Node, helper: Callable[[], Var]
) -> list[Element]:
    """Patterns that hold where `path` leads from `start` to `end`. `helper` gives new variables."""
    if isinstance(path, PredicatePath):
        return [TriplePattern.of(start, path.property, end, path.inverse)]
    if not (has_test(path) or is_chain(path)):
        return [TriplePattern(start, path, end)]
    if isinstance(path, AlternativePath):
        return [al.union(path_patterns(start, part, end, helper) for part in path.parts)]
    if isinstance(path, RepeatedPath):
        rounds = _rounds(start, path.inner, end, path.most or 1, helper)
        if path.times == PathModifier.ONE_OR_MORE:
            return rounds
        return [al.union([[TriplePattern(start, _NO_STEP, end)], rounds])]
    legs = _legs(path)
    last = max(at for at, leg in enumerate(legs) if not isinstance(leg, NodeTest))
    patterns, node = list[Element](), start
    for at, leg in enumerate(legs):
        if isinstance(leg, NodeTest):
            patterns.append(TriplePattern(node, leg.property, leg.value))
        else:
            patterns += path_patterns(node, leg, node := end if at == last else helper(), helper)
    return patterns


def _legs(path: PropertyPath) -> list[PropertyPath]:
    """The parts of a sequence, of which at least one moves. What SPARQL can say stays one part."""
    legs: list[PropertyPath] = []
    for is_apart, run in groupby(parts_of(path), lambda part: is_chain(path) or has_test(part)):
        parts = list(run)
        legs += parts if is_apart else [sequence(*parts)]
    return [_NO_STEP, *legs] if all(isinstance(leg, NodeTest) for leg in legs) else legs


def _rounds(
    start: Node, path: PropertyPath, end: Node, most: int, helper: Callable[[], Var]
) -> list[Element]:
    """From one to `most` rounds. They are nested so that an engine starts at a constant end."""
    if isinstance(end, Var) and not isinstance(start, Var):
        return _rounds(end, backwards(path), start, most, helper)
    once = path_patterns(start, path, end, helper)
    if most == 1:
        return once
    middle = helper()
    ends = [middle, *([end] if isinstance(end, Var) else [])]
    rest = al.select(ends, _rounds(middle, path, end, most - 1, helper), distinct=True)
    return [al.union([once, [rest, *path_patterns(start, path, middle, helper)]])]
