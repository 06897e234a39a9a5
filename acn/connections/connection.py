"""The kinds of connection between two things, as plain data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from acn.display import Display, bounded, counted
from acn.listed import Listed
from acn.navigation.shortcuts import path_text
from acn.query.permalink import encode
from acn.query.property_paths import PredicatePath
from acn.query.tree import Query
from acn.rdf.terms import Entity, Iri, Term

DataTriple: TypeAlias = tuple[Term, Iri, Term]

LONGEST, MOST_EDGES = 4, 6


@dataclass(frozen=True, slots=True)
class Connection:
    """The paths that follow one sequence of properties. No path visits a thing twice."""

    steps: tuple[PredicatePath, ...] = field(repr=False)
    count: int
    """The number of paths, and of rows of `sparql`."""
    exact: bool
    """False for a lower bound."""
    score: float
    """How much it tells: 1 for an edge, and little for paths through hubs."""
    text: str
    sparql: str = field(repr=False)
    q: str = field(repr=False)
    query: Query = field(repr=False)
    """The question whose columns are the middle things."""
    freed: tuple[Query, Query] = field(repr=False)
    """The questions for all that is so connected to the first thing, and to the second."""
    paths: list[list[DataTriple]] = field(repr=False)
    """Some of the paths, those through the least linked things first, from the first thing on."""
    same_as: int | None = None
    """The position of an earlier connection that passes through just the same things."""

    @property
    def length(self) -> int:
        return len(self.steps)

    @property
    def middles(self) -> list[list[Term]]:
        """The things that each of `paths` passes through."""
        ends = [0 if step.inverse else 2 for step in self.steps[:-1]]
        return [
            [triple[end] for triple, end in zip(path, ends, strict=False)] for path in self.paths
        ]


@dataclass(frozen=True, slots=True, repr=False)
class Connections(Listed[Connection]):
    entities: tuple[Entity, Entity]
    connections: list[Connection]
    """The most telling first, and those that only repeat another last. A shortest is among them."""
    total: int
    """How many kinds were found, listed or not."""
    shortest: int | None
    searched_all: bool
    """False if the search may have missed some paths."""
    labels: dict[Term, str]
    """The names of the things and the words of the properties in `paths`."""

    @property
    def complete(self) -> bool:
        return self.searched_all and self.total == len(self.connections)

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/connect`."""
        return {
            "terms": [str(entity) for entity in self.entities],
            "complete": self.complete,
            "searched_all": self.searched_all,
            "shortest": self.shortest,
            "total": self.total,
            "connections": [_connection_json(connection) for connection in self.connections],
            "labels": {str(term): label for term, label in self.labels.items()},
        }

    _COLUMNS = ("text", "length", "count", "exact", "score")

    def _items(self) -> Sequence[Connection]:
        return self.connections

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return ((c.text, c.length, c.count, c.exact, c.score) for c in self.connections)

    def _display(self) -> Display:
        rows = (
            (c.text, c.length, bounded(c.count, exact=c.exact), next(iter(c.middles), None))
            for c in self.connections
        )
        first, second = (self.labels.get(entity) or str(entity) for entity in self.entities)
        found = counted(self.total, "connection", exact=self.searched_all)
        headings = "text", "length", "count", "for example through"
        summary = f"{found} between {first} and {second}"
        return Display(summary, headings, rows, self.total, labels=self.labels)


def _connection_json(connection: Connection) -> dict[str, object]:
    return {
        "length": connection.length,
        "count": connection.count,
        "exact": connection.exact,
        "score": connection.score,
        "text": connection.text,
        "path": path_text(connection.steps),
        "sparql": connection.sparql,
        "q": connection.q,
        "freed": [encode(query) for query in connection.freed],
        "same_as": connection.same_as,
        "paths": [[[*map(str, triple)] for triple in path] for path in connection.paths],
    }
