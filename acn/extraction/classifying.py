"""Classifies one pair by the rules of its binary concepts of neighbors (Maximum Confidence)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from acn.extraction.describing import pair_pattern
from acn.extraction.encoder import Vectors
from acn.extraction.examples import Examples
from acn.extraction.graphs import word_of
from acn.extraction.relation import UNTAUGHT, Match, Relation, RelationRule, Settings
from acn.extraction.sentences import Sentence
from acn.extraction.vocabulary import BETWEEN
from acn.extraction.wording import as_sparql, as_words
from acn.jobs.deadline import check_deadline
from acn.neighbors.strangers import Stranger
from acn.rdf.graph import Ints

_SMOOTHING = 1
_MOST_LISTED, _MOST_SHOWN, _MOST_RIVALS = 100, 3, 2


class _Vote(NamedTuple):
    confidence: float
    pattern: Ints
    extent: Ints


def classify(examples: Examples, settings: Settings, pair: tuple[Sentence, Vectors]) -> Relation:
    check_deadline()
    sentence, search = pair[0], _RuleSearch(examples, *pair)
    chance = float(search.chances[examples.are_negative].sum())
    is_negative = examples.are_negative[examples.labels[search.rows]]
    if is_negative.all():
        return Relation(
            sentence, examples.unrelated, 1, "No example relates things of these two kinds."
        )
    if chance > settings.threshold:
        text = f"Going by the examples, the chance that the two are not related is {chance:.0%}."
        rules = search.rules(search.rows[is_negative], settings.neighbors, 1)
        return Relation(sentence, rules[0].label, chance, text, rules[0])
    rows, coverage = search.rows[~is_negative], examples.coverage
    if sentence.is_proposed or not coverage.is_broad:
        taught = [examples.names.index(n) for n in coverage.labels(sentence) if n in examples.names]
        rows = rows[np.isin(examples.labels[rows], taught)]
    if not len(rows):
        return Relation(sentence, examples.unrelated, 1, UNTAUGHT)
    best, *rivals = search.rules(rows, settings.neighbors, 1 + _MOST_RIVALS)
    if objection := coverage.objection(sentence, best.label):
        return Relation(sentence, examples.unrelated, 1, objection, is_withheld=True)
    return Relation(sentence, best.label, best.confidence, best.text, best, rivals)


class _RuleSearch:
    def __init__(self, examples: Examples, sentence: Sentence, vector: Vectors) -> None:
        self._examples, self._sentence = examples, sentence
        whole = pair_pattern(sentence, examples.hierarchy)
        self._words = whole.words
        self._nearness, self.chances = examples.nearness.compare(whole.features, vector)
        self._fitting = examples.fitting(sentence)
        self.rows = np.flatnonzero(np.isin(examples.labels, self._fitting))
        usable = {c: element for c in whole.conditions if (element := examples.element(c))}
        self._conditions = list(usable)
        self._stranger = Stranger(examples.context, list(usable.values()), examples.rows)

    def rules(self, among: Ints, neighbors: int, most: int) -> list[RelationRule]:
        """The best rule of each of the first `most` labels, in the order of Maximum Confidence."""
        labels, votes = self._examples.labels, defaultdict[int, list[_Vote]](list)
        for pattern, proper in self._stranger.concepts(self._nearest(among)[: neighbors or None]):
            pattern = self._most_specific(pattern)
            extent = self._stranger.extent(pattern, self.rows)
            for label in dict.fromkeys(labels[proper].tolist()):
                confidence = (labels[extent] == label).sum() / (len(extent) + _SMOOTHING)
                votes[label].append(_Vote(float(confidence), pattern, extent))
        for of_label in votes.values():
            of_label.sort(key=lambda vote: -vote.confidence)
        ranked = sorted(votes, key=lambda k: [vote.confidence for vote in votes[k]], reverse=True)
        return [self._rule(label, votes[label][0]) for label in ranked[:most]]

    def _most_specific(self, pattern: Ints) -> Ints:
        """The pattern without the classes that one of its subclasses implies."""
        tests, closure = [self._conditions[i] for i in pattern], self._examples.hierarchy.closure
        above = {(c.variable, kind) for c in tests for kind in closure(c.name)[1:]}
        return np.extract([(c.variable, c.name) not in above for c in tests], pattern)

    def _nearest(self, rows: Ints) -> Ints:
        return rows[np.argsort(-self._nearness[rows], kind="stable")]

    def _rule(self, label: int, vote: _Vote) -> RelationRule:
        examples = self._examples
        pattern = self._stranger.shortened(vote.pattern, self._optional(vote.pattern), self.rows)
        conditions = [self._conditions[index] for index in pattern]
        supporting = self._nearest(vote.extent[examples.labels[vote.extent] == label]).tolist()
        variables = {c.other for c in conditions if c.other and c.other > 1}
        shown = []
        for row in supporting[:_MOST_SHOWN]:
            nodes = self._stranger.witness(pattern, row)
            words = [word_of(examples.context.terms[nodes[variable]]) for variable in variables]
            shown.append(_match(examples.sentences[row], words))
        fitting = [examples.names[at] for at in self._fitting]
        restricted_to = fitting if len(fitting) < len(examples.names) else []
        return RelationRule(
            examples.names[label],
            vote.confidence,
            len(supporting),
            len(vote.extent),
            as_words(conditions, examples.hierarchy, self._sentence),
            as_sparql(conditions, examples.hierarchy, restricted_to),
            _match(self._sentence, [self._words[variable] for variable in variables]),
            [examples.sentences[row].id for row in supporting[:_MOST_LISTED]],
            shown,
        )

    def _optional(self, pattern: Ints) -> list[int]:
        """The conditions that a rule may drop if its counts stay the same, in the order to try."""
        atoms = {index: self._conditions[index] for index in pattern.tolist()}
        weight = self._examples.nearness.weight
        tests = [i for i, c in atoms.items() if c.other is None]
        tests.sort(key=lambda i: weight(atoms[i].feature))
        # Always kept: the dependency path to the second thing or else to the most informative
        # word, and the most informative class of each word on it.
        before = {c.other: c.variable for c in atoms.values() if c.other}
        words = [i for i in tests if atoms[i].variable > 1]
        end = 1
        if 1 not in before and words:
            end = min(atoms[i].variable for i in words if atoms[i].name == atoms[words[-1]].name)
        path = {0, 1}
        while end in before:
            path.add(end)
            end = before[end] if before[end] > 1 else 0
        kept = {atoms[i].variable: i for i in tests if atoms[i].variable in path}.values()
        tests.sort(key=lambda i: atoms[i].variable in path)
        edges = [i for i, c in atoms.items() if c.other is not None and c.other not in path - {0}]
        edges.sort(key=lambda i: (atoms[i].name != BETWEEN, -i))
        return [*(i for i in tests if i not in kept), *edges]


def _match(sentence: Sentence, words: list[int]) -> Match:
    spans = {(sentence.words[at].start, sentence.words[at].end) for at in words}
    return Match(sentence, sorted(spans))
