"""From SPARQL text to a pattern tree.

The text is parsed (`parsing`), evaluated into flat blocks of items (`selects`, `groups`,
`conditions`, `patterns`), and these are hung as a tree (`hanging`).
"""

from acn.sparql.importing.reading import Imported, read_sparql, read_to_relax

__all__ = ["Imported", "read_sparql", "read_to_relax"]
