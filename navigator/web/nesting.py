"""A drawing of how groups nest: a row for each, a dot at its distance, a line to what holds it."""

import math
from dataclasses import dataclass

from acn.neighbors.concept import Neighbors

WIDTH = 360
_ROW = 20
_LEFT, _RIGHT = 184, 325
_LONGEST_NAME = 29


@dataclass(frozen=True, slots=True)
class Dot:
    rank: int
    """The group's place in the list, from 1."""
    is_listed: bool
    name: str
    reason: str
    distance: int
    x: int
    y: int
    within: list[int]
    """The ranks of the smallest groups that hold it."""


@dataclass(frozen=True, slots=True)
class Drawing:
    dots: dict[int, Dot]
    height: int
    width: int = WIDTH
    left: int = _LEFT - 12


def drawing_of(found: Neighbors) -> Drawing | None:
    if len(found.concepts) < 2:
        return None
    nesting = found.nesting()
    logs = [math.log(concept.distance) for concept in found.concepts]
    scale = (_RIGHT - _LEFT) / (max(logs) - min(logs) or 1)
    dots = {}
    for row, index in enumerate(sorted(range(len(logs)), key=logs.__getitem__)):
        concept = found.concepts[index]
        name = " / ".join(found.labels[term] for term in concept.members[0] if term)
        more = f" +{concept.size - 1:,}" if concept.size > 1 else ""
        is_listed = index < len(logs) - found.wider
        if not is_listed:
            name, more = concept.features[0].text if concept.features else "anything", ""
        room = _LONGEST_NAME - len(more)
        dots[index + 1] = Dot(
            index + 1,
            is_listed,
            (name if len(name) <= room else name[: room - 1] + "…") + more,
            concept.text,
            concept.distance,
            round(_LEFT + scale * (logs[index] - min(logs))),
            _ROW // 2 + _ROW * row,
            [holder + 1 for holder in nesting[index]],
        )
    return Drawing(dots, _ROW * len(dots))
