"""The options of the search for link keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from acn.linkkeys.keys import Quantifier

MEASURES = ("chance", "harmonic", "examples")
RELATIONS = ("rounds", "greedy", "exhaustive", "rca", "none")
QUANTIFIERS: tuple[Quantifier, ...] = ("in", "eq", "in-eq")


@dataclass(frozen=True, slots=True)
class LinkingMethod:
    measure: str | None = None
    """By default `examples` for the class pairs that have enough examples, else `chance`."""
    relations: str = "rounds"
    quantifiers: tuple[Quantifier, ...] = ("in", "in-eq")
    most_keys: int = 8
    """The most keys for one class pair."""
    depth: int = 3
    """The most steps of a path. With 1, inverse steps are not tried either."""
    normalise: bool = True
    screen: bool = True
    """Whether to leave out the pairs of properties that agree only by coincidence."""


METHODS: Mapping[str, LinkingMethod] = {
    "default": LinkingMethod(),
    "paper": LinkingMethod("harmonic", "rca", QUANTIFIERS, 1, 1, normalise=False, screen=False),
}
