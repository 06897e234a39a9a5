"""What a question in words was understood as."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from acn.display import Display, bounded, counted
from acn.listed import Listed
from acn.query.tree import Query

_IN_JSON = (
    "sentence",
    "sparql",
    "q",
    "answers",
    "score",
    "unused",
    "count",
    "exact",
    "value",
    "verdict",
    "refines",
    "by_model",
)


@dataclass(frozen=True, slots=True)
class Reading:
    query: Query = field(repr=False)
    sentence: str
    sparql: str = field(repr=False)
    """An ASK for a yes-or-no question."""
    q: str = field(repr=False)
    """The query as a permalink."""
    answers: list[str]
    """The columns of `sparql` that hold what was asked for."""
    score: float
    """From 0 to 1. It orders the readings of one question, and is no probability."""
    unused: list[str]
    """The words of the question that it does not account for."""
    count: int | None = None
    """The number of rows, or `None` if they could not be counted in time."""
    exact: bool = True
    """False if there may be more rows."""
    value: str | None = None
    """The answer as text, where it is one thing or value."""
    verdict: bool | None = None
    """The answer to a yes-or-no question."""
    refines: bool = False
    """Whether it goes on from the place where it was typed."""
    by_model: bool = False
    """Whether a language model built it. Its `score` is then 0, and its `unused` is not known."""


@dataclass(frozen=True, slots=True, repr=False)
class Readings(Listed[Reading]):
    readings: list[Reading]
    """The best first."""
    unknown: list[str]
    """The words for which nothing was found in the source."""
    complete: bool = True
    """False if time ran out before the data could decide between the readings."""
    model_error: str | None = None
    """Why the language model gave no reading, if it was asked."""
    question: str = field(default="", compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/ask`."""
        return {
            "question": self.question,
            "readings": [{name: getattr(r, name) for name in _IN_JSON} for r in self.readings],
            "unknown": self.unknown,
            "complete": self.complete,
            **({"model_error": self.model_error} if self.model_error else {}),
        }

    _COLUMNS = ("sentence", "score", "count", "exact", "unused")

    def _items(self) -> Sequence[Reading]:
        return self.readings

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for r in self.readings:
            yield r.sentence, r.score, r.count, r.exact, " ".join(r.unused)

    def _display(self) -> Display:
        rows = (
            (r.sentence, r.score, bounded(r.count, exact=r.exact), _answer(r), r.unused)
            for r in self.readings
        )
        summary = counted(len(self.readings), "reading")
        if self.readings:
            summary += f", first “{self.readings[0].sentence}”"
        notices = [f"Nothing was found for: {', '.join(self.unknown)}."] * bool(self.unknown)
        notices += ["Time ran out before the data could rank these."] * (not self.complete)
        notices += filter(None, [self.model_error])
        headings = "sentence", "score", "count", "answer", "unused"
        return Display(summary, headings, rows, len(self.readings), notices)


def _answer(reading: Reading) -> bool | str | None:
    return reading.value if reading.verdict is None else reading.verdict
