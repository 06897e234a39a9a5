"""Predictions over coded terms, with their rules. This is the part that a worker does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from acn.completion.expectations import Usual, is_single
from acn.completion.knowledge import Knowledge
from acn.completion.method import Method
from acn.completion.ranking import Ranker, Ranking
from acn.completion.rules import Family, Rule
from acn.completion.warming import warm
from acn.jobs.deadline import Deadline

_LIKELY, _LIKELY_BESIDE_OTHERS = 0.3, 0.6
_LEAST_SUPPORT = 2
_MOST_OF_ONE_PROPERTY = 5


class Guess(NamedTuple):
    label: int
    value: int
    confidence: float
    rules: list[tuple[Family, Rule]]


class Guesses(NamedTuple):
    guesses: list[Guess]
    complete: bool


@dataclass(frozen=True, slots=True)
class Guesser:
    known: Knowledge
    method: Method
    top: int
    """0 for all."""
    rules: int

    def __call__(self, question: tuple[int, int]) -> Guesses:
        """The values of one node for one label."""
        warm(self.method)
        node, label = question
        ranking = Ranker(self.known, node, self.method).ranking(label)
        positions = range(len(ranking.values))[: self.top or None]
        return Guesses([self._guess(ranking, label, at) for at in positions], ranking.complete)

    def missing(
        self, node: int, usual: Usual, directions: tuple[int, ...], deadline: Deadline
    ) -> Guesses:
        """The likely values of all the usual properties. A direction is 1 if it is inverse."""
        warm(self.method)
        known, found, complete = self.known, list[Guess](), True
        ranker = Ranker(known, node, self.method)
        for label, share in usual.shares.items():
            is_held = len(known.targets(node, label)) > 0
            is_open = not (is_held and is_single(known, label)) and label != known.type ^ 1
            if label & 1 not in directions or not is_open:
                continue
            if deadline.passed:
                complete = False
                break
            ranking = ranker.ranking(label)
            complete &= ranking.complete
            least = _LIKELY_BESIDE_OTHERS if is_held else _LIKELY
            most = 1 if is_single(known, label) else _MOST_OF_ONE_PROPERTY
            likely = islice(self._likely(ranking, label, least), most)
            # A ranking takes for granted that the entity has the property.
            chance = 1 if is_held else share
            found += (guess._replace(confidence=guess.confidence * chance) for guess in likely)
        found = sorted((g for g in found if g.confidence >= _LIKELY), key=lambda g: -g.confidence)
        return Guesses(found[: self.top or None], complete)

    def _likely(self, ranking: Ranking, label: int, least: float) -> Iterator[Guess]:
        known = self.known
        for position in np.flatnonzero(ranking.confidences >= least)[:50].tolist():
            value = int(ranking.values[position])
            if is_single(known, label ^ 1) and len(known.targets(value, label ^ 1)):
                continue
            guess = self._guess(ranking, label, position, _LEAST_SUPPORT)
            if guess.rules and guess.rules[0][1].confidence(self.method.smoothing) >= least:
                yield guess

    def _guess(self, ranking: Ranking, label: int, position: int, least_support: int = 1) -> Guess:
        rules: dict[Rule, Family] = {}
        supported = (r for r in ranking.reasons(position) if r[1].support[r[2]] >= least_support)
        for _, found, row in islice(supported, 3 * self.rules):
            rule = found.rule(row)
            rules.setdefault(replace(rule, body=tuple(rule.body)), found.family)
            if len(rules) == self.rules:
                break
        best = sorted(rules, key=lambda rule: -rule.confidence(self.method.smoothing))
        value, confidence = int(ranking.values[position]), float(ranking.confidences[position])
        return Guess(label, value, confidence, [(rules[rule], rule) for rule in best])
