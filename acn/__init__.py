"""Navigator's library. The names in `__all__` are its whole public API: see docs/python.md."""

import importlib
from typing import TYPE_CHECKING

from acn.errors import InputError, NavigatorError, SourceError
from acn.rdf.terms import Blank, Iri, Literal

if TYPE_CHECKING:
    from acn.api import KnowledgeGraph
    from acn.asking.reading import Reading, Readings
    from acn.completion.method import Method
    from acn.completion.prediction import Prediction, Predictions, Reason
    from acn.connections.connection import Connection, Connections
    from acn.neighbors.concept import Concept, Neighbors
    from acn.neighbors.tables import TableConcept, neighbors_in_table
    from acn.notebook import ExplorerView
    from acn.places import Place, Suggestion
    from acn.query.tree import Query
    from acn.results.querying import QueryResult

__all__ = [
    "Blank",
    "Concept",
    "Connection",
    "Connections",
    "ExplorerView",
    "InputError",
    "Iri",
    "KnowledgeGraph",
    "Literal",
    "Method",
    "NavigatorError",
    "Neighbors",
    "Place",
    "Prediction",
    "Predictions",
    "Query",
    "QueryResult",
    "Reading",
    "Readings",
    "Reason",
    "SourceError",
    "Suggestion",
    "TableConcept",
    "neighbors_in_table",
]

# Imported on first use, so that a command that needs no engine does not wait for Numba.
_HOMES = {
    "Concept": "acn.neighbors.concept",
    "Connection": "acn.connections.connection",
    "Connections": "acn.connections.connection",
    "ExplorerView": "acn.notebook",
    "KnowledgeGraph": "acn.api",
    "Method": "acn.completion.method",
    "Neighbors": "acn.neighbors.concept",
    "Place": "acn.places",
    "Prediction": "acn.completion.prediction",
    "Predictions": "acn.completion.prediction",
    "Query": "acn.query.tree",
    "QueryResult": "acn.results.querying",
    "Reading": "acn.asking.reading",
    "Readings": "acn.asking.reading",
    "Reason": "acn.completion.prediction",
    "Suggestion": "acn.places",
    "TableConcept": "acn.neighbors.tables",
    "neighbors_in_table": "acn.neighbors.tables",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'acn' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
