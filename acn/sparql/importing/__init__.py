"""From SPARQL text to a pattern tree: a SELECT of triple patterns and filters."""

from acn.sparql.importing.patterns import Imported, read_sparql

__all__ = ["Imported", "read_sparql"]
