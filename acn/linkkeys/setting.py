"""The data that all class pairs share. It holds no graph, so it can be sent to a worker."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from acn.linkkeys.comparing import Everything, Links, Targets, Test, relation_test, value_test
from acn.linkkeys.keys import ClassPair, KeyCondition, Target
from acn.linkkeys.measures import ExamplePairs
from acn.linkkeys.method import LinkingMethod
from acn.linkkeys.sets import NOTHING, among, distinct, places, unpacked
from acn.linkkeys.sides import Population, closeness
from acn.rdf.graph import Ints
from acn.rdf.mapped.arrays import paired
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
        ones, others = map(places, unpacked(links), (left.nodes, right.nodes))
        is_in = (ones >= 0) & (others >= 0)
        return ones[is_in], others[is_in]

    def examples(self, classes: ClassPair) -> ExamplePairs:
        known = self.known.same, self.known.different
        return ExamplePairs(*(paired(*self.instances(classes, links)) for links in known))

    def test(self, classes: ClassPair, condition: KeyCondition, targets: Targets) -> Test:
        (left, right), target = self.of(classes), condition.target
        if target is None:
            test = value_test(condition, left.values[condition.left], right.values[condition.right])
        else:
            links = (
                targets.get(target, NOTHING) if isinstance(target, ClassPair) else self.known.same
            )
            ends = left.related[condition.left], right.related[condition.right]
            test = relation_test(condition, *ends, links)
        return replace(test, closeness=closeness(condition, left, right))

    def is_bare(self, classes: ClassPair) -> bool:
        """Whether neither class has values of its own, so that only neighbors can link them."""
        return not any(population.has_own_values for population in self.of(classes))

    def tests(
        self, classes: ClassPair, conditions: Iterable[KeyCondition], targets: Targets
    ) -> list[Test]:
        """A test for each condition and each of the method's quantifiers that could matter."""
        (left, right), tests = self.of(classes), []
        quantifiers = self.method.quantifiers
        for condition, quantifier in product(conditions, quantifiers):
            if quantifier == "in-eq" and "in" in quantifiers:
                sets = [
                    population.related if condition.target else population.values
                    for population in (left, right)
                ]
                pairs = zip(sets, condition.paths, strict=True)
                if all(by_path[path].singles is not None for by_path, path in pairs):
                    continue
            tests.append(self.test(classes, replace(condition, quantifier=quantifier), targets))
        return tests

    def relations(
        self, classes: ClassPair, targets: Iterable[Target], *, backwards: bool = True
    ) -> list[KeyCondition]:
        """A condition for each pair of properties that lead to the things that a target links."""
        conditions = []
        for target in targets:
            is_known = isinstance(target, str)
            ends = (
                self.everything(target)
                if isinstance(target, ClassPair)
                else map(distinct, unpacked(self.known.same))
            )
            paths = [
                [
                    path
                    for path, reached in population.related.items()
                    if (path.is_forward or (backwards and not is_known))
                    and among(reached.items, nodes).any()
                ]
                for population, nodes in zip(self.of(classes), ends, strict=True)
            ]
            conditions += [
                KeyCondition("in", left, right, target) for left, right in product(*paths)
            ]
        return conditions
