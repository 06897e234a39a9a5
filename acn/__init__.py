"""Navigator's library. The names in `__all__` are its whole public API: see docs/python.md."""

import importlib
from typing import TYPE_CHECKING

from acn.errors import InputError, NavigatorError, SourceError
from acn.rdf.terms import Blank, Iri, Literal

if TYPE_CHECKING:
    from acn.api import KnowledgeGraph
    from acn.neighbors.concept import Concept, Neighbors
    from acn.neighbors.tables import TableConcept, neighbors_in_table
    from acn.query.tree import Query

__all__ = [
    "Blank",
    "Concept",
    "InputError",
    "Iri",
    "KnowledgeGraph",
    "Literal",
    "NavigatorError",
    "Neighbors",
    "Query",
    "SourceError",
    "TableConcept",
    "neighbors_in_table",
]

# Imported on first use, so that a command that needs no engine does not wait for Numba.
_HOMES = {
    "Concept": "acn.neighbors.concept",
    "KnowledgeGraph": "acn.api",
    "Neighbors": "acn.neighbors.concept",
    "Query": "acn.query.tree",
    "TableConcept": "acn.neighbors.tables",
    "neighbors_in_table": "acn.neighbors.tables",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'acn' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
