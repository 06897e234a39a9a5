"""How rules are made and scored."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from acn.errors import InputError, Message

CHOICES: Mapping[str, tuple[str, ...]] = {
    "rules": ("both", "copy", "analogy"),
    "strategy": ("guided", "random", "ordered", "frequency"),
    "scoring": ("combined", "max-confidence", "dempster-shafer"),
}
RANGES: Mapping[str, tuple[float, float]] = {
    "depth": (1, 8),
    "smoothing": (0, 1e6),
    "alpha": (0, 1),
    "min_confidence": (0, 1),
    "steps": (1_000, 2_000_000_000),
    "seconds": (0, math.inf),
    "seed": (0, 2**32),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Method:
    """The options of link prediction. docs/enriching.md explains each field.

    Without `seconds`, results are repeatable.
    """

    rules: str = "both"
    strategy: str = "guided"
    scoring: str = "combined"
    depth: int = 5
    smoothing: float = 2
    alpha: float = 0.95
    min_confidence: float = 0
    steps: int = 4_000_000
    seconds: float = math.inf
    seed: int = 0

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(
                    Message(
                        "{name} must be one of {listed}, not {value}.",
                        name=name,
                        listed=", ".join(choices),
                        value=repr(value),
                    )
                )
        for name, (least, most) in RANGES.items():
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(
                    Message(
                        "{name} must be from {least} to {most}, not {value}.",
                        name=name,
                        least=least,
                        most=most,
                        value=str(value),
                    )
                )

    @staticmethod
    def named(name: str) -> "Method":
        if name not in METHODS:
            raise InputError(
                Message(
                    "method must be one of {listed}, not {name}.",
                    listed=", ".join(METHODS),
                    name=repr(name[:30]),
                )
            )
        return METHODS[name]

    def uses(self, kind: str) -> bool:
        return self.rules in ("both", kind)


METHODS: Mapping[str, Method] = {
    "default": Method(),
    "paper": Method(strategy="random", scoring="max-confidence", depth=3, min_confidence=0.01),
    "frequency": Method(strategy="frequency", scoring="max-confidence"),
}
