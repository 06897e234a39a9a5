"""A sentence as runs of words, each tied to the part of the tree that it stands for."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from acn.query.tree import Path

Role: TypeAlias = Literal["word", "class", "property", "value", "operator", "gap"]


@dataclass(frozen=True, slots=True)
class Span:
    text: str
    path: Path | None
    role: Role = "word"


def spaced(spans: Iterable[Span]) -> list[tuple[str, Span]]:
    """Each span with the space, if any, that goes before it."""
    result: list[tuple[str, Span]] = []
    for span in spans:
        closes = span.role == "word" and span.text.startswith((",", ")"))
        opened = not result or (result[-1][1].role == "word" and result[-1][1].text == "(")
        result.append(("" if closes or opened else " ", span))
    return result


def plain(spans: Iterable[Span]) -> str:
    return "".join(space + span.text for space, span in spaced(spans))


def phrase(spans: Iterable[Span], path: Path) -> str:
    """The words of the part at `path`."""
    return plain(s for s in spans if s.path is not None and s.path[: len(path)] == path)
