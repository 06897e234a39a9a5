"""The search for the neighbors of some entities in one graph, which can be taken up again."""

import functools
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from acn.errors import InputError
from acn.jobs.deadline import Deadline
from acn.neighbors.candidates import choose_candidates, own_class
from acn.neighbors.concept import Concept, Details, Neighbors
from acn.neighbors.context import Context
from acn.neighbors.description import Description, Options, Sort
from acn.neighbors.matcher import unpacked
from acn.neighbors.partition import Cluster, Partition
from acn.neighbors.ranking import informativeness, weight
from acn.neighbors.reasons import Reasons, rows_in, ways_to
from acn.neighbors.reduction import reduced
from acn.query import tree
from acn.query.atoms import Atom, Condition, Edge, tree_of
from acn.query.tree import Is, Noun, Query
from acn.rdf.graph import Ints
from acn.rdf.terms import Blank, Iri, Literal, Term

_SAMPLED_FEATURES = 6


class Neighborhood:
    """Safe to share between threads."""

    def __init__(
        self,
        context: Context,
        entities: Sequence[Term],
        options: Options,
        pools: Sequence[Sequence[Iri]] | None = None,
    ) -> None:
        """`pools` are the candidates for each place, where the graph is only a sample."""
        started = time.monotonic()
        for entity in entities:
            if isinstance(entity, Literal):
                raise InputError(f"{entity} is a literal. Only entities have neighbors.")
        if len(set(entities)) < len(entities) or not entities:
            raise InputError("Name at least one entity, and each of them once.")
        self._context, self._lock = context, threading.RLock()
        self._nodes = [context.graph.node(entity) for entity in entities]
        self._candidates = choose_candidates(context, self._nodes, options, pools)
        self._is_sample = pools is not None
        self.description = Description(context, self._nodes, options, self._candidates.frame)
        self.partition = Partition(self.description, self._candidates.rows, options.threads)
        self._reasons = Reasons(self.description, self.partition.matcher)
        self._columns = {i: f"x{i + 1}" * (len(entities) > 1) for i in range(len(entities))}
        self.seconds = time.monotonic() - started

    def refine(self, seconds: float | None = None, steps: int | None = None) -> None:
        """Search until `seconds` have been spent in all, or for about `steps` more."""
        with self._lock:
            started = time.monotonic()
            # Stopping the threads takes a moment too.
            left = None if seconds is None else Deadline.after(0.97 * seconds - self.seconds)
            self.partition.refine(left, steps)
            self.seconds += time.monotonic() - started

    def neighbors(
        self,
        top: int = 0,
        members: int | None = None,
        *,
        by_class: bool = False,
        with_own: bool = False,
        holding: Sequence[Term] = (),
    ) -> Neighbors:
        """Nearest first, or `by_class`: the entity's own class first, most informative first.

        `with_own` counts the entity as a member too. `holding` keeps the one concept of a tuple.
        """
        with self._lock:
            partition, rows = self.partition, self._candidates.rows
            hidden = (rows == self._nodes).all(axis=1) & (not with_own)
            if holding:
                found = (rows == [self._context.graph.code(term) for term in holding]).all(axis=1)
                hidden |= ~np.isin(partition.owners, partition.owners[found])
            owners = np.where(hidden, -1, partition.owners)
            order = np.argsort(owners, kind="stable")
            keys, firsts, sizes = np.unique(owners[order], return_index=True, return_counts=True)
            keys, firsts, sizes = keys[keys >= 0], firsts[keys >= 0], sizes[keys >= 0]
            clusters = [partition.clusters[key] for key in keys.tolist()]
            scores = informativeness(self.description, [c.pattern for c in clusters]).round(9)
            distances = np.array([cluster.distance for cluster in clusters], int)
            alike = self._of_same_class(clusters)
            criteria = (distances, -scores, ~alike) if by_class else (-scores, distances)
            concepts = [
                self._concept(clusters[i], order[firsts[i] :][: sizes[i]], members, bool(alike[i]))
                for i in np.lexsort((order[firsts], *criteria))[: top or None]
            ]
            notices = list(self._notices())
            return Neighbors(
                concepts,
                len(keys),
                partition.is_complete,
                self.seconds,
                notices,
                finished=partition.is_finished,
            )

    def _of_same_class(self, clusters: list[Cluster]) -> NDArray[np.bool]:
        context, description = self._context, self.description
        wanted = {
            (Sort.CLASS, place, context.type, own_class(context, node))
            for place, node in enumerate(self._nodes)
        }
        tests = {
            i for i, f in enumerate(description.features[: description.direct]) if f[:4] in wanted
        }
        patterns = (memoryview(cluster.pattern).cast("H") for cluster in clusters)
        return np.array([bool(tests) and tests.issubset(pattern) for pattern in patterns], bool)

    def _notices(self) -> Iterator[str]:
        if self._candidates.are_linked:
            yield "Only the tuples that are linked as these entities are were compared."
        if not self.partition.is_finished:
            yield "The search was stopped early: some neighbors may be nearer than they seem."
        elif not self.partition.is_complete:
            yield "Some facts were too many or too hard to compare, and were left out."

    def _concept(self, cluster: Cluster, rows: Ints, most: int | None, alike: bool) -> Concept:
        pattern = unpacked(cluster.pattern).tolist()
        fixed = [
            index
            for index in pattern
            if index < self.description.frame
            or (self._candidates.are_linked and self._joins(index))
        ]
        reason, extent = self._reasons.find(pattern, cluster.distance, fixed)
        core = functools.cache(lambda: reduced(self.description, pattern))
        if self._is_sample:
            # What makes the group in a sample may be too little in the whole graph.
            direct = (i for i in core() if self.description.features[i].sort != Sort.EDGE)
            direct = (i for i in direct if self.description.features[i].variable < len(self._nodes))
            reason = sorted({*reason, *self._ranked(list(direct))[:_SAMPLED_FEATURES]})
        reason = reduced(self.description, reason)
        details = Details(
            reason=Query(tree_of([*map(self._atom, self._ranked(reason))], self._columns)),
            rows=lambda: extent,
            extent=lambda: self._context.members(self._candidates.rows[rows_in(extent)]),
            intent=functools.cache(lambda: (self._query(core()), len(core()))),
            features=lambda: self._shared(core()),
        )
        members = self._context.members(self._candidates.rows[rows[:most]])
        query = self._query(reason)
        return Concept(cluster.distance, len(rows), members, query, details, same_class=alike)

    def _joins(self, index: int) -> bool:
        sort, variable, _, target = self.description.features[index][:4]
        return sort == Sort.EDGE and max(variable, target) < len(self._nodes)

    def _ranked(self, elements: list[int]) -> list[int]:
        return sorted(elements, key=lambda index: -weight(self.description, index))

    def _query(self, elements: list[int]) -> Query:
        atoms = [*map(self._atom, self._ranked(elements))]
        atoms += [atom for atom in self._candidates.restriction if atom not in atoms]
        atoms += self._context.restriction_to_nodes(atoms, self._columns)
        return Query(tree_of(atoms, self._columns))

    def _shared(self, elements: list[int]) -> list[tuple[int, tree.Description]]:
        """Each element as a clause on an entity, with the edges that lead to it."""
        ways = ways_to(self.description, elements)
        leading = {index for way in ways.values() for index in way}
        found: dict[tuple[int, tree.Description], None] = {}
        said = set()
        for index in self._ranked([index for index in elements if index not in leading]):
            sort, variable, label, target = self.description.features[index][:4]
            # A symmetric property would say everything twice.
            if sort != Sort.INTERVAL and (sort, variable, label ^ 1, target) in said:
                continue
            said.add((sort, variable, label, target))
            chain = [*ways[variable], *(ways[target] if sort == Sort.EDGE else ()), index]
            atoms = [self._atom(link) for link in dict.fromkeys(chain)]
            place = atoms[0].variable
            if place < len(self._nodes) and not (sort == Sort.EDGE and self._spans(atoms)):
                found[place, tree_of(atoms, {place: ""}).description] = None
        return list(found)

    def _spans(self, atoms: list[Atom]) -> bool:
        """Whether atoms join two entities, which the query says and no clause on one can."""
        ends = {v for atom in atoms if isinstance(atom, Edge) for v in (atom.variable, atom.other)}
        return len(ends & self._columns.keys()) > 1

    def _atom(self, index: int) -> Atom:
        context, feature = self._context, self.description.features[index]
        if feature.sort == Sort.CLASS:
            return Condition(feature.variable, context.schema.kind(feature.target))
        link = context.has(feature.label, Noun(0))
        if feature.sort == Sort.EDGE:
            return Edge(feature.variable, link, feature.target)
        if feature.bounds:
            link = replace(link, value=Noun(0, feature.bounds))
        elif feature.sort == Sort.VALUE and not isinstance(
            t := context.terms[feature.target], Blank
        ):
            link = replace(link, value=Noun(0, Is(t)))
        return Condition(feature.variable, link)
