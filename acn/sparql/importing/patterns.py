"""SPARQL's algebra on blocks of items.

SPARQL evaluates each group by itself, and a tree is read from the top down. The two agree because
every operand has ids of its own, which are merged only where both sides are sure to bind them.
Where a variable may be unbound, a test says that the two values do not clash.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.query.expressions import Call, Expression, Refer
from acn.query.routes import Fork, Route, backwards
from acn.query.tree import Computed, Holds, Noun
from acn.sparql.importing.blocks import (
    TRUE,
    Absent,
    Block,
    Choice,
    Item,
    Link,
    Maybe,
    bound_by,
    mentions,
    with_blocks,
    with_ids,
)
from acn.sparql.importing.syntax import Variable


@dataclass(frozen=True, slots=True)
class Pattern:
    items: Block = ()
    nouns: Mapping[Variable, int] = field(default_factory=dict)
    grain: tuple[int, ...] = ()
    """The nouns and tags that tell its solutions apart, duplicates included."""
    repeats: str = ""
    """A construct that gives duplicates which nothing tells apart."""

    @property
    def certain(self) -> set[int]:
        return {noun for item in self.items for noun in bound_by(item)}

    def plus(self, *items: Item) -> "Pattern":
        return replace(self, items=(*self.items, *items))

    def named(self, variable: Variable, noun: int) -> "Pattern":
        return replace(self, nouns={**self.nouns, variable: noun})

    def merged(self, ids: Mapping[int, int]) -> "Pattern":
        return Pattern(
            tuple(with_ids(item, ids) for item in self.items) if ids else self.items,
            {variable: ids.get(noun, noun) for variable, noun in self.nouns.items()},
            tuple(ids.get(noun, noun) for noun in self.grain),
            self.repeats,
        )


def bound(noun: int) -> Call:
    return Call("BOUND", (Refer(noun),))


def joined(operator: str, parts: Sequence[Expression]) -> Expression:
    return Call(operator, tuple(parts)) if len(parts) > 1 else parts[0]


def first_of(nouns: Sequence[int]) -> Expression:
    return joined("COALESCE", [Refer(noun) for noun in nouns])


class Algebra:
    def __init__(self, fresh: Iterator[int]) -> None:
        self.fresh = fresh
        self.solid: set[int] = set()
        """Computed values and measures that are never unbound in the pattern being built."""

    def computed(self, pattern: Pattern, expression: Expression) -> tuple[Pattern, int]:
        noun = next(self.fresh)
        return pattern.plus(Computed(expression, Noun(noun, hidden=True))), noun

    def agreement(self, one: int, two: int, certain: Collection[int]) -> Holds:
        unsure = [n for n in (one, two) if n not in certain and n not in self.solid]
        same = Call("sameTerm", (Refer(one), Refer(two)))
        return Holds(joined("||", [*(Call("!", (bound(n),)) for n in unsure), same]))

    def _aligned(self, left: Pattern, right: Pattern) -> Pattern:
        """`right`, as it fits a solution of `left`."""
        certain = left.certain | right.certain
        pairs = [(left.nouns[v], noun) for v, noun in right.nouns.items() if v in left.nouns]
        ids = {two: one for one, two in pairs if {one, two} <= certain}
        tests = (self.agreement(one, two, certain) for one, two in pairs if two not in ids)
        return right.plus(*tests).merged(ids)

    def _both(self, left: Pattern, right: Pattern, items: Block, sure: set[int]) -> Pattern:
        grain = tuple(dict.fromkeys(left.grain + right.grain))
        both = Pattern(items, {**left.nouns, **right.nouns}, grain, left.repeats or right.repeats)
        for variable, one in left.nouns.items():
            if (two := right.nouns.get(variable)) is not None and two not in sure:
                if one not in sure and one not in self.solid:
                    both, one = self.computed(both, first_of([one, two]))
                both = both.named(variable, one)
        return both

    def join(self, left: Pattern, right: Pattern) -> Pattern:
        right = self._aligned(left, right)
        return self._both(left, right, left.items + right.items, left.certain | right.certain)

    def with_nouns_for_tags(self, pattern: Pattern) -> Pattern:
        """The same, with a grain that a measure or an inner top can name: one of nouns alone."""
        grain, repeats = list(pattern.grain), pattern.repeats

        def marked(block: Block) -> Block:
            grain.append(noun := next(self.fresh))
            return (*block, Computed(TRUE, Noun(noun, hidden=True)))

        def untagged(item: Item) -> Item:
            nonlocal repeats
            item = with_blocks(item, lambda block: tuple(map(untagged, block)))
            if not isinstance(item, Choice | Link) or item.tag not in grain:
                return item
            grain.remove(item.tag)
            if isinstance(item, Link):
                repeats = "A path with | or !"
                return item
            return Choice((item.blocks[0], *map(marked, item.blocks[1:])))

        items = tuple(map(untagged, pattern.items))
        return Pattern(items, pattern.nouns, tuple(grain), repeats)

    def left_join(self, left: Pattern, right: Pattern, conditions: Callable[[], Block]) -> Pattern:
        aligned = self._aligned(left, right)
        ids = {right.nouns[v]: noun for v, noun in aligned.nouns.items()}
        tests = tuple(with_ids(item, ids) for item in conditions())
        self.solid -= {*right.nouns.values()}
        return self._both(left, aligned, (*left.items, Maybe(aligned.items + tests)), left.certain)

    def minus(self, left: Pattern, right: Pattern) -> Pattern:
        """A solution goes only if it shares a bound variable with one that it agrees with."""
        right = self._aligned(left, right)
        sure = left.certain | right.certain | self.solid
        overlaps = [
            [bound(noun) for noun in (left.nouns[v], right.nouns[v]) if noun not in sure]
            for v in right.nouns
            if v in left.nouns
        ]
        if overlaps and all(overlaps):
            right = right.plus(Holds(joined("||", [joined("&&", own) for own in overlaps])))
        return left.plus(Absent(right.items)) if overlaps else left

    def union(self, branches: Sequence[Pattern]) -> Pattern:
        sure = {noun for branch in branches for noun in branch.certain}
        self.solid -= {noun for branch in branches for noun in branch.nouns.values()}
        first = branches[0].nouns
        shared = [v for v in first if all(branch.nouns.get(v) in sure for branch in branches)]
        branches = [b.merged({b.nouns[v]: first[v] for v in shared}) for b in branches]
        common = {first[variable] for variable in shared}
        grain = [noun for branch in branches for noun in branch.grain]
        alike = sum(not (b.certain & {*b.grain}) - common for b in branches)
        choice = Choice(tuple(b.items for b in branches), next(self.fresh) if alike > 1 else None)
        grain += [] if choice.tag is None else [choice.tag]
        repeats = next((branch.repeats for branch in branches if branch.repeats), "")
        found = Pattern((choice,), {}, tuple(dict.fromkeys(grain)), repeats)
        for variable in dict.fromkeys(v for branch in branches for v in branch.nouns):
            own = [*dict.fromkeys(b.nouns[variable] for b in branches if variable in b.nouns)]
            if len(own) > 1:
                found, own[0] = self.computed(found, first_of(own))
            found = found.named(variable, own[0])
        return found


def tidied(items: Block, needed: Collection[int]) -> Block:
    """Without the computed values and tags that nothing uses. Choices of links become routes."""

    def kept(block: Block, used: Counter[int]) -> Iterator[Item]:
        for item in block:
            item = with_blocks(item, lambda own: tuple(kept(own, used)))
            if isinstance(item, Choice | Link) and item.tag not in needed:
                item = replace(item, tag=None)
            if isinstance(item, Choice):
                yield _as_link(item)
            elif not isinstance(item, Computed) or used[item.value.id]:
                yield item

    while (fewer := tuple(kept(items, Counter([*needed, *mentions(items)])))) != items:
        items = fewer
    return items


def _as_link(choice: Choice) -> Item:
    """Alternatives that each link the same two nouns."""
    first, routes = next(iter(choice.blocks[0]), None), list[Route]()
    if not isinstance(first, Link) or not all(isinstance(n, int) for n in first.sides):
        return choice
    for block in choice.blocks:
        match block:
            case (Link(verb=verb) as link,) if not isinstance(verb, int):
                if link.graph != first.graph or {*link.sides} != {*first.sides}:
                    return choice
                routes.append(verb if link.sides == first.sides else backwards(verb))
            case _:
                return choice
    return replace(first, verb=Fork(tuple(routes)), tag=choice.tag)
