"""Who is under whom in a hierarchy, as far as that was read: its roots, ancestors and sizes."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import count, islice

from acn.jobs.deadline import check_deadline
from acn.rdf.terms import Iri, Term, can_be_named
from acn.schema.owl import is_meta


class Parentage:
    """Links from child to parent, which may form cycles. Only named members are listed.

    A top such as `owl:Thing` is no member: whether a class is stated to be under it means nothing.

    >>> a, b, c = map(Iri, ("urn:a", "urn:b", "urn:c"))
    >>> links = Parentage([(a, b), (b, a), (c, b)])
    >>> links.roots() == [a], links.trail(c) == [a, b], len(links.descendants(a, 10)[0])
    (True, True, 3)
    """

    def __init__(self, links: Iterable[tuple[Term, Term]], members: Iterable[Term] = ()) -> None:
        self._above = defaultdict[Term, list[Term]](list)
        self._below = defaultdict[Term, list[Term]](list)
        for child, parent in dict.fromkeys(links):
            self._above[child].append(parent)
            self._below[parent].append(child)
        terms = {*members, *self._above, *self._below}
        named = {term for term in terms if isinstance(term, Iri) and can_be_named(term)}
        self.members = {iri for iri in named if iri in self._above or not is_meta(iri)}
        self._roots: list[Iri] | None = None

    def parents(self, term: Iri) -> list[Iri]:
        return self._listed(self._above.get(term, ()), term)

    def children(self, term: Iri) -> list[Iri]:
        return self._listed(self._below.get(term, ()), term)

    def roots(self) -> list[Iri]:
        """The members without a parent, and one member of each cycle that is under no other."""
        if self._roots is None:
            members, reached = sorted(self.members, key=str), set[Iri]()
            # A start that another one reaches came before it.
            starts = [m for m in members if [*_reach(m, self.children, reached)]]
            reached.clear()
            self._roots = [m for m in starts[::-1] if [*_reach(m, self.children, reached)]][::-1]
        return self._roots

    def ancestors(self, term: Iri) -> set[Iri]:
        """The term and all above it."""
        return set(_reach(term, self.parents, set()))

    def trail(self, term: Iri) -> list[Iri]:
        """A shortest way from a root down to a parent of `term`."""
        roots, towards = set(self.roots()), dict[Iri, Iri]()
        for member in _reach(term, self.parents, set()):
            if member in roots:
                trail = [member]
                while trail[-1] != term:
                    trail.append(towards[trail[-1]])
                return trail[:-1]
            for parent in self.parents(member):
                towards.setdefault(parent, member)
        return []

    def descendants(
        self, term: Iri, work: int, rounds: int | None = None
    ) -> tuple[set[Term], bool]:
        """What is up to `rounds` links below, named or not, and if `work` links reached all."""
        reached, level = set[Term](), {term} | set[Term]()
        for _ in islice(count(), rounds):
            if not level:
                break
            check_deadline()
            if work < 0:
                return reached, False
            below = [child for parent in level for child in self._below.get(parent, ())]
            level, work = set(below) - reached, work - len(below)
            reached |= level
        return reached, True

    def _listed(self, terms: Collection[Term], but: Iri) -> list[Iri]:
        members = (t for t in terms if isinstance(t, Iri) and t in self.members and t != but)
        return sorted(members, key=str)


def _reach(start: Iri, onward: Callable[[Iri], list[Iri]], reached: set[Iri]) -> Iterator[Iri]:
    """What `start` leads to, nearest first, without passing through `reached`, which grows."""
    pending = [start] * (start not in reached)
    reached.update(pending)
    for term in pending:
        check_deadline()
        yield term
        pending += (fresh := [other for other in onward(term) if other not in reached])
        reached.update(fresh)
