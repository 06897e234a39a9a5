"""What a file's name says: what to call its graph, and whether it claims to be RDF."""

import re
from pathlib import Path

_RDF = "ttl|turtle|n3|nt|ntriples|nq|nquads|trig|rdf|rdfs|owl|owx|jsonld"
_PACKED = "gz|gzip|bz2|xz"
_EXTENSIONS = re.compile(
    rf"(?:\.(?:{_RDF}|xml|json|tsv|nav))*(?:\.txt)?(?:\.(?:{_PACKED}|zip))*$", re.IGNORECASE
)
_RDF_FILE = re.compile(rf"\.(?:{_RDF})(?:\.(?:{_PACKED}))*$", re.IGNORECASE)


def graph_name(path: Path) -> str:
    """The file's name without its compression and RDF extensions."""
    return _EXTENSIONS.sub("", path.name) or path.name


def has_rdf_extension(name: str) -> bool:
    """Whether a name ends in an extension that only RDF has, unlike `.xml` or `.json`."""
    return _RDF_FILE.search(name) is not None
