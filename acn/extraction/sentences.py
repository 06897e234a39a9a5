"""Sentences, their words, and the pairs of things that they mention."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

ROOT = -1
UNRELATED = "Other"
_NEGATIVE = frozenset(["other", "no_relation", "no relation", "none", "na", "n/a"])
_DIRECTED = re.compile(r"(.*?) ?\(\s*e([12])\s*,\s*e([12])\s*\)")


class Word(NamedTuple):
    start: int
    end: int
    lemma: str
    pos: str
    """A universal part of speech."""
    head: int
    dependency: str
    entity: str = ""
    """`B-` or `I-` and a type, inside a named entity."""


class Mention(NamedTuple):
    start: int
    end: int
    type: str = ""
    """As the file states it."""


@dataclass(frozen=True, slots=True)
class Sentence:
    id: str
    text: str
    pair: tuple[Mention, Mention] | None = None
    """Without one, the text may be several sentences, and its pairs are still to be found."""
    label: str | None = None
    words: Sequence[Word] = ()
    """Empty until it is parsed."""
    is_proposed: bool = False
    """Whether its pair was found, and not given."""
    place: str = field(default="", repr=False, compare=False)
    """Where it was read, for messages."""

    def spelt(self, span: Word | Mention) -> str:
        return self.text[span.start : span.end]

    def within(self, mention: Mention) -> list[int]:
        overlap = (w.start < mention.end and mention.start < w.end for w in self.words)
        return [at for at, is_within in enumerate(overlap) if is_within]

    def between(self) -> list[int]:
        assert self.pair
        first, second = sorted(self.pair)
        return self.within(Mention(first.end, second.start)) if first.end < second.start else []

    def ancestry(self, at: int) -> list[int]:
        """A word, its head, and so on up to the root."""
        found = [at]
        while (head := self.words[found[-1]].head) != ROOT:
            found.append(head)
        return found

    def head_of(self, mention: Mention) -> int:
        """The word nearest to the root, and of several the last."""
        return min(reversed(self.within(mention)), key=lambda at: len(self.ancestry(at)))

    def heads(self) -> tuple[int, int]:
        assert self.pair
        return self.head_of(self.pair[0]), self.head_of(self.pair[1])

    def path(self, first: int, second: int) -> list[int]:
        """The words from one to the other along dependencies. Empty if they share no tree."""
        up, down = self.ancestry(first), self.ancestry(second)
        top = next((at for at in up if at in down), None)
        return [] if top is None else up[: up.index(top)] + down[: down.index(top) + 1][::-1]

    def named_entities(self) -> list[Mention]:
        found: list[Mention] = []
        last = None
        for at, word in enumerate(self.words):
            if word.entity[:1] == "I" and last == at - 1 and found[-1].type == word.entity[2:]:
                found[-1], last = found[-1]._replace(end=word.end), at
            elif word.entity:
                found.append(Mention(word.start, word.end, word.entity[2:]))
                last = at
        return found


def is_negative(label: str) -> bool:
    """Whether a label says that the pair is not related."""
    return label.lower() in _NEGATIVE


def undirected(label: str) -> tuple[str, bool]:
    """A label's relation, and whether that leads from the second thing to the first."""
    match = _DIRECTED.fullmatch(label)
    return (match[1], match[2] == "2") if match else (label, False)


def flipped(label: str) -> str:
    """The label of the same pair taken the other way round, if it states a direction."""
    match = _DIRECTED.fullmatch(label)
    return f"{match[1]}(e{match[3]},e{match[2]})" if match else label


def normal_label(label: str) -> str:
    return flipped(flipped(" ".join(label.split())))
