"""A reading in the making: a tree of the things that a question speaks of, and its operators."""

from collections.abc import Iterator, Sequence
from enum import IntFlag, auto
from typing import Any, NamedTuple

from acn.asking.class_graph import Kinds, Route, Step
from acn.asking.mentions import Mention, Operator, Superlative
from acn.query.tree import AggregateFunction, Description, Range

NONE = -1


class _Mark(IntFlag):
    SAID = auto()
    """Some words stand for the node."""
    NOUN = auto()
    NAME = auto()
    PLURAL = auto()
    OPEN = auto()
    """The far end of a property, of which nothing has been said yet."""
    HOLDER = auto()
    """The far end of a property that was said as a noun: the state in "the capital of a state"."""
    NEGATED = auto()
    """The link to the node must not hold."""
    MAY_BE_ASKED = auto()
    ASKED = auto()
    KEY = auto()
    BOUNDED = auto()
    EXTREME = auto()
    """A property whose name is a superlative leads to the node."""
    WHERE = auto()
    YEAR = auto()
    """A date that was called a year."""

    AMOUNT = auto()
    """A number that was asked for by "how many"."""


# As plain integers, on which operators are twenty times faster.
(SAID, NOUN, NAME, PLURAL, OPEN, HOLDER, NEGATED) = map(int, list(_Mark)[:7])
(MAY_BE_ASKED, ASKED, KEY, BOUNDED, EXTREME, WHERE, YEAR, AMOUNT) = map(int, list(_Mark)[7:])


class Node(NamedTuple):
    kinds: Kinds
    parent: int = NONE
    step: Step = NONE
    """From the parent to this node."""
    owner: int = NONE
    """The ancestor that the question relates the node to. Those between them are left unsaid."""
    marks: int = 0
    tests: tuple[Description, ...] = ()
    guessed: float = 0
    """What it cost to guess the step, until a word confirms it."""
    either: int = NONE
    """The earlier sibling to which this link is an alternative."""


class Top(NamedTuple):
    """Keeps the best values of `scope` by the node `by`, or by an aggregate of that node."""

    scope: int
    by: int
    superlative: Superlative
    function: AggregateFunction | None = None


class Having(NamedTuple):
    """Keeps the values of `scope` for which an aggregate of the node `of` is within bounds."""

    scope: int
    of: int
    function: AggregateFunction
    bounds: Range


class Compared(NamedTuple):
    """Keeps the values of `scope` whose `left` compares so to the `right` of another tree."""

    scope: int
    left: int
    sign: str
    root: int
    """`NONE` if `right` is in the same tree."""
    right: int
    function: AggregateFunction | None = None
    """A count of both sides, or the average of the right one."""


class Column(NamedTuple):
    """Something that is asked of the first node from `owner` on that words stand for."""

    mentions: tuple[Mention, ...]
    """The modifiers, and last the head."""
    owner: int


class Sketch(NamedTuple):
    cost: float = 0
    nodes: tuple[Node, ...] = ()
    tip: int = NONE
    """The node that the last words were about."""
    answer: int = NONE
    pending: tuple[Operator, ...] = ()
    """The operators that wait for their noun."""
    modifiers: tuple[Mention, ...] = ()
    """The mentions that wait for their head: "Beatles" in "Beatles albums"."""
    columns: tuple[Column, ...] = ()
    """The mentions that wait for their owner: "phone" in "the name and phone of"."""
    tops: tuple[Top, ...] = ()
    havings: tuple[Having, ...] = ()
    comparisons: tuple[Compared, ...] = ()
    aggregates: tuple[tuple[AggregateFunction, int], ...] = ()
    limit: int = 0
    doubt: float = 0
    """The cost of its least likely mention."""
    skipped: tuple[int, ...] = ()
    """The positions of the words that it does not account for."""

    def but(self, cost: float = 0, **fields: Any) -> "Sketch":
        """A copy that costs `cost` more."""
        return self._replace(cost=self.cost + cost, **fields)

    def changed(self, at: int, add: int = 0, remove: int = 0, **fields: Any) -> "Sketch":
        """A copy in which one node has other fields, and marks added and removed."""
        node = self.nodes[at]
        node = node._replace(marks=(node.marks | add) & ~remove, **fields)
        return self._replace(nodes=(*self.nodes[:at], node, *self.nodes[at + 1 :]))

    def tested(self, at: int, test: Description | None, add: int = 0) -> "Sketch":
        tests = self.nodes[at].tests
        return self.changed(
            at, add, OPEN, tests=tests if test in (None, *tests) else (*tests, test)
        )

    def extended(self, at: int, route: Route, owner: int | None = None) -> "Sketch":
        """A copy with a chain of new nodes from the node `at`, at the cost of the route."""
        nodes, guessed = list(self.nodes), round(route.cost / len(route.steps), 2)
        nodes[at] = nodes[at]._replace(kinds=route.kinds[0], marks=nodes[at].marks & ~OPEN)
        owner = at if owner is None else owner
        for step, kinds in zip(route.steps, route.kinds[1:], strict=True):
            nodes.append(Node(kinds, at, step, owner, guessed=guessed))
            at = len(nodes) - 1
        return self._replace(cost=self.cost + route.cost, nodes=tuple(nodes))

    @property
    def key(self) -> tuple[object, ...]:
        """What it says, whatever that cost and whichever words said it."""
        return self[1:-2]

    @property
    def is_loose(self) -> bool:
        """Whether some words only come near to the name of what they are taken for."""
        return self.doubt > 0.85

    @property
    def is_literal(self) -> bool:
        """Whether it keeps so close to the words that having no answer is no sign against it."""
        has_gap = any(
            self.children(at) for at, node in enumerate(self.nodes) if not node.marks & SAID
        )
        return not self.is_loose and (self.doubt < 0.45 or not has_gap)

    @property
    def last(self) -> int:
        return len(self.nodes) - 1

    def ancestors(self, at: int) -> Iterator[int]:
        """A node, and then those above it."""
        while at != NONE:
            yield at
            at = self.nodes[at].parent

    def chain(self, at: int, start: int | None = None) -> Sequence[int]:
        """The nodes on the way down from a node's owner, or from `start`, to the node."""
        above = list(self.ancestors(at))
        start = self.nodes[at].owner if start is None else start
        return above[: above.index(start)][::-1] if start in above else []

    def children(self, at: int) -> list[int]:
        return [child for child, node in enumerate(self.nodes) if node.parent == at]

    def speaker(self, at: int) -> int:
        """The nearest node at or above `at` that words stand for, or the root."""
        while at != NONE and not self.nodes[at].marks & SAID and self.nodes[at].owner != NONE:
            at = self.nodes[at].owner
        return at
