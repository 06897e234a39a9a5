"""Running the engine, which is the Rust library `shacl`.

It never sees the user's file. The shapes are written anew, so only SHACL Core can reach it, and
each constraint is a property shape of its own, so a result says which one failed. What is settled
outside it is passed as *marks*: triples that lead to the marked nodes, which no other shape sees.

SHACL leaves recursion undefined, and the engine takes exponential time on it. So a reference to a
recursive shape tests a mark, and the nodes that fail are marked round by round until no more do.
That gives the greatest fixed point: a cycle in the data is no fault by itself.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from acn.errors import InputError, Message, NavigatorError, TimeLimitError, TooLargeError
from acn.jobs.deadline import Deadline, in_time
from acn.jobs.threads import finish_by, started
from acn.rdf.coded.arrays import Codes, united
from acn.rdf.terms import Iri, Literal, Term, parse_term, quoted
from acn.shacl.corrections import correction, engine_pattern, is_ordered, matcher
from acn.shacl.reach import Reach
from acn.shacl.report import path_text
from acn.shacl.shapes import ORDERS, SH, Constraint, Failure, Result, Shape, ShapesGraph

if TYPE_CHECKING:
    import shacl

_OWN = "urn:x-navigator:"
_ITSELF = f"[ sh:zeroOrOnePath <{_OWN}nothing> ]"
_NAMES = f"<{_OWN}names>"
_NAMING = f"{_NAMES} sh:targetSubjectsOf {_NAMES} ; sh:path {_NAMES} ; sh:in () .\n"
_Found = tuple[str, str, str | None]
"""A result: the name of its shape, its focus node and its value."""


@dataclass(frozen=True, slots=True)
class Bounds:
    triples: int = 10_000_000
    results: int = 2_000_000
    results_at_once: int = 200_000
    """The engine takes some 8 kB for each, so a run that finds more is split."""


@dataclass(frozen=True, slots=True)
class _Job:
    """A shape and its focus nodes, which are passed as marks if it has no `targets`."""

    name: str
    nodes: Codes
    targets: Sequence[tuple[str, Term]] = ()


def failures(
    shapes: ShapesGraph, reach: Reach, deadline: Deadline, bounds: Bounds | None = None
) -> list[Failure]:
    """The constraints that have results, in the order of the shapes."""
    return _Run(shapes, reach, deadline, bounds or Bounds()).failures()


def _compiled(turtle: str) -> "shacl.Shapes":
    try:
        import shacl
    except ImportError:
        raise NavigatorError(
            Message(
                "The SHACL engine has no build for this processor. With Rust installed, "
                "“pip install shacl” makes one."
            )
        ) from None
    return shacl.Shapes.from_text(f"@prefix sh: <{SH}> .\n{turtle}")


def _marked(mark: str) -> str:
    return f"[ sh:path [ sh:inversePath <{_OWN}{mark}> ] ; sh:minCount 1 ]"


def _marks(mark: str, lines: Iterable[str]) -> str:
    return "".join(f"<{_OWN}marks> <{_OWN}{mark}> {line} .\n" for line in lines)


class _Run:
    def __init__(
        self, shapes: ShapesGraph, reach: Reach, deadline: Deadline, bounds: Bounds
    ) -> None:
        self._shapes, self._reach, self._deadline = shapes, reach, deadline
        self._recursive = {shape for cycle in shapes.cycles for shape in cycle}
        self._constraints = [(shape, c) for shape in shapes.shapes for c in shape.constraints]
        self._ids: dict[object, int] = {shape: at for at, shape in enumerate(shapes.shapes)}
        self._ids |= {each: at for at, (_, each) in enumerate(self._constraints)}
        self._bounds, self._blanks = bounds, list[str]()
        self._data = list(self._triples(bounds.triples))
        self._turtle = _NAMING + "".join(t for s in shapes.shapes for t in self._shape(s))

    def failures(self) -> list[Failure]:
        referred = {inner for _, each in self._constraints for inner in each.shapes}
        for cycle in self._shapes.cycles:
            self._settle([shape for shape in cycle if shape in referred])
        jobs = [
            _Job(f"s{self._ids[shape]}", self._reach.targets[shape], shape.targets)
            for shape in self._shapes.shapes
            if shape.targets
        ]
        found, term = defaultdict[int, list[Result]](list), cache(parse_term)
        for size, (source, focus, value) in enumerate(self._results(jobs)):
            if size >= self._bounds.results:
                raise self._too_many(self._bounds.results)
            _, constraint = self._constraints[at := int(source[1:])]
            result = Result(term(focus), term(value) if value else None)
            if constraint.parameter == "closed" and result.value:
                found[at] += (
                    Result(result.focus, other, property)
                    for property, inverse, other in self._reach.graph.edges_of(result.value)
                    if not inverse and property not in constraint.terms
                )
            elif not (constraint.parameter in ORDERS and self._is_in_order(constraint, result)):
                found[at].append(result)
        return [Failure(*self._constraints[at], found[at]) for at in sorted(found)]

    def _triples(self, most: int) -> Iterator[str]:
        graph, runs = self._reach.graph, list(self._reach.triples())
        if (size := sum(len(subjects) for _, subjects, _ in runs)) > most:
            raise TooLargeError(
                Message(
                    "These shapes look at {count} triples, and the limit is {most}. Validate "
                    "fewer shapes at a time.",
                    count=size,
                    most=most,
                )
            )
        nodes = united(ends for _, *both in runs for ends in both)
        self._blanks = graph.lines.take(nodes[graph.of_kind(nodes, "blank".__eq__)])
        # The engine numbers blank nodes as it meets them. A shape that fails on some of them
        # tells where it starts, and shows that this still holds.
        yield _marks("blank", self._blanks)
        for at in {*range(0, len(self._blanks), 1000), len(self._blanks) - 1} - {-1}:
            yield f"<{_OWN}{at}> {_NAMES} {self._blanks[at]} .\n"
        for code, subjects, objects in in_time(runs):
            property, ends = graph.lines[code], map(graph.lines.take, (subjects, objects))
            yield "".join([f"{s} {property} {o} .\n" for s, o in zip(*ends, strict=True)])

    def _shape(self, shape: Shape) -> Iterator[str]:
        """A node shape, and the property shapes that hold its constraints."""
        name, path = (
            f"<{_OWN}s{self._ids[shape]}>",
            path_text(shape.path) if shape.path else _ITSELF,
        )
        yield f"{name} a sh:NodeShape .\n"
        yield from (f"{name} sh:property {part} .\n" for part in self._parts(shape))
        for constraint in shape.constraints:
            test = self._corrected(shape, constraint)
            yield f"<{_OWN}c{self._ids[constraint]}> sh:path {path} ; {test} .\n"
        if shape.path and shape.properties:
            yield f"<{_OWN}p{self._ids[shape]}> sh:path {path} .\n"
            for part in (part for inner in shape.properties for part in self._parts(inner)):
                yield f"<{_OWN}p{self._ids[shape]}> sh:property {part} .\n"

    def _parts(self, shape: Shape) -> list[str]:
        parts = [f"<{_OWN}c{self._ids[constraint]}>" for constraint in shape.constraints]
        if shape.path:
            return parts + [f"<{_OWN}p{self._ids[shape]}>"] * bool(shape.properties)
        return parts + [part for inner in shape.properties for part in self._parts(inner)]

    def _corrected(self, shape: Shape, constraint: Constraint) -> str:
        test, verdict_on = self._test(constraint), correction(constraint)
        if constraint.parameter == "pattern":
            try:
                _compiled(f"[] a sh:NodeShape ; {test} .")
            except ValueError:
                test, verdict_on = "sh:in ()", matcher(constraint)
        if not verdict_on:
            return test
        values = in_time(self._reach.lines(self._reach.values[shape]))
        verdicts = [(line, holds) for line in values if (holds := verdict_on(line)) is not None]
        if not verdicts:
            return test
        good, bad = (f"{word}{self._ids[constraint]}" for word in ("good", "bad"))
        self._data.append(_marks(good, (line for line, holds in verdicts if holds)))
        self._data.append(_marks(bad, (line for line, holds in verdicts if not holds)))
        return f"sh:or ( {_marked(good)} [ {test} ; sh:not {_marked(bad)} ] )"

    def _test(self, constraint: Constraint) -> str:
        name, terms = constraint.parameter, " ".join(map(str, constraint.terms))
        shapes = [
            f"[ sh:not {_marked(f'fails{self._ids[shape]}')} ]"
            if shape in self._recursive
            else f"<{_OWN}s{self._ids[shape]}>"
            for shape in constraint.shapes
        ]
        match name:
            case "in" | "languageIn":
                return f"sh:{name} ( {terms} )"
            case "closed":  # On a property shape, the engine would close the focus node.
                return f"sh:node [ sh:closed true ; sh:ignoredProperties ( {terms} ) ]"
            case "and" | "or" | "xone":
                return f"sh:{name} ( {' '.join(shapes)} )"
            case "node" | "not":
                return f"sh:{name} {shapes[0]}"
            case "qualifiedMinCount" | "qualifiedMaxCount":
                only = " ; sh:not ".join(shapes)
                return f"sh:{name} {constraint.value} ; sh:qualifiedValueShape [ sh:node {only} ]"
            case "pattern":
                pattern, flags = quoted(engine_pattern(constraint)), quoted(constraint.flags)
                return f"sh:pattern {pattern} ; sh:flags {flags}"
        return f"sh:{name} {constraint.value}"

    def _settle(self, cycle: list[Shape]) -> None:
        """Mark the nodes that fail some mutually recursive shapes."""
        jobs, failed = list[_Job](), set[tuple[str, str]]()
        for shape in cycle:
            jobs.append(_Job(mark := f"fails{self._ids[shape]}", self._reach.focus[shape]))
            either = f"{_marked(mark)} <{_OWN}s{self._ids[shape]}>"
            self._turtle += f"<{_OWN}{mark}> a sh:NodeShape ; sh:or ( {either} ) .\n"
        while new := {result[:2] for result in self._results(jobs)} - failed:
            failed |= new
            self._data += (_marks(mark, [line]) for mark, line in new)

    def _results(self, jobs: Sequence[_Job]) -> Iterator[_Found]:
        if (results := self._run(jobs)) is not None:
            yield from results
            return
        if len(jobs) == 1:
            if len(jobs[0].nodes) == 1:
                raise self._too_many(self._bounds.results_at_once)
            slices = np.array_split(jobs[0].nodes, 4)
            parts = [[_Job(jobs[0].name, nodes)] for nodes in slices if len(nodes)]
        else:
            parts = [list(jobs[at::4]) for at in range(min(4, len(jobs)))]
        for part in parts:
            yield from self._results(part)

    def _run(self, jobs: Sequence[_Job]) -> list[_Found] | None:
        """The results of one run of the engine, or `None` if they are too many."""
        shapes, data = [self._turtle], [*self._data]
        for job in jobs:
            targets = job.targets or [("targetObjectsOf", Iri(f"{_OWN}focus-{job.name}"))]
            shapes += (f"<{_OWN}{job.name}> sh:{name} {term} .\n" for name, term in targets)
            if not job.targets:
                data.append(_marks(f"focus-{job.name}", self._reach.lines(job.nodes)))
        most = self._bounds.results_at_once + len(self._blanks) // 1000 + 2

        def run() -> "list[shacl.Result]":
            compiled = _compiled("".join(shapes))
            return compiled.validate_text("".join(data), "ntriples", max_results=most).results

        # The engine cannot be interrupted, so it is left behind in its thread.
        if not finish_by(self._deadline, running := started(run)):
            raise TimeLimitError(Message("Validating took too long. Try fewer shapes at a time."))
        try:
            results = running.result()
        except ValueError as error:
            reason = Message("The SHACL engine refused: {cause}", cause=str(error)[:300])
            raise InputError(reason) from None
        return list(self._decoded(results)) if len(results) < most else None

    def _decoded(self, results: "list[shacl.Result]") -> Iterator[_Found]:
        def local(iri: str | None) -> str:
            return str(iri)[len(_OWN) + 1 : -1]

        def number(label: str | None) -> int:
            return int(str(label).rpartition("b")[2])

        probes = (result for result in results if result.source_shape == _NAMES)
        starts = {number(probe.value) - int(local(probe.focus_node)) for probe in probes}
        if len(starts) != bool(self._blanks):
            raise RuntimeError("The SHACL engine no longer numbers blank nodes in order.")

        def named(line: str) -> str:
            return self._blanks[number(line) - min(starts)] if line[0] == "_" else line

        for result in results:
            if result.source_shape != _NAMES:
                value = result.value and named(result.value)
                yield local(result.source_shape), named(result.focus_node), value

    @staticmethod
    def _too_many(most: int) -> TooLargeError:
        return TooLargeError(
            Message(
                "The data breaks these shapes over {most} times. Try fewer shapes at a time.",
                most=most,
            )
        )

    def _is_in_order(self, constraint: Constraint, result: Result) -> bool:
        """Whether a value is less than all the others after all: see `corrections`."""
        if not isinstance(result.value, Literal):
            return False
        graph, focus = self._reach.graph, np.array([self._reach.code(result.focus)])
        others = graph.links(graph.label(Iri(constraint.value.value)), focus)[1].tolist()
        comparison = ORDERS[constraint.parameter]
        return all(is_ordered(result.value, comparison, graph.terms[code]) for code in others)
