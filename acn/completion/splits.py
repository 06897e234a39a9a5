"""A benchmark's folder, as coded examples and questions."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acn.completion.knowledge import IndexedGraph
from acn.errors import InputError
from acn.rdf.graph import Graph, Ints
from acn.rdf.reading import Reader
from acn.rdf.terms import parse_term

SPLITS = ("train", "valid", "test")


class TestQuery(NamedTuple):
    node: int
    label: int
    answers: list[int]
    others: list[int]
    """Every true value, in any split."""


@dataclass(frozen=True, slots=True)
class Splits:
    terms: Graph
    """A graph with every term of every split, and no triple."""
    triples: dict[str, Ints]
    notes: list[str]

    @classmethod
    def read(cls, folder: Path, *, lenient: bool = False) -> "Splits":
        codes: dict[str, int] = {}
        flat, notes = {}, []
        for split, path in [(split, _file_of(folder, split)) for split in SPLITS]:
            reader = Reader([path], lenient=lenient)
            texts = (str(term) for quad in reader.quads() for term in quad.triple)
            scoped = (f"{text}{split}" if text[0] == "_" else text for text in texts)
            flat[split] = np.fromiter((codes.setdefault(t, len(codes)) for t in scoped), np.int64)
            notes += reader.notes
        terms = list(map(parse_term, codes))
        graph = Graph.coded(terms, np.empty(0, np.int64))
        ranks = {term: rank for rank, term in enumerate(graph.terms)}
        recoded = np.array([ranks[term] for term in terms])
        return cls(
            graph, {split: recoded[coded].reshape(-1, 3) for split, coded in flat.items()}, notes
        )

    @property
    def entities(self) -> int:
        return len(np.unique(np.concatenate(list(self.triples.values()))[:, ::2]))

    def knowledge(self, examples: tuple[str, ...]) -> IndexedGraph:
        triples = np.concatenate([self.triples[split] for split in examples])
        return IndexedGraph(Graph(self.terms.terms, triples))

    def questions(self, split: str, sample: int | None, seed: int) -> list[TestQuery]:
        """The questions for both directions of each triple, merged where they ask the same."""
        asked = self.triples[split]
        if sample is not None and sample < len(asked):
            asked = asked[np.random.default_rng(seed).choice(len(asked), sample, replace=False)]
        answers: dict[tuple[int, int], list[int]] = defaultdict(list)
        for key, value in _both_ways(asked):
            answers[key].append(value)
        true: dict[tuple[int, int], list[int]] = {key: [] for key in answers}
        for key, value in _both_ways(np.concatenate(list(self.triples.values()))):
            if key in true:
                true[key].append(value)
        return [TestQuery(*key, answers[key], sorted(set(true[key]))) for key in sorted(answers)]


def _both_ways(triples: Ints) -> Iterator[tuple[tuple[int, int], int]]:
    for head, property, tail in triples.tolist():
        yield (head, 2 * property), tail
        yield (tail, 2 * property + 1), head


def _file_of(folder: Path, split: str) -> Path:
    names = (f"{split}{kind}{packing}" for kind in (".txt", ".tsv") for packing in _PACKINGS)
    if found := next((folder / name for name in names if (folder / name).is_file()), None):
        return found
    what = f"has no {split}.txt" if folder.is_dir() else "is not a folder"
    raise InputError(
        f"{folder} {what}. Give a folder with train.txt, valid.txt and test.txt, which may be "
        "compressed."
    )


_PACKINGS = ("", ".gz", ".bz2", ".xz")
