"""The JSON that a command and its twin on the web both give."""

import math
from dataclasses import asdict

from acn.completion.evaluation import Report
from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.neighbors.concept import Neighbors
from acn.query.permalink import encode
from acn.rdf.terms import Literal


def neighbors_json(found: Neighbors, *, relaxed: bool = False) -> dict[str, object]:
    concepts = [
        {
            "distance": concept.distance,
            "exact": concept.exact,
            "size": concept.size,
            "members": [[term and str(term) for term in member] for member in concept.members],
            "text": concept.text,
            "sparql": concept.sparql,
            "q": encode(concept.query),
            "within": within,
            **(
                {"dropped": concept.dropped}
                if relaxed
                else {
                    "similarity": concept.similarity,
                    "features": [feature.text for feature in concept.features],
                }
            ),
        }
        for concept, within in zip(found.concepts, found.nesting(), strict=True)
    ]
    return {
        "complete": found.complete,
        "seconds": round(found.seconds, 5),
        "total": found.total,
        **({"columns": found.columns} if relaxed else {}),
        "concepts": concepts,
        "labels": {str(t): text for t, text in found.labels.items() if not isinstance(t, Literal)},
        "notices": found.notices,
    }


def predictions_json(found: Predictions) -> dict[str, object]:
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
        for one in found.predictions
    ]
    return {
        "predictions": predictions,
        "complete": found.complete,
        "labels": {str(t): text for t, text in found.labels.items() if not isinstance(t, Literal)},
        "notices": found.notices,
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
        "by_direction": {name: own._asdict() for name, own in report.by_direction.items()},
        "by_kind": {name: own._asdict() for name, own in report.by_kind.items()},
        "by_confidence": [band._asdict() for band in report.bands],
        "notices": report.notices,
    }


def _rounded(confidence: float) -> float:
    """To digits that are the same on every machine."""
    return float(f"{confidence:.9g}")
