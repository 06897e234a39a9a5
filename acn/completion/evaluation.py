"""Filtered ranks of held-out triples."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from acn.completion.knowledge import IndexedGraph
from acn.completion.method import Method
from acn.completion.ranking import Ranker, Ranking
from acn.completion.splits import Splits, TestQuery
from acn.completion.warming import warm
from acn.jobs.batches import Running, mapped
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

_BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)


class RankedAnswer(NamedTuple):
    rank: float
    kind: str
    """The kind of the best rule for the first candidate of the filtered ranking."""


class Scores(NamedTuple):
    queries: int
    mrr: float
    hits1: float
    hits3: float
    hits10: float

    @classmethod
    def of(cls, outcomes: Sequence[RankedAnswer]) -> "Scores":
        ranks = np.array([outcome.rank for outcome in outcomes])
        hits = (float(np.mean(ranks <= most)) for most in (1, 3, 10))
        return cls(len(ranks), float(np.mean(1 / ranks)), *hits)


class Band(NamedTuple):
    """The first predictions of unfiltered rankings, whose confidence is in a range."""

    low: float
    high: float
    predictions: int
    right: float


@dataclass(frozen=True, slots=True)
class Evaluation:
    scores: Scores
    examples: tuple[str, ...]
    is_sample: bool
    by_kind: dict[str, Scores] = field(repr=False)
    by_direction: dict[str, Scores] = field(repr=False)
    bands: list[Band] = field(repr=False)
    cpu_seconds: float
    """The mean for one ranking, which all the answers of a question share."""
    notices: list[str]
    split: str
    method: Method = field(repr=False)
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """The document of `navigator evaluate --json`."""
        method = asdict(self.method)
        return {
            **self.scores._asdict(),
            "seconds": round(self.seconds, 3),
            "cpu_seconds_per_ranking": round(self.cpu_seconds, 5),
            "split": self.split,
            "sampled": self.is_sample,
            "examples": self.examples,
            "method": {name: None if v == math.inf else v for name, v in method.items()},
            "by_direction": {name: own._asdict() for name, own in self.by_direction.items()},
            "by_kind": {name: own._asdict() for name, own in self.by_kind.items()},
            "by_confidence": [band._asdict() for band in self.bands],
            "notices": self.notices,
        }


class _Answered(NamedTuple):
    outcomes: list[RankedAnswer]
    first: tuple[float, bool] | None
    seconds: float


@dataclass(frozen=True, slots=True)
class _Judge:
    """A batch task that ranks the candidates of one test question."""

    known: IndexedGraph
    method: Method
    entities: int

    def __call__(self, question: TestQuery) -> _Answered:
        warm(self.method)
        start = time.thread_time()
        ranking = Ranker(self.known, question.node, self.method).ranking(question.edge_label)
        seconds = time.thread_time() - start
        first = None
        if len(ranking.values):
            first = float(ranking.confidences[0]), int(ranking.values[0]) in question.others
        return _Answered(judged(ranking, question, self.entities), first, seconds)


def judged(ranking: Ranking, question: TestQuery, entities: int) -> list[RankedAnswer]:
    """The filtered rank of each answer. Ties get their mean rank, and all unpredicted ones tie."""
    rivals = np.flatnonzero(~np.isin(ranking.values, question.others))
    scores, outcomes = ranking.scores[rivals], []
    for answer in question.answers:
        if len(position := np.flatnonzero(ranking.values == answer)):
            score = ranking.scores[position[0]]
            above, tied = int((scores > score).sum()), int((scores == score).sum())
        else:
            above, tied = len(rivals), entities - len(question.others) - len(rivals)
        kind = "none"
        if firsts := [*position.tolist(), *rivals[:1].tolist()]:
            kind = next(ranking.reasons(min(firsts)))[1].family.kind
        outcomes.append(RankedAnswer(float(1 + above + tied / 2), kind))
    return outcomes


def evaluate(
    splits: Splits,
    method: Method,
    running: Running,
    *,
    split: str = "test",
    sample: int | None = None,
    train_only: bool = False,
    schema: Schema = RDFS_SCHEMA,
) -> Evaluation:
    """The scores of a method on a split, or on `sample` of its triples, drawn by its seed."""
    start = time.perf_counter()
    examples = ("train", "valid") if split == "test" and not train_only else ("train",)
    known = splits.knowledge(examples, schema)
    questions = splits.questions(split, sample, method.seed)
    warm(method)
    answered = list(mapped(_Judge(known, method, splits.entities), questions, running))
    outcomes = [outcome for answer in answered for outcome in answer.outcomes]
    sides = ["heads" if q.edge_label & 1 else "tails" for q in questions for _ in q.answers]
    stated = sum(int(np.isin(q.answers, known.targets(*q[:2])).sum()) for q in questions) // 2
    leak = f"{stated:,} {split} triples are also examples, and so count as not predicted."
    return Evaluation(
        Scores.of(outcomes),
        examples,
        len(outcomes) < 2 * len(splits.triples[split]),
        _grouped(outcomes, [outcome.kind for outcome in outcomes]),
        _grouped(outcomes, sides),
        _bands([answer.first for answer in answered if answer.first]),
        float(np.mean([answer.seconds for answer in answered])),
        [*splits.notes, *[leak] * bool(stated)],
        split,
        method,
        time.perf_counter() - start,
    )


def _grouped(outcomes: list[RankedAnswer], keys: list[str]) -> dict[str, Scores]:
    groups = defaultdict(list)
    for key, outcome in zip(keys, outcomes, strict=True):
        groups[key].append(outcome)
    return {key: Scores.of(groups[key]) for key in sorted(groups)}


def _bands(firsts: list[tuple[float, bool]]) -> list[Band]:
    bands = []
    for low, high in pairwise(_BANDS):
        if verdicts := [is_right for c, is_right in firsts if low <= c < high or c == high == 1]:
            bands.append(Band(low, high, len(verdicts), sum(verdicts) / len(verdicts)))
    return bands
