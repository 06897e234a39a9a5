"""Problems and profiles as JSON, for the commands and for the routes."""

from acn.checking.class_profile import ClassProfile, PropertyProfile, Tally
from acn.checking.problem import Problem, Problems
from acn.query.permalink import encode


def problems_json(found: Problems) -> dict[str, object]:
    return {
        "complete": found.complete,
        "checked_all": found.checked_all,
        "conforms": found.conforms,
        "total": found.total,
        "problems": [_problem_json(problem) for problem in found.problems],
        "notices": found.notices,
        "labels": {str(term): label for term, label in found.labels.items()},
    }


def _problem_json(problem: Problem) -> dict[str, object]:
    return {
        "kind": problem.kind,
        "severity": problem.severity,
        "text": problem.text,
        "count": problem.count,
        "exact": problem.exact,
        "score": problem.score,
        "property": problem.property and str(problem.property),
        "entities": [str(entity) for entity in problem.entities],
        "examples": [[str(thing), value and str(value)] for thing, value in problem.examples],
        "sparql": problem.sparql,
        "q": problem.q,
    }


def profile_json(profile: ClassProfile) -> dict[str, object]:
    return {
        "class": str(profile.term),
        **_tally_json(profile.instances),
        "exact": profile.exact,
        "notices": profile.notices,
        "properties": [_property_json(each) for each in profile.properties],
    }


def _property_json(profile: PropertyProfile) -> dict[str, object]:
    return {
        "property": str(profile.property),
        "text": profile.text,
        "having": _tally_json(profile.having),
        "lacking": _tally_json(profile.lacking),
        "facts": _tally_json(profile.facts),
        "several": _tally_json(profile.several),
        "most": profile.most,
        "fullest": _tally_json(profile.fullest),
        "datatypes": [_tally_json(tally) for tally in profile.datatypes],
        "classes": [_tally_json(tally) for tally in profile.classes],
        "languages": [_tally_json(tally) for tally in profile.languages],
    }


def _tally_json(tally: Tally) -> dict[str, object]:
    named = {"value": tally.term and str(tally.term), "text": tally.text}
    return {**{k: v for k, v in named.items() if v}, "count": tally.count, "q": encode(tally.query)}
