"""The part of an endpoint's graph that the paths between two things lie in, for bounded work.

The things around each end are listed level by level. A hub is not listed, but asked which of the
things on the other side it touches.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from acn.backends.replies import Edges
from acn.backends.requests import EdgePattern
from acn.connections.connection import DataTriple
from acn.errors import QueryFailedError
from acn.jobs.disk_cache import digest
from acn.navigation.context import QueryContext
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named

T = TypeVar("T")
_End = tuple[Iri, bool]
"""A thing, and whether its incoming edges are meant."""

_GROUP, _MOST_HUBS = 20, 12


@dataclass(slots=True)
class Excerpt:
    triples: set[DataTriple] = field(default_factory=set)
    hubs: set[Iri] = field(default_factory=set)
    """The things with more edges than were fetched."""
    is_whole: bool = True
    """Whether it has every path. Blank nodes cannot be asked for again, so with any it is not."""


class Fetcher:
    def __init__(
        self, context: QueryContext, skipped: Collection[Iri], avoided: Collection[Iri]
    ) -> None:
        self._context, self._skipped, self._avoided = context, skipped, avoided
        self._budget, self._bound = context.budget.share(0.7), context.budget.limits.bound
        self._excerpt, self._neighbors = Excerpt(), defaultdict[Iri, set[Iri]](set)
        self._asked, self._cut = set[Iri](), set[_End]()

    def excerpt(self, start: Iri, end: Iri, longest: int) -> Excerpt:
        levels = [[{start}], [{end}]]
        self._list([start, end], self._bound)
        try:
            for _ in range(longest):
                # The side with fewer things to list goes on, but neither past half way.
                open_sides = [side for side in levels if len(side) <= (longest + 1) // 2]
                side = min(open_sides, key=lambda each: (len(each), len(each[-1])))
                self._list(sorted(side[-1] - self._asked, key=str), self._bound // 5)
                reached = {other for thing in side[-1] for other in self._neighbors[thing]}
                side.append(reached.difference(*side))
            self._probe(levels)
        except QueryFailedError:
            self._excerpt.is_whole = False
        self._excerpt.hubs = {thing for thing, _ in self._cut}
        return self._excerpt

    def _list(self, things: Sequence[Iri], each: int) -> None:
        """Fetch the edges of some things in groups, and those of a group that is cut one by one."""
        self._asked.update(things)
        ends = [(thing, inverse) for inverse in (False, True) for thing in things]
        most = self._bound // 2
        self._cut.update(end for end in ends if end[0] not in things[:most])
        groups = [
            [(thing, inverse) for thing in group]
            for inverse in (False, True)
            for group in _chunks(things[:most], 1 if len(things) <= 2 else _GROUP)
        ]
        cut = self._fetched(groups, lambda group: each if len(group) == 1 else 5 * each)
        alone = [[end] for group in cut if len(group) > 1 for end in group]
        self._cut.update(group[0] for group in cut if len(group) == 1)
        self._cut.update(group[0] for group in alone[6 * _GROUP :])
        self._cut.update(group[0] for group in self._fetched(alone[: 6 * _GROUP], lambda _: each))

    def _fetched(
        self, groups: Sequence[list[_End]], most: Callable[[list[_End]], int]
    ) -> list[list[_End]]:
        """Fetch the edges of some groups, and give those that have more."""
        patterns = [EdgePattern.at([t for t, _ in g], g[0][1], None, most(g)) for g in groups]
        replies = self._context.backend.edges(patterns, self._budget) if patterns else []
        blank = [p for p, reply in zip(patterns, replies, strict=True) if self._keep(reply)]
        if blank:
            self._excerpt.is_whole = False
            described = [replace(pattern, through_blanks=True) for pattern in blank]
            for reply in self._context.backend.edges(described, self._budget):
                self._keep(Edges(_named_by_facts(reply.triples), True), with_blanks=True)
        return [group for group, reply in zip(groups, replies, strict=True) if not reply.exact]

    def _keep(self, edges: Edges, *, with_blanks: bool = False) -> bool:
        """Add some triples, and tell whether any has a blank node."""
        has_blank = False
        for triple in edges.triples:
            subject, property, value = triple
            if property in self._skipped or subject in self._avoided or value in self._avoided:
                continue
            ends = [end for end in (subject, value) if isinstance(end, Iri)]
            if not all(map(can_be_named, [property, *ends])):
                self._excerpt.is_whole = False
            elif (is_blank := Blank in (type(subject), type(value))) and not with_blanks:
                has_blank = True
            else:
                self._excerpt.triples.add(triple)
                if not (is_blank or isinstance(value, Literal)):
                    self._neighbors[ends[0]].add(ends[1])
                    self._neighbors[ends[1]].add(ends[0])
        return has_blank

    def _probe(self, levels: Sequence[Sequence[set[Iri]]]) -> None:
        """Fetch the edges between each side's hubs and what the other side has reached."""
        patterns, blocked = [], []
        for side, other in zip(levels, levels[::-1], strict=True):
            listed, far = set[Iri]().union(*side[:-1]), sorted(set[Iri]().union(*other), key=str)
            hubs = sorted((end for end in self._cut if end[0] in listed), key=str)
            blocked.append(bool(hubs))
            is_early = any(thing not in side[-2] for thing, _ in hubs)
            if hubs and (is_early or len(hubs) > _MOST_HUBS or len(far) > 2 * self._bound):
                self._excerpt.is_whole = False
            for hub, inverse in hubs[:_MOST_HUBS]:
                for some in _chunks(far[: 2 * self._bound], self._bound // 2):
                    ends = (some, [hub]) if inverse else ([hub], some)
                    patterns.append(EdgePattern(ends[0], None, ends[1], 2 * self._bound))
        # What lies between two hubs is known to neither side.
        self._excerpt.is_whole &= not all(blocked)
        for reply in self._context.backend.edges(patterns, self._budget) if patterns else ():
            self._keep(reply)
            self._excerpt.is_whole &= reply.exact


def _chunks(items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return (items[at : at + size] for at in range(0, len(items), max(1, size)))


def _named_by_facts(triples: Sequence[DataTriple]) -> list[DataTriple]:
    """The triples with each blank node labelled by its facts, as it then is in other replies."""
    facts = defaultdict[Term, list[str]](list)
    for subject, property, value in triples:
        facts[subject].append(f"{property} {'[]' if isinstance(value, Blank) else value}")

    def named(term: Term) -> Term:
        if not (isinstance(term, Blank) and facts[term]):
            return term
        return Blank(digest(*sorted(facts[term]))[:16])

    return [(named(subject), property, named(value)) for subject, property, value in triples]
