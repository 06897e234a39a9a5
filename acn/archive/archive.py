"""An archive in memory: each statement once, in a group with those of the same versions.

A set of versions is an integer, with a bit for each. Take the versions as the objects of a formal
context and the statements as its attributes: a group is then what one concept introduces, and
its set of versions is that concept's extent.
"""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from acn.archive.statements import Statement
from acn.errors import InputError, Message
from acn.jobs.deadline import check_deadline
from acn.rdf.printing import printable

_BATCH = 20_000
_MOST_LISTED = 12


@dataclass(frozen=True, slots=True)
class Version:
    name: str
    prefixes: Mapping[str, str] = field(default_factory=dict)
    language_tags: Sequence[str] = ()
    """The language tags that the version's file did not write in lower case."""


@dataclass(frozen=True, slots=True)
class Part:
    """The statements that hold in all the versions `has`, and in none of `lacks`."""

    has: int = 0
    lacks: int = 0

    @classmethod
    def version(cls, at: int) -> "Part":
        return cls(1 << at)

    @classmethod
    def added(cls, old: int, new: int) -> "Part":
        return cls(1 << new, 1 << old)

    @classmethod
    def removed(cls, old: int, new: int) -> "Part":
        return cls.added(new, old)

    def takes(self, versions: int) -> bool:
        return versions & self.has == self.has and not versions & self.lacks


@dataclass(frozen=True, eq=False)
class Archive:
    versions: Sequence[Version]
    terms: Sequence[str]
    """The terms in N-Triples. The first is the empty text, which names the default graph."""
    rows: NDArray[np.uint32]
    """Four codes of terms for each statement, group after group."""
    groups: Mapping[int, int]
    """The number of statements in each group, keyed by the group's set of versions."""

    @cached_property
    def names(self) -> list[str]:
        return [version.name for version in self.versions]

    @cached_property
    def has_named_graphs(self) -> bool:
        return bool(self.rows[:, 3].any())

    @cached_property
    def prefixes(self) -> dict[str, str]:
        """The prefixes of all versions. The latest to declare a prefix decides what it means."""
        return {k: v for version in self.versions for k, v in version.prefixes.items()}

    @cached_property
    def _spans(self) -> dict[int, tuple[int, int]]:
        ends = np.cumsum([0, *self.groups.values()]).tolist()
        return dict(zip(self.groups, pairwise(ends), strict=True))

    def position(self, name: str) -> int:
        if name in self.names:
            return self.names.index(name)
        if len(self.names) <= _MOST_LISTED:
            advice = Message("There is: {listed}.", listed=", ".join(self.names))
        else:
            nearest = [candidate for candidate in self.names if name and name in candidate][:5]
            nearest = nearest or difflib.get_close_matches(name, self.names, 5, 0)
            advice = Message(
                "Of the {count}, the nearest are: {listed}.",
                count=len(self.names),
                listed=", ".join(nearest),
            )
        raise InputError(
            Message(
                "No version is called “{name}”. {advice}", name=printable(name[:100]), advice=advice
            )
        )

    def count(self, part: Part) -> int:
        return sum(size for versions, size in self.groups.items() if part.takes(versions))

    def codes(self, part: Part) -> NDArray[np.uint32]:
        spans = (span for versions, span in self._spans.items() if part.takes(versions))
        return np.concatenate([self.rows[:0], *(self.rows[start:end] for start, end in spans)])

    def statements(self, part: Part) -> Iterator[Statement]:
        return self._decoded(self.codes(part))

    def as_nquads(self, part: Part) -> Iterator[str]:
        """The statements of a part as N-Quads, in batches."""
        words, rows = np.array([*self.terms, ".\n"], object), self.codes(part)
        for start in range(0, len(rows), _BATCH):
            codes = np.insert(rows[start : start + _BATCH], 4, len(self.terms), axis=1)
            yield " ".join(words[codes.ravel()].tolist())

    def _decoded(self, rows: NDArray[np.uint32]) -> Iterator[Statement]:
        term = self.terms.__getitem__
        for start in range(0, len(rows), _BATCH):
            check_deadline()
            s, p, o, g = (map(term, column) for column in rows[start : start + _BATCH].T.tolist())
            yield from zip(s, p, o, g, strict=True)

    def dated(self, chosen: NDArray[np.bool_] | None = None) -> Iterator[tuple[Statement, int]]:
        """Each statement, or each chosen one, with its set of versions."""
        for versions, (start, end) in self._spans.items():
            rows = self.rows[start:end]
            for statement in self._decoded(rows if chosen is None else rows[chosen[start:end]]):
                yield statement, versions
