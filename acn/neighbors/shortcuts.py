"""The relations that a graph writes as several triples, each as the edges of one more property.

They are the ways through unnamed nodes, the `some` restrictions, and the relations that are stated
partly by their inverse. In a pattern each is a `Has` by a stand-in IRI, which `expanded` replaces.
"""

from collections.abc import Iterator, Mapping
from typing import TypeAlias, TypeVar, cast

import numpy as np

from acn.neighbors.edge_runs import edge_runs
from acn.neighbors.kernels.layout import Adjacency
from acn.query.property_paths import (
    AlternativePath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
    backwards,
    parts_of,
    sequence,
    subpaths,
)
from acn.query.tree import Along, Has, Part, children, with_children
from acn.rdf.coded.arrays import NOTHING, Codes, distinct, paired, spans, united, unpaired
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, Ints
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri
from acn.schema import owl
from acn.schema.conventions import STATEMENT, Conventions
from acn.schema.nodes import is_value_property, ways_from
from acn.schema.records import SHACL, is_about_record

P = TypeVar("P", bound=Part)
Pairs: TypeAlias = tuple[Codes, Codes]

_PAIRS_PER_TRIPLE, _LEAST_PAIRS = 2, 1_000_000
_ENCODING = {*owl.EXPRESSION_PROPERTIES, owl.AXIOM.subject, STATEMENT.subject}


class _TooManyError(Exception):
    """A path links more pairs than there is room for."""


def shortcuts_of(conventions: Conventions) -> dict[Iri, PropertyPath]:
    """The path of each shortcut, by its stand-in."""
    paths: list[PropertyPath] = [
        conventions.relation(PredicatePath(property))
        for property, other in conventions.inverses.items()
        if property not in conventions.mirrored and property.value <= other.value
    ]
    paths += (
        conventions.restrictions.of(p, False).path() for p in conventions.restrictions.properties
    )
    for step in conventions.nodes:
        ways = list(ways_from(step, conventions.nodes))
        # The other properties of a value node only say what sort of value it is.
        values = [way for way in ways if len(way) == 2 and is_value_property(way[1].property)]
        for way in values or ways:
            is_telling = not any(is_about_record(each.property) for each in way)
            if is_telling and backwards(sequence(*way)) not in paths:
                paths.append(sequence(*way))
    return {Iri(f"urn:x:shortcut:{number}"): path for number, path in enumerate(paths)}


def first_steps(path: PropertyPath) -> list[PredicatePath]:
    """The steps that a shortcut may start with."""
    return [step for step in subpaths(parts_of(path)[0]) if isinstance(step, PredicatePath)]


