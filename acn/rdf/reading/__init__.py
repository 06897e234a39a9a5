"""The one reader of users' RDF files."""

from acn.rdf.reading.encoding import as_text
from acn.rdf.reading.names import graph_name
from acn.rdf.reading.reader import Reader
from acn.rdf.reading.rows import read_rows, read_sheet, read_text

__all__ = ["Reader", "as_text", "graph_name", "read_rows", "read_sheet", "read_text"]
