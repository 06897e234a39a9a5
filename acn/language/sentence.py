"""A sentence as runs of words, each tied to the part of the tree that it stands for."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from acn.query.tree import TreePath

Role: TypeAlias = Literal["word", "class", "property", "value", "operator", "gap"]

GAP = "…"


@dataclass(frozen=True, slots=True)
class Span:
    text: str
    path: TreePath | None
    role: Role = "word"
    also: TreePath | None = None
    """A second part that the words belong to, as an expression's do to the value that it gives."""
    elided: bool = False
    """Whether the next word follows without a space."""

    def is_within(self, path: TreePath) -> bool:
        return any(at is not None and at[: len(path)] == path for at in (self.path, self.also))


def spaced(spans: Iterable[Span]) -> list[tuple[str, Span]]:
    """Each span with the space, if any, that goes before it."""
    result: list[tuple[str, Span]] = []
    for span in spans:
        closes = span.role == "word" and span.text.startswith((",", ")", "?", ".", "\xa0"))
        last = result[-1][1] if result else None
        opened = not last or last.elided or (last.role == "word" and last.text == "(")
        result.append(("" if closes or opened else " ", span))
    return result


def plain(spans: Iterable[Span]) -> str:
    return "".join(space + span.text for space, span in spaced(spans))


def phrase(spans: Iterable[Span], path: TreePath) -> str:
    """The words of the part at `path`."""
    return plain(span for span in spans if span.is_within(path))


def separated(items: Iterable[list[Span]], separator: list[Span]) -> list[Span]:
    return [span for item in items for span in (*separator, *item)][len(separator) :]


def bracketed(spans: Iterable[Span], path: TreePath | None) -> list[Span]:
    return [Span("(", path), *spans, Span(")", path)]
