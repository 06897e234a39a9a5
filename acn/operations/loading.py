"""Loading RDF files into a store on disk."""

from dataclasses import dataclass
from pathlib import Path

from acn.arguments import File, path_of
from acn.errors import InputError
from acn.jobs.stages import Bars, stage
from acn.opening import make_store


@dataclass(frozen=True, slots=True)
class LoadedStore:
    """A store that was just built. It serves as its own path."""

    path: Path
    triples: int
    notes: list[str]

    def __fspath__(self) -> str:
        return str(self.path)


def load(
    *files: File, store: File, lenient: bool = False, progress: Bars | None = None
) -> LoadedStore:
    """Build a store in a folder. One that is there is replaced, once the new one is whole."""
    if not files:
        raise InputError("Give one or more files to load.")
    paths, folder = list(map(path_of, files)), path_of(store)
    with stage(progress, "Loading", "B") as advance:
        manifest = make_store(paths, folder, lenient=lenient, progress=advance)
    return LoadedStore(folder, manifest.triples, manifest.notes)
