"""The JSON that a command and its twin on the web both give."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict

from acn.asking.reading import Reading, Readings
from acn.completion.evaluation import Report
from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.neighbors.concept import Concept, Neighbors
from acn.query.permalink import encode
from acn.query.tree import Query
from acn.rdf.terms import Literal, Term


def row_json(row: Iterable[Term | None]) -> list[str | None]:
    return [None if term is None else str(term) for term in row]


def labels_json(labels: Mapping[Term, str]) -> dict[str, str]:
    return {str(term): text for term, text in labels.items() if not isinstance(term, Literal)}


def readings_json(
    question: str, found: Readings, page: Callable[[Query], str] | None = None
) -> dict[str, object]:
    """The readings of a question. `page` gives the address of a query, where there is a server."""

    def reading_json(reading: Reading) -> dict[str, object]:
        return {
            "sentence": reading.sentence,
            "sparql": reading.sparql,
            "q": reading.q,
            "answers": reading.answers,
            "score": reading.score,
            "unused": reading.unused,
            "count": reading.count,
            "exact": reading.exact,
            "value": reading.value,
            "verdict": reading.verdict,
            "refines": reading.refines,
            "by_model": reading.by_model,
            **({"page": page(reading.query)} if page else {}),
        }

    return {
        "question": question,
        "readings": list(map(reading_json, found.readings)),
        "unknown": found.unknown,
        "complete": found.complete,
        **({"model_error": found.model_error} if found.model_error else {}),
    }


def neighbors_json(neighbors: Neighbors, *, relaxed: bool = False) -> dict[str, object]:
    def concept_json(concept: Concept, within: Sequence[int]) -> dict[str, object]:
        features = [feature.text for feature in concept.features]
        shared = {"similarity": concept.similarity, "features": features}
        return {
            "distance": concept.distance,
            "exact": concept.exact,
            "size": concept.size,
            "members": list(map(row_json, concept.members)),
            "text": concept.text,
            "sparql": concept.sparql,
            "q": encode(concept.query),
            "within": within,
            **({"dropped": concept.dropped} if relaxed else shared),
        }

    return {
        "complete": neighbors.complete,
        "seconds": round(neighbors.seconds, 5),
        "total": neighbors.total,
        **({"columns": neighbors.columns} if relaxed else {}),
        "concepts": list(map(concept_json, neighbors.concepts, neighbors.nesting())),
        "labels": labels_json(neighbors.labels),
        "notices": neighbors.notices,
    }


def predictions_json(missing: Predictions) -> dict[str, object]:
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
        for one in missing.predictions
    ]
    return {
        "predictions": predictions,
        "complete": missing.complete,
        "more": missing.more,
        "labels": labels_json(missing.labels),
        "notices": missing.notices,
    }


def report_json(report: Report, split: str, method: Method, seconds: float) -> dict[str, object]:
    return {
        **report.scores._asdict(),
        "seconds": round(seconds, 3),
        "cpu_seconds_per_ranking": round(report.cpu_seconds, 5),
        "split": split,
        "sampled": report.is_sample,
        "examples": report.examples,
        "method": {name: None if v == math.inf else v for name, v in asdict(method).items()},
        "by_direction": {name: scores._asdict() for name, scores in report.by_direction.items()},
        "by_kind": {name: scores._asdict() for name, scores in report.by_kind.items()},
        "by_confidence": [band._asdict() for band in report.bands],
        "notices": report.notices,
    }


def _rounded(confidence: float) -> float:
    """A confidence with only the digits that are the same on every machine."""
    return float(f"{confidence:.9g}")
