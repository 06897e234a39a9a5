"""Concept lattices of tables, facts and graphs, for programs."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from acn.arguments import File, path_of
from acn.display import Display, counted
from acn.errors import InputError
from acn.fca.context import chosen
from acn.fca.diagram import Diagram
from acn.fca.writing import drawing, latex, listing
from acn.jobs.drafts import write_whole
from acn.jobs.stages import Bars
from acn.listed import Listed
from acn.operations.analysing import LIMITS, AnalysisJob, check_drawable
from acn.rdf.terms import Iri


class LatticeConcept(NamedTuple):
    context: str
    """The name of its context, in a relational analysis."""
    id: int
    """Its position among the concepts of that context, as `upper` and `lower` give it."""
    extent: list[Any]
    intent: list[str]
    upper: list[int]
    lower: list[int]


class LatticeRule(NamedTuple):
    context: str
    premise: list[str]
    conclusion: list[str]
    support: int
    confidence: float


@dataclass(frozen=True, repr=False)
class ConceptLattice(Listed[LatticeConcept]):
    """The concepts of one context or of a family. They are spelt out only when they are read."""

    notes: list[str]
    _diagrams: Sequence[Diagram]
    _fields: Mapping[str, object]
    """What the JSON document has besides concepts and rules."""
    _most_drawn: int | None

    @property
    def concepts(self) -> list[LatticeConcept]:
        return self._listed

    @property
    def rules(self) -> list[LatticeRule]:
        return [
            LatticeRule(
                one.name,
                chosen(one.attributes, rule.premise),
                chosen(one.attributes, rule.conclusion),
                rule.support,
                rule.confidence,
            )
            for one in self._diagrams
            for rule in one.rules or ()
        ]

    @property
    def labels(self) -> Mapping[str, str]:
        """The name of each object that comes from a graph."""
        return self._diagrams[0].labels if self._diagrams else {}

    def stream(self, format: str = "text", title: str = "lattice") -> Iterable[str]:
        """The lattice as `text`, `json`, `svg`, `dot` or `tex`, in pieces."""
        diagrams = self._diagrams
        if format in ("svg", "dot", "gv") and self._most_drawn:
            check_drawable(len(self), self._most_drawn)
        match format:
            case "text":
                return listing.as_text(diagrams)
            case "json":
                return listing.as_json(diagrams, **self._fields)
            case "svg":
                return [drawing.as_svg(*drawing.side_by_side(diagrams), title)]
            case "dot" | "gv":
                return drawing.as_dot(diagrams)
            case "tex":
                return latex.as_latex(diagrams)
        raise InputError(f"A lattice is text, json, svg, dot or tex, not {format!r:.30}.")

    def write(self, path: File) -> None:
        """Write a .json, .svg, .dot or .tex file."""
        file = path_of(path)
        write_whole(file, self.stream(file.suffix[1:].lower(), file.stem))

    def to_dict(self) -> dict[str, Any]:
        """The document of `navigator lattice --json`."""
        return dict(json.loads("".join(self.stream("json"))))

    def __len__(self) -> int:
        return sum(len(diagram.concepts) for diagram in self._diagrams)

    _COLUMNS = ("intent", "support", "extent", "context", "id", "upper")

    def _display(self) -> Display:
        rows = (
            (f"{one.name}#{at}", concept.support, one.names(concept.extent), one.intent(at))
            for one in self._diagrams
            for at, concept in enumerate(one.concepts)
        )
        headings = "concept", "support", "extent", "intent"
        return Display(counted(len(self), "concept"), headings, rows, len(self), self.notes)

    def _items(self) -> Sequence[LatticeConcept]:
        return self.concepts

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return (
            (c.intent, len(c.extent), c.extent, c.context, c.id, c.upper) for c in self._concepts()
        )

    @cached_property
    def _listed(self) -> list[LatticeConcept]:
        return list(self._concepts())

    def _concepts(self) -> Iterator[LatticeConcept]:
        for one in self._diagrams:
            objects: Sequence[Any] = one.objects
            for at, concept in enumerate(one.concepts):
                extent, order = chosen(objects, concept.extent), (one.upper[at], one.lower[at])
                yield LatticeConcept(one.name, at, extent, one.intent(at), *map(list, order))


def lattice(
    *data: Any,
    analysis: str | None = None,
    min_support: int | str = 0,
    implications: bool = False,
    min_confidence: float | None = None,
    limit: int | None = None,
    format: str | None = None,
    transpose: bool = False,
    scales: Mapping[str, str] | None = None,
    decimal: str | None = None,
    classes: Iterable[str | Iri] = (),
    by: Iterable[str | Iri] = (),
    ignore: Iterable[str | Iri] = (),
    relations: Iterable[File] = (),
    operators: Iterable[str] = (),
    arity: int | None = None,
    depth: int | None = None,
    lenient: bool = False,
    labels: bool = True,
    to_draw: bool = False,
    progress: Bars | None = None,
) -> ConceptLattice:
    """The concepts of a graph, a pandas frame, some files, or a dict of each object's attributes.

    With `to_draw`, it stops as soon as there are too many to draw.
    """
    job = AnalysisJob(
        data=data,
        analysis=analysis,
        min_support=min_support,
        implications=implications,
        min_confidence=min_confidence,
        limit=limit,
        format=format,
        transpose=transpose,
        scales=scales or {},
        decimal=decimal,
        classes=classes,
        by=by,
        ignore=ignore,
        relations=relations,
        operators=operators,
        arity=arity,
        depth=depth,
        lenient=lenient,
        labels=labels,
        to_draw=to_draw,
        progress=progress,
    )
    diagrams = job.diagrams()
    fields = {"notes": job.notes, **job.facts}
    return ConceptLattice(job.file_notes + job.notes, diagrams, fields, limit or LIMITS["drawn"])


class ConceptCount(NamedTuple):
    total: int
    notes: list[str]


def count_concepts(*data: Any, **options: Any) -> ConceptCount:
    """How many concepts `lattice` would give. A plain context's are counted without being kept."""
    job = AnalysisJob(data=data, **{**options, "labels": False})
    return ConceptCount(job.count(), job.file_notes + job.notes)
