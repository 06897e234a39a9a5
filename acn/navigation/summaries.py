"""The aggregates, groupings and top-k cuts to offer for the type of the focus."""

import re
from collections.abc import Iterator

from acn.backends.replies import Index
from acn.language.messages import translatable
from acn.navigation.suggestion import Menu, Offer
from acn.query.aggregating import (
    AddAggregate,
    Ask,
    CountPer,
    GoOn,
    KeepTop,
    ShowZeros,
    ToggleKey,
    subquery_at_hand,
    top_k_at_hand,
)
from acn.query.expressions import Type
from acn.query.focus import Focus
from acn.query.scope import columns, computed_variables, is_empty, owners
from acn.query.tree import AggregateFunction, GroupBy, TopK, Variable, all_variables, variable_paths

_SHOWN_KEYS = 12
_TOP = 10


def aggregate_offers(focus: Focus, index: Index) -> Iterator[Offer]:
    subquery = subquery_at_hand(focus)
    if index.size and focus.is_on_variable and not _is_single(focus):
        yield from _aggregates(index)
        yield from _counts_per(focus)
    if subquery and isinstance(subquery[1], GroupBy):
        yield from _keys(focus, subquery[1])
    yield Offer("zeros", translatable("include the zeros"), ShowZeros(), "summary")
    if focus.has_values:
        yield Offer("whether", translatable("ask yes or no"), Ask(), "summary")


def _is_single(focus: Focus) -> bool:
    """Whether the focus is an aggregate without group keys, and so has a single value."""
    return focus.is_computed and isinstance(focus.parent, GroupBy) and not focus.parent.keys


def _aggregates(index: Index) -> Iterator[Offer]:
    def offer(function: AggregateFunction, text: str, as_number: bool = False) -> Offer:
        return Offer(function.value, text, AddAggregate(function, as_number), "summary")

    has_numbers = Type.NUMBER in index.types
    is_mixed = has_numbers and len(index.types) > 1
    yield offer(AggregateFunction.COUNT, translatable("count"))
    if has_numbers:
        yield offer(AggregateFunction.SUM, translatable("sum"), is_mixed)
        yield offer(AggregateFunction.AVERAGE, translatable("average"), is_mixed)
    if has_numbers or index.types == {Type.DATE}:
        yield offer(AggregateFunction.MINIMUM, translatable("minimum"), is_mixed)
        yield offer(AggregateFunction.MAXIMUM, translatable("maximum"), is_mixed)
    if not index.has_blanks:
        yield offer(AggregateFunction.LIST, translatable("list in one cell"))
        yield offer(AggregateFunction.SAMPLE, translatable("one example"))


def _counts_per(focus: Focus) -> Iterator[Offer]:
    """Counts of the focus per column and the reverse, its ancestors before its descendants."""
    root, focused = focus.query.root, focus.variable.id
    made, paths = computed_variables(root), variable_paths(root)
    shown = [column.id for column in columns(root) if column.id not in (focused, *made)]
    above = [part.id for part in reversed(focus.trail) if isinstance(part, Variable)]
    below = [id for id in shown if paths[id][: len(paths[focused])] == paths[focused]]
    near = [id for id in (*owners(root, focused), *above, *below) if id in shown]
    for rank, id in enumerate(dict.fromkeys([*near, *shown])):
        text = translatable("how many {nouns} per {key}")
        yield Offer("count-per", text, CountPer(id, focused), "summary", id, is_rare=rank >= 3)
        if focused not in made:
            text = translatable("how many {keys} per {noun}")
            yield Offer("count-by", text, CountPer(focused, id), "summary", id, is_rare=rank >= 1)


def _keys(focus: Focus, subquery: GroupBy | TopK) -> Iterator[Offer]:
    """Offers to add or drop a group key: the focus if it is in the source, else any column."""
    menu: Menu = "summary" if isinstance(subquery, GroupBy) else "top"
    if isinstance(subquery, GroupBy):
        keys, used = subquery.keys, [aggregate.of for aggregate in subquery.aggregates]
    else:
        keys, used = subquery.per, [sort.variable for sort in subquery.order]
    others = [column.id for column in columns(subquery.source) if column.id not in (*keys, *used)]
    inside = variable_paths(subquery.source)
    # A thing that more is said of makes a better key than a bare value, and so does what is said.
    described = [v for v in all_variables(subquery.source)[1:] if not is_empty(v.description)]
    linked = {inner.id for variable in described for inner in all_variables(variable)}
    others.sort(key=lambda id: id not in linked)
    if focus.has_values and focus.variable.id in inside and focus.variable.id not in used:
        candidates = [focus.variable.id]
    else:
        candidates = [*others, *keys]
    for rank, id in enumerate(candidates):
        if id in keys:
            yield Offer("not-per", translatable("no longer per {noun}"), ToggleKey(id), menu, id)
        else:
            text, is_rare = translatable("for each {noun}"), rank >= _SHOWN_KEYS
            yield Offer("per", text, ToggleKey(id), menu, id, is_rare=is_rare)


def top_k_offers(focus: Focus, index: Index, typed: str) -> Iterator[Offer]:
    located, subquery = top_k_at_hand(focus), subquery_at_hand(focus)
    if located or (index.types in ({Type.NUMBER}, {Type.DATE}) and not _is_single(focus)):
        yield from _cuts(located[1] if located else None, typed)
    if subquery and isinstance(subquery[1], TopK):
        yield from _keys(focus, subquery[1])
    yield Offer("go-on", translatable("say more of those kept"), GoOn(), "top")


def _cuts(top: TopK | None, typed: str) -> Iterator[Offer]:
    wanted = re.fullmatch(r"(?:\D*\s)?([1-9][0-9]{0,5})(?:\s\D*)?", typed)
    size = int(wanted[1]) if wanted else top.limit if top and top.limit and top.limit > 1 else _TOP
    if top and not top.order:
        yield Offer("first", translatable("the first {number}"), KeepTop(size), "top", number=size)
        return
    yield Offer("highest", translatable("the one with the highest"), KeepTop(1), "top")
    yield Offer("lowest", translatable("the one with the lowest"), KeepTop(1, False), "top")
    if size > 1:
        high, low = translatable("the {number} highest"), translatable("the {number} lowest")
        yield Offer("top", high, KeepTop(size), "top", number=size)
        yield Offer("bottom", low, KeepTop(size, False), "top", number=size)
