"""Judging a sketch as a whole, and deciding what it asks for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from acn.asking.joining import Joiner
from acn.asking.phrases import Nominal, with_column
from acn.asking.sketch import (
    AMOUNT,
    ASKED,
    BOUNDED,
    EXTREME,
    HOLDER,
    KEY,
    MAY_BE_ASKED,
    NAME,
    NEGATED,
    NONE,
    NOUN,
    OPEN,
    PLURAL,
    SAID,
    Sketch,
)
from acn.query.tree import AggregateFunction


class Plan(NamedTuple):
    """A whole sketch."""

    sketch: Sketch
    asked: tuple[int, ...]
    """The nodes whose values answer the question. None do if it is aggregated, or yes or no."""
    keys: tuple[int, ...]
    is_yes_or_no: bool
    named: tuple[int, ...] = ()
    """The keys that are no answers, since their names are asked for."""


def plans_of(joiner: Joiner, sketch: Sketch) -> Iterator[Plan]:
    is_unfinished = sketch.pending or sketch.modifiers or any(t.by == NONE for t in sketch.tops)
    if is_unfinished or not sketch.nodes or (sketch.limit and not sketch.tops):
        return
    if (whole := _with_own_comparand(joiner, sketch)) is None:
        return
    for each, columns in _with_columns(joiner, whole, ()):
        if plan := _planned(joiner, each, columns):
            yield plan


def _with_own_comparand(joiner: Joiner, sketch: Sketch) -> Sketch | None:
    """The sketch in which "than their…" is with the last thing said, or with its like value."""
    own = [each for each in sketch.comparisons if each.root == NONE]
    if not own:
        return sketch
    compared, tip = own[0], sketch.tip
    if len(own) > 1 or compared.function or tip <= compared.left:
        return None
    if sketch.nodes[tip].kinds & joiner.graph.entities:
        steps = [sketch.nodes[at].step for at in sketch.chain(compared.left, compared.scope)]
        if not (steps and (route := joiner.graph.along(sketch.nodes[tip].kinds, steps))):
            return None
        sketch = sketch.extended(tip, route)
        tip = sketch.last
    others = (each for each in sketch.comparisons if each is not compared)
    return sketch.but(comparisons=(*others, compared._replace(right=tip)))


def _with_columns(
    joiner: Joiner, sketch: Sketch, columns: tuple[int, ...]
) -> Iterator[tuple[Sketch, tuple[int, ...]]]:
    if not sketch.columns:
        yield sketch, columns
        return
    column, *others = sketch.columns
    said = (at for at, node in enumerate(sketch.nodes) if node.marks & SAID)
    owner = next((at for at in said if at >= column.owner), NONE)
    if owner == NONE:
        return
    # A column may share the unsaid nodes of the first: the item and the quantity of a line.
    options = [
        (sketch.but(0.1 * (at != owner), columns=tuple(others)), at) for at in sketch.chain(owner)
    ]
    for mention in column.mentions:
        assert isinstance(mention.meaning, Nominal)
        grown = (
            pair for each, at in options for pair in with_column(joiner, each, at, mention.meaning)
        )
        options = sorted(grown, key=lambda pair: pair[0].cost)[:3]
    for each, at in options:
        yield from _with_columns(joiner, each, (*columns, at))


def _planned(joiner: Joiner, sketch: Sketch, columns: Sequence[int]) -> Plan | None:
    nodes, graph = sketch.nodes, joiner.graph
    keys = tuple(at for at, node in enumerate(nodes) if node.marks & KEY and not node.marks & NAME)
    answer, cost = sketch.answer, 0.0
    if answer == NONE:
        loose = [at for at, node in enumerate(nodes) if node.marks & OPEN]
        answer, keys = (loose[-1], keys) if loose else (keys[0], keys[1:]) if keys else (0, ())
    if any(nodes[at].marks & NEGATED for at in sketch.ancestors(answer)):
        return None
    busy = {
        *(top.by for top in sketch.tops),
        *(having.of for having in sketch.havings),
        *(at for each in sketch.comparisons for at in (each.left, each.right)),
        *(at for _, at in sketch.aggregates),
    }
    more = [at for at in range(len(nodes)) if at != answer and _is_asked(sketch, at, busy)]
    asked = tuple(dict.fromkeys([answer, *columns, *more]))
    if joiner.is_yes_or_no:
        asked, keys = (), ()
        cost += 3 * bool(columns) + 3 * bool(sketch.aggregates)
    elif nodes[answer].marks & NAME and len(asked) == 1 and not sketch.aggregates:
        cost += 2.5 if len(nodes) > 1 else 0.4 if nodes[0].kinds & graph.entities else 1.5
    cost += sum(
        0.8 for at in (*asked, *keys) if not nodes[at].kinds & ~graph.unnamed and at not in busy
    )
    cost += sum(
        _idleness(sketch, at) for at in range(len(nodes)) if at not in (*busy, *asked, *keys)
    )
    cost += sum(_extreme(sketch, at) for at, node in enumerate(nodes) if node.marks & EXTREME)

    cost += sum(0.5 for _, at in sketch.aggregates if not nodes[at].kinds & ~graph.unnamed)
    cost += sum(1.0 for at in range(len(nodes)) if _turns_back(sketch, at))
    cost += 0.7 * bool(nodes[answer].marks & BOUNDED and not nodes[answer].kinds & graph.entities)
    # "What" seldom asks for the date or the number to which a verb leads.
    cost += 0.8 * bool(nodes[answer].marks & OPEN and nodes[answer].kinds & graph.dates)
    for each in (each for each in sketch.comparisons if each.root != NONE):
        is_said = any(
            n.marks & SAID and at != each.right for at, n in enumerate(nodes) if at >= each.root
        )
        is_empty = not is_said and each.function != AggregateFunction.AVERAGE
        cost += 3 * bool(is_empty)
    if nodes[answer].marks & AMOUNT and not sketch.aggregates and _has_many(sketch, answer, keys):
        sketch = sketch.but(aggregates=((AggregateFunction.SUM, answer),))
    naming = joiner.survey.vocabulary.having(["name", "label", "title"])
    links = [(node, at, node.parent) for at, node in enumerate(nodes) if node.parent != NONE]
    named = tuple(
        key
        for node, *ends in links
        for key, other in (ends, ends[::-1])
        if key in keys and other in asked and graph.properties[node.step >> 1] in naming
    )
    if sketch.aggregates:
        summed = {at for _, at in sketch.aggregates}
        # In "countries and their number of cities", the countries are groups.
        is_beside = any(nodes[at].marks & MAY_BE_ASKED for at in summed) or answer in summed
        keys = tuple(dict.fromkeys(at for at in (*keys, *asked * is_beside) if at not in summed))
        asked = ()
    return Plan(sketch.but(cost, answer=answer), asked, keys, joiner.is_yes_or_no, named)


def _is_asked(sketch: Sketch, at: int, busy: set[int]) -> bool:
    node = sketch.nodes[at]
    if not node.marks & (ASKED | MAY_BE_ASKED) or node.marks & (NAME | KEY):
        return False
    if any(sketch.nodes[above].marks & NEGATED for above in sketch.ancestors(at)):
        return False
    return bool(node.marks & ASKED) or not (
        node.marks & BOUNDED or at in busy or sketch.children(at)
    )


def _turns_back(sketch: Sketch, at: int) -> bool:
    """Whether a step undoes the one before it, at a node of which nothing is said."""
    node = sketch.nodes[at]
    if node.parent == NONE or sketch.nodes[node.parent].tests:
        return False
    return sketch.nodes[node.parent].step == node.step ^ 1


def _idleness(sketch: Sketch, at: int) -> float:
    """The cost of a leaf that says only that there is such a thing."""
    node = sketch.nodes[at]
    if sketch.children(at) or node.marks & (NAME | BOUNDED) or not at:
        return 0
    if any(sketch.nodes[above].marks & NEGATED for above in sketch.ancestors(at)):
        return 0
    if node.marks & OPEN:
        return 0.35 if node.marks & HOLDER else 0.7
    return 0.15 if node.marks & NOUN else 0.7


def _extreme(sketch: Sketch, at: int) -> float:
    """The cost of reading "the highest point" as a property, where many things have one."""
    if sketch.nodes[at].marks & PLURAL:
        return 0
    holders = [each for each, n in enumerate(sketch.nodes) if n.owner == at and n.marks & HOLDER]
    if not holders:
        return 0 if sketch.nodes[at].marks & NAME else 2.5
    holder = sketch.nodes[holders[0]]
    is_one = holder.marks & (NAME | KEY) or any(top.scope == holders[0] for top in sketch.tops)
    return 0 if is_one else 2.5


def _has_many(sketch: Sketch, at: int, keys: Sequence[int]) -> bool:
    """Whether "how many people" is about several things, and so asks for a sum."""
    holders = (each for each, n in enumerate(sketch.nodes) if n.owner == at and n.marks & HOLDER)
    holder = next(holders, sketch.nodes[at].owner)
    marks = sketch.nodes[holder].marks
    if holder in keys or holder == NONE:
        return False
    return bool(marks & PLURAL or not marks & SAID)
