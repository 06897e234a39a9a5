"""Running the engine, which is the Rust library `shacl`.

It never sees the user's file. The shapes are written anew, so only SHACL Core can reach it, and
each constraint is a property shape of its own, so a result says which one failed. What is settled
outside it is passed as *marks*: triples that lead to the marked nodes, which no other shape sees.

SHACL leaves recursion undefined, and the engine takes exponential time on it. So a reference to a
recursive shape tests a mark, and the nodes that fail are marked round by round until no more do.
That gives the greatest fixed point: a cycle in the data is no fault by itself.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from acn.errors import InputError, Message, NavigatorError, TimeLimitError, TooLargeError
from acn.jobs.deadline import Deadline, in_time
from acn.jobs.threads import finish_by, started
from acn.rdf.coded.arrays import united
from acn.rdf.terms import Iri, Literal, parse_term, quoted
from acn.shacl.corrections import correction, engine_pattern, is_ordered, matcher
from acn.shacl.reach import Reach
from acn.shacl.report import path_text
from acn.shacl.shapes import ORDERS, SH, Constraint, Failure, Result, Shape, ShapesGraph

if TYPE_CHECKING:
    import shacl

MOST_TRIPLES, MOST_RESULTS = 10_000_000, 2_000_000
_OWN = "urn:x-navigator:"
_ITSELF = f"[ sh:zeroOrOnePath <{_OWN}nothing> ]"
# The engine renames blank nodes. This shape fails once for each, which tells both of its names.
_NAMES = f"<{_OWN}names>"
_NAMING = f"{_NAMES} sh:targetSubjectsOf {_NAMES} ; sh:path {_NAMES} ; sh:in () .\n"


def failures(
    shapes: ShapesGraph, reach: Reach, deadline: Deadline, most: int = MOST_TRIPLES
) -> list[Failure]:
    """The constraints that have results, in the order of the shapes."""
    return _Run(shapes, reach, deadline, most).failures()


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
    def __init__(self, shapes: ShapesGraph, reach: Reach, deadline: Deadline, most: int) -> None:
        self._shapes, self._reach, self._deadline = shapes, reach, deadline
        self._recursive = {shape for cycle in shapes.cycles for shape in cycle}
        self._constraints = [(shape, c) for shape in shapes.shapes for c in shape.constraints]
        self._ids: dict[object, int] = {shape: at for at, shape in enumerate(shapes.shapes)}
        self._ids |= {each: at for at, (_, each) in enumerate(self._constraints)}
        self._data = list(self._triples(most))
        self._turtle = _NAMING + "".join(t for s in shapes.shapes for t in self._shape(s))

    def failures(self) -> list[Failure]:
        referred = {inner for _, each in self._constraints for inner in each.shapes}
        for cycle in self._shapes.cycles:
            self._settle([shape for shape in cycle if shape in referred])
        targets = "".join(
            f"<{_OWN}s{self._ids[shape]}> sh:{name} {term} .\n"
            for shape in self._shapes.shapes
            for name, term in shape.targets
        )
        found, term = defaultdict[int, list[Result]](list), cache(parse_term)
        for source, focus, value in self._results(targets):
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
        for code, subjects, objects in in_time(runs):
            property, ends = graph.lines[code], map(graph.lines.take, (subjects, objects))
            yield "".join([f"{s} {property} {o} .\n" for s, o in zip(*ends, strict=True)])
        nodes = united(ends for _, *both in runs for ends in both)
        for line in graph.lines.take(nodes[graph.of_kind(nodes, "blank".__eq__)]):
            yield f"<{_OWN}{line}> {_NAMES} {line} .\n"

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
        probes, failed = "", set[tuple[str, str]]()
        for shape in cycle:
            at = self._ids[shape]
            self._data.append(_marks(f"focus{at}", self._reach.lines(self._reach.focus[shape])))
            probes += f"<{_OWN}fails{at}> sh:targetObjectsOf <{_OWN}focus{at}> ; sh:or "
            probes += f"( {_marked(f'fails{at}')} <{_OWN}s{at}> ) .\n"
        while new := {result[:2] for result in self._results(probes)} - failed:
            failed |= new
            self._data += (_marks(mark, [line]) for mark, line in new)

    def _results(self, targets: str) -> Iterator[tuple[str, str, str | None]]:
        """The name of the shape, the focus node and the value of each result."""

        def run() -> "list[shacl.Result]":
            shapes, data = _compiled(self._turtle + targets), "".join(self._data)
            return shapes.validate_text(data, "ntriples", max_results=most).results

        most = MOST_RESULTS + self._reach.graph.entities
        # The engine cannot be interrupted, so it is left behind in its thread.
        if not finish_by(self._deadline, running := started(run)):
            raise TimeLimitError(Message("Validating took too long. Try fewer shapes at a time."))
        try:
            results = running.result()
        except ValueError as error:
            reason = Message("The SHACL engine refused: {cause}", cause=str(error)[:300])
            raise InputError(reason) from None
        if len(results) >= most:
            raise TooLargeError(
                Message(
                    "The data breaks these shapes over {most} times. Try fewer shapes at a time.",
                    most=MOST_RESULTS,
                )
            )
        start = len(_OWN) + 1
        blanks = {r.value: r.focus_node[start:-1] for r in results if r.source_shape == _NAMES}
        for result in results:
            if (source := str(result.source_shape)) != _NAMES:
                focus, value = result.focus_node, result.value
                yield source[start:-1], blanks.get(focus, focus), blanks.get(value, value)

    def _is_in_order(self, constraint: Constraint, result: Result) -> bool:
        """Whether a value is less than all the others after all: see `corrections`."""
        if not isinstance(result.value, Literal):
            return False
        graph, focus = self._reach.graph, np.array([self._reach.code(result.focus)])
        others = graph.links(graph.label(Iri(constraint.value.value)), focus)[1].tolist()
        comparison = ORDERS[constraint.parameter]
        return all(is_ordered(result.value, comparison, graph.terms[code]) for code in others)
