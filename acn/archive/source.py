"""Sources on an archive: its latest version, any other, or the changes between two."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from acn.archive.archive import Archive, Part
from acn.archive.files import read_archive
from acn.jobs.deadline import off_the_clock
from acn.rdf.coded.arrays import UNBOUND, Codes
from acn.rdf.coded.columns import strings
from acn.rdf.coded.graph import CodedGraph
from acn.sources.local import LocalSource
from acn.sources.local_paths import FILE_URL, Rebasing, local_folders, rebased, rebasing_for


@dataclass(frozen=True, slots=True)
class Revision:
    """A version, or what it has added or removed `since` another."""

    version: str
    since: str | None = None
    removed: bool = False

    def part(self, archive: Archive) -> Part:
        new = archive.position(self.version)
        if self.since is None:
            return Part.version(new)
        return (Part.removed if self.removed else Part.added)(archive.position(self.since), new)


class PartSource(LocalSource):
    """One revision of an archive as a source. The revision `None` is the union of all versions."""

    @off_the_clock()
    def __init__(self, name: str, archive: Archive, revision: Revision | None) -> None:
        self.archive, self.revision = archive, revision
        prefixes = archive.prefixes
        if revision:
            prefixes = {**prefixes, **archive.versions[archive.position(revision.version)].prefixes}
        graph = _coded(archive, revision.part(archive) if revision else Part())
        super().__init__(name, graph, prefixes, [])


class ArchiveSource(PartSource):
    def __init__(self, path: Path, name: str = "", *, public: bool = False) -> None:
        """With `public`, IRIs that name a folder of this machine are rebased."""
        archive, name = read_archive(path), name or path.stem
        if public:
            archive, self.rebased = _without_local_paths(archive, name)
        super().__init__(name, archive, Revision(archive.names[-1]))

    def seen_from(self, revision: Revision | None) -> PartSource:
        return PartSource(self.name, self.archive, revision)

    @cached_property
    @off_the_clock()
    def _dictionary(self) -> tuple[CodedGraph, Codes]:
        """A graph with the terms of all versions and no triples, and the code of each term."""
        graph, codes = CodedGraph.of_lines(strings(self.archive.terms[1:]))
        return graph, np.append(UNBOUND, codes).astype(np.int32)

    def counted_version(self, at: int) -> LocalSource:
        """A version that is quick to make, as its dictionary has the terms of the others too."""
        graph, codes = self._dictionary
        graph = graph.with_statements(codes[self.archive.codes(Part.version(at)).T])
        return LocalSource(self.name, graph, self.prefixes, [])


def _coded(archive: Archive, part: Part) -> CodedGraph:
    rows = archive.codes(part)
    is_used = np.zeros(len(archive.terms), bool)
    is_used[rows], is_used[0] = True, False
    positions = np.where(is_used, np.cumsum(is_used) - 1, UNBOUND).astype(np.int32)
    lines = strings(compress(archive.terms, is_used.tolist()))
    return CodedGraph.of_lines(lines, positions[rows.T])[0]


def _without_local_paths(archive: Archive, name: str) -> tuple[Archive, Rebasing]:
    iris = [iri for term in archive.terms if (iri := _iri_in(term)).startswith(FILE_URL)]
    iris += [iri for version in archive.versions for iri in version.prefixes.values()]
    if not (rebasing := rebasing_for(name, local_folders(iris))):
        return archive, rebasing

    def public(term: str) -> str:
        iri = _iri_in(term)
        return f"{term[: -len(iri) - 1]}{rebased(iri, rebasing)}>" if iri else term

    versions = []
    for version in archive.versions:
        prefixes = {prefix: rebased(iri, rebasing) for prefix, iri in version.prefixes.items()}
        versions.append(replace(version, prefixes=prefixes))
    return replace(archive, terms=list(map(public, archive.terms)), versions=versions), rebasing


def _iri_in(term: str) -> str:
    """The IRI in a term: the term itself, or a literal's datatype."""
    return term[term.rindex("<") + 1 : -1] if term.endswith(">") else ""
