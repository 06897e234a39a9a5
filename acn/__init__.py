"""Abstract Conceptual Navigation over RDF graphs: the library behind Navigator."""
