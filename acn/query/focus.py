"""The part in focus, and the view of a query from there."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from acn.query.tree import (
    And,
    Anything,
    Description,
    Filter,
    Is,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Path,
    Query,
    Same,
    children,
    conjuncts,
    disjuncts,
    replaced,
    trail,
    walk,
    with_children,
)


def takes_focus(parent: Part, part: Part) -> bool:
    """A description that reads as the same words as its noun leaves the focus to the noun."""
    return not (isinstance(parent, Noun) and isinstance(part, And | Anything | Is | Same))


def settled(root: Noun, path: Path) -> Path:
    """`path`, or its noun's if the part there takes no focus."""
    return path if not path or takes_focus(*trail(root, path)[-2:]) else path[:-1]


def focusable(root: Noun) -> Iterator[tuple[Path, Part]]:
    yield (), root
    for path, part in walk(root):
        for index, child in enumerate(children(part)):
            if takes_focus(part, child):
                yield (*path, index), child


@dataclass(frozen=True, slots=True)
class Focus:
    """A query with the way down to its focus worked out."""

    query: Query
    trail: tuple[Part, ...]
    noun: Noun
    """The noun that the part in focus is or describes."""
    owner: Noun | None
    """The noun that `noun` hangs from."""

    @classmethod
    def of(cls, query: Query) -> "Focus":
        parts = tuple(trail(query.root, query.focus))
        above = [part for part in parts if isinstance(part, Noun)]
        return cls(query, parts, above[-1], above[-2] if len(above) > 1 else None)

    @property
    def part(self) -> Part:
        return self.trail[-1]

    @property
    def operators(self) -> list[Part]:
        """The `or`, `not` and `optional` that hold the focus, outermost first."""
        return [part for part in self.trail[:-1] if isinstance(part, Or | Not | Optionally)]

    @property
    def value(self) -> tuple[Path, Description] | None:
        """The value, choice of values or filter in focus, which a new one would replace."""
        path, part = self.query.focus, self.part
        if isinstance(part, Noun):
            nested = isinstance(part.description, And)
            for index, conjunct in enumerate(conjuncts(part.description)):
                if _names_values(conjunct):
                    return (*path, 0, index) if nested else (*path, 0), conjunct
        elif isinstance(part, Filter) or _names_values(part):
            return path, part
        return None

    def required(self, *, without_value: bool = False) -> Noun:
        """The tree as if the part in focus were required, and its branch the only one."""
        root = self.query.root
        if without_value and (value := self.value):
            root = replaced(root, value[0], Anything())
        parts = trail(root, self.query.focus)
        part = parts[-1]
        for parent, index in zip(reversed(parts[:-1]), reversed(self.query.focus), strict=True):
            if not isinstance(parent, Or | Not | Optionally):
                below = list(children(parent))
                below[index] = part
                part = with_children(parent, below)
        return cast(Noun, part)


def _names_values(description: Description) -> bool:
    return all(isinstance(part, Is) for part in disjuncts(description))
