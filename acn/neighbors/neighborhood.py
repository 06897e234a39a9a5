"""The search for the neighbors of some entities in one graph, which can be resumed."""

import copy
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from acn.errors import InputError, Message
from acn.jobs.deadline import Deadline, locked
from acn.language.notices import Notice, lazy_gettext
from acn.neighbors.candidates import choose_candidates, rarest_class
from acn.neighbors.concept import Concept, Neighbors
from acn.neighbors.context import GraphContext
from acn.neighbors.description import FeatureKind, SearchOptions, Unfolding
from acn.neighbors.entailment import PARTLY_APPLIED
from acn.neighbors.explainer import Explainer
from acn.neighbors.matcher import unpacked
from acn.neighbors.partition import Cluster, Partition
from acn.neighbors.ranking import informativeness
from acn.neighbors.shortlist import Shortlist
from acn.rdf.coded.arrays import distinct
from acn.rdf.graph import Ints
from acn.rdf.terms import Iri, Literal, Term

_MOST_POSTINGS = 3_000

STOPPED = lazy_gettext("The search was stopped early: some neighbors may be nearer than they seem.")
_LINKED_ONLY = lazy_gettext("Only the tuples that are linked as these entities are were compared.")
_LEFT_OUT = lazy_gettext("Some facts were too many or too hard to compare, and were left out.")


@dataclass(frozen=True, slots=True)
class Group:
    """A cluster of a search, with the rows of its members."""

    search: "Neighborhood"
    key: int
    cluster: Cluster = field(compare=False)
    rows: Ints = field(compare=False)
    same_class: bool = field(compare=False)


