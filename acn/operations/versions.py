"""What an archive tells of its versions, as plain data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from acn.archive.archive import Archive
from acn.archive.changes import Diff
from acn.archive.documents import diff_json, history_json, versions_json
from acn.archive.names import spans
from acn.archive.statements import Statement
from acn.archive.timeline import Fact, Timeline
from acn.archive.word_diff import Run, abridged
from acn.display import Display, counted
from acn.fca.context import chosen
from acn.listed import Listed
from acn.operations.lattices import ConceptLattice
from acn.rdf.terms import Term, parse_term

_MARKS = {"=": "{}", "-": "[-{}-]", "+": "{{+{}+}}"}


class VersionSummary(NamedTuple):
    name: str
    triples: int
    added: int
    removed: int
    graph: str
    """The named graph that holds it in a query, as N-Triples."""


@dataclass(frozen=True, slots=True, repr=False)
class Versions(Listed[VersionSummary]):
    versions: list[VersionSummary]
    distinct: int
    """The number of distinct triples in all versions together."""

    @classmethod
    def of(cls, archive: Archive) -> "Versions":
        return cls([VersionSummary(**one) for one in versions_json(archive)], len(archive.rows))

    def to_dict(self) -> dict[str, Any]:
        return {"versions": [version._asdict() for version in self.versions]}

    _COLUMNS = ("name", "triples", "added", "removed")

    def _display(self) -> Display:
        summary = f"{counted(len(self), 'version')}, to {self.versions[-1].name}"
        return Display(summary, self._COLUMNS, self._rows(), len(self))

    def _items(self) -> Sequence[VersionSummary]:
        return self.versions

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return (version[:4] for version in self.versions)


class Change(NamedTuple):
    sign: str
    """`+` or `-`."""
    terms: tuple[Term, ...]
    """The subject, the property and the object, and the graph if it is a named one."""
    words: str
    """For a text that replaces a like one, the words that changed, as `git --word-diff` has it."""


@dataclass(frozen=True, repr=False)
class Changes(Listed[Change]):
    """The triples that one version added to another, and those that it removed."""

    old: str
    new: str
    _diff: Diff

    @property
    def added(self) -> list[tuple[Term, ...]]:
        return list(map(_terms, self._diff.added))

    @property
    def removed(self) -> list[tuple[Term, ...]]:
        return list(map(_terms, self._diff.removed))

    def patch(self) -> str:
        """An RDF Patch that turns the old version into the new."""
        return "".join(self._diff.patch())

    def to_dict(self) -> dict[str, Any]:
        return diff_json(self._diff)

    _COLUMNS = ("sign", "subject", "property", "object", "graph")

    @cached_property
    def _changes(self) -> list[Change]:
        words = {new: _marked(abridged(runs)) for _, new, runs in self._diff.rewritten()}
        return [Change(sign, _terms(one), words.get(one, "")) for sign, one in self._diff.signed()]

    def _display(self) -> Display:
        summary = f"{len(self._diff.added):,} added and {len(self._diff.removed):,} removed"
        summary += f" from {self.old} to {self.new}"
        return Display(summary, self._COLUMNS, self._rows(), len(self))

    def _items(self) -> Sequence[Change]:
        return self._changes

    def __len__(self) -> int:
        return len(self._diff.added) + len(self._diff.removed)

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for sign, statement in self._diff.signed():
            yield (sign, *_terms(statement), None)[:5]


class Event(NamedTuple):
    """A fact of an entity that a version added or removed."""

    version: str
    sign: str
    text: str
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True, repr=False)
class EntityHistory(Listed[Event]):
    entity: Term
    name: str
    versions: list[str]
    """The versions that name the entity."""
    span: str
    """Those versions in words, as ranges."""
    events: list[Event]
    _timeline: Timeline

    @classmethod
    def of(cls, timeline: Timeline) -> "EntityHistory":
        events = [
            Event(step.version, sign, _text(fact), _terms(fact.statement))
            for step in timeline.steps()
            for sign, facts in (("-", step.removed), ("+", step.added))
            for fact in facts
        ]
        entity, held = parse_term(timeline.history.entity), timeline.history.versions
        names = timeline.history.names
        return cls(entity, timeline.name, chosen(names, held), spans(names, held), events, timeline)

    def lattice(self) -> ConceptLattice:
        """The concepts of its versions and its facts."""
        return ConceptLattice([], [self._timeline.lattice()], {}, None)

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/history`."""
        return history_json(self._timeline)

    _COLUMNS = ("text", "version", "sign", "subject", "property", "object")

    def _display(self) -> Display:
        summary = f"{counted(len(self), 'change')} of {self.name}, in {self.span}"
        return Display(summary, ("version", "sign", "fact"), (e[:3] for e in self), len(self))

    def _items(self) -> Sequence[Event]:
        return self.events

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return ((event.text, event.version, event.sign, *event.terms[:3]) for event in self.events)


def _terms(statement: Statement) -> tuple[Term, ...]:
    return tuple(map(parse_term, filter(None, statement)))


def _text(fact: Fact) -> str:
    hint = f" ({fact.hint})" if fact.hint else ""
    return f"{fact.heading}: {_marked(fact.runs) or fact.text}{hint}"


def _marked(runs: Sequence[Run]) -> str:
    return "".join(_MARKS[sign].format(text) for sign, text in runs)
