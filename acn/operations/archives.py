"""The versions of a graph, for programs."""

import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO, Self

import pyoxigraph

from acn.api import KnowledgeGraph
from acn.archive.archive import Archive
from acn.archive.building import Intake
from acn.archive.changes import Diff, History
from acn.archive.exploring import VersionedExplorer
from acn.archive.exporting import Export
from acn.archive.files import add_version, create_archive, read_archive
from acn.archive.querying import Answer, Querier, rows_of
from acn.archive.scopes import VersionScope
from acn.archive.source import ArchiveSource, PartSource, Revision
from acn.archive.tagged.queries import over_tagged
from acn.archive.timeline import Timeline
from acn.arguments import File, check_choice, entity_of, path_of, several
from acn.errors import BadQueryError, InputError, OptionError, QueryFailedError
from acn.jobs.stages import Bars, stage
from acn.navigation.context import QueryContext
from acn.navigation.explorer import DEFAULT_TIMEOUT, Explorer
from acn.operations.versions import Changes, EntityHistory, Versions
from acn.rdf.coded.term_table import TermTable
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Cells, Entity, Iri, Literal, Term
from acn.rdf.values import BOOLEAN
from acn.results.handle import Handle
from acn.results.querying import QueryResult
from acn.sparql.queries.fixed import ALL_TRIPLES, CHANGED_TRIPLES
from acn.sparql.text import ReadOnly, read_only
from acn.views import formats


