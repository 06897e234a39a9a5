"""Linking two graphs, for programs."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeAlias

from acn.api import KnowledgeGraph, explorer_of
from acn.arguments import Facts, File, check_least, facts_of, iri_named, path_of, several
from acn.display import ROWS, Display, counted
from acn.errors import InputError, OptionError
from acn.jobs.drafts import write_whole
from acn.jobs.stages import Bars, batch_stage, stage
from acn.linkkeys import reading, saving
from acn.linkkeys.documents import links_json
from acn.linkkeys.fetching import whole_graph
from acn.linkkeys.keys import ClassPair
from acn.linkkeys.known import SAME_AS, Known, Pair
from acn.linkkeys.lattices import diagram_of
from acn.linkkeys.linker import Linker
from acn.linkkeys.method import LinkingMethod
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.saving import SavedKeys
from acn.linkkeys.wording import KeyWording
from acn.linkkeys.writing import LinkFiles
from acn.listed import Listed
from acn.navigation.explorer import Explorer
from acn.neighbors.naming import find_class
from acn.operations.lattices import ConceptLattice
from acn.rdf.terms import Iri

GivenLinks: TypeAlias = File | Iterable[File | tuple[str | Iri, str | Iri]] | Known

_WRITTEN = (".nt", ".ttl", ".rdf", ".xml", ".csv", ".rq")


@dataclass(frozen=True, slots=True)
class Key:
    """A link key in use: the conditions under which two things are the same."""

    text: str
    left_class: Iri | None
    right_class: Iri | None
    classes: str
    """The two classes in words."""
    links: int
    coverage: float
    discriminability: float
    estimated_precision: float
    sparql: str = field(repr=False)


@dataclass(frozen=True, slots=True, repr=False)
class Linkset(Listed[Pair]):
    pairs: list[Pair]
    """The links between IRIs. Those of blank nodes count in `total` only."""
    total: int
    keys: list[Key]
    complete: bool
    notes: list[str]
    reference: dict[str, Any] | None
    """The precision, recall and F-measure, if a reference was given."""
    lattice: ConceptLattice | None
    """The candidates for each two classes, if they were asked for."""
    _json: str
    _files: LinkFiles

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/link`."""
        return dict(json.loads(self._json))

    def write(self, path: File) -> None:
        """Write the links as .nt, .ttl, .csv or an Alignment (.rdf), or the keys as .rq."""
        if (suffix := (file := path_of(path)).suffix.lower()) not in _WRITTEN:
            raise InputError(f"{file} must end in one of {', '.join(_WRITTEN)}.")
        write_whole(file, self._files.text(suffix[1:]))

    def save_keys(self, path: File) -> None:
        """Write the keys as JSON, whatever the file is called, for `link` to apply."""
        write_whole(path_of(path), self._files.text("json"))

    _COLUMNS = ("left", "right")

    def _display(self) -> Display:
        summary = f"{counted(self.total, 'link')} by {counted(len(self.keys), 'key')}"
        summary += ", not complete" * (not self.complete)
        notices = [*(key.text for key in self.keys[:ROWS]), *self.notes]
        return Display(summary, self._COLUMNS, self.pairs, len(self), notices)

    def _items(self) -> Sequence[Pair]:
        return self.pairs

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return iter(self.pairs)


def read_links(links: GivenLinks) -> Known:
    """The links of some files, and some pairs of IRIs, to pass as `known` or `reference`."""
    if isinstance(links, Known):
        return links
    known, given = Known(), several(links)
    for file in (item for item in given if isinstance(item, str | os.PathLike)):
        known += reading.read_links(path_of(file), known.notes)
    return known + Known([_pair(i) for i in given if not isinstance(i, str | os.PathLike)])


def _pair(given: object) -> Pair:
    match given:
        case (str() | Iri() as one, str() | Iri() as other):
            return _iri(one), _iri(other)
    raise InputError(f"{given!r:.80} is no file of links, and no pair of IRIs.")


