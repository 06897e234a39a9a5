"""What a check finds, as plain data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from acn.display import Display, bounded, counted
from acn.listed import Listed
from acn.query.tree import Query
from acn.rdf.terms import Entity, Iri, Term

MOST_ENTITIES = 100


@dataclass(frozen=True, slots=True)
class Problem:
    """One kind of doubt at one property, or the violations of one constraint of a shape."""

    kind: str
    text: str
    count: int
    """The number of rows of `sparql`."""
    exact: bool
    """False for a lower bound."""
    score: float
    """How likely it is to be an error, from 0 to 1. A violated shape has 1."""
    property: Iri | None
    entities: list[Entity] = field(repr=False)
    """The subjects of the doubtful facts, up to `MOST_ENTITIES`."""
    examples: list[tuple[Entity, Term | None]] = field(repr=False)
    """A few of them, each with its doubtful value if it has one."""
    query: Query = field(repr=False)
    sparql: str = field(repr=False)
    q: str = field(repr=False)
    severity: str | None = None
    """Of a shape: `violation`, `warning` or `info`."""


@dataclass(frozen=True, slots=True, repr=False)
class Problems(Listed[Problem]):
    problems: list[Problem]
    """The likeliest errors first."""
    total: int
    """How many were found, listed or not."""
    checked_all: bool
    """False if only a sample was read, or shapes were skipped. `notices` then says which."""
    notices: list[str]
    labels: dict[Term, str] = field(repr=False)
    """The names of the terms in `examples`."""
    conforms: bool | None = None
    """Whether the given shapes have no violation. `None` if there were none."""
    report: str | None = field(default=None, repr=False)
    """The `sh:ValidationReport` in Turtle, if it was asked for."""

    @property
    def complete(self) -> bool:
        return self.checked_all and self.total == len(self.problems)

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/check`."""
        return {
            "complete": self.complete,
            "checked_all": self.checked_all,
            "conforms": self.conforms,
            "total": self.total,
            "problems": [_problem_json(problem) for problem in self.problems],
            "notices": self.notices,
            "labels": {str(term): label for term, label in self.labels.items()},
        }

    _COLUMNS = ("text", "kind", "severity", "property", "count", "exact", "score")

    def _items(self) -> Sequence[Problem]:
        return self.problems

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for p in self.problems:
            yield p.text, p.kind, p.severity, p.property, p.count, p.exact, p.score

    def _display(self) -> Display:
        rows = (
            (p.kind, p.text, bounded(p.count, exact=p.exact), list(dict(p.examples)))
            for p in self.problems
        )
        summary = counted(self.total, "problem", exact=self.checked_all)
        if self.conforms is not None:
            summary += ", conforms" if self.conforms else ", does not conform"
        headings = "kind", "text", "count", "examples"
        return Display(summary, headings, rows, self.total, self.notices, self.labels)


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
