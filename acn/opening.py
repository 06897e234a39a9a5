"""From paths and URLs to sources."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from acn.errors import InputError
from acn.rdf.reading import graph_name
from acn.sources.embedded import EmbeddedSource
from acn.sources.endpoint import EndpointSource
from acn.sources.source import Source


def is_url(location: str | Path) -> bool:
    return isinstance(location, str) and re.match(r"[A-Za-z][A-Za-z0-9+]+://", location) is not None


def open_sources(
    locations: Sequence[str | Path],
    *,
    lenient: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[Source]:
    """One source for each endpoint, and one for all the files, where the first of them stood."""
    files = [Path(location) for location in locations if not is_url(location)]
    sources: list[Source] = [EndpointSource(str(url)) for url in locations if is_url(url)]
    if files:
        embedded = EmbeddedSource(graph_name(files[0]), files, lenient=lenient, progress=progress)
        sources.insert([is_url(location) for location in locations].index(False), embedded)
    return sources


def check_one(locations: Sequence[str | Path]) -> None:
    """Refuse what would not make one source."""
    if not locations or (len(locations) > 1 and any(map(is_url, locations))):
        raise InputError("Give one endpoint, or one or more files.")