def _iri(given: str | Iri) -> Iri:
    return given if isinstance(given, Iri) else Iri(given.removeprefix("<").removesuffix(">"))


def read_keys(keys: File | SavedKeys) -> SavedKeys:
    """The keys that `Linkset.save_keys` wrote."""
    return keys if isinstance(keys, SavedKeys) else saving.read_keys(path_of(keys))


def link(
    left: KnowledgeGraph,
    right: KnowledgeGraph,
    *,
    known: GivenLinks = (),
    align: Iterable[tuple[str | Iri | None, str | Iri | None]] = (),
    keys: File | SavedKeys | None = None,
    method: LinkingMethod | str | None = None,
    reference: GivenLinks | None = None,
    rejected: Facts = (),
    lattice: int = 0,
    language: str = "en",
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Bars | None = None,
) -> Linkset:
    """Which entities of two graphs are the same, and the keys that say so.

    `align` keeps to some pairs of classes, where `None` stands for the things without a type.
    Saved `keys` are applied with no search. `lattice` is the most concepts of candidates to give
    for each two classes.
    """
    check_least(0, lattice=lattice)
    explorers, align = [explorer_of(left), explorer_of(right)], list(align)
    if keys is not None and (method or align):
        raise OptionError("Saved keys are applied as they are, with no method and no align.")
    chosen = (
        method if isinstance(method, LinkingMethod) else LinkingMethod.named(method or "default")
    )
    expected, examples = None if reference is None else read_links(reference), read_links(known)
    notes = [*(expected.notes if expected else ()), *examples.notes]
    saved = None if keys is None else read_keys(keys)
    refused = [(a, b) for a, p, b in facts_of(rejected) if p == SAME_AS and isinstance(b, Iri)]
    explorers[0].context(language)
    only = [_classes(explorers, pair) for pair in align]
    with stage(progress, "Reading the graphs"):
        schemas = saved.schemas if saved else [explorer.schema for explorer in explorers]
        linker = Linker(whole_graph(explorers[0]), whole_graph(explorers[1]), examples, schemas)
    if known and not linker.knows_something:
        notes.append("None of the known links joins the two graphs.")
    with batch_stage(progress, "Linking", workers, scheduler, resume=False) as running:
        linking = linker.apply(saved.keys) if saved else linker.find(chosen, only, running)
    outcome = LinkingOutcome(linking, linking.keys).without([*refused, *(p[::-1] for p in refused)])
    wording = KeyWording.of(explorers, linking, language)
    candidates = None
    if lattice:
        diagrams = [diagram_of(outcome, pair, wording, lattice, notes) for pair in linking.studies]
        candidates = ConceptLattice(list(notes), diagrams, {"notes": list(notes)}, None)
    files = LinkFiles.of(outcome, wording, explorers)
    same = expected.same if expected else None
    document = links_json(outcome, wording, files.prefixes, same, notes)
    used = (rated for rated in chain(*outcome.rated.values()) if rated.is_on)
    listed = [
        Key(
            entry["text"],
            rated.key.classes[0],
            rated.key.classes[1],
            wording.title(rated.key.classes),
            *rated.spread,
            rated.precision,
            entry["sparql"],
        )
        for rated, entry in zip(used, document["keys"], strict=True)
    ]
    return Linkset(
        files.links,
        document["links"],
        listed,
        document["complete"],
        document["notes"],
        document.get("reference"),
        candidates,
        json.dumps(document),
        files,
    )


def _classes(explorers: Sequence[Explorer], names: Sequence[str | Iri | None]) -> ClassPair:
    if not isinstance(names, list | tuple) or len(names) != 2:
        raise InputError(f"align takes a list of pairs of classes, and {names!r:.60} is no pair.")
    sides = zip(explorers, names, strict=True)
    return ClassPair(*(None if n is None else iri_named(side, n, find_class) for side, n in sides))
