"""The result of using some of a linking's keys: the links, and the scores of each key."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from acn.linkkeys.applying import by_classes, links_of, solved
from acn.linkkeys.comparing import Links
from acn.linkkeys.keys import ClassPair, LinkKey
from acn.linkkeys.known import Nodes, Pair
from acn.linkkeys.linker import Linking
from acn.linkkeys.measures import Accuracy, Chance, Spread
from acn.linkkeys.sets import NOTHING, among, distinct, unpacked
from acn.linkkeys.study import narrow_table
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Ints
from acn.rdf.terms import Iri, Term


@dataclass(frozen=True, slots=True)
class Rated:
    key: LinkKey
    is_on: bool
    spread: Spread
    precision: float
    """The precision as the `Chance` measure estimates it."""
    on_examples: Accuracy | None


@dataclass(frozen=True, slots=True)
class ReferenceScores:
    """Accuracy against reference links, on the class pairs that the reference covers."""

    raw: Accuracy
    present: Accuracy
    """The same, without left entities whose partner in the reference is not in the data."""


@dataclass(frozen=True, eq=False)
class LinkingOutcome:
    linking: Linking
    keys: Sequence[LinkKey]
    unreviewed: "LinkingOutcome | None" = None
    """The outcome from which `without` made this one."""
    rejected: Links = field(default_factory=NOTHING.copy)
    """The links that the keys give, and that are left out."""

    def without(self, pairs: Iterable[Pair]) -> "LinkingOutcome":
        """The outcome without some pairs. The keys keep their scores, and their other links."""
        left, right = (side.graph for side in self.linking.sides)
        ends = [codes for a, b in pairs if None not in (codes := (left.code(a), right.code(b)))]
        given = distinct(paired(*np.array(ends, np.int64).reshape(-1, 2).T))
        rejected = given[among(given, self.links)]
        return LinkingOutcome(self.linking, self.keys, self, rejected) if len(rejected) else self

    @cached_property
    def by_key(self) -> dict[LinkKey, Links]:
        if not self.unreviewed:
            return solved(self.linking.setting, self.keys)
        given = self.unreviewed.by_key.items()
        return {key: links[~among(links, self.rejected)] for key, links in given}

    @cached_property
    def by_classes(self) -> dict[ClassPair, Links]:
        return dict.fromkeys(self.linking.studies, NOTHING) | by_classes(self.by_key)

    @cached_property
    def links(self) -> Links:
        return distinct(*self.by_key.values())

    def terms(self, links: Links) -> Iterator[tuple[Term, Term]]:
        left, right = (side.graph.terms for side in self.linking.sides)
        ones, others = (ends.tolist() for ends in unpacked(links))
        return ((left[one], right[other]) for one, other in zip(ones, others, strict=True))

    def named(self, links: Links) -> Iterator[Pair]:
        """The links between IRIs. A blank node's identifier means nothing in another file."""
        return ((a, b) for a, b in self.terms(links) if isinstance(a, Iri) and isinstance(b, Iri))

    @cached_property
    def rated(self) -> dict[ClassPair, list[Rated]]:
        """The scores of each class pair's keys: the chosen ones, then the next best."""
        if self.unreviewed:
            return self.unreviewed.rated
        return {classes: self._rated(classes) for classes in self.linking.studies}

    @cached_property
    def offered(self) -> dict[str, LinkKey]:
        """Every rated key, by its id."""
        return {rated.key.id: rated.key for keys in self.rated.values() for rated in keys}

    def _rated(self, classes: ClassPair) -> list[Rated]:
        setting, study, rated = self.linking.setting, self.linking.studies[classes], []
        links = {
            key: self.by_key[key] if key in self.by_key else links_of(setting, key, self.by_classes)
            for key in (*study.keys, *study.alternatives)
        }
        listed = {key: pairs for key, pairs in links.items() if pairs is not None}
        table = narrow_table(setting, classes, list(listed), self.by_classes)
        chance, examples = Chance(table, study.taken, study.repeats), setting.examples(classes)
        for (key, key_links), root in zip(listed.items(), table.roots, strict=True):
            ends = setting.instances(classes, key_links)
            size, wrong = chance.estimate(chance.passing(root))
            spread = Spread.of(*ends, setting.sizes(classes))
            precision = max(0, 1 - wrong / size) if size else 0
            on_examples = examples.accuracy(*ends) if len(examples.same) else None
            rated.append(Rated(key, key in self.by_key, spread, precision, on_examples))
        return rated

    def ambiguous(self, classes: ClassPair) -> Links:
        """The links that share an end with another link."""
        links = self.by_classes[classes]
        left, right = (np.bincount(ends)[ends] > 1 for ends in unpacked(links))
        return links[left | right]

    def unlinked(self, classes: ClassPair, side: int) -> Ints:
        """The nodes of one side's class that have no link, even to another class."""
        nodes = self.linking.setting.of(classes)[side].nodes
        return nodes[~among(nodes, distinct(unpacked(self.links)[side]))]

    def compared(self, reference: Sequence[Pair]) -> ReferenceScores:
        sides = self.linking.sides
        nodes = Nodes(sides[0].graph, sides[1].graph)
        # An alignment lists classes as it does instances.
        names = {name for side in sides for name in side.classes}
        reference = [pair for pair in reference if names.isdisjoint(pair)]
        expected, pairs = nodes.links(reference), {frozenset(pair) for pair in reference}
        absent = [(a, b) for a, b in reference if not (nodes.link(a, b) or nodes.link(b, a))]
        ends = (nodes.node(0, end) for pair in absent for end in pair)
        stranded = np.setdiff1d([end for end in ends if end is not None], unpacked(expected)[0])
        instances = self.linking.setting.instances
        covered = [classes for classes in self.by_classes if len(instances(classes, expected)[0])]
        computed = distinct(*(self.by_classes[classes] for classes in covered))
        kept = computed[~among(unpacked(computed)[0], stranded)]
        right = int(among(computed, expected).sum())
        return ReferenceScores(
            Accuracy(right, len(computed) - right, max(len(pairs), len(expected))),
            Accuracy(right, len(kept) - right, len(expected)),
        )
