"""The part in focus, and the view of a query from there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile
from typing import cast

from acn.query.expressions import Expression
from acn.query.ill_typed import competing
from acn.query.reach import level_start
from acn.query.scope import always_bound, exported, fresh_id, is_empty, is_frame, visible_variables
from acn.query.tree import (
    Alongside,
    And,
    Anything,
    Bind,
    Derived,
    Description,
    Filter,
    GroupBy,
    Is,
    IsA,
    Not,
    Optionally,
    Or,
    Part,
    Query,
    Same,
    TopK,
    TreePath,
    ValueFilter,
    Variable,
    children,
    conjuncts,
    disjuncts,
    replaced,
    trail,
    walk,
    with_children,
)

_NO_THING = Expression | Filter | Bind | Derived


def takes_focus(parent: Part | None, part: Part) -> bool:
    """A part that reads as the same words as its variable, or as none, leaves the focus to
    another."""
    if isinstance(part, Variable):
        return not (isinstance(parent, Derived | None) and is_frame(part))
    if isinstance(parent, Filter | Bind):
        return False
    return not (isinstance(parent, Variable) and isinstance(part, And | Anything | Is | Same))


def settled(root: Variable, path: TreePath) -> TreePath:
    """`path`, or else that of the part which takes the focus in place of the one there."""
    *_, parent, part = None, *trail(root, path)
    assert part is not None
    if takes_focus(parent, part):
        return path
    if isinstance(part, Variable):
        below = (at for at, found in focusable(part) if isinstance(found, Variable))
        return (*path, *next(below))
    return (*path[:-1], 1) if isinstance(parent, Bind) else settled(root, path[:-1])


def focusable(root: Variable) -> Iterator[tuple[TreePath, Part]]:
    if takes_focus(None, root):
        yield (), root
    for path, part in walk(root):
        for index, child in enumerate(children(part)):
            if takes_focus(part, child):
                yield (*path, index), child


@dataclass(frozen=True)
class Focus:
    """A query with the way down to its focus worked out."""

    query: Query
    trail: tuple[Part, ...]
    variable: Variable
    """The variable that the part in focus is or describes."""
    owner: Variable | None
    """The variable that `variable` hangs from, or a measure's only key, if the required tree sees
    it."""
    start: int
    """The place in `trail` of the root of the required tree."""

    @classmethod
    def of(cls, query: Query) -> "Focus":
        parts = tuple(trail(query.root, query.focus))
        inner = level_start(query.root, query.focus)
        above = [part for part in parts[inner:] if isinstance(part, Variable)]
        owner = above[-2] if len(above) > 1 + is_frame(above[0]) else None
        if (summary := _measured_in(parts, above[-1])) and len(summary.keys) == 1:
            owner = exported(summary)[0]
        is_described = not isinstance(parts[-1], _NO_THING)
        start = _start(query, parts, above[-1], inner) if inner and is_described else inner
        if start != inner and owner not in visible_variables(cast(Variable, parts[start])):
            owner = None
        return cls(query, parts, above[-1], owner, start)

    @cached_property
    def level(self) -> tuple[TreePath, Variable]:
        """The root of the innermost tree of its own that holds the focus."""
        steps = level_start(self.query.root, self.query.focus)
        return self.query.focus[:steps], cast(Variable, self.trail[steps])

    @cached_property
    def fresh_id(self) -> int:
        return fresh_id(self.query.root)

    @property
    def is_enclosed(self) -> bool:
        """Whether the focus is in the source of a summary or a top."""
        return bool(self.level[0])

    @cached_property
    def has_values(self) -> bool:
        """Whether there is a thing in focus to describe, and not a formula or a whole table."""
        if isinstance(self.part, _NO_THING):
            return False
        return self.variable is not self.level[1] or not is_frame(self.variable)

    @cached_property
    def is_on_variable(self) -> bool:
        """Whether the part in focus is the variable, or the class or classes that it has."""
        if isinstance(self.part, IsA | Or) and all(
            isinstance(p, IsA) for p in disjuncts(self.part)
        ):
            return any(self.part is own for own in conjuncts(self.variable.description))
        return isinstance(self.part, Variable)

    @cached_property
    def is_made(self) -> bool:
        """Whether the variable is a computed value or a measure, of which no facts can be asked."""
        return any(
            isinstance(part, Bind | GroupBy) and any(n is self.variable for n in children(part)[1:])
            for part in self.trail
        )

    @property
    def is_echo(self) -> bool:
        """Whether the part in focus only takes up another variable again, to say more of it."""
        return (
            isinstance(part := self.part, Variable)
            and any(isinstance(parent, Alongside) for parent in self.trail[-2:-1])
            and any(isinstance(said, Same) for said in conjuncts(part.description))
        )

    @cached_property
    def is_sheltered(self) -> bool:
        """Whether the query has a row whenever the required tree has one, `not` aside."""
        depth = self.start
        if depth != len(self.level[0]) and self.operators:
            return False  # Its other branches count in the measures.
        while depth:
            outer = level_start(self.query.root, self.query.focus[: depth - 1])
            if narrows(self.trail[outer], self.trail[depth - 1]):
                return False
            depth = outer
        return True

    @property
    def part(self) -> Part:
        return self.trail[-1]

    @cached_property
    def operators(self) -> list[Part]:
        """The `or`, `not` and `optional` that hold the focus, outermost first."""
        return [part for part in self.trail[:-1] if isinstance(part, Or | Not | Optionally)]

    @property
    def enclosing_top(self) -> TopK | None:
        """The top whose source the required tree is taken from."""
        holder = self.trail[self.start - 1] if self.start else None
        return holder if isinstance(holder, TopK) else None

    @cached_property
    def own_operator(self) -> Or | Not | None:
        """The innermost `or` or `not` between the variable and the part in focus."""
        below = takewhile(lambda part: part is not self.variable, reversed(self.trail))
        return next((part for part in islice(below, 1, None) if isinstance(part, Or | Not)), None)

    @cached_property
    def value(self) -> tuple[TreePath, Description] | None:
        """The value, choice of values or filter in focus, which a new one would replace."""
        path, part = self.query.focus, self.part
        if isinstance(part, Variable):
            nested = isinstance(part.description, And)
            for index, conjunct in enumerate(conjuncts(part.description)):
                if _names_values(conjunct):
                    return (*path, 0, index) if nested else (*path, 0), conjunct
        elif isinstance(part, ValueFilter) or (isinstance(part, Is | Or) and _names_values(part)):
            return path, part
        return None

    def required(self, *, without_value: bool = False) -> Variable:
        """The tree as if the part in focus were required, and its branch the only one.

        Within a summary or a top, that is the rows of its source that take part.
        """
        root = self.query.root
        if without_value and (value := self.value):
            root = replaced(root, value[0], Anything())
        parts, path = trail(root, self.query.focus)[self.start :], self.query.focus[self.start :]
        part = parts[-1]
        for parent, index in zip(reversed(parts[:-1]), reversed(path), strict=True):
            if not isinstance(parent, Or | Not | Optionally):
                below = list(children(parent))
                below[index] = part
                part = with_children(parent, below)
        root = cast(Variable, part)
        if top := self.enclosing_top:
            return competing(top, root) or root
        return root


def _measured_in(parts: tuple[Part, ...], variable: Variable) -> GroupBy | None:
    summaries = (part for part in parts if isinstance(part, GroupBy))
    return next((s for s in summaries if any(m.value is variable for m in s.measures)), None)


def _start(query: Query, parts: tuple[Part, ...], variable: Variable, inner: int) -> int:
    """What is said of a key keeps or drops whole groups, so the tests on those groups count."""
    start = depth = inner
    while (
        depth and isinstance(summary := parts[depth - 1], GroupBy) and variable.id in summary.keys
    ):
        depth = level_start(query.root, query.focus[: depth - 1])
        start = depth if narrows(parts[depth], summary) else start
    return start


def narrows(root: Part, derived: Part) -> bool:
    """Whether a tree may have no row though the source of the summary or top in it has some."""
    assert isinstance(root, Variable) and isinstance(derived, Derived)
    if isinstance(derived, GroupBy):
        loses_rows = not all(is_empty(measure.value.description) for measure in derived.measures)
    else:
        keys = {*derived.per, derived.order[0].variable} if derived.per else set()
        lacks_key = not keys <= always_bound(derived.source)
        loses_rows = lacks_key or derived.offset > 0 or derived.limit == 0
        loses_rows = loses_rows or competing(derived, derived.source) is None
    return (
        loses_rows
        or not is_frame(root)
        or not all(
            part is derived
            or is_empty(part.value.description if isinstance(part, Bind) else part)
            or isinstance(part, Optionally)
            for part in conjuncts(root.description)
        )
    )


def _names_values(description: Description) -> bool:
    return all(isinstance(part, Is) for part in disjuncts(description))
