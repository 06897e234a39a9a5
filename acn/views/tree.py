"""A hierarchy as a tree that is opened level by level."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from acn.backends.cache import Region
from acn.backends.replies import Count
from acn.errors import QueryFailedError
from acn.language.lexicon import Lexicon
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.query.edits import query_for
from acn.query.tree import Along, Is, Query, Variable
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Term
from acn.views.hierarchies import Hierarchy, class_sizes
from acn.views.parentage import Parentage
from acn.views.tree_reading import Reading, parents_of, read

_WORK = 2_000_000
"""The links that are followed to count what is below the members of one level."""
_MOST_SORTED_REMOTE, _MOST_SORTED_LARGE = 5_000, 500
"""The members of a level whose names an endpoint is asked for, to sort it. More go by IRI."""
_OTHER_PARENTS, _LONGEST_TRAIL = 3, 30
_FIRST_ROWS, _FIRST_DEPTH = 12, 3


@dataclass(frozen=True, slots=True)
class Named:
    term: Iri
    text: str
    hint: str = ""


@dataclass(frozen=True, slots=True)
class Question:
    """A query with `count` rows, or with at least as many where that is not `exact`."""

    query: Query
    count: int
    exact: bool


@dataclass(frozen=True, slots=True)
class Branch:
    name: Named
    has_children: bool
    descendants: Question | None
    instances: Question | None
    other_parents: Sequence[Named]
    """The first few of its parents, apart from the one that it is listed under."""
    parents: int
    """How many those are in all."""
    is_deprecated: bool
    is_cyclic: bool = False
    """Whether it is also above the member that it is listed under."""
    opened: "Level | None" = None


@dataclass(frozen=True, slots=True)
class Level:
    """A page of the children of one member, or of the roots."""

    parent: Branch | None
    trail: Sequence[Named]
    """The last members of a shortest way from a root down to `parent`, without it."""
    branches: Sequence[Branch]
    offset: int
    total: int
    exact: bool
    """False if the level may have more members than `total`."""
    deprecated: int
    """How many deprecated members are listed apart."""

    @property
    def rest(self) -> int:
        return max(0, self.total - self.offset - len(self.branches))


class Tree:
    def __init__(self, explorer: Explorer, context: QueryContext, hierarchy: Hierarchy) -> None:
        self.hierarchy, self._context = hierarchy, context
        # An endpoint's replies are kept by its backend, for as long as its owner says.
        seconds = math.inf if explorer.capabilities.is_immutable else 0
        self._kept = Region[Reading](explorer.cache, "hierarchies", seconds)

    def top(self, limit: int, first: int) -> Level:
        """The `first` roots, with a branch that holds most of the tree opened if there is room."""
        return self._unfolded(self.level(None, 0, first), limit, _FIRST_DEPTH, 0)

    def level(
        self, parent: Iri | None, offset: int, limit: int, *, deprecated: bool = False
    ) -> Level:
        """Children come by name, and roots by size. With `deprecated`, those listed apart."""
        reading = read(self._context, self.hierarchy, parent, self._kept)
        parentage = reading.parentage
        members = parentage.children(parent) if parent else parentage.roots()
        apart = {m for m in members if m in reading.deprecated and not self._holds_any(reading, m)}
        members = self._sorted([m for m in members if (m in apart) == deprecated])
        if parent is None:
            work = _WORK // max(1, sum(1 for m in members if parentage.children(m)))
            members.sort(key=lambda member: -len(parentage.descendants(member, work)[0]))
        shown = members[offset : offset + limit]
        trail = parentage.trail(parent)[-_LONGEST_TRAIL:] if parent else []
        above: dict[Iri, Iri | None] = dict.fromkeys(shown, parent)
        if parent:
            above[parent] = trail[-1] if trail else None
        branches, names = self._branches(reading, above, trail)
        ancestors = parentage.ancestors(parent) if parent else set()
        return Level(
            branches[parent] if parent else None,
            [names[member] for member in trail],
            [
                replace(
                    branches[member],
                    is_cyclic=member in ancestors,
                    has_children=branches[member].has_children and member not in trail,
                )
                for member in shown
            ],
            offset,
            len(members),
            reading.has_level,
            0 if deprecated else len(apart),
        )

    def _unfolded(self, level: Level, limit: int, depth: int, rows: int) -> Level:
        rows += len(level.branches)
        sizes = [b.descendants.count if b.descendants else 0 for b in level.branches]
        if not (depth and sizes and 2 * max(sizes) > sum(sizes)) or self._context.traits.is_large:
            return level
        largest = level.branches[sizes.index(max(sizes))]
        if not largest.has_children or (level.parent and rows > _FIRST_ROWS):
            return level
        below = self._unfolded(self.level(largest.name.term, 0, limit), limit, depth - 1, rows)
        branches = [replace(b, opened=below) if b is largest else b for b in level.branches]
        return replace(level, branches=branches)

    def _holds_any(self, reading: Reading, member: Iri) -> bool:
        """Whether instances, or members that are not deprecated, would be hidden along with one."""
        below, _ = reading.parentage.descendants(member, 10_000)
        return not (reading.deprecated >= below and self._used.isdisjoint({member, *below}))

    @cached_property
    def _used(self) -> frozenset[Term]:
        """The classes that are known to have instances of their own."""
        return frozenset(class_sizes(self._context) if self.hierarchy.kind == "classes" else ())

    def _sorted(self, members: list[Iri]) -> list[Iri]:
        context = self._context
        most = _MOST_SORTED_LARGE if context.traits.is_large else _MOST_SORTED_REMOTE
        if not context.backend.capabilities.has_graph and len(members) > most:
            return members
        lexicon = Lexicon(context.backend.labels(members, (), context.budget))
        return sorted(members, key=lambda member: fold(lexicon.name(member)))

    def _branches(
        self, reading: Reading, above: Mapping[Iri, Iri | None], trail: Sequence[Iri]
    ) -> tuple[dict[Iri, Branch], dict[Iri, Named]]:
        """A branch for each member, given what it is listed under, and the names of all."""
        members, parentage = list(above), reading.parentage
        if reading.is_whole:
            descendants, classes = self._read_sizes(parentage, members)
        else:
            descendants, classes = self._counted_sizes(members), members
            parentage = Parentage(parents_of(self._context, self.hierarchy, members))
        instances = self._instances(classes, descendants, reading.is_whole)
        others = {m: [p for p in parentage.parents(m) if p != above[m]] for m in members}
        cited = (parent for parents in others.values() for parent in parents[:_OTHER_PARENTS])
        names = self._names([*members, *trail, *cited])
        branches = {
            member: Branch(
                names[member],
                bool(parentage.children(member)) if reading.is_whole else member in descendants,
                descendants.get(member),
                instances.get(member),
                [names[parent] for parent in others[member][:_OTHER_PARENTS]],
                len(others[member]),
                member in reading.deprecated,
            )
            for member in members
        }
        return branches, names

    def _names(self, terms: Sequence[Iri]) -> dict[Iri, Named]:
        lexicon = self._context.lexicon(terms, [])
        texts = {term: lexicon.name(term) for term in terms}
        alike = {text: [t for t in texts if texts[t] == text] for text in texts.values()}
        return {
            term: Named(term, text, lexicon.address(term)[:200] if len(alike[text]) > 1 else "")
            for term, text in texts.items()
        }

    def _read_sizes(
        self, parentage: Parentage, members: Sequence[Iri]
    ) -> tuple[dict[Iri, Question], list[Iri]]:
        """What is below each member, and the members that may have instances."""
        questions, classes = {}, []
        for member in members:
            work, rounds = _WORK // len(members), self.hierarchy.closure.most
            below, exact = parentage.descendants(member, work, rounds)
            if parentage.children(member):
                questions[member] = Question(self.hierarchy.descendants(member), len(below), exact)
            if not self._used.isdisjoint({member, *below}):
                classes.append(member)
        return questions, classes

    def _counted_sizes(self, members: Sequence[Iri]) -> dict[Iri, Question]:
        """The children alone are counted. A member that could not be counted may have some."""
        counts = self._counts(map(self.hierarchy.children, members), self._bound)
        return {
            member: Question(self.hierarchy.descendants(member), count.value, False)
            for member, count in zip(members, counts, strict=True)
            if count.value or not count.exact
        }

    def _instances(
        self, classes: Sequence[Iri], descendants: Mapping[Iri, Question], is_whole: bool
    ) -> dict[Iri, Question]:
        """The instances of each class, with those of its subclasses.

        Of a hierarchy that is too large to read, only a class's own instances are counted.
        """
        if self.hierarchy.kind != "classes":
            return {}
        schema, is_cheap = self._context.traits.schema, not self._context.traits.is_large
        own = {kind: query_for(schema.instance_of(kind)) for kind in classes}
        asked = own | {
            kind: query_for(Along(schema.kinds, Variable(0, Is(kind), hidden=True)))
            for kind in classes
            if kind in descendants
        }
        counted = asked if is_whole and is_cheap else own
        counts = self._counts(counted.values(), 2**31 - 1 if is_cheap else self._bound)
        return {
            kind: Question(asked[kind], count.value, count.exact and asked[kind] == counted[kind])
            for kind, count in zip(counted, counts, strict=True)
            if count.value
        }

    @property
    def _bound(self) -> int:
        return self._context.budget.limits.bound

    def _counts(self, queries: Iterable[Query], most: int) -> list[Count]:
        """The tree is worth more than its counts, so those that take too long are unknown."""
        asked = list(queries)
        with suppress(QueryFailedError):
            return self._context.backend.count(asked, most, self._context.budget.share(0.5))
        return [Count(0, False)] * len(asked)