class GraphArchive:
    """Every version of a graph, in one file. It holds no open file, so it needs no closing.

    A query has the last version as its default graph, and each as `<urn:version:NAME>`. With
    `version` it sees that one alone. With `between` two versions it sees `<urn:added>` and
    `<urn:removed>`, and with `changes` `<urn:added:NAME>` and `<urn:removed:NAME>`.
    """

    def __init__(self, path: File) -> None:
        self._hold(path_of(path), read_archive(path_of(path)))

    def _hold(self, path: Path, archive: Archive) -> None:
        self.path, self._archive, self._querier = path, archive, Querier(archive)
        self._prefixes = Prefixes(archive.prefixes)

    @classmethod
    def create(
        cls,
        path: File,
        files: File | Iterable[File],
        *,
        names: Iterable[str] | None = None,
        sort: bool = False,
        force: bool = False,
        plain: bool = False,
        lenient: bool = False,
        base: str | None = None,
        progress: Bars | None = None,
        note: Callable[[str], None] = warnings.warn,
    ) -> Self:
        """Make an archive with a version for each file, or with those of one tagged graph."""
        own, paths = path_of(path), list(map(path_of, several(files)))
        if any(own.resolve() == other.resolve() for other in paths):
            raise OptionError(f"{own} is one of the files to read, or is to be written twice.")
        listed = None if names is None else list(map(str, several(names)))
        with stage(progress, "Reading", "B") as advance:
            intake = Intake(lenient, base, note, advance)
            archive = create_archive(
                own, paths, listed, intake, sort=sort, force=force, plain=plain
            )
        made = cls.__new__(cls)
        made._hold(own, archive)
        return made

    def add(
        self,
        file: File,
        name: str | None = None,
        *,
        lenient: bool = False,
        base: str | None = None,
        progress: Bars | None = None,
        note: Callable[[str], None] = warnings.warn,
    ) -> None:
        """Add a file as the latest version."""
        with stage(progress, "Reading", "B") as advance:
            intake = Intake(lenient, base, note, advance)
            self._hold(self.path, add_version(self.path, path_of(file), name, intake))

    def versions(self) -> Versions:
        return Versions.of(self._archive)

    def open(
        self, version: str | None = None, *, timeout: float = DEFAULT_TIMEOUT
    ) -> KnowledgeGraph:
        """One version as a graph, by default the latest."""
        revision = Revision(self._archive.names[-1] if version is None else version)
        source = PartSource(self.path.stem, self._archive, revision)
        return KnowledgeGraph(source, timeout=timeout)  # type: ignore[arg-type]

    def diff(self, old: str | None = None, new: str | None = None) -> Changes:
        """What changed. By default `new` is the last version, and `old` the one before the last."""
        old, new = self._ends(old, new)
        return Changes(old, new, Diff.between(self._archive, old, new))

    def history(self, entity: str | Entity, *, language: str = "en") -> EntityHistory:
        """How the facts of an entity changed from version to version."""
        latest = Explorer(ArchiveSource(self.path), timeout=120)
        with closing(latest), closing(VersionedExplorer(latest)) as versions:
            is_name = isinstance(entity, str)
            term = versions.find(str(entity), language) if is_name else entity_of(latest, entity)
            facts = History.of(versions.archive, str(term))
            return EntityHistory.of(Timeline(facts, versions.explorer(None).context(language)))

    def export(
        self, file: File | BinaryIO, version: str | None = None, *, tagged: bool = False
    ) -> None:
        """Write a version, by default the latest, or all as one `tagged` graph.

        A path's name gives the format and the compression. An open file gets N-Quads.
        """
        if tagged and version is not None:
            raise OptionError("Give either a version or tagged.")
        name = self._archive.names[-1] if version is None else version
        export = (
            Export.of_tagged(self._archive) if tagged else Export.of_version(self._archive, name)
        )
        if not isinstance(file, str | os.PathLike):
            file.writelines(export.lines())
        elif path_of(file).resolve() == self.path.resolve():
            raise OptionError(f"{self.path} is the archive itself.")
        else:
            export.write(path_of(file))

    def query(
        self,
        text: str,
        *,
        version: str | None = None,
        between: Sequence[str | None] | None = None,
        changes: bool = False,
    ) -> QueryResult:
        """The whole answer to a SPARQL query."""
        with self._answered(text, self._scope(version, between, changes)) as (asked, answer):
            rows: Iterable[Cells]
            if isinstance(answer, pyoxigraph.QueryBoolean):
                names, rows = ["answer"], [(Literal(str(bool(answer)).lower(), BOOLEAN),)]
            else:
                names, rows = rows_of(asked, answer)
            table = TermTable.of(rows, len(names))
        labels = Handle[Callable[[], QueryContext]](partial(self._labelling, version))
        return QueryResult(asked.form.value, names, asked.sparql, table, labels)

    def stream(
        self,
        text: str,
        format: str = "tsv",
        *,
        version: str | None = None,
        between: Sequence[str | None] | None = None,
        changes: bool = False,
    ) -> Iterator[str]:
        """The answer to a query as `tsv` or `json`, in pieces. For `tsv`, a graph is N-Triples."""
        check_choice("format", format, "tsv", "json")
        with self._answered(text, self._scope(version, between, changes)) as (asked, answer):
            if isinstance(answer, pyoxigraph.QueryBoolean):
                document = {"head": {}, "boolean": bool(answer)}
                yield json.dumps(document if format == "json" else bool(answer)) + "\n"
            elif format == "json":
                yield from formats.as_json(*rows_of(asked, answer))
            elif isinstance(answer, pyoxigraph.QueryTriples):
                yield from dict.fromkeys(f"{triple} .\n" for triple in answer)
            else:
                yield from formats.as_tsv(*rows_of(asked, answer))

    def sparql(
        self,
        text: str | None = None,
        *,
        version: str | None = None,
        between: Sequence[str | None] | None = None,
        changes: bool = False,
    ) -> str:
        """The standard SPARQL that asks a query of the tagged graph.

        Without a `text`, it gets the triples of `version`, or those that changed `between` two.
        """
        scope = self._scope(version, between, changes)
        if text is None:
            text = CHANGED_TRIPLES if between else ALL_TRIPLES
        with _blaming_the_query():
            return over_tagged(self._archive, self._read(text, scope), scope)

    def shorten(self, term: Term | str) -> str:
        """A term's N-Triples text, with the archive's prefixes."""
        text = str(term)
        start = text.rfind("<") if text.endswith(">") else -1
        parts = start >= 0 and self._prefixes.split(Iri(text[start + 1 : -1]))
        return f"{text[:start]}{parts[0]}:{parts[2]}" if parts else text

    def __repr__(self) -> str:
        count = len(self._archive.names)
        return f"<GraphArchive {str(self.path)!r}, {count:,} version{'s' * (count != 1)}>"

    def __reduce__(self) -> tuple[type[Self], tuple[Path]]:
        return type(self), (self.path.absolute(),)

    def _labelling(self, version: str | None) -> QueryContext:
        """A context with the labels of one version, or of all, since a query may span them."""
        revision = None if version is None else Revision(version)
        return Explorer(PartSource(self.path.stem, self._archive, revision), timeout=120).context()

    def _ends(self, old: str | None, new: str | None) -> tuple[str, str]:
        names = self._archive.names
        return names[-2:][0] if old is None else old, names[-1] if new is None else new

    def _scope(
        self, version: str | None, between: Sequence[str | None] | None, changes: bool
    ) -> VersionScope:
        archive = self._archive
        if (version is not None) + bool(between) + changes > 1:
            raise OptionError("Give only one of version, between and changes.")
        if version is not None:
            return VersionScope.of_version(archive, version)
        if between:
            if isinstance(between, str) or len(between) != 2:
                raise InputError("between takes two versions, the old one and the new one.")
            return VersionScope.of_delta(archive, *self._ends(*between))
        return VersionScope.of_deltas(archive) if changes else VersionScope.of_versions(archive)

    def _read(self, text: str, scope: VersionScope) -> ReadOnly:
        archive = self._archive
        declared = {} if scope.version is None else archive.versions[scope.version].prefixes
        return read_only(text, Prefixes({**archive.prefixes, **declared}).namespaces)

    @contextmanager
    def _answered(self, text: str, scope: VersionScope) -> Iterator[tuple[ReadOnly, Answer]]:
        """The answer is worked out as it is read, and so may fail inside the block."""
        with _blaming_the_query():
            asked = self._read(text, scope)
            try:
                yield asked, self._querier.run(asked, scope)
            except RuntimeError as error:
                raise QueryFailedError(f"The query failed: {error}.") from None


@contextmanager
def _blaming_the_query() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise BadQueryError(str(error)) from None
