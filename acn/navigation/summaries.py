"""Which aggregates and tops to offer, by the type of the focus."""

import re
from collections.abc import Iterator

from acn.backends.replies import Index
from acn.language.messages import translatable
from acn.navigation.offers import Offer
from acn.navigation.suggestion import Menu
from acn.query.expressions import Type
from acn.query.focus import Focus
from acn.query.scope import columns, made_nouns, owners
from acn.query.summarising import (
    Ask,
    CountPer,
    GoOn,
    KeepTop,
    ShowZeros,
    Summarise,
    ToggleKey,
    table_at_hand,
    top_at_hand,
)
from acn.query.tree import Aggregate, Noun, Summary, Top, noun_paths

_SHOWN_KEYS = 4
_TOP = 10


def summary_offers(focus: Focus, index: Index) -> Iterator[Offer]:
    table = table_at_hand(focus)
    if index.size and focus.is_on_noun and not _is_single(focus):
        yield from _measures(index)
        yield from _counts_per(focus)
    if table and isinstance(table[1], Summary):
        yield from _keys(focus, table[1])
    yield Offer("zeros", translatable("include the zeros"), ShowZeros(), "summary")
    if focus.has_values:
        yield Offer("whether", translatable("ask yes or no"), Ask(), "summary")


def _is_single(focus: Focus) -> bool:
    """Whether the focus is a measure of all rows at once."""
    parent = focus.trail[-2] if focus.query.focus else None
    return focus.is_made and isinstance(parent, Summary) and not parent.keys


def _measures(index: Index) -> Iterator[Offer]:
    has_numbers = Type.NUMBER in index.types
    is_mixed = has_numbers and len(index.types) > 1
    is_ordered = has_numbers or index.types == {Type.DATE}
    texts = {
        Aggregate.COUNT: translatable("count"),
        Aggregate.SUM: has_numbers and translatable("sum"),
        Aggregate.AVERAGE: has_numbers and translatable("average"),
        Aggregate.MINIMUM: is_ordered and translatable("minimum"),
        Aggregate.MAXIMUM: is_ordered and translatable("maximum"),
        Aggregate.LIST: not index.has_blanks and translatable("list in one cell"),
        Aggregate.SAMPLE: not index.has_blanks and translatable("one example"),
    }
    for function, text in texts.items():
        if isinstance(text, str):
            takes_any = function in (Aggregate.COUNT, Aggregate.LIST, Aggregate.SAMPLE)
            edit = Summarise(function, as_number=is_mixed and not takes_any)
            yield Offer(function.value, text, edit, "summary")


def _counts_per(focus: Focus) -> Iterator[Offer]:
    """What the focus is said of comes first, and then what is said of it."""
    root, own = focus.query.root, focus.noun.id
    made, paths = made_nouns(root), noun_paths(root)
    shown = [noun.id for noun in columns(root) if noun.id != own and noun.id not in made]
    above = [part.id for part in reversed(focus.trail) if isinstance(part, Noun)]
    below = [id for id in shown if paths[id][: len(paths[own])] == paths[own]]
    near = [id for id in (*owners(root, own), *above, *below) if id in shown]
    for rank, id in enumerate(dict.fromkeys([*near, *shown])):
        text = translatable("how many {nouns} per {key}")
        yield Offer("count-per", text, CountPer(id, own), "summary", id, is_rare=rank >= 3)
        if own not in made:
            text = translatable("how many {keys} per {noun}")
            yield Offer("count-by", text, CountPer(own, id), "summary", id, is_rare=rank >= 1)


def _keys(focus: Focus, table: Summary | Top) -> Iterator[Offer]:
    """In the source, the focus itself can be a key. From outside it, any column can."""
    menu: Menu = "summary" if isinstance(table, Summary) else "top"
    keys = table.keys if isinstance(table, Summary) else table.per
    used = [m.of for m in table.measures] if isinstance(table, Summary) else []
    used += [sort.noun for sort in table.order] if isinstance(table, Top) else []
    others = [noun.id for noun in columns(table.source) if noun.id not in (*keys, *used)]
    inside = noun_paths(table.source)
    if focus.has_values and focus.noun.id in inside and focus.noun.id not in used:
        candidates = [focus.noun.id]
    else:
        candidates = [*others, *keys]
    for rank, id in enumerate(candidates):
        if id in keys:
            yield Offer("not-per", translatable("no longer per {noun}"), ToggleKey(id), menu, id)
        else:
            text, is_rare = translatable("for each {noun}"), rank >= _SHOWN_KEYS
            yield Offer("per", text, ToggleKey(id), menu, id, is_rare=is_rare)


def top_offers(focus: Focus, index: Index, typed: str) -> Iterator[Offer]:
    found, table = top_at_hand(focus), table_at_hand(focus)
    if found or (index.types in ({Type.NUMBER}, {Type.DATE}) and not _is_single(focus)):
        yield from _cuts(found[1] if found else None, typed)
    if table and isinstance(table[1], Top):
        yield from _keys(focus, table[1])
    yield Offer("go-on", translatable("say more of those kept"), GoOn(), "top")


def _cuts(top: Top | None, typed: str) -> Iterator[Offer]:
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
