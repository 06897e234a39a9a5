"""A store on disk as a source."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

import pyoxigraph

from acn.errors import InputError, Message
from acn.jobs.deadline import off_the_clock
from acn.rdf.ordering import key_of
from acn.rdf.terms import Iri
from acn.sources.index_cache import indexed
from acn.sources.local import COPY, LocalSource
from acn.sources.local_paths import FILE_URL, local_folders
from acn.sources.store import VERSION, Manifest, in_use, opened_store, read_manifest


class StoredSource(LocalSource):
    @off_the_clock()
    def __init__(self, folder: Path, name: str = "") -> None:
        with ExitStack() as holding:
            if read_manifest(folder).version == VERSION:
                manifest, graph = opened_store(folder, holding)
            else:
                manifest = holding.enter_context(in_use(folder))
                statements = _FirstFormat(folder, manifest)
                graph = indexed(str(folder.resolve()), manifest, statements, holding)
            self._has_public_base, name = manifest.public_base, name or manifest.name
            super().__init__(name, graph, manifest.prefixes, manifest.notes, holding.pop_all())

    def named_folders(self) -> set[Path]:
        """The folders of this machine that its relative IRIs may have been resolved against."""
        if self._has_public_base:
            return set()
        terms = (graph := self.graph()).terms
        first, last = (
            bisect_left(terms, key_of(Iri(bound)), key=key_of) for bound in (FILE_URL, "file://0")
        )
        iris = (terms[code].value for code in range(first, last))
        return local_folders(chain(iris, self.prefixes.values(), graph.kind_names))


class _FirstFormat:
    """The statements of a store in format 1, which are all in its Oxigraph database."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self._folder, self._database = folder, folder / manifest.generation / COPY
        self.prefixes, self.notes = manifest.prefixes, manifest.notes

    def quads(self) -> Iterator[pyoxigraph.Quad]:
        try:
            yield from pyoxigraph.Store.read_only(str(self._database))
        except (OSError, RuntimeError) as error:
            raise InputError(
                Message(
                    "{folder} is damaged. Load it again. {cause}", folder=self._folder, cause=error
                )
            ) from None
