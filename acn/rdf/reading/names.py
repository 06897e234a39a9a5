"""What to call the graph that a file holds."""

import re
from pathlib import Path

_EXTENSIONS = re.compile(
    r"(?:\.(?:ttl|turtle|n3|nt|ntriples|nq|nquads|trig|rdf|rdfs|owl|xml|jsonld|json|tsv|nav))*"
    r"(?:\.txt)?(?:\.(?:gz|gzip|bz2|xz))*$",
    re.IGNORECASE,
)


def graph_name(path: Path) -> str:
    """The file's name without its compression and RDF extensions."""
    return _EXTENSIONS.sub("", path.name) or path.name
