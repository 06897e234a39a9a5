"""Where a mention may join a sketch, and by which unsaid routes."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice

from acn.asking.class_graph import Kinds, Route, Step
from acn.asking.cues import Cue
from acn.asking.english import PREPOSITIONS
from acn.asking.mentions import Measures, Negation
from acn.asking.sketch import HOLDER, NAME, NEGATED, NONE, OPEN, SAID, WHERE, Sketch
from acn.asking.survey import Survey
from acn.rdf.terms import Iri

_ROUTES, _MARGIN = 5, 1.3


class Joiner:
    """The ways to join mentions in one question. `hints` make some properties cheaper."""

    def __init__(self, survey: Survey, hints: Mapping[Iri, float], is_yes_or_no: bool) -> None:
        self.survey, self.graph, self.is_yes_or_no = survey, survey.graph, is_yes_or_no
        self._hints = [hints.get(property, 0) for property in self.graph.properties]
        self.routes = cache(self._routes)

    def points(self, sketch: Sketch, cue: Cue) -> Iterator[tuple[int, float]]:
        """The nodes that the next words may be about, each with its cost."""
        nodes, costs, cost = sketch.nodes, dict[int, float](), 0.0
        for at in sketch.ancestors(sketch.tip):
            costs[at] = cost
            if (
                nodes[at].marks & (SAID | OPEN)
                and nodes[at].marks & (OPEN | HOLDER) != OPEN | HOLDER
                and nodes[at].kinds & self.graph.entities
            ):
                cost += 0.22
        owner = nodes[sketch.tip].owner
        if (cue.is_and or cue.is_or) and owner != NONE and not nodes[sketch.tip].marks & OPEN:
            costs[sketch.tip], costs[owner] = 0.35, 0
        main = sketch.answer if sketch.answer != NONE else 0
        if nodes[main].kinds & self.graph.entities and not nodes[sketch.tip].marks & OPEN:
            if cue.is_predicate:
                costs = {at: each + 0.15 for at, each in costs.items()} | {main: 0}
            elif cue.words & {"their", "its", "each", "per"}:
                costs[main] = min(costs.get(main, 0.1), 0.1)
        for at, node in enumerate(nodes):
            if node.marks & OPEN:
                # A holder comes after a preposition. What else follows is about the noun.
                is_passed = node.marks & HOLDER and cue.words.isdisjoint(PREPOSITIONS)
                yield at, (0 if at == sketch.tip else 0.1) + 0.4 * bool(is_passed)
            elif node.marks & SAID:
                yield at, costs.get(at, 0.7)
            elif node.kinds & self.graph.entities:
                yield at, costs.get(at, 0.3) + 0.4

    def from_name(self, sketch: Sketch, at: int, cue: Cue) -> float:
        """The cost of saying more of a thing that has a name."""
        if not (at and sketch.nodes[at].marks & NAME):
            return 0
        return 0.2 if cue.is_bare or cue.words == {","} else 0.8

    def bridges(
        self, sketch: Sketch, at: int, kinds: Kinds, cue: Cue, seen: Iterable[Step] = ()
    ) -> Iterator[Sketch]:
        """The sketch with each likely route from a node to a new one of some kinds.

        Those of the steps `seen` are tried too, however rare they are for the kinds.
        """
        node = sketch.nodes[at]
        if not node.kinds & self.graph.entities and (at or len(sketch.nodes) > 1):
            return
        asks_place = node.marks & WHERE and len(sketch.nodes) == 1
        routes = self.routes(node.kinds, kinds, -2 if asks_place else cue.upward, cue.is_by)
        yield from (sketch.extended(at, route) for route in routes)
        others = (step for step in seen if all(route.steps != (step,) for route in routes))
        rare = (route for step in others if (route := self.graph.along(node.kinds, [step], kinds)))
        for route in islice(rare, 3):
            yield sketch.extended(at, route._replace(cost=self.graph.cost(route) + 0.2))

    def measured(self, sketch: Sketch, at: int, measures: Measures) -> Iterator[Sketch]:
        """The sketch with each likely route from a node to one of some attributes."""
        if not (kinds := sketch.nodes[at].kinds & self.graph.entities):
            return
        routes = [
            (
                route.cost + cost + 0.4 * self._detours(route) + self._hints[route.steps[-1] >> 1],
                route,
            )
            for attributes, cost in measures
            for route in self.routes(kinds, attributes, 0, False)
            if self._detours(route) < 2
        ]
        routes.sort(key=lambda pair: pair[0])
        for cost, route in routes[:_ROUTES]:
            if cost <= routes[0][0] + _MARGIN:
                # An adjective says most of what a word for the property would.
                yield sketch.extended(at, route._replace(cost=max(0.05, cost - 0.6)))

    def _detours(self, route: Route) -> int:
        return sum(bool(kinds & ~self.graph.unnamed) for kinds in route.kinds[1:-1])

    def _routes(self, start: Kinds, end: Kinds, upward: int, is_by: bool) -> list[Route]:
        priced = []
        for route in self.graph.routes(start, end):
            ways = [self.survey.upward.get(step, 0) for step in route.steps]
            cost = route.cost - sum(self._hints[step >> 1] for step in route.steps)
            cost -= 0.15 * upward * (min(ways) or max(ways)) if upward > 0 else 0
            cost -= 0.15 * upward * (max(ways) or min(ways)) if upward < 0 else 0
            cost -= 0.3 * (is_by and route.steps[-1] in self.survey.authorship)
            cost -= 0.1 * (route.steps[0] ^ 1 in self.survey.authorship)
            # Up to a whole and down to another of its parts.
            cost += 0.7 * (1 in ways and -1 in ways[ways.index(1) :])
            priced.append(route._replace(cost=cost))
        priced.sort(key=lambda route: route.cost)
        return [route for route in priced[:_ROUTES] if route.cost <= priced[0].cost + _MARGIN]


def is_negating(sketch: Sketch) -> bool:
    return Negation() in sketch.pending


def without_negation(sketch: Sketch) -> Sketch:
    return sketch.but(pending=tuple(each for each in sketch.pending if each != Negation()))


def connected(sketch: Sketch, first: int, cue: Cue) -> Sketch:
    """The sketch with the "not" or the "or" of the question on the link to the node `first`."""
    if is_negating(sketch):
        return without_negation(sketch).changed(first, NEGATED)
    if cue.is_or:
        earlier = [at for at in sketch.children(sketch.nodes[first].parent) if at < first]
        if not earlier:
            return sketch.but(1.5)
        sibling = sketch.nodes[earlier[-1]]
        if sibling.marks & NEGATED:
            return sketch.changed(first, NEGATED)  # Neither the one nor the other.
        return sketch.changed(
            first, either=earlier[-1] if sibling.either == NONE else sibling.either
        )
    return sketch
