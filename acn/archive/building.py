"""Adding versions. Memory holds each distinct statement once, however many versions have it."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pyoxigraph

from acn.archive.archive import Archive, Part, Version
from acn.archive.blanks import Labeller
from acn.archive.names import check_names
from acn.archive.statements import Statement, is_blank, joined, lines_of, split


class Builder:
    def __init__(self, archive: Archive | None = None) -> None:
        self.versions = list(archive.versions) if archive else []
        self._sets = (
            {joined(statement): held for statement, held in archive.dated()} if archive else {}
        )
        self._labeller = Labeller()
        if archive:
            last = archive.statements(Part.version(len(archive.versions) - 1))
            every = archive.statements(Part())
            self._labeller = Labeller(filter(_has_blank, every), filter(_has_blank, last))

    @property
    def lines(self) -> Container[str]:
        return self._sets

    def add(self, name: str, quads: Iterable[pyoxigraph.Quad]) -> None:
        self.add_lines(name, lines_of(quads))

    def add_lines(self, name: str, batches: Iterable[Sequence[str]]) -> None:
        """Add a version from batches of N-Quads lines. After an error the builder is unusable."""
        check_names([name], [version.name for version in self.versions])
        bit, sets, blank = 1 << len(self.versions), self._sets, dict[Statement, None]()
        # Statements of one set share one integer, which is large where versions are many.
        grown = {held: held | bit for held in {0, *sets.values()}}
        grown |= {held: held for held in grown.values()}
        for lines in batches:
            for line in lines:
                if "_:" in line and _has_blank(statement := split(line)):
                    blank[statement] = None
                else:
                    sets[line] = grown[sets.get(line, 0)]
        for line in map(joined, self._labeller.labelled(blank)):
            sets[line] = grown[sets.get(line, 0)]
        self.versions.append(Version(name))

    def describe_last(self, prefixes: Mapping[str, str], language_tags: Sequence[str]) -> None:
        """Record the last version's prefixes and tags, which are known only once it is read."""
        self.versions[-1] = replace(
            self.versions[-1], prefixes=dict(prefixes), language_tags=tuple(language_tags)
        )

    def archive(self) -> Archive:
        """The archive, sorted to compress best: by group, graph, predicate, subject and object."""
        shared: dict[str, str] = {}
        rows = []
        for line, versions in self._sets.items():
            s, p, o, g = (shared.setdefault(term, term) for term in split(line))
            rows.append((versions, g, p, _key(s), s, _key(o), o))
        rows.sort()
        nodes = sorted((t for t in shared if t and t[0] != '"'), key=lambda t: (_key(t), t))
        literals = dict.fromkeys(row[-1] for row in rows if row[-1][0] == '"')
        terms = ["", *nodes, *literals]
        code = {term: at for at, term in enumerate(terms)}.__getitem__
        flat = map(code, chain.from_iterable((s, p, o, g) for _, g, p, _, s, _, o in rows))
        coded = np.fromiter(flat, np.uint32, 4 * len(rows)).reshape(-1, 4)
        return Archive(tuple(self.versions), terms, coded, Counter(row[0] for row in rows))


def _key(term: str) -> int:
    """A sort key that puts blank nodes last, in the order of their numbers."""
    return len(term) if is_blank(term) else 0


def _has_blank(statement: Statement) -> bool:
    return any(map(is_blank, statement))
