"""Opening files, stores, archives, endpoints and rdflib graphs as sources."""

import re
import tempfile
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from acn.archive.files import is_archive
from acn.archive.source import ArchiveSource
from acn.errors import InputError
from acn.navigation.explorer import ExplorerOptions
from acn.rdf.reading import Reader, graph_name
from acn.sources.access import Access
from acn.sources.endpoint import EndpointSource
from acn.sources.files import FileSource
from acn.sources.local import LocalSource
from acn.sources.local_paths import public_bases
from acn.sources.source import Source
from acn.sources.store import Manifest, write_store
from acn.sources.stored import StoredSource
from acn.sources.urls import endpoint_name


@dataclass(frozen=True, slots=True)
class Entry:
    """One source: `files`, a `store` or an `endpoint`."""

    name: str
    title: str
    files: tuple[Path, ...]
    lenient: bool
    store: Path | None
    endpoint: str = field(repr=False)
    access: Access
    options: ExplorerOptions
    examples: tuple[Path, ...]
    origin: str
    """The paths of its files or its folder, unless it was given a name."""


def is_url(location: str | Path) -> bool:
    return isinstance(location, str) and re.match(r"[A-Za-z][A-Za-z0-9+]+://", location) is not None


def open_sources(
    locations: Sequence[str | Path],
    *,
    lenient: bool = False,
    public: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[Source]:
    """A source for each endpoint, store or archive, and one for all the files together.

    The files' source stands where the first file stood. `public` sources show no path of this
    machine.
    """
    files = [Path(location) for location in locations if _is_file(location)]
    with ExitStack() as on_failure:
        sources: list[Source] = []
        for location in (location for location in locations if not _is_file(location)):
            sources.append(on_failure.enter_context(closing(_opened(location, sources, public))))
        if files:
            name = graph_name(files[0])
            embedded = open_files(name, files, lenient=lenient, public=public, progress=progress)
            embedded.origin = origin_of(*files)
            on_failure.callback(embedded.close)
            sources.insert(list(map(_is_file, locations)).index(True), embedded)
        names = [source.name for source in sources if not isinstance(source, EndpointSource)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"Two sources are called “{twice[0]}”. Name them in a configuration file."
            )
        on_failure.pop_all()
    return sources


def _opened(location: str | Path, others: Sequence[Source], public: bool) -> Source:
    if is_url(location):
        return EndpointSource(str(location), name=endpoint_name(str(location), urls_of(others)))
    path = Path(location)
    source = (ArchiveSource if is_archive(path) else open_store)(path, public=public)
    source.origin = origin_of(path)
    return source


def open_entry(
    entry: Entry, *, public: bool = False, progress: Callable[[int, int], None] | None = None
) -> Source:
    if entry.endpoint:
        return EndpointSource(entry.endpoint, entry.access, entry.name)
    source = (
        open_store(entry.store, entry.name, public=public)
        if entry.store
        else open_files(
            entry.name, entry.files, lenient=entry.lenient, public=public, progress=progress
        )
    )
    source.origin = entry.origin
    return source


def origin_of(*paths: Path) -> str:
    """A source's identity, as its absolute paths, one a line.

    A link to a file is not followed, so `latest.ttl` stays the same source when it is repointed.
    """
    whole = (p.resolve() if p.is_dir() else p.parent.resolve() / p.name for p in paths)
    return "\n".join(sorted(map(str, whole)))


def urls_of(sources: Iterable[Source]) -> dict[str, str]:
    """The URL of each endpoint among `sources`, by name."""
    return {source.name: source.url for source in sources if isinstance(source, EndpointSource)}


def open_files(
    name: str,
    paths: Sequence[Path],
    *,
    lenient: bool = False,
    base: str | None = None,
    public: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> LocalSource:
    """One source for some RDF files, or for one archive."""
    if len(paths) == 1 and is_archive(paths[0]):
        return ArchiveSource(paths[0], name, public=public)
    bases, rebasing = public_bases(name, paths) if public else (base, {})
    source = FileSource(name, paths, lenient=lenient, base=bases, progress=progress, cached=True)
    source.rebased = rebasing
    return source


def open_store(folder: Path, name: str = "", *, public: bool = False) -> StoredSource:
    source = StoredSource(folder, name)
    if public and (named := source.named_folders()):
        source.close()
        raise InputError(
            f"The IRIs in {folder} name the folder {min(named)}, which visitors would see. "
            "Load the store again: “navigator load” no longer puts it there."
        )
    return source


def open_rdflib(graph: object, *, lenient: bool = False) -> FileSource:
    """A copy of a graph or a dataset as it is now, with its prefixes."""
    import rdflib

    if not isinstance(graph, rdflib.Graph):
        raise InputError(f"A {type(graph).__name__} is no path, URL or rdflib graph.")
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Of rdflib's own use of itself.
        # Not as Turtle, in which rdflib rounds doubles.
        try:
            text = graph.serialize(format="nquads" if graph.context_aware else "nt")
        except Exception as error:  # rdflib raises a bare one for an invalid IRI.
            raise InputError(f"The rdflib graph cannot be copied: {error}") from None
        if not text.strip():
            raise InputError("The rdflib graph holds no triples.")
        (path := Path(scratch, "graph.nq")).write_text(text, "utf-8", "replace")
        try:
            source = FileSource("the rdflib graph", [path], lenient=lenient)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "The rdflib graph")) from None
    bound = dict(graph.namespaces())
    # rdflib binds some thirty by itself. Those that the graph does not use would hide ours.
    source.prefixes = {prefix: str(iri) for prefix, iri in bound.items() if f"<{iri}" in text}
    return source


def check_one(locations: Sequence[str | Path]) -> None:
    """Refuse locations that would not make exactly one source."""
    if not locations or (len(locations) > 1 and not all(map(_is_file, locations))):
        raise InputError("Give one endpoint, one store, one archive, or one or more files.")


def make_store(
    paths: Sequence[Path],
    folder: Path,
    *,
    lenient: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Manifest:
    """Make `folder` a store of these files. An existing store stays until the new one is whole."""
    name = graph_name(paths[0])
    # A store may be moved or served to others, and its IRIs cannot change then.
    bases, _ = public_bases(name, paths)
    return write_store(folder, name, Reader(paths, lenient=lenient, base=bases, progress=progress))


def _is_file(location: str | Path) -> bool:
    with suppress(OSError):  # The reader says what is wrong with such a path.
        return not (is_url(location) or Path(location).is_dir() or is_archive(Path(location)))
    return True
