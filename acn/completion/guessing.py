"""Predictions over coded terms, with their rules. This is the part that a worker does."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from acn.completion.cardinality import ceilings
from acn.completion.expectations import is_single
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import Method
from acn.completion.ranking import Ranker, Ranking
from acn.completion.rules import Rule, RuleFamily
from acn.completion.warming import warm
from acn.jobs.deadline import Deadline, check_deadline
from acn.rdf.graph import Ints

_LEAST_CONFIDENCE = 0.2
LEAST_RULE, _LEAST_RULE_BESIDE_OTHERS = 0.3, 0.6
_LEAST_SUPPORT = 2
_MOST_OF_ONE_PROPERTY = 5


class Guess(NamedTuple):
    edge_label: int
    value: int
    confidence: float
    rules: list[tuple[RuleFamily, Rule]]
    more_rules: bool = False


class Guesses(NamedTuple):
    guesses: list[Guess]
    complete: bool
    more: bool = False
    """Whether a greater `top` would give more guesses."""
    crowded: tuple[int, ...] = ()
    """The edge labels that have more likely values than are given for one."""


@dataclass(frozen=True, slots=True)
class Guesser:
    known: IndexedGraph
    method: Method
    top: int
    """The most guesses to give, or 0 for all."""
    rules: int
    among: Mapping[int, Sequence[int]] | None = None
    """If given, the only values that may be guessed, by edge label."""
    bookkeeping: tuple[int, ...] = ()
    """The properties that a rule is shown with only if there is no better one."""
    rejected: tuple[tuple[int, int, int], ...] = ()
    """The guesses never to give, each as a node, an edge label and a value."""

    def __call__(self, question: tuple[int, int]) -> Guesses:
        """The values of one node for one edge label."""
        warm(self.method)
        (node, edge_label), deadline = question, Deadline.for_search(math.inf)
        ranking, guesses = Ranker(self.known, node, self.method).ranking(edge_label), list[Guess]()
        positions = self._positions(ranking, node, edge_label)
        for position in positions[: self.top or None].tolist():
            if guesses and deadline.passed:
                return Guesses(guesses, False)
            guesses.append(self._guess(ranking, edge_label, position))
        return Guesses(guesses, ranking.complete, len(guesses) < len(positions))

    def missing(self, node: int, edge_labels: Sequence[int], deadline: Deadline) -> Guesses:
        """The likely values of these edge labels, as far as the deadline allows."""
        warm(self.method)
        known, guesses, complete = self.known, list[Guess](), True
        ranker, crowded = Ranker(known, node, self.method), list[int]()
        for edge_label in edge_labels:
            is_held = len(known.targets(node, edge_label)) > 0
            if (is_held and is_single(known, edge_label)) or edge_label == known.type ^ 1:
                continue
            if deadline.passed:
                complete = False
                break
            ranking = ranker.ranking(edge_label)
            complete &= ranking.complete
            least = _LEAST_RULE_BESIDE_OTHERS if is_held else LEAST_RULE
            most = 1 if is_single(known, edge_label) else _MOST_OF_ONE_PROPERTY
            likely = self._likely(ranking, node, edge_label, least)
            guesses += islice(likely, most)
            crowded += [edge_label] if most > 1 and next(likely, None) else []
        guesses.sort(key=lambda guess: -guess.confidence)
        first = guesses[: self.top or None]
        return Guesses(first, complete, len(first) < len(guesses), tuple(crowded))

    def _positions(self, ranking: Ranking, node: int, edge_label: int) -> Ints:
        rejected = [guess[2] for guess in self.rejected if guess[:2] == (node, edge_label)]
        is_allowed = ~np.isin(ranking.values, rejected)
        if self.among is not None:
            is_allowed &= np.isin(ranking.values, self.among.get(edge_label, ()))
        return np.flatnonzero(is_allowed)

    def _likely(
        self, ranking: Ranking, node: int, edge_label: int, least: float
    ) -> Iterator[Guess]:
        """The guesses that break no cardinality, and have a rule of confidence `least` or more."""
        known, positions = self.known, self._positions(ranking, node, edge_label)
        positions = positions[ranking.confidences[positions] >= _LEAST_CONFIDENCE][:50]
        values = ranking.values[positions]
        has_room = ceilings(known, node, edge_label, values) == 1
        if is_single(known, edge_label ^ 1):
            has_room[known.values(values, edge_label ^ 1, 1)[0]] = False
        for position in positions[has_room].tolist():
            guess = self._guess(ranking, edge_label, position, _LEAST_SUPPORT)
            if guess.rules and self._is_telling(best := guess.rules[0][1]):
                if best.confidence(self.method.smoothing) >= least:
                    yield guess

    def _is_telling(self, rule: Rule) -> bool:
        properties = {atom.edge_label >> 1 for atom in rule.body} - {rule.edge_label >> 1}
        return properties.isdisjoint(self.bookkeeping)

    def _guess(self, ranking: Ranking, edge_label: int, position: int, support: int = 1) -> Guess:
        """The guess at a position, with its best rules that have at least `support` examples."""
        rules: dict[Rule, RuleFamily] = {}
        supported = (r for r in ranking.reasons(position) if r[1].support[r[2]] >= support)
        for _, inferences, row in islice(supported, 3 * self.rules):
            check_deadline()
            rule = inferences.rule(row)
            rules.setdefault(replace(rule, body=tuple(rule.body)), inferences.family)
            if sum(map(self._is_telling, rules)) == self.rules:
                break
        shown = [*filter(self._is_telling, rules)] or [*rules][: self.rules]
        best = sorted(shown, key=lambda rule: -rule.confidence(self.method.smoothing))
        has_more = len(best) < len(rules) or next(supported, None) is not None
        value, confidence = int(ranking.values[position]), float(ranking.confidences[position])
        return Guess(
            edge_label, value, confidence, [(rules[rule], rule) for rule in best], has_more
        )
