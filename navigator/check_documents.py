"""Problems and profiles as JSON, for the commands and for the routes."""

from acn.checking.problem import Problem, Problems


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
