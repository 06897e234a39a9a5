"""RDF terms, the reader of users' files, and the integer-coded graph."""
