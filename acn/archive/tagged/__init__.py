"""The tagged graph: all versions as one RDF graph, whose predicates say when their values hold."""
