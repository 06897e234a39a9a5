"""The kinds of connection as a page lists them."""

from dataclasses import dataclass

from acn.connections.connection import Connection, Connections
from acn.rdf.terms import Iri, Term

_EXAMPLES = 3


@dataclass(frozen=True, slots=True)
class ListedKind:
    connection: Connection
    repeats: list[Connection]
    """The other kinds that pass through just the same things."""

    @property
    def examples(self) -> list[list[Term]]:
        """The middle things of some paths, from the first end on. Named ones suffice."""
        steps = self.connection.steps[:-1]
        middles = [
            [s if step.inverse else o for step, (s, _, o) in zip(steps, path, strict=False)]
            for path in self.connection.paths[: _EXAMPLES if steps else 0]
        ]
        return [[term for term in path if isinstance(term, Iri)] or path for path in middles]

    @property
    def omissible(self) -> list[Iri]:
        """Its properties, and the named things of its examples."""
        things = (term for path in self.examples for term in path if isinstance(term, Iri))
        return list(dict.fromkeys([*(step.property for step in self.connection.steps), *things]))


def listed_kinds(found: Connections, most: int) -> list[ListedKind]:
    """The first kinds, a shortest among them, each with those that repeat it."""
    kinds = {
        at: ListedKind(connection, [])
        for at, connection in enumerate(found.connections)
        if connection.same_as is None
    }
    for connection in found.connections:
        if connection.same_as is not None:
            kinds[connection.same_as].repeats.append(connection)
    listed = list(kinds.values())[:most]
    if listed and all(kind.connection.length != found.shortest for kind in listed):
        listed[-1] = min(kinds.values(), key=lambda kind: kind.connection.length)
    return listed
