"""The one reader of users' RDF files."""

from acn.rdf.reading.names import graph_name
from acn.rdf.reading.reader import Reader

__all__ = ["Reader", "graph_name"]
