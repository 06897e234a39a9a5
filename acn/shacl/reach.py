"""The part of a graph that some shapes can see: the edges that validation may follow."""

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

import numpy as np

from acn.jobs.deadline import check_deadline
from acn.query import property_paths as paths
from acn.rdf.coded.arrays import NOTHING, Codes, distinct, united
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Entity, Iri, Literal, Term
from acn.rdf.vocabulary import SUBCLASS
from acn.shacl.shapes import PAIRS, Shape, ShapesGraph

_BELOW = paths.backwards(paths.zero_or_more(SUBCLASS))


def _nothing() -> Codes:
    return NOTHING


def _without(codes: Codes, others: Codes) -> Codes:
    return np.setdiff1d(codes, others, assume_unique=True)


class Reach:
    """Sets of nodes are sorted codes. A target that the graph lacks has a code past its terms."""

    def __init__(self, graph: CodedGraph, shapes: ShapesGraph) -> None:
        self.graph, self._absent = graph, dict[Term, int]()
        self.followed = defaultdict[tuple[Iri | None, bool], Codes](_nothing)
        """The nodes from which a property is followed, backwards if true. `None` is any."""
        self.scanned = set[Iri]()
        """The properties whose subjects or objects are targets."""
        self.targets = dict[Shape, Codes]()
        self.focus = defaultdict[Shape, Codes](_nothing)
        """The nodes that may be tested against each shape."""
        self.values = defaultdict[Shape, Codes](_nothing)
        self.reported = defaultdict[Shape, Codes](_nothing)
        """The focus nodes for which a shape's results are reported."""
        self.subclasses = dict[Iri, tuple[Iri, ...]]()
        """The known subclasses of each class that a shape names."""
        for shape in shapes.shapes:
            self.targets[shape] = united(self._target(name, term) for name, term in shape.targets)
            self._visit(shape, self.targets[shape])
            classes: list[Term] = [term for name, term in shape.targets if name == "targetClass"]
            classes += (each.value for each in shape.constraints if each.parameter == "class")
            for kind in (term for term in classes if isinstance(term, Iri)):
                below = self._follow(graph.codes([kind]), _BELOW).tolist()
                terms = (graph.terms[code] for code in below)
                named = (term for term in terms if isinstance(term, Iri) and term != kind)
                self.subclasses[kind] = tuple(named)

    def code(self, term: Term) -> int:
        if (code := self.graph.code(term)) is not None:
            return code
        return self._absent.setdefault(term, len(self.graph.terms) + len(self._absent))

    def lines(self, codes: Codes) -> list[str]:
        """The N-Triples text of some sorted codes."""
        size, absent = len(self.graph.terms), list(self._absent)
        return self.graph.lines.take(codes[codes < size]) + [
            str(absent[code - size]) for code in codes[codes >= size].tolist()
        ]

    def holder(self, literal: Literal) -> Entity | None:
        """A subject by way of which the shapes reach a literal."""
        node = np.array([self.code(literal)])
        for property in filter(
            None, [*sorted(self.scanned, key=str), *(p for p, _ in self.followed)]
        ):
            subjects = self.graph.links(self.graph.label(property, True), node)[1]
            if property not in self.scanned:
                subjects = np.intersect1d(subjects, self.followed.get((property, False), NOTHING))
            if len(subjects):
                return cast(Entity, self.graph.terms[int(subjects[0])])
        return None

    def triples(self) -> Iterator[tuple[int, Codes, Codes]]:
        """A property's code with subjects and objects."""
        graph, everywhere = self.graph, self.followed.get((None, False), NOTHING)
        for code in graph.properties.tolist():
            if (property := graph.iri(code)) in self.scanned:
                yield code, *graph.links(2 * code)
                continue
            subjects = united([everywhere, self.followed.get((property, False), NOTHING)])
            yield code, *graph.links(2 * code, subjects)
            objects, more = graph.links(2 * code + 1, self.followed.get((property, True), NOTHING))
            is_new = ~np.isin(more, subjects)
            yield code, more[is_new], objects[is_new]

    def _target(self, name: str, term: Term) -> Codes:
        if name in ("targetSubjectsOf", "targetObjectsOf"):
            self.scanned.add(property := Iri(term.value))
            return self.graph.links(self.graph.label(property, name == "targetObjectsOf"))[0]
        node = np.array([self.code(term)], np.int32)
        return node if name == "targetNode" else self._follow(node, paths.backwards(paths.KINDS))

    def _visit(self, root: Shape, targets: Codes) -> None:
        pending = [(root, targets, True)]
        while pending:
            check_deadline()
            shape, nodes, is_reported = pending.pop()
            nodes = _without(nodes, (self.reported if is_reported else self.focus)[shape])
            if not len(nodes):
                continue
            if is_reported:
                self.reported[shape] = united([self.reported[shape], nodes])
            values = self._follow(nodes, shape.path) if shape.path else nodes
            self.focus[shape] = united([self.focus[shape], nodes])
            self.values[shape] = united([self.values[shape], values])
            pending += ((inner, values, is_reported) for inner in shape.properties)
            for constraint in shape.constraints:
                pending += ((inner, values, False) for inner in constraint.shapes)
                if constraint.parameter in PAIRS:
                    self._follow(nodes, paths.PredicatePath(Iri(constraint.value.value)))
                elif constraint.parameter == "class":
                    self._follow(values, paths.KINDS)
                elif constraint.parameter == "closed":
                    self.followed[None, False] = united([self.followed[None, False], values])

    def _follow(self, nodes: Codes, path: paths.PropertyPath) -> Codes:
        match path:
            case paths.PredicatePath(property, inverse):
                self.followed[property, inverse] = united([self.followed[property, inverse], nodes])
                return distinct(self.graph.links(self.graph.label(property, inverse), nodes)[1])
            case paths.SequencePath(parts):
                for part in parts:
                    nodes = self._follow(nodes, part)
                return nodes
            case paths.AlternativePath(parts):
                return united(self._follow(nodes, part) for part in parts)
        assert isinstance(path, paths.RepeatedPath)
        reached = new = self._follow(nodes, path.inner)
        while len(new) and path.times != paths.PathModifier.ZERO_OR_ONE:
            check_deadline()
            new = _without(self._follow(new, path.inner), reached)
            reached = united([reached, new])
        return reached if path.times == paths.PathModifier.ONE_OR_MORE else united([reached, nodes])