class Neighborhood:
    """One search: its candidates and their partition so far. Safe to share between threads."""

    def __init__(
        self,
        context: GraphContext,
        entities: Sequence[Term],
        options: SearchOptions,
        pools: Sequence[Sequence[Iri]] | None = None,
        only: Sequence[Term] = (),
        *,
        is_brief: bool = False,
    ) -> None:
        """`pools` are the candidates for each column, where the graph is only a sample.

        With `only`, just the concept of that tuple is sought, and it has no other member.
        `is_brief` promises that only the first few concepts will be asked for.
        """
        started = time.monotonic()
        for entity in entities:
            if isinstance(entity, Literal):
                raise InputError(
                    Message("{entity} is a literal. Only entities have neighbors.", entity=entity)
                )
        if len(set(entities)) < len(entities) or not entities:
            raise InputError(Message("Name at least one entity, and each of them once."))
        self._context, self._lock = context, threading.Lock()
        self._options, self._is_sample = options, pools is not None
        self._ties: list[Group] = []
        self._steps: int | None = None
        """The steps that are left, if the search only breaks ties."""
        self._nodes = [context.graph.node(entity) for entity in entities]
        self._candidates = choose_candidates(context, self._nodes, options, pools)
        self.unfolding = Unfolding(context, self._nodes, options, self._candidates.frame)
        row = np.array([context.graph.node(term) for term in only]) if only else None
        rows, is_direct = (
            self._candidates.rows,
            len(entities) == self.unfolding.depth == 1 and not only,
        )
        self.partition: Partition | Shortlist
        # A hub has too many elements to go through before a first result.
        is_direct &= context.graph.degree(self._nodes[0]) <= _MOST_POSTINGS
        if is_brief and is_direct and len(rows) > context.limits.partitioned:
            self.partition = Shortlist(self.unfolding, rows, options.threads)
        else:
            self.partition = Partition(self.unfolding, rows, options.threads, row)
        self._explainer = Explainer(
            self.unfolding, self.partition.postings, self._candidates, is_sample=self._is_sample
        )
        self.seconds = time.monotonic() - started

    @property
    def is_finished(self) -> bool:
        """Whether more time would change nothing."""
        return self.partition.is_finished or (self._steps is not None and self._steps <= 0)

    def refine(self, seconds: float | None = None, steps: int | None = None) -> None:
        """Search until `seconds` have been spent in all, or for about `steps` more."""
        if isinstance(self.partition, Shortlist):
            return
        with locked(self._lock):
            started = time.monotonic()
            # Stopping the threads takes a moment too.
            left = None if seconds is None else Deadline.for_search(0.97 * seconds - self.seconds)
            if self._steps is None:
                self.partition.refine(left, steps)
            else:
                before = self.partition.matcher.steps
                self.partition.refine(
                    left, self._steps if steps is None else min(steps, self._steps)
                )
                self._steps -= self.partition.matcher.steps - before
            self.seconds += time.monotonic() - started

    def neighbors(
        self,
        top: int = 0,
        members: int | None = None,
        *,
        by_class: bool = False,
        with_own: bool = False,
        wider: int = 0,
    ) -> Neighbors:
        """The concepts, nearest first, or `by_class` and then by informativeness.

        `with_own` counts the entity as a member too.
        Up to `wider` more concepts follow the `top`, each containing several of those before it.
        """
        listed, containing = self.groups(top, by_class=by_class, with_own=with_own, wider=wider)
        return self.described(listed, containing, members, with_own=with_own)

    def groups(
        self, top: int = 0, *, by_class: bool = False, with_own: bool = False, wider: int = 0
    ) -> tuple[list[Group], list[Group]]:
        """The groups behind `neighbors`: the first ones, and those that contain several of them."""
        with locked(self._lock):
            partition, rows = self.partition, self._candidates.rows
            classes = self._class_tests()
            if isinstance(partition, Shortlist):
                partition.choose(top, classes if by_class else None, wider)
            hidden = (rows == self._nodes).all(axis=1) & (not with_own)
            owners, order = partition.owners, np.flatnonzero(~hidden & (partition.owners >= 0))
            order = order[np.argsort(owners[order], kind="stable")]
            keys, firsts, sizes = np.unique(owners[order], return_index=True, return_counts=True)
            clusters = [partition.clusters[key] for key in keys.tolist()]
            scores = informativeness(self.unfolding, [c.pattern for c in clusters]).round(9)
            distances = np.array([cluster.distance for cluster in clusters], int)
            alike = (self._shared(clusters, classes) == len(classes)) & bool(classes)
            # What a tuple is asked for is other things linked in the same ways.
            echoes = (rows[order[firsts]] == self._nodes).any(axis=1)
            merits = (-scores, echoes, -self._shared(clusters, self._links()))
            criteria = (distances, *merits, ~alike) if by_class else (*merits, distances)
            listed = np.lexsort((order[firsts], *criteria))[: top or None].tolist()
            containing = _containing(
                clusters, listed, np.lexsort((-scores, distances)).tolist(), wider
            )

            def group(i: int) -> Group:
                members = order[firsts[i] :][: sizes[i]]
                return Group(self, int(keys[i]), clusters[i], members, bool(alike[i]))

            return list(map(group, listed)), list(map(group, containing))

    def described(
        self,
        listed: list[Group],
        containing: list[Group],
        members: int | None,
        *,
        with_own: bool = False,
    ) -> Neighbors:
        """The concepts of some groups, which may also be those of a deeper search."""
        concepts = [group.search.concept(group, members) for group in listed + containing]
        partition = self.partition
        if isinstance(partition, Shortlist):
            total = partition.concepts
        else:
            others = (self._candidates.rows != self._nodes).any(axis=1) | with_own
            total = len(distinct(partition.owners[others & (partition.owners >= 0)]))
        return Neighbors(
            concepts,
            total,
            partition.is_complete and self._context.entailment.is_whole,
            self.seconds,
            list(self._notices()),
            wider=len(containing),
            finished=partition.is_finished,
        )

    def concept(self, group: Group, members: int | None) -> Concept:
        with locked(self._lock):
            return self._explainer.concept(group.cluster, group.rows, members, group.same_class)

    def deeper(self, ties: list[Group]) -> "Neighborhood":
        """A search one edge further out, for the members of some groups of one entity."""
        started, other = time.monotonic(), copy.copy(self)
        options = replace(self._options, depth=self.unfolding.depth + 1)
        other.unfolding, other._ties = Unfolding(self._context, self._nodes, options), ties
        tests = other.unfolding.grow_tests()
        starts = [
            ([i for i in unpacked(t.cluster.pattern).tolist() if i < tests], t.rows) for t in ties
        ]
        other.partition = Partition(
            other.unfolding, self._candidates.rows, options.threads, ties=starts
        )
        other._explainer = Explainer(
            other.unfolding, other.partition.postings, self._candidates, is_sample=self._is_sample
        )
        other._lock, other._steps = threading.Lock(), self._context.limits.tie_steps
        other.seconds = time.monotonic() - started
        return other

    def parts(self, *, by_class: bool) -> dict[Group, list[Group]]:
        """For a `deeper` search, the groups that each tie is split into so far, if it is."""
        groups, split = self.groups(by_class=by_class)[0], {}
        for tie in self._ties:
            members = set(tie.rows.tolist())
            parts = [group for group in groups if group.rows[0] in members]
            # A search that is not done may not yet have found all that the tie shares.
            if len(parts) > 1 and all(p.cluster.distance <= tie.cluster.distance for p in parts):
                split[tie] = parts
        return split

    def _class_tests(self) -> set[int]:
        """The elements that test for the rarest class of each entity."""
        context, features = self._context, self.unfolding.features[: self.unfolding.direct]
        wanted = {
            (FeatureKind.CLASS, column, context.type, rarest_class(context, node))
            for column, node in enumerate(self._nodes)
        }
        return {i for i, feature in enumerate(features) if feature[:4] in wanted}

    def _links(self) -> set[int]:
        """The elements that join two of the entities."""
        features, arity = self.unfolding.features[: self.unfolding.direct], len(self._nodes)
        edges = ((i, f) for i, f in enumerate(features) if f.sort == FeatureKind.EDGE)
        return {i for i, edge in edges if edge.variable < edge.target < arity}

    @staticmethod
    def _shared(clusters: list[Cluster], elements: set[int]) -> Ints:
        patterns = (memoryview(cluster.pattern).cast("H") for cluster in clusters)
        return np.array([len(elements.intersection(pattern)) for pattern in patterns], np.int64)

    def _notices(self) -> Iterator[Notice]:
        if self._candidates.are_linked:
            yield _LINKED_ONLY
        if not self._context.entailment.is_whole:
            yield PARTLY_APPLIED
        if not self.partition.is_finished:
            yield STOPPED
        elif not self.partition.is_complete:
            yield _LEFT_OUT


def _containing(
    clusters: list[Cluster], listed: list[int], nearest: list[int], most: int
) -> list[int]:
    """Up to `most` of the nearest clusters, each containing two that nothing yet contains."""
    chosen: list[int] = []
    tops = [set(memoryview(clusters[i].pattern).cast("H")) for i in listed] if most else []
    tops = [top for top in tops if not any(other < top for other in tops)]
    for index in nearest:
        if len(chosen) == most or len(tops) < 2:
            break
        elements = memoryview(clusters[index].pattern).cast("H")
        others = [top for top in tops if not top.issuperset(elements)]
        # The last one allowed is kept for all that remain.
        if len(others) <= (len(tops) - 2 if len(chosen) + 1 < most else 0):
            chosen.append(index)
            tops = [*others, set(elements)]
    return chosen
