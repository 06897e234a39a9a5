"""What is found for one pair of things."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from acn.extraction.sentences import MOST_WORDS, Mention, Sentence, is_negative, undirected

UNTAUGHT = "No example relates two such things in these words."
_LONG = f"It has over {MOST_WORDS} words and marks. Split it."


@dataclass(frozen=True, slots=True)
class Settings:
    neighbors: int = 5
    """How many of the nearest examples to form concepts with. 0 takes them all."""
    doubt: float = 0.5
    """A pair is not related if the detector gives that a greater chance."""


@dataclass(frozen=True, slots=True)
class Match:
    """A sentence, with the words besides its pair that a pattern speaks of."""

    sentence: Sentence
    spans: Sequence[tuple[int, int]] = ()

    def pieces(self) -> list[tuple[str, str]]:
        """The whole text, each piece with its role: `e1`, `e2`, `pattern` or none."""
        assert self.sentence.pair
        first, second = self.sentence.pair
        marks = [(*first[:2], "e1"), (*second[:2], "e2"), *((*s, "pattern") for s in self.spans)]
        text, done, found = self.sentence.text, 0, list[tuple[str, str]]()
        for start, end, role in sorted(marks, key=lambda m: (m[0], m[2] == "pattern")):
            if start >= done:
                found += [(text[done:start], ""), (text[start:end], role)]
                done = end
        return [piece for piece in (*found, (text[done:], "")) if piece[0]]


@dataclass(frozen=True, slots=True)
class RelationRule:
    """Of the `cases` examples that have the pattern, `support` have the label."""

    label: str
    confidence: float
    support: int
    cases: int
    text: str
    sparql: str
    """Selects the cases, on the graph of the examples."""
    own: Match
    examples: Sequence[str]
    """The ids of the supporting examples, nearest first."""
    shown: Sequence[Match]
    """The first of those."""


@dataclass(frozen=True, slots=True)
class Relation:
    sentence: Sentence
    label: str
    confidence: float
    """That of its rule or, for a pair that is not related, of the detector."""
    text: str
    rule: RelationRule | None = None
    rivals: Sequence[RelationRule] = field(default_factory=list)
    """The best rule for each other label that the concepts offer."""
    is_withheld: bool = False
    """Whether a rule gave a fact that the sentence does not state, as `text` explains."""

    @property
    def is_fact(self) -> bool:
        return not is_negative(self.label)

    @property
    def is_wanted(self) -> bool:
        """Of the pairs that the user did not mark, only the related ones are."""
        return self.is_fact or not self.sentence.is_proposed

    @property
    def match(self) -> Match:
        return Match(self.sentence, self.rule.own.spans if self.rule and self.is_fact else ())

    @property
    def fact(self) -> tuple[Mention, str, Mention]:
        assert self.sentence.pair
        (first, second), (name, is_reversed) = self.sentence.pair, undirected(self.label)
        return (second, name, first) if is_reversed else (first, name, second)


def without_facts(
    sentences: Iterable[Sentence], relations: Iterable[Relation], skipped: Iterable[Sentence] = ()
) -> list[tuple[Sentence, str]]:
    """The unmarked sentences that gave no fact, with reasons. `skipped` pairs were not judged."""

    def source(pair: Sentence) -> tuple[str, str]:
        return pair.id.rpartition("/")[0], pair.text

    fruitful, reasons = set(), dict.fromkeys(map(source, skipped), "It was not looked at.")
    for relation in relations:
        if relation.is_fact:
            fruitful.add(source(relation.sentence))
        elif relation.is_withheld:
            reasons.setdefault(source(relation.sentence), relation.text)
    return [
        (own, reasons.get((own.id, own.text), _LONG if len(own.words) > MOST_WORDS else UNTAUGHT))
        for own in sentences
        if not own.pair and (own.id, own.text) not in fruitful
    ]
