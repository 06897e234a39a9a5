"""Following a property path one step at a time, to fetch the triples on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from acn.backends.excerpts.fetching import Selection, Statement
from acn.jobs.deadline import check_deadline
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named
from acn.sparql import algebra as al
from acn.sparql.algebra import Constraint, Element, TriplePattern, Var, call

Terms: TypeAlias = set[Term] | None
"""Some terms, or `None` for any."""

MOST_LISTED = 2_000
"""The most terms in one VALUES."""
_START, _VERB, _END = Var("_start"), Var("_verb"), Var("_end")
_KIND_TESTS = {Iri: "isIRI", Blank: "isBlank", Literal: "isLiteral"}


def can_be_empty(path: PropertyPath) -> bool:
    """Whether a path leads from every node to itself."""
    match path:
        case PredicatePath() | NegatedPath() | NodeTest():
            return False
        case SequencePath(paths):
            return all(map(can_be_empty, paths))
        case AlternativePath(paths):
            return any(map(can_be_empty, paths))
        case RepeatedPath(inner, times):
            return times != PathModifier.ONE_OR_MORE or can_be_empty(inner)


def in_graph(triple: TriplePattern, graph: Var | None) -> Element:
    return al.GraphPattern(graph, al.Group((triple,))) if graph else triple


def listable(terms: set[Term]) -> list[Iri]:
    """The IRIs that a query can name. An engine may hold a literal in another spelling."""
    return sorted((t for t in terms if isinstance(t, Iri) and can_be_named(t)), key=str)


@dataclass(frozen=True, slots=True)
class Walker:
    fetch: Callable[[Sequence[Selection]], list[list[Statement]]]
    graph: Var | None = None
    """Given if the steps are in named graphs."""
    languages: Sequence[str] = ()
    """If any, the steps lead only to texts in these languages."""

    def ends(self, path: PropertyPath, starts: Terms) -> Terms:
        """Terms among which are all that `path` leads to from `starts`."""
        check_deadline()
        match path:
            case PredicatePath() | NegatedPath():
                return self._step(path, starts)
            case NodeTest(property, value):
                passing = self._step(PredicatePath(property, inverse=True), {value})
                # A blank node may have another label in another reply.
                return {n for n in passing if starts is None or n in starts or isinstance(n, Blank)}
            case SequencePath(paths):
                for part in paths:
                    starts = self.ends(part, starts)
                return starts
            case AlternativePath(paths):
                each = [self.ends(part, starts) for part in paths]
                return None if None in each else set[Term]().union(*filter(None, each))
            case RepeatedPath(inner, times):
                reached = new = self.ends(inner, starts)
                if starts is None or reached is None:
                    return None if can_be_empty(path) else reached
                seen = set(starts)
                while new and times != PathModifier.ZERO_OR_ONE and (new := new - seen):
                    seen |= new
                    new = self.ends(inner, new)
                    reached = reached | (new or set())
                return reached | starts if can_be_empty(path) else reached

    def _step(self, step: PredicatePath | NegatedPath, starts: Terms) -> set[Term]:
        verb = step.property if isinstance(step, PredicatePath) else _VERB
        triple = TriplePattern.of(_START, verb, _END, step.inverse)
        where = [in_graph(triple, self.graph)]
        if isinstance(step, NegatedPath):
            where += [Constraint(call("!", call("IN", _VERB, *step.properties)))]
        if self.languages:
            where += [Constraint(call("IN", call("LANG", _END), *self.languages))]
        wheres, kinds = [where], set[type]()
        if starts is not None:
            iris = listable(starts)
            runs = (iris[at : at + MOST_LISTED] for at in range(0, len(iris), MOST_LISTED))
            wheres = [[al.one_of(_START, run), *where] for run in runs]
            # What cannot be listed is fetched with all of its kind.
            kinds = {*map(type, starts.difference(iris))} - (set() if step.inverse else {Literal})
            tests = (test for kind, test in _KIND_TESTS.items() if kind in kinds)
            wheres += [[*where, Constraint(call(test, _START))] for test in tests]
        selections = [Selection(triple, self.graph, tuple(each)) for each in wheres]
        lists = self.fetch([each for selection in selections for each in selection.in_both()])
        near, far = (2, 0) if step.inverse else (0, 2)
        return {
            statement[far]
            for statements in lists
            for statement in statements
            if starts is None or statement[near] in starts or not isinstance(statement[near], Iri)
        }
