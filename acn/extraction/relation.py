"""The result of classifying one pair of things."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from acn.extraction.sentences import MOST_WORDS, Mention, Sentence, is_negative, undirected

UNTAUGHT = "No example relates two such things in these words."
_LONG = f"It has over {MOST_WORDS} words and marks. Split it."


@dataclass(frozen=True, slots=True)
class Settings:
    neighbors: int = 5
    """How many of the nearest examples to form concepts with. 0 takes them all."""
    threshold: float = 0.5
    """A pair is unrelated if the detector finds that more probable than this."""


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
        text, done, pieces = self.sentence.text, 0, list[tuple[str, str]]()
        for start, end, role in sorted(marks, key=lambda m: (m[0], m[2] == "pattern")):
            if start >= done:
                pieces += [(text[done:start], ""), (text[start:end], role)]
                done = end
        return [piece for piece in (*pieces, (text[done:], "")) if piece[0]]


@dataclass(frozen=True, slots=True)
class RelationRule:
    """Of the `cases` examples that have the pattern, `support` have the label."""

    label: str
    confidence: float
    support: int
    cases: int
    text: str
    sparql: str
    """A query that selects the cases in the graph of the examples."""
    match: Match
    examples: Sequence[str]
    """The ids of the supporting examples, nearest first."""
    shown: Sequence[Match]
    """The first few of those examples."""

    @property
    def fact(self) -> tuple[Mention, str, Mention]:
        return _fact(self.match.sentence, self.label)


@dataclass(frozen=True, slots=True)
class Relation:
    sentence: Sentence = field(repr=False)
    label: str
    confidence: float
    """The confidence of its rule or, for an unrelated pair, of the detector."""
    text: str
    rule: RelationRule | None = field(default=None, repr=False)
    rivals: Sequence[RelationRule] = field(default=(), repr=False)
    """The best rule for each other label that the concepts offer."""
    is_withheld: bool = False
    """Whether a rule gave a fact that the sentence does not state, as `text` explains."""
    is_rejected: bool = False
    """Whether the fact is withheld because a user rejected it."""

    @property
    def is_fact(self) -> bool:
        return not is_negative(self.label)

    @property
    def is_wanted(self) -> bool:
        """Whether to show it: a pair that the user did not mark is shown only if it is related."""
        return self.is_fact or not self.sentence.is_proposed

    @property
    def match(self) -> Match:
        return Match(self.sentence, self.rule.match.spans if self.rule and self.is_fact else ())

    @property
    def fact(self) -> tuple[Mention, str, Mention]:
        return _fact(self.sentence, self.label)


def _fact(sentence: Sentence, label: str) -> tuple[Mention, str, Mention]:
    assert sentence.pair
    (first, second), (name, is_reversed) = sentence.pair, undirected(label)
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
        (s, reasons.get((s.id, s.text), _LONG if len(s.words) > MOST_WORDS else UNTAUGHT))
        for s in sentences
        if not s.pair and (s.id, s.text) not in fruitful
    ]
