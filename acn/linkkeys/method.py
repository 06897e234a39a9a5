"""The options of the search for link keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from acn.errors import InputError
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

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("measure", self.measure or MEASURES[0], MEASURES),
            ("relations", self.relations, RELATIONS),
            *(("quantifiers", each, QUANTIFIERS) for each in self.quantifiers or [""]),
        ):
            if value not in choices:
                raise InputError(f"{name} must be among {', '.join(choices)}, not {value!r:.30}.")
        if not (1 <= self.most_keys <= 100 and 1 <= self.depth <= 6):
            raise InputError("most_keys must be from 1 to 100, and depth from 1 to 6.")

    @staticmethod
    def named(name: str) -> "LinkingMethod":
        if name not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}, not {name!r:.30}.")
        return METHODS[name]


METHODS: Mapping[str, LinkingMethod] = {
    "default": LinkingMethod(),
    "paper": LinkingMethod("harmonic", "rca", QUANTIFIERS, 1, 1, normalise=False, screen=False),
}
