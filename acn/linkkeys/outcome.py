"""What a choice among a linking's keys gives: links, and the scores of each key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acn.linkkeys.applying import by_classes, links_of, solved
from acn.linkkeys.comparing import Links
from acn.linkkeys.keys import Classes, LinkKey
from acn.linkkeys.known import Nodes, Pair
from acn.linkkeys.linker import Linking
from acn.linkkeys.measures import Accuracy, Chance, Spread
from acn.linkkeys.rounds import narrow_table
from acn.linkkeys.selection import rows_of
from acn.linkkeys.sets import NOTHING, among, distinct, unpacked
from acn.rdf.graph import Ints
from acn.rdf.terms import Iri, Term


@dataclass(frozen=True, slots=True)
class Rated:
    key: LinkKey
    is_on: bool
    spread: Spread
    precision: float
    """As `Chance` estimates it."""
    on_examples: Accuracy | None


@dataclass(frozen=True, slots=True)
class ReferenceScores:
    """With a reference, on the pairs of classes that it has links of."""

    raw: Accuracy
    present: Accuracy
    """Without the left entities whose partner in the reference is not in the data."""


@dataclass(frozen=True, eq=False)
class LinkingOutcome:
    linking: Linking
    keys: Sequence[LinkKey]

    @cached_property
    def by_key(self) -> dict[LinkKey, Links]:
        return solved(self.linking.setting, self.keys)

    @cached_property
    def by_classes(self) -> dict[Classes, Links]:
        return dict.fromkeys(self.linking.studies, NOTHING) | by_classes(self.by_key)

    @cached_property
    def links(self) -> Links:
        return distinct(*self.by_key.values())

    def terms(self, links: Links) -> Iterator[tuple[Term, Term]]:
        left, right = (side.graph.terms for side in self.linking.sides)
        ones, others = (ends.tolist() for ends in unpacked(links))
        return ((left[one], right[other]) for one, other in zip(ones, others, strict=True))

    def named(self, links: Links) -> Iterator[Pair]:
        """A blank node's label means nothing in another file, so its links are not written."""
        return ((a, b) for a, b in self.terms(links) if isinstance(a, Iri) and isinstance(b, Iri))

    @cached_property
    def rated(self) -> dict[Classes, list[Rated]]:
        """The keys that were chosen, then the next best."""
        return {classes: self._rated(classes) for classes in self.linking.studies}

    @cached_property
    def offered(self) -> dict[str, LinkKey]:
        """Every rated key, by its id."""
        return {own.key.id: own.key for keys in self.rated.values() for own in keys}

    def _rated(self, classes: Classes) -> list[Rated]:
        setting, study, found = self.linking.setting, self.linking.studies[classes], []
        links = {
            key: self.by_key[key] if key in self.by_key else links_of(setting, key, self.by_classes)
            for key in (*study.keys, *study.alternatives)
        }
        listed = {key: own for key, own in links.items() if own is not None}
        table = narrow_table(setting, classes, list(listed), self.by_classes)
        chance, examples = Chance(table, study.taken, study.repeats), setting.examples(classes)
        for (key, own), root in zip(listed.items(), table.roots, strict=True):
            ends, (size, wrong) = (
                setting.instances(classes, own),
                chance.estimate(rows_of(chance, root)),
            )
            found.append(
                Rated(
                    key,
                    key in self.by_key,
                    Spread.of(*ends, setting.sizes(classes)),
                    max(0, 1 - wrong / size) if size else 0,
                    examples.accuracy(*ends) if len(examples.same) else None,
                )
            )
        return found

    def ambiguous(self, classes: Classes) -> Links:
        """The links with an end that has another one too."""
        links = self.by_classes[classes]
        left, right = (np.bincount(ends)[ends] > 1 for ends in unpacked(links))
        return links[left | right]

    def unlinked(self, classes: Classes, side: int) -> Ints:
        """The instances that have no link, of whatever class."""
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
        stranded = [
            own for pair in absent for end in pair if (own := nodes.node(0, end)) is not None
        ]
        setting = self.linking.setting
        found = distinct(
            *(own for c, own in self.by_classes.items() if len(setting.instances(c, expected)[0]))
        )
        kept = found[~among(unpacked(found)[0], np.setdiff1d(stranded, unpacked(expected)[0]))]
        right = int(among(found, expected).sum())
        return ReferenceScores(
            Accuracy(right, len(found) - right, max(len(pairs), len(expected))),
            Accuracy(right, len(kept) - right, len(expected)),
        )
