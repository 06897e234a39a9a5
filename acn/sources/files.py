"""RDF files as a source."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from acn.jobs.deadline import off_the_clock
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.reading import Reader
from acn.sources.index_cache import indexed
from acn.sources.local import LocalSource

LARGE_BYTES = 3_000_000
"""Files that take this much on disk are indexed into the cache."""


class FileSource(LocalSource):
    @off_the_clock()
    def __init__(
        self,
        name: str,
        paths: Sequence[Path],
        *,
        lenient: bool = False,
        base: str | Mapping[Path, str] | None = None,
        progress: Callable[[int, int], None] | None = None,
        cached: bool = False,
    ) -> None:
        """Only `cached` files are looked for in the cache, or indexed into it."""
        reader = Reader(paths, lenient=lenient, base=base, progress=progress)
        with ExitStack() as holding:
            if cached and (state := _state_if_large(paths)):
                bases = [base[path] for path in paths] if isinstance(base, Mapping) else base
                identity = [(path.name, str(path.resolve())) for path in paths], lenient, bases
                graph = indexed(identity, state, reader, holding)
            else:
                graph = CodedGraph.of_quads(reader.quads())
            super().__init__(name, graph, reader.prefixes, reader.notes, holding.pop_all())


def _state_if_large(paths: Sequence[Path]) -> list[tuple[int, ...]]:
    """What differs once a file has changed, even if its date was set back."""
    with suppress(OSError):  # The reader says what is wrong with such a path.
        stats = [path.stat() for path in paths]
        if all(map(Path.is_file, paths)) and sum(each.st_size for each in stats) >= LARGE_BYTES:
            return [(s.st_size, s.st_mtime_ns, s.st_ctime_ns, s.st_ino) for s in stats]
    return []
