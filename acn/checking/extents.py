"""The things of a graph in groups of their like, and the facts of each group by property."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acn.jobs.deadline import in_time
from acn.neighbors.taxonomy import reachable
from acn.query.tree import Anything, Description, Has, Not, Triple, TriplePosition, Variable, all_of
from acn.rdf.coded.arrays import NOTHING, Codes, Mask, distinct, paired, spans, unpaired
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.graph import runs
from acn.rdf.terms import Iri, fits_in_link
from acn.schema.schema import Schema


@dataclass(frozen=True, slots=True, eq=False)
class Group:
    """Things that should be alike: the instances of a class, or things without a class."""

    members: Codes
    description: Description
    kind: Iri | None = None
    via: Iri | None = None
    """For things without a class, the property whose values they are, if they share one."""


@dataclass(frozen=True, slots=True, eq=False)
class Usage:
    """The facts of one property, sorted by subject: those of a group, or with `None` all."""

    group: Group | None
    property: Iri
    subjects: Codes
    values: Codes


class Relation:
    """Pairs of an entity and a number, to look up by entity."""

    def __init__(self, nodes: Codes, others: Codes, entities: int) -> None:
        self.nodes, self.others = unpaired(distinct(paired(nodes, others)))
        self._starts = np.zeros(entities + 1, np.int64)
        np.cumsum(np.bincount(self.nodes, minlength=entities), out=self._starts[1:])

    def of(self, nodes: Codes) -> tuple[Codes, Codes]:
        """The pairs of some entities, as positions in `nodes` and the numbers that go with them."""
        firsts = self._starts[nodes]
        sizes = self._starts[nodes + 1] - firsts
        return np.repeat(np.arange(len(nodes)), sizes), self.others[spans(firsts, sizes)]

    def inverted(self) -> dict[int, Codes]:
        """The sorted entities of each number."""
        others, nodes = unpaired(np.sort(paired(self.others, self.nodes)))
        return {other: nodes[run] for other, run in runs(others.astype(np.int64))}


class Extents:
    """A graph with the classes that it states. `known` marks the things whose facts are all here.

    Only a sample has things that are not known. Those are in no group.
    """

    def __init__(self, graph: CodedGraph, schema: Schema, known: Mask | None = None) -> None:
        self.graph, self.schema, self.is_whole = graph, schema, known is None
        self.known = np.ones(graph.entities, bool) if known is None else known
        self.properties = [p for p in map(graph.iri, graph.properties.tolist()) if fits_in_link(p)]
        nodes, classes = self.links(schema.type)
        self.is_typed = np.zeros(graph.entities, bool)
        self.is_typed[nodes] = True
        named = [code for code in distinct(classes).tolist() if self.is_named(code)]
        kept = np.isin(classes, named)
        self.classes = Relation(nodes[kept], classes[kept], graph.entities)

    def is_named(self, code: int) -> bool:
        """Whether a term is an IRI that a question can hold."""
        return isinstance(term := self.graph.terms[code], Iri) and fits_in_link(term)

    def links(self, property: Iri) -> tuple[Codes, Codes]:
        return self.graph.links(self.graph.label(property))

    def parents(self, *properties: Iri) -> dict[int, list[int]]:
        parents = defaultdict(list)
        for property in properties:
            for child, parent in zip(
                *(ends.tolist() for ends in self.links(property)), strict=True
            ):
                parents[child].append(parent)
        return dict(parents)

    @cached_property
    def superclasses(self) -> dict[int, list[int]]:
        return self.parents(self.schema.subclass)

    @cached_property
    def subclasses(self) -> dict[int, list[int]]:
        return turned(self.superclasses)

    @cached_property
    def instances(self) -> dict[int, Codes]:
        return self.classes.inverted()

    @cached_property
    def is_described(self) -> Mask:
        """Which entities are the subject of a triple."""
        described = np.zeros(self.graph.entities, bool)
        for code in self.graph.properties.tolist():
            described[self.graph.links(2 * code)[0]] = True
        return described

    def inferred(self, parents: dict[int, list[int]]) -> Relation:
        """Each entity's classes, with all that are above them."""
        nodes, classes = [NOTHING], [NOTHING]
        for kind, members in in_time(self.instances.items()):
            for above in filter(self.is_named, reachable([kind], parents)):
                nodes.append(members)
                classes.append(np.full(len(members), above, np.int32))
        return Relation(np.concatenate(nodes), np.concatenate(classes), self.graph.entities)

    def group(self, kind: int, members: Codes) -> Group:
        iri = self.graph.iri(kind)
        return Group(members[self.known[members]], self.schema.instance_of(iri), iri)

    def untyped_groups(self) -> Iterator[Group]:
        """All the things without a class, and those that each property owns, such as addresses."""
        is_loose = self.is_described & self.known & ~self.is_typed
        if not len(members := np.flatnonzero(is_loose).astype(np.int32)):
            return
        untyped = Not(having(self.schema.type))
        yield Group(members, untyped)
        for property in self.properties:
            values = self.links(property)[1]
            values = values[values < self.graph.entities]
            values = values[self.known[values] & ~self.is_typed[values]]
            owned = distinct(values)
            if len(owned) and len(owned) >= 0.9 * len(values) and is_loose[owned].all():
                owner = having(property, inverse=True)
                yield Group(owned, all_of([owner, untyped]), via=property)

    def usage(self, property: Iri) -> Usage:
        subjects, values = self.links(property)
        kept = slice(None) if self.is_whole else self.known[subjects]
        return Usage(None, property, subjects[kept], values[kept])


class Grouping:
    """Splits the facts of a property among groups, which may overlap."""

    def __init__(self, extents: Extents, groups: Iterable[Group]) -> None:
        self._extents, self.groups = extents, list(groups)
        members = [NOTHING, *(group.members for group in self.groups)]
        numbers = np.repeat(np.arange(-1, len(self.groups)), list(map(len, members)))
        self._membership = Relation(np.concatenate(members), numbers, extents.graph.entities)

    def usages(self, property: Iri, least: int = 1) -> Iterator[Usage]:
        """The usage by each group that has at least so many facts."""
        subjects, values = self._extents.links(property)
        rows, numbers = self._membership.of(subjects)
        numbers, rows = unpaired(np.sort(paired(numbers, rows), kind="stable"))
        for number, run in runs(numbers.astype(np.int64)):
            if run.stop - run.start >= least:
                yield Usage(self.groups[number], property, subjects[rows[run]], values[rows[run]])


DESCRIBED = Triple(TriplePosition.SUBJECT, Variable(0, hidden=True), Variable(0, hidden=True))


def turned(links: dict[int, list[int]]) -> dict[int, list[int]]:
    """The same links, from their other end."""
    backwards = defaultdict(list)
    for start, ends in links.items():
        for end in ends:
            backwards[end].append(start)
    return dict(backwards)


def having(property: Iri, value: Description | None = None, *, inverse: bool = False) -> Has:
    """The clause for a value that is no column."""
    return Has(property, Variable(0, value or Anything(), hidden=True), inverse)
