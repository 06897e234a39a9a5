"""Exploring an archive: an explorer for each revision, and a query's answers across versions."""

import sys
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain

from acn.archive.archive import Part
from acn.archive.source import ArchiveSource, PartSource, Revision
from acn.archive.word_diff import Run, abridged, rewritten_texts
from acn.backends.blanks import blank_facts
from acn.errors import InputError, QueryFailedError
from acn.jobs.deadline import in_time, time_limit
from acn.navigation.explorer import Explorer
from acn.query.repeats import with_repeats_shown
from acn.query.scope import is_empty
from acn.query.tree import Query
from acn.rdf.folding import fold
from acn.rdf.terms import Blank, Cells, Entity, Iri, Literal, Term
from acn.rdf.values import is_compared_by_value

_KEPT_EXPLORERS = 4


@dataclass(frozen=True, slots=True)
class Difference:
    """The answers that only one of two versions has: the first of them, and how many."""

    rows: Sequence[Cells]
    total: int
    labels: dict[Term, str]
    runs: Mapping[tuple[Cells, int], Sequence[Run]] = field(default_factory=dict)
    """For a row and a column whose text was rewritten, this side of the abridged word diff."""


class VersionedExplorer:
    """Opens an explorer for any revision of an archive, and keeps the last few.

    `latest` explores an `ArchiveSource`. `dropped` is called with each explorer that is let go.
    """

    def __init__(
        self, latest: Explorer, dropped: Callable[[Explorer], None] = lambda _: None
    ) -> None:
        assert isinstance(latest.source, ArchiveSource)
        self._latest, self._source, self._dropped = latest, latest.source, dropped
        self.archive = latest.source.archive
        self._kept: dict[Revision | None, Explorer] = {}
        self._lock = threading.RLock()

    def explorer(self, revision: Revision | None) -> Explorer:
        """The explorer of a revision, or with `None`, of all that any version has held."""
        if revision == self._source.revision:
            return self._latest
        with self._lock:
            explorer = self._kept.pop(revision, None) or self._opened(revision)
            self._kept[revision] = explorer
            if len(self._kept) > _KEPT_EXPLORERS:
                oldest = self._kept.pop(next(iter(self._kept)))
                oldest.source.close()
                self._dropped(oldest)
            return explorer

    def _opened(self, revision: Revision | None) -> Explorer:
        # A change seldom holds the labels of what it is about.
        whole = None
        if revision and revision.since is not None:
            holder = revision.since if revision.removed else revision.version
            whole = self.explorer(Revision(holder))
        return self._latest.on(self._source.seen_from(revision), whole)

    def find(self, text: str, language: str = "en") -> Entity:
        """The entity with this name in the latest version, or else in any version."""
        with suppress(InputError):
            return self._latest.find(text, language)
        return self.explorer(None).find(text, language)

    def counts(self, explorer: Explorer, query: Query, language: str = "en") -> list[int | None]:
        """The number of a query's answers in each version, or of triples for an empty query.

        A version that was not counted in time gets `None`.
        """
        versions = range(len(self.archive.versions))
        if is_empty(query.root.description):
            return [self.archive.count(Part.version(at)) for at in versions]
        by_version, full = dict[int, int](), with_repeats_shown(query)
        with suppress(QueryFailedError), time_limit(explorer.timeout):
            for at in in_time(reversed(versions)):
                context = explorer.on(self._source.counted_version(at), explorer).context(language)
                [count] = context.backend.count([full], sys.maxsize, context.budget)
                by_version |= {at: count.value} if count.exact else {}
        return list(map(by_version.get, versions))

    def close(self) -> None:
        for explorer in self._kept.values():
            explorer.close()


def differences(
    old: Explorer, new: Explorer, query: Query, language: str, most: int
) -> tuple[Difference, Difference]:
    """The answers that were added, and those that were removed."""
    before, after = (Counter(explorer.context(language).all_rows(query)) for explorer in (old, new))
    added = _only_in(new, after - before, query, language, most)
    removed = _only_in(old, before - after, query, language, most)
    gained, lost = {}, {}
    for old_cell, new_cell, runs in rewritten_cells(removed, added):
        shown = abridged(runs)
        lost[old_cell] = [run for run in shown if run.sign != "+"]
        gained[new_cell] = [run for run in shown if run.sign != "-"]
    return replace(added, runs=gained), replace(removed, runs=lost)


def rewritten_cells(
    removed: Difference, added: Difference
) -> Iterator[tuple[tuple[Cells, int], tuple[Cells, int], list[Run]]]:
    """The rewritten texts of rows that name the same entities, each as a row and a column."""

    def keyed_text(cell: tuple[Cells, int]) -> tuple[Hashable, str] | None:
        row, column = cell
        term = row[column]
        if not isinstance(term, Literal) or is_compared_by_value(term):
            return None
        entities = (other for other in row if isinstance(other, Iri))
        return (column, term.language, *entities), term.value

    old, new = (
        [(row, at) for row in side.rows for at in range(len(row))] for side in (removed, added)
    )
    return rewritten_texts(old, new, keyed_text)


def _only_in(
    explorer: Explorer, rows: Counter[Cells], query: Query, lang: str, most: int
) -> Difference:
    assert isinstance(explorer.source, PartSource)
    listed = list(rows.elements())
    terms = [term for term in dict.fromkeys(chain(*listed[:most])) if term]
    has_blanks = any(isinstance(term, Blank) for term in terms)
    blanks = blank_facts(explorer.source.graph(), terms) if has_blanks else {}
    lexicon = explorer.context(lang).lexicon([], terms, blanks)
    labels, hints = {term: lexicon.call(term, blanks) for term in terms}, lexicon.hints(terms)
    labels |= {t: f"{labels[t]} ({hint})" for t, hint in hints.items() if isinstance(t, Iri)}
    shown = listed[:most]
    if not query.order:
        shown.sort(key=lambda row: [fold(labels[term]) if term else "" for term in row])
    return Difference(shown, len(listed), labels)
