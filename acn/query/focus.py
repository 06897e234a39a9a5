"""The part of a query that is in focus, and what follows from its position in the tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile
from typing import cast

from acn.query.expressions import Expression
from acn.query.ill_typed import competing
from acn.query.reach import level_start
from acn.query.scope import (
    always_bound,
    exported,
    fresh_id,
    is_dummy_root,
    is_empty,
    visible_variables,
)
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

_VALUELESS = Expression | Filter | Bind | Derived


def takes_focus(parent: Part | None, part: Part) -> bool:
    """Whether the focus can rest on `part`.

    It cannot if the part has no words of its own in the sentence, or the same words as its
    variable.
    """
    if isinstance(part, Variable):
        return not (isinstance(parent, Derived | None) and is_dummy_root(part))
    if isinstance(parent, Filter | Bind):
        return False
    return not (isinstance(parent, Variable) and isinstance(part, And | Anything | Is | Same))


def settled(root: Variable, path: TreePath) -> TreePath:
    """`path` if the focus can rest there, or else the path of the part that takes it instead."""
    *_, parent, part = None, *trail(root, path)
    assert part is not None
    if takes_focus(parent, part):
        return path
    if isinstance(part, Variable):
        below = (at for at, inner in focusable(part) if isinstance(inner, Variable))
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
    """A query, with the parts on the way from its root to its focus.

    Suggestions at a focus are computed from its "required tree": see `required`.
    """

    query: Query
    trail: tuple[Part, ...]
    """The parts from the root down to the one in focus, both included."""
    variable: Variable
    """The variable that the part in focus is or describes."""
    owner: Variable | None
    """The parent of `variable`, if visible in the required tree.

    For an aggregate whose `GroupBy` has a single key, the owner is that key.
    """
    start: int
    """The index in `trail` of the root of the required tree."""

    @classmethod
    def of(cls, query: Query) -> "Focus":
        parts = tuple(trail(query.root, query.focus))
        inner = level_start(query.root, query.focus)
        above = [part for part in parts[inner:] if isinstance(part, Variable)]
        owner = above[-2] if len(above) > 1 + is_dummy_root(above[0]) else None
        if (group_by := _group_by_computing(parts, above[-1])) and len(group_by.keys) == 1:
            owner = exported(group_by)[0]
        is_described = not isinstance(parts[-1], _VALUELESS)
        start = _required_start(query, parts, above[-1], inner) if inner and is_described else inner
        if start != inner and owner not in visible_variables(cast(Variable, parts[start])):
            owner = None
        return cls(query, parts, above[-1], owner, start)

    @cached_property
    def level(self) -> tuple[TreePath, Variable]:
        """The path and root of the innermost subquery around the focus, or of the whole tree."""
        steps = level_start(self.query.root, self.query.focus)
        return self.query.focus[:steps], cast(Variable, self.trail[steps])

    @cached_property
    def fresh_id(self) -> int:
        return fresh_id(self.query.root)

    @property
    def is_enclosed(self) -> bool:
        """Whether the focus is in the source of a `GroupBy` or a `TopK`."""
        return bool(self.level[0])

    @cached_property
    def has_values(self) -> bool:
        """Whether the focus has values to describe, unlike an expression or a whole subquery."""
        if isinstance(self.part, _VALUELESS):
            return False
        return self.variable is not self.level[1] or not is_dummy_root(self.variable)

    @cached_property
    def is_on_variable(self) -> bool:
        """Whether the part in focus is the variable, or the class or classes that it has."""
        if isinstance(self.part, IsA | Or) and all(
            isinstance(p, IsA) for p in disjuncts(self.part)
        ):
            return any(self.part is conjunct for conjunct in conjuncts(self.variable.description))
        return isinstance(self.part, Variable)

    @cached_property
    def is_computed(self) -> bool:
        """Whether the variable is the result of a `Bind` or an aggregate, and so has no triples."""
        return any(
            isinstance(part, Bind | GroupBy) and any(n is self.variable for n in children(part)[1:])
            for part in self.trail
        )

    @property
    def is_alias(self) -> bool:
        """Whether the part in focus is an alias of another variable, made to say more about it."""
        return (
            isinstance(part := self.part, Variable)
            and any(isinstance(parent, Alongside) for parent in self.trail[-2:-1])
            and any(isinstance(conjunct, Same) for conjunct in conjuncts(part.description))
        )

    @cached_property
    def is_sheltered(self) -> bool:
        """Whether the query has a row whenever the required tree has one, `not` aside."""
        depth = self.start
        if depth != len(self.level[0]) and self.operators:
            return False  # The operator's other branches count in the aggregates.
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
        """The `Or`, `Not` and `Optionally` parts around the focus, outermost first."""
        return [part for part in self.trail[:-1] if isinstance(part, Or | Not | Optionally)]

    @property
    def enclosing_top_k(self) -> TopK | None:
        """The `TopK` whose source the required tree is taken from, if any."""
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
        """The required tree: the query without the `or`, `not` and `optional` around the focus.

        Of an `or`, only the branch in focus stays. Within a subquery, the tree is that of the
        source, restricted to the rows that take part. `without_value` also drops the value in
        focus.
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
        if top := self.enclosing_top_k:
            return competing(top, root) or root
        return root


def _group_by_computing(parts: tuple[Part, ...], variable: Variable) -> GroupBy | None:
    """The `GroupBy` among `parts` that has `variable` as the result of an aggregate."""
    groupings = (part for part in parts if isinstance(part, GroupBy))
    return next((g for g in groupings if any(a.value is variable for a in g.aggregates)), None)


def _required_start(query: Query, parts: tuple[Part, ...], variable: Variable, inner: int) -> int:
    """The index in `parts` of the root of the required tree.

    That is `inner`, unless `variable` is a group key. A condition on a key keeps or drops whole
    groups, so the outer query's conditions on those groups count too.
    """
    start = depth = inner
    while (
        depth and isinstance(group_by := parts[depth - 1], GroupBy) and variable.id in group_by.keys
    ):
        depth = level_start(query.root, query.focus[: depth - 1])
        start = depth if narrows(parts[depth], group_by) else start
    return start


def narrows(root: Part, derived: Part) -> bool:
    """Whether `root` may have no row even though the source of its subquery `derived` has some."""
    assert isinstance(root, Variable) and isinstance(derived, Derived)
    if isinstance(derived, GroupBy):
        loses_rows = not all(
            is_empty(aggregate.value.description) for aggregate in derived.aggregates
        )
    else:
        keys = {*derived.per, derived.order[0].variable} if derived.per else set()
        lacks_key = not keys <= always_bound(derived.source)
        loses_rows = lacks_key or derived.offset > 0 or derived.limit == 0
        loses_rows = loses_rows or competing(derived, derived.source) is None
    return (
        loses_rows
        or not is_dummy_root(root)
        or not all(
            part is derived
            or is_empty(part.value.description if isinstance(part, Bind) else part)
            or isinstance(part, Optionally)
            for part in conjuncts(root.description)
        )
    )


def _names_values(description: Description) -> bool:
    return all(isinstance(part, Is) for part in disjuncts(description))
