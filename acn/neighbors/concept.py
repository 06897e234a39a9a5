"""The results of a search for neighbors or for approximate answers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias, TypeVar

from acn.display import Display, bounded, counted
from acn.language.notices import Notice, in_words
from acn.listed import Listed, labels_json, row_json
from acn.query.permalink import encode
from acn.query.tree import Description, Query
from acn.rdf.terms import Iri, Term

T = TypeVar("T")

_MOST_DETACHED, _NAMED_MEMBERS = 100_000, 8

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

    def computed(self) -> "Details":
        """The same details as plain data, which keeps no search alive."""
        return _details(*self.__reduce__()[1])

    def __reduce__(self) -> tuple[Callable[..., "Details"], tuple[Any, ...]]:
        values = self.rows(), self.extent(), self.intent(), self.size()
        return _details, (self.reason, values, self.concessions, self.variables)


def _details(
    reason: Query,
    values: Sequence[Any],
    concessions: Sequence[Concession],
    variables: Sequence[int],
) -> Details:
    rows, extent, intent, size = (partial(_given, value) for value in values)
    return Details(reason, rows, extent, intent, size, concessions=concessions, variables=variables)


def _given(value: T) -> T:
    return value


@dataclass(frozen=True, slots=True)
class Concept:
    """Things that are equally near, for the same reason. `a <= b` if b's extent holds a's."""

    distance: int
    """The size of the extent."""
    size: int
    """The size of the proper extent, without the entity asked about."""
    members: list[Member] = field(repr=False)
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
class Neighbors(Listed[Concept]):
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
    _is_relaxed: bool = False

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

    def detached(self) -> "Neighbors":
        """The result without its search, unless the extents are too large to list unasked."""
        if sum(concept.distance for concept in self.concepts) > _MOST_DETACHED:
            return self
        concepts = [replace(c, _details=c._details.computed()) for c in self.concepts]
        return replace(self, concepts=concepts)

    def named(self, concept: Concept) -> str:
        """The first members of a concept by their labels, and how many more it has."""
        members = concept.members[:_NAMED_MEMBERS]
        names = [" / ".join(self.labels[t] if t else "–" for t in member) for member in members]
        if rest := concept.size - len(names):
            names.append(f"{rest:,} {'more' if names else 'in the group'}")
        return ", ".join(names)

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/similar` or `/api/relax`."""
        return {
            "complete": self.complete,
            "seconds": round(self.seconds, 5),
            "total": self.total,
            **({"columns": self.columns} if self._is_relaxed else {}),
            "concepts": list(map(self._concept_json, self.concepts, self.nesting())),
            "labels": labels_json(self.labels),
            "notices": self.notices,
        }

    def _concept_json(self, concept: Concept, within: Sequence[int]) -> dict[str, object]:
        features = [feature.text for feature in concept.features]
        shared = {"similarity": concept.similarity, "features": features}
        return {
            "distance": concept.distance,
            "exact": concept.exact,
            "size": concept.size,
            "members": list(map(row_json, concept.members)),
            "text": concept.text,
            "sparql": concept.sparql,
            "q": encode(concept.query),
            "within": within,
            **({"dropped": concept.dropped} if self._is_relaxed else shared),
        }

    _COLUMNS = ("members", "distance", "exact", "size", "text", "dropped")

    def _items(self) -> Sequence[Concept]:
        return self.concepts

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for c in self.concepts:
            yield self.named(c), c.distance, c.exact, c.size, c.text, "; ".join(c.dropped)

    def _display(self) -> Display:
        rows = (
            (bounded(c.distance, exact=c.exact), c.size, c.members, c.text, c.dropped)
            for c in self.concepts
        )
        headings = ["distance", "size", "members", "text"]
        headings += ["dropped"] * any(concept.dropped for concept in self.concepts)
        summary = counted(self.total, "concept") + ", not complete" * (not self.complete)
        return Display(summary, headings, rows, self.total, self.notices, self.labels)
