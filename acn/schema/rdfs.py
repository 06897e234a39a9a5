"""The schema of RDF and RDFS, which holds unless another is declared or detected."""

from acn.schema.schema import Schema

RDFS_SCHEMA = Schema()