class Shortcuts:
    def __init__(
        self,
        graph: Graph,
        stated: Mapping[int, Pairs],
        conventions: Conventions,
        first_code: int,
        *,
        is_sample: bool = False,
    ) -> None:
        """A sample has the edges of its shortcuts already, as triples by their stand-ins."""
        self._graph, self._conventions, self._stated = graph, conventions, stated
        self._adjacency = Adjacency(graph.starts, graph.edges, np.empty(0, np.int64))
        self._room = max(_LEAST_PAIRS, _PAIRS_PER_TRIPLE * len(graph))
        self._paths, self.is_sample = shortcuts_of(conventions), is_sample
        self.stand_ins: dict[int, Iri] = {}
        self.pairs: dict[int, Pairs] = {}
        """The subjects and the objects of each shortcut, by its code."""
        self.replaced: set[int] = set()
        """The stated edge labels that only say again what another label does."""
        left_out: set[PropertyPath] = set()
        for code, (stand_in, path) in enumerate(self._paths.items(), first_code):
            try:
                pairs = self._pairs_of(stand_in) if is_sample else self._linked(path)
            except _TooManyError:
                left_out.add(parts_of(path)[0])
                continue
            self._room -= len(pairs[0])
            self._replace([stand_in], (0, 1))
            if isinstance(path, AlternativePath):
                self._replace([cast(PredicatePath, part).property for part in path.parts], (0, 1))
            elif self._is_stated(pairs):
                continue
            if len(pairs[0]):
                self.stand_ins[code], self.pairs[code] = stand_in, pairs
        self._replace(list(conventions.mirrored), (1,))
        self.codes = {stand_in: code for code, stand_in in self.stand_ins.items()}
        steps = [step for step in conventions.nodes if step not in left_out]
        inner = united([*map(self._ends_of, steps), *self._encoding_nodes()])
        self.is_inner = np.zeros(len(graph.terms), bool) if len(inner) else None
        """The nodes that shortcuts pass through, and the blank ones that only encode an axiom."""
        if self.is_inner is not None:
            self.is_inner[inner[inner < graph.entities]] = True

    def path(self, code: int) -> PropertyPath:
        return self._paths[self.stand_ins[code]]

    def has_inverse(self, code: int) -> bool:
        """Whether a code is that of a relation that is stated partly by its inverse."""
        return code in self.stand_ins and isinstance(self.path(code), AlternativePath)

    def edges(self) -> Iterator[tuple[Codes, Ints]]:
        """The edges in batches, each as an array of nodes and one of their edges."""
        for code, (subjects, objects) in self.pairs.items():
            yield subjects, np.int64(2 * code << SHIFT) | objects
            yield objects, np.int64((2 * code + 1) << SHIFT) | subjects

    def expanded(self, part: P) -> P:
        """The part with its path in place of each stand-in."""
        if not self.codes:
            return part
        whole = with_children(part, [self.expanded(child) for child in children(part)])
        if not (isinstance(whole, Has) and whole.property in self.codes):
            return cast(P, whole)
        path = self._paths[whole.property]
        if whole.inverse and isinstance(path, AlternativePath):
            path = self._conventions.relation(
                PredicatePath(cast(PredicatePath, path.parts[1]).property)
            )
        elif whole.inverse:
            path = backwards(path)
        return cast(P, Along(path, whole.value))

    def _replace(self, properties: list[Iri], directions: tuple[int, ...]) -> None:
        codes = (code for code in map(self._graph.code, properties) if code is not None)
        self.replaced |= {2 * code + inverse for code in codes for inverse in directions}

    def _pairs_of(self, property: Iri) -> Pairs:
        code = self._graph.code(property)
        return self._stated.get(-1 if code is None else code, (NOTHING, NOTHING))

    def _ends_of(self, step: PredicatePath) -> Codes:
        """The unnamed nodes that a step leads to."""
        ends = self._pairs_of(step.property)[not step.inverse]
        if self._conventions.nodes[step].has_iris:
            return ends
        return ends[ends >= self._graph.rank(TermKind.BLANK)]

    def _encoding_nodes(self) -> Iterator[Codes]:
        for code, (subjects, _) in self._stated.items():
            if (property := self._graph.iri(code)) in _ENCODING or property.value.startswith(SHACL):
                yield subjects[subjects >= self._graph.rank(TermKind.BLANK)]

    def _is_stated(self, pairs: Pairs) -> bool:
        """Whether one property links all of these pairs too, as a summary of their nodes."""
        subjects, objects = pairs
        if len(subjects) < 2:
            return False
        edges = self._graph.around(int(subjects[0]))
        for label in (edges[edges & NODE_MASK == objects[0]] >> SHIFT).tolist():
            ends = self._stated[label >> 1][:: -1 if label & 1 else 1]
            if self._graph.iri(label >> 1) not in self._paths:
                if np.isin(paired(*pairs), paired(*ends)).all():
                    return True
        return False

    def _linked(self, path: PropertyPath) -> Pairs:
        """The pairs that a path links."""
        starts = united(self._pairs_of(step.property)[step.inverse] for step in first_steps(path))
        return unpaired(self._followed(paired(starts, starts), path))

    def _followed(self, pairs: Ints, path: PropertyPath) -> Ints:
        """For some pairs of a start and a node, those of the start and where the path leads."""
        match path:
            case PredicatePath(property, inverse):
                if (label := self._graph.label(property, inverse)) is None:
                    return pairs[:0]
                firsts, sizes = edge_runs(self._adjacency, pairs & NODE_MASK, label)
                if sizes.sum() > self._room:
                    raise _TooManyError
                ends = self._graph.edges[spans(firsts, sizes)] & NODE_MASK
                return distinct(np.repeat(pairs & ~NODE_MASK, sizes) | ends)
            case NodeTest(property, value):
                subjects, objects = self._pairs_of(property)
                return pairs[
                    np.isin(pairs & NODE_MASK, subjects[objects == self._graph.code(value)])
                ]
            case SequencePath(parts):
                for part in parts:
                    pairs = self._followed(pairs, part)
                return pairs
            case AlternativePath(parts):
                return distinct(np.concatenate([self._followed(pairs, part) for part in parts]))
            case RepeatedPath(inner, PathModifier.ZERO_OR_ONE):
                return np.union1d(pairs, self._followed(pairs, inner))
            case RepeatedPath(inner, PathModifier.ZERO_OR_MORE):
                fresh = pairs
                while len(fresh := np.setdiff1d(self._followed(fresh, inner), pairs)):
                    pairs = np.union1d(pairs, fresh)
                return pairs
        raise AssertionError(path)
