"""The results of a search for neighbors or for approximate answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias, TypeVar

from acn.display import Display, Displayed, bounded, counted
from acn.language.notices import Notice, in_words
from acn.query.tree import Description, Query
from acn.rdf.terms import Iri, Term

T = TypeVar("T")

Member: TypeAlias = tuple[Term | None, ...]
"""A term for each entity or selected variable. None where the variable was given up."""


@dataclass(frozen=True, slots=True)
class Concession:
    """A condition that a relaxed query gives up, and the weaker one that it keeps `instead`."""

    subject: int
    """The variable of the original query that the condition describes."""
    condition: Description
    instead: Description | None


@dataclass(frozen=True, slots=True)
class Shared:
    """One thing that the members have in common with the entity."""

    text: str
    property: Iri
    """The property of its first edge from the entity."""
    decisive: bool
    """Whether it is one of the few features that define the group."""
    query: Query = field(repr=False)


class Clause(NamedTuple):
    """A shared feature, as a description of one column."""

    column: int
    description: Description
    decisive: bool
    other: int | None = None
    """The column that the description's value stands for, if it links two."""


@dataclass(frozen=True, slots=True)
class Details:
    """The parts of a concept that only wording needs, or that are computed on demand."""

    reason: Query
    """The concept's query, without the conditions that only select the candidates."""
    rows: Callable[[], int]
    """The extent, as a bit for each candidate."""
    extent: Callable[[], list[Member]]
    intent: Callable[[], Query]
    size: Callable[[], int]
    """The number of conditions in the intent."""
    features: Callable[[int], list[Clause]] = lambda _: []
    """Up to so many shared features: the decisive ones first, then the rarest."""
    concessions: Sequence[Concession] = ()
    variables: Sequence[int] = ()
    """The variable of the original query that each column of a relaxed one stands for."""

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the values, since the functions hold the whole search."""
        values = self.rows(), self.extent(), self.intent(), self.size(), list[Clause]()
        functions = (partial(_constant, value) for value in values)
        return Details, (self.reason, *functions, self.concessions, self.variables)


def _constant(value: T, *ignored: object) -> T:
    return value


@dataclass(frozen=True, slots=True)
class Concept:
    """Things that are equally near, for the same reason. `a <= b` if b's extent holds a's."""

    distance: int
    """The size of the extent."""
    size: int
    """The size of the proper extent, without the entity asked about."""
    members: list[Member]
    """The first members of the proper extent."""
    query: Query = field(repr=False)
    """A short query whose answers are the extent."""
    _details: Details = field(repr=False, compare=False)
    exact: bool = True
    """False if `distance` is only a lower bound."""
    same_class: bool = False
    text: str = ""
    sparql: str = field(default="", repr=False)
    features: list[Shared] = field(default_factory=list, repr=False)
    dropped: list[str] = field(default_factory=list)

    @property
    def extent(self) -> list[Member]:
        """Every candidate that answers `query`. On an endpoint, every one that was fetched."""
        return self._details.extent()

    @property
    def intent(self) -> Query:
        """All that the members were found to share."""
        return self._details.intent()

    @property
    def similarity(self) -> int:
        """The number of conditions in `intent`."""
        return self._details.size()

    def __le__(self, other: "Concept") -> bool:
        return not self._details.rows() & ~other._details.rows()


@dataclass(frozen=True, slots=True, repr=False)
class Neighbors(Displayed):
    concepts: list[Concept]
    total: int
    """How many concepts were found, listed or not."""
    complete: bool
    """False if time, a limit or sampling may have left some members further than they are."""
    seconds: float
    _notices: list[Notice] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    """The name of each column of a member."""
    labels: Mapping[Term, str] = field(default_factory=dict, repr=False)
    variables: list[int] = field(default_factory=list, repr=False)
    """The variable of a relaxed query that each column stands for."""
    wider: int = 0
    """How many of the last concepts are listed only because they contain others."""
    finished: bool = True
    """False if more time would refine the concepts."""
    _language: str = field(default="en", repr=False)

    @property
    def notices(self) -> list[str]:
        return in_words(self._notices, self._language)

    def nesting(self) -> list[list[int]]:
        """For each concept, the positions of the smallest listed ones that hold it."""
        extents = [concept._details.rows() for concept in self.concepts]
        ascending = sorted(range(len(extents)), key=lambda i: extents[i].bit_count())
        covers: list[list[int]] = [[] for _ in extents]
        for inner, outer in combinations(ascending, 2):
            outside = ~extents[outer]
            if not extents[inner] & outside and all(extents[i] & outside for i in covers[inner]):
                covers[inner].append(outer)
        return covers

    def _display(self) -> Display:
        rows = (
            (bounded(c.distance, exact=c.exact), c.size, c.members, c.text, c.dropped)
            for c in self.concepts
        )
        headings = ["distance", "size", "members", "text"]
        headings += ["dropped"] * any(concept.dropped for concept in self.concepts)
        summary = counted(self.total, "concept") + ", not complete" * (not self.complete)
        return Display(summary, headings, rows, self.total, self.notices, self.labels)
