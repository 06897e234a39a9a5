"""What a prediction gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from acn.display import Display, counted
from acn.language.notices import Notice, in_words
from acn.listed import Listed, labels_json
from acn.query.permalink import encode
from acn.query.tree import Query
from acn.rdf.terms import GroundTerm, Iri, Term


@dataclass(frozen=True, slots=True)
class Reason:
    """A rule that gives a prediction."""

    kind: str
    """`copy` or `analogy`."""
    confidence: float
    support: int
    cases: int
    exact: bool
    """False if `support` and `cases` are lower bounds."""
    text: str
    query: Query = field(repr=False)
    """The query whose answers are the `support` examples."""
    sparql: str = field(repr=False)
    cases_sparql: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Prediction:
    entity: Term
    property: Iri
    inverse: bool
    term: GroundTerm
    confidence: float
    fact: str
    """What is said of the entity: "has as parent Kate"."""
    rules: list[Reason] = field(repr=False)
    """The rules that give the prediction, best first. There is at least one."""
    sentence: str = field(default="", repr=False)
    """The fact with the entity's name: "Charlotte has as parent Kate"."""
    more_rules: bool = False
    """Whether other rules give the prediction too."""

    def triple(self) -> tuple[Term, Iri, Term]:
        ends = (self.term, self.entity) if self.inverse else (self.entity, self.term)
        return ends[0], self.property, ends[1]


@dataclass(frozen=True, slots=True, repr=False)
class Predictions(Listed[Prediction]):
    predictions: list[Prediction]
    complete: bool
    """False if a budget ended the search, or it ran on a sample."""
    _notices: list[Notice] = field(default_factory=list)
    labels: Mapping[Term, str] = field(default_factory=dict, repr=False)
    _language: str = field(default="en", repr=False)
    more: bool = False
    """Whether a greater `top` would give more predictions."""

    @property
    def notices(self) -> list[str]:
        return in_words(self._notices, self._language)

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/missing`."""
        predictions = [
            {
                "property": str(one.property),
                "inverse": one.inverse,
                "term": str(one.term),
                "confidence": _rounded(one.confidence),
                "fact": one.fact,
                "support": one.rules[0].support,
                "text": one.rules[0].text,
                "sparql": one.rules[0].sparql,
                "rules": [
                    {
                        "kind": rule.kind,
                        "confidence": _rounded(rule.confidence),
                        "support": rule.support,
                        "cases": rule.cases,
                        "exact": rule.exact,
                        "text": rule.text,
                        "sparql": rule.sparql,
                        "cases_sparql": rule.cases_sparql,
                        "q": encode(rule.query),
                    }
                    for rule in one.rules
                ],
            }
            for one in self.predictions
        ]
        return {
            "predictions": predictions,
            "complete": self.complete,
            "more": self.more,
            "labels": labels_json(self.labels),
            "notices": self.notices,
        }

    _COLUMNS = ("fact", "subject", "property", "object", "confidence", "rule")

    def _items(self) -> Sequence[Prediction]:
        return self.predictions

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for one in self.predictions:
            yield one.sentence, *one.triple(), one.confidence, one.rules[0].text

    def _display(self) -> Display:
        rows = ((p.sentence or p.fact, p.confidence, p.rules[0].text) for p in self.predictions)
        total = len(self.predictions)
        summary = counted(total, "prediction") + ", not complete" * (not self.complete)
        return Display(summary, ("fact", "confidence", "best rule"), rows, total, self.notices)


def _rounded(confidence: float) -> float:
    """A confidence with only the digits that are the same on every machine."""
    return float(f"{confidence:.9g}")
