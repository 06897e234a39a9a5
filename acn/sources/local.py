"""Data that is ours: a coded graph, and for SPARQL text a copy that Oxigraph holds."""

import fcntl
import functools
import os
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from types import MappingProxyType

import numpy as np
import polars as pl

from acn.jobs.deadline import Deadline, off_the_clock
from acn.jobs.scheduler import Scheduler
from acn.rdf.coded.arrays import Codes
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Iri
from acn.sources.embedded import QUANTUM, WORKERS, Embedded, table_of
from acn.sources.fork_server import ForkServer
from acn.sources.merging import Merge
from acn.sources.spellings import Spellings
from acn.sources.store import locked
from acn.sparql.dialects.oxigraph import OXIGRAPH
from acn.sparql.results import Table
from acn.sparql.text import ReadOnly

COPY = "oxigraph"
_MOST_IN_MEMORY, _BATCH = 1_000_000, 20_000


class LocalSource:
    """Data whose default graph is the union of all its graphs."""

    is_local = True
    confinement = None
    dialect = OXIGRAPH
    origin = ""
    """The paths of the source's files or folder, one a line, unless it was given a name."""
    rebased: Mapping[str, str] = MappingProxyType({})
    """On a public server, the IRI that replaces the `file:` URL of each folder of the data."""

    def __init__(
        self,
        name: str,
        graph: CodedGraph,
        prefixes: Mapping[str, str],
        notes: list[str],
        holding: ExitStack | None = None,
    ) -> None:
        """`holding` has the locks on the graph's files."""
        self.name, self._graph, self.prefixes, self.notes = name, graph, prefixes, notes
        self.scheduler = Scheduler(WORKERS, QUANTUM)
        """Bounds how many trees are evaluated at once, and so the memory that they take."""
        self._holding, self._copying = holding or ExitStack(), threading.Lock()
        self._copy: Embedded | None = None
        self._spellings: Spellings | None = None
        self._overlap = functools.lru_cache(16)(functools.partial(_overlap, graph))

    @property
    def size(self) -> int:
        return len(self._graph)

    def graph(self) -> CodedGraph:
        return self._graph

    def select(self, query: str, deadline: Deadline) -> Table:
        return table_of(*self._answer(query, deadline, None))

    def run(self, query: ReadOnly, most: int, deadline: Deadline) -> Table:
        return table_of(*self.run_as_tsv(query, most, deadline))

    def run_as_tsv(self, query: ReadOnly, most: int, deadline: Deadline) -> tuple[str, bool]:
        """Oxigraph's answer as tab-separated values, and whether it is whole."""
        default, named = (tuple(sorted(set(graphs))) for graphs in query.dataset)
        if len(default) > 1 and self._overlap(default):
            merge = Merge(default, named)
            return self._answer(query.with_dataset((), ()).written(), deadline, most, merge)
        if len(default) + len(named) < sum(map(len, query.dataset)):
            query = query.with_dataset(default, named)
        return self._answer(query.written(), deadline, most)

    @off_the_clock()
    def spellings(self) -> Spellings:
        with self._copying:
            if self._spellings is None:
                self._spellings = Spellings(self._graph)
            return self._spellings

    def _answer(
        self, query: str, deadline: Deadline, most: int | None, merge: Merge | None = None
    ) -> tuple[str, bool]:
        seconds, copy = deadline.remaining, self.copy()
        renewed = Deadline(deadline.seconds, Deadline.after(seconds).end, deadline.is_cancelled)
        return copy.answer(query, renewed, most, merge)

    @off_the_clock()
    def copy(self) -> Embedded:
        """Oxigraph's copy of the data, which is made when it is first needed."""
        with self._copying:
            if self._copy is None:
                folder, server = self._copy_on_disk(), ForkServer(self.name)
                server.load(folder, () if folder else _nquads(self._graph))
                self._copy = Embedded(self.name, server)
            return self._copy

    def _copy_on_disk(self) -> Path | None:
        """Its folder beside the arrays, if the graph is large and that can be written."""
        if (arrays := self._graph.folder) is None or self.size <= _MOST_IN_MEMORY:
            return None
        folder = arrays.resolve().with_name(COPY)
        if not folder.exists() and os.access(folder.parent, os.W_OK):
            with locked(arrays, fcntl.LOCK_EX), closing(ForkServer(self.name)) as server:
                shutil.rmtree(draft := folder.with_suffix(".draft"), ignore_errors=True)
                if not folder.exists():
                    server.load(draft, _nquads(self._graph))
                    server.close()
                    draft.rename(folder)
        return folder if folder.exists() else None

    def close(self) -> None:
        if self._copy:
            self._copy.close()
        self._holding.close()


def _overlap(graph: CodedGraph, names: tuple[str, ...]) -> bool:
    """Whether a triple stands in several of these graphs."""
    quads = graph.quads[:, np.isin(graph.quads[3], graph.codes(map(Iri, names)))]
    return pl.DataFrame(dict(zip("spo", quads, strict=False))).n_unique() < len(quads[0])


def _nquads(graph: CodedGraph) -> Iterator[bytes]:
    """Each triple in the default graph, and the named graphs. Oxigraph's own union has repeats."""

    def written(*columns: Codes) -> Iterator[bytes]:
        for at in range(0, len(columns[0]), _BATCH):
            terms = (graph.lines.take(column[at : at + _BATCH]) for column in columns)
            yield (" .\n".join(map(" ".join, zip(*terms, strict=True))) + " .\n").encode()

    for property, (subjects, objects) in graph.by_property().items():
        yield from written(subjects, np.broadcast_to(property, len(subjects)), objects)
    yield from written(*graph.quads)
