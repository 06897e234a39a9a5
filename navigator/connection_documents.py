"""The connections between two things as JSON, for the command and for the route."""

from acn.connections.connection import Connection, Connections
from acn.navigation.shortcuts import path_text
from acn.query.permalink import encode


def connections_json(found: Connections) -> dict[str, object]:
    return {
        "terms": [str(entity) for entity in found.entities],
        "complete": found.complete,
        "searched_all": found.searched_all,
        "shortest": found.shortest,
        "total": found.total,
        "connections": [_connection_json(connection) for connection in found.connections],
        "labels": {str(term): label for term, label in found.labels.items()},
    }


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
