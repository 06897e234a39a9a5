"""Link keys, as plain data that holds nothing of one pair of graphs."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from acn.rdf.folding import fold
from acn.rdf.terms import Iri, split_iri

Quantifier: TypeAlias = Literal["in", "eq", "in-eq"]
"""The two sets of values meet, are equal, or are equal and not empty."""
Reading: TypeAlias = Literal["exact", "plain", "swapped"]


class DirectedProperty(NamedTuple):
    property: Iri
    inverse: bool = False


class Classes(NamedTuple):
    """None is the class of the things that have no type."""

    left: Iri | None
    right: Iri | None

    @property
    def are_namesakes(self) -> bool:
        one, other = (own and fold(split_iri(own.value)[1]) for own in self)
        return bool(one) and one == other


Target: TypeAlias = Classes | Literal["known"]


@dataclass(frozen=True, slots=True)
class Path:
    steps: tuple[DirectedProperty, ...]
    reading: Reading = "exact"
    ignored: tuple[str, ...] = ()
    """Placeholders, once normalised, which count as no value."""

    @property
    def is_forward(self) -> bool:
        return not any(step.inverse for step in self.steps)

    @property
    def remoteness(self) -> int:
        """1 for a property of the thing itself."""
        return len(self.steps) + (not self.is_forward)


@dataclass(frozen=True, slots=True)
class KeyCondition:
    quantifier: Quantifier
    left: Path
    right: Path
    target: Target | None = None
    """With one, the values are entities, and count as equal if its links join them."""

    @property
    def paths(self) -> tuple[Path, Path]:
        return self.left, self.right

    @property
    def remoteness(self) -> int:
        return self.left.remoteness * self.right.remoteness

    @property
    def intricacy(self) -> int:
        """Of two conditions that do the same, we state the one with less."""
        swapped = sum(path.reading == "swapped" for path in self.paths)
        return 4 * self.remoteness + swapped + ("in", "in-eq", "eq").index(self.quantifier)


@dataclass(frozen=True, slots=True)
class LinkKey:
    """Links the instances of its classes that satisfy all its conditions."""

    classes: Classes
    conditions: tuple[KeyCondition, ...]

    @property
    def id(self) -> str:
        text = repr((self.classes, sorted(map(repr, self.conditions))))
        return hashlib.sha256(text.encode()).hexdigest()[:10]

    @property
    def targets(self) -> list[Classes]:
        own = (condition.target for condition in self.conditions)
        return [target for target in dict.fromkeys(own) if isinstance(target, Classes)]


def needed_by(classes: Classes, keys: Iterable[LinkKey]) -> set[Classes]:
    """Those whose links it rests on, however indirectly. It is among them if it is on a cycle."""
    edges = {(key.classes, target) for key in keys for target in key.targets}
    found: set[Classes] = set()
    while more := {b for a, b in edges if a == classes or a in found} - found:
        found |= more
    return found
