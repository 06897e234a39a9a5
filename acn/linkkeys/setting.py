"""The data that all class pairs share. It holds no graph, so it can be sent to a worker."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from acn.linkkeys.comparing import Everything, Links, Targets, Test, relation_test, value_test
from acn.linkkeys.keys import ClassPair, KeyCondition, Target
from acn.linkkeys.measures import ExamplePairs
from acn.linkkeys.method import LinkingMethod
from acn.linkkeys.sets import NOTHING, Sets, distinct, positions, unpacked
from acn.linkkeys.sides import Population, closeness
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Ints
from acn.rdf.terms import Iri


@dataclass(frozen=True, eq=False)
class Setting:
    populations: Sequence[Mapping[Iri | None, Population]]
    """For each graph, the population of each class."""
    method: LinkingMethod = field(default_factory=LinkingMethod)
    known: ExamplePairs = field(default_factory=lambda: ExamplePairs(NOTHING, NOTHING))
    """The examples given beforehand, as pairs of nodes."""
    aligned: frozenset[ClassPair] = frozenset()

    def of(self, classes: ClassPair) -> tuple[Population, Population]:
        return self.populations[0][classes.left], self.populations[1][classes.right]

    def sizes(self, classes: ClassPair) -> tuple[int, int]:
        left, right = self.of(classes)
        return len(left), len(right)

    def everything(self, classes: ClassPair) -> Everything:
        return Everything(*(population.nodes for population in self.of(classes)))

    def links(self, classes: ClassPair, ones: Ints, others: Ints) -> Links:
        left, right = self.of(classes)
        return paired(left.nodes[ones], right.nodes[others])

    def instances(self, classes: ClassPair, links: Links) -> tuple[Ints, Ints]:
        """The left and right instances of those links that join the two classes."""
        left, right = self.of(classes)
        ones, others = map(positions, unpacked(links), (left.nodes, right.nodes))
        is_in = (ones >= 0) & (others >= 0)
        return ones[is_in], others[is_in]

    def examples(self, classes: ClassPair) -> ExamplePairs:
        known = self.known.same, self.known.different
        return ExamplePairs(*(paired(*self.instances(classes, links)) for links in known))

    def tests(
        self, classes: ClassPair, conditions: Iterable[KeyCondition], targets: Targets
    ) -> list[Test]:
        return [self._test(classes, condition, targets) for condition in conditions]

    def _test(self, classes: ClassPair, condition: KeyCondition, targets: Targets) -> Test:
        (left, right), target = self._compared(classes, condition), condition.target
        if target is None:
            test = value_test(condition, left, right)
        else:
            links = self.known.same if isinstance(target, str) else targets.get(target, NOTHING)
            test = relation_test(condition, left, right, links)
        return replace(test, closeness=closeness(condition, *self.of(classes)))

    def _compared(self, classes: ClassPair, condition: KeyCondition) -> list[Sets]:
        sides = zip(self.of(classes), condition.paths, strict=True)
        return [(side.related if condition.target else side.values)[path] for side, path in sides]

    def is_bare(self, classes: ClassPair) -> bool:
        """Whether neither class has values of its own, so that only neighbors can link them."""
        return not any(population.has_own_values for population in self.of(classes))

    def quantified(self, classes: ClassPair, given: Iterable[KeyCondition]) -> list[KeyCondition]:
        """Each condition with each of the method's quantifiers. On single values, IN-EQ is IN."""
        quantifiers, conditions = self.method.quantifiers, []
        for condition, quantifier in product(given, quantifiers):
            is_single = all(sets.singles is not None for sets in self._compared(classes, condition))
            if not (quantifier == "in-eq" and "in" in quantifiers and is_single):
                conditions.append(replace(condition, quantifier=quantifier))
        return conditions

    def relations(
        self, classes: ClassPair, targets: Iterable[Target], *, backwards: bool = True
    ) -> list[KeyCondition]:
        """A condition for each pair of properties that lead to the things that a target links."""
        conditions = []
        for target in targets:
            if isinstance(target, ClassPair):
                ends, both_ways = list(self.everything(target)), backwards
            else:
                ends, both_ways = list(map(distinct, unpacked(self.known.same))), False
            sides = zip(self.of(classes), ends, strict=True)
            paths = [side.paths_to(nodes, backwards=both_ways) for side, nodes in sides]
            conditions += [KeyCondition("in", a, b, target) for a, b in product(*paths)]
        return conditions
