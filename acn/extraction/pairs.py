"""The pairs of things in unmarked text that may be related."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from acn.extraction.describing import outline, shape
from acn.extraction.regression import Features, Regression
from acn.extraction.sentences import ROOT, Mention, Sentence, is_negative

_MODIFIERS = frozenset(["compound", "flat", "flat:name", "nn"])
_PRONOUNS = frozenset(["he", "she", "his", "her", "him", "they", "their"])
_FURTHEST = 12
"""In things, from one of a pair to the other."""
_NEGATIVES = 4
_LEAST_CHANCE = 0.25
_NO_VECTOR = np.zeros(0, np.float32)


def split(text: Sentence) -> Iterator[Sentence]:
    """Each sentence of a parsed text: the shortest runs of words that no dependency leaves."""
    bounds, reach = [0], 0
    roots = [text.ancestry(at)[-1] for at in range(len(text.words))]
    lasts = {root: at for at, root in enumerate(roots)}
    for at, root in enumerate(roots):
        if (reach := max(reach, lasts[root])) == at:
            bounds.append(at + 1)
    for number, (first, end) in enumerate(pairwise(bounds), 1):
        start = text.words[first].start
        words = [
            w._replace(start=w.start - start, end=w.end - start, head=max(w.head - first, ROOT))
            for w in text.words[first:end]
        ]
        id = text.id if len(bounds) == 2 else f"{text.id}.{number}"
        yield Sentence(id, text.text[start : start + words[-1].end], words=words)


def things(sentence: Sentence) -> list[Mention]:
    """Named entities, nouns with those that qualify them, and pronouns for people."""
    found = [entity._replace(type="") for entity in sentence.named_entities()]
    words, free = sentence.words, [not word.entity for word in sentence.words]
    for at in reversed(range(len(words))):
        word, first = words[at], at
        if free[at] and (word.pos in ("NOUN", "PROPN") or word.lemma in _PRONOUNS):
            while first and free[first - 1] and words[first - 1].dependency in _MODIFIERS:
                first -= 1
                free[first] = False
            found.append(Mention(words[first].start, word.end))
    return sorted(found)


def candidates(sentence: Sentence, *, both_ways: bool) -> Iterator[Sentence]:
    for (one, first), (two, second) in combinations(enumerate(things(sentence)), 2):
        if two - one <= _FURTHEST:
            yield replace(sentence, pair=(first, second))
            if both_ways:
                yield replace(sentence, pair=(second, first))


class Picker:
    """Learns from the related pair of each example, against other pairs of the same sentence.

    A pair is only proposed if some example's dependency path has its shape.
    """

    def __init__(self, examples: Sequence[Sentence], *, both_ways: bool) -> None:
        self._both_ways = both_ways
        related = [own for own in examples if not is_negative(own.label or "")]
        self._shapes = set(map(shape, related))
        marked, chance = {(own.text, own.heads()) for own in related}, random.Random(0)
        others: list[Sentence] = []
        for own in related:
            pairs = list(candidates(own, both_ways=both_ways))
            drawn = chance.sample(pairs, min(len(pairs), _NEGATIVES))
            others += [pair for pair in drawn if (own.text, pair.heads()) not in marked]
        self._features = Features(list(map(outline, [*related, *others])))
        classes = np.repeat([0, 1], [len(related), len(others)])
        vectors = np.zeros((len(classes), 0), np.float32)
        self._regression = Regression.fitted(self._features, vectors, classes)

    def pairs(self, text: Sentence) -> Iterator[Sentence]:
        for sentence in split(text):
            likely = filter(self._is_likely, candidates(sentence, both_ways=self._both_ways))
            for number, pair in enumerate(likely, 1):
                yield replace(pair, id=f"{pair.id}/{number}", is_proposed=True)

    def _is_likely(self, pair: Sentence) -> bool:
        if shape(pair) not in self._shapes:
            return False
        known = self._features.known(outline(pair))
        return bool(self._regression.chances(known, _NO_VECTOR)[0] >= _LEAST_CHANCE)
