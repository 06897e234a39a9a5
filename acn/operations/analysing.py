"""Reading what a lattice is asked of, and computing its concepts."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from acn.api import KnowledgeGraph, explorer_of
from acn.arguments import File, check_choice, check_least, iri_named, path_of, several
from acn.demo.source import is_demo
from acn.errors import InputError, OptionError, TooLargeError
from acn.fca import enumeration
from acn.fca.context import FormalContext
from acn.fca.diagram import Diagram
from acn.fca.graphs.concepts import Analysis, FormalGraphContext
from acn.fca.lattice import Lattice
from acn.fca.reading.burmeister import read_cxt
from acn.fca.reading.facts import read_facts
from acn.fca.reading.families import relation_in
from acn.fca.reading.files import format_of
from acn.fca.reading.rdf import Excerpt
from acn.fca.reading.tables import ManyValuedTable, read_table
from acn.fca.relational import ContextFamily, Operator, fixed_point
from acn.fca.rules import associations, implications
from acn.jobs.stages import Bars
from acn.linkkeys.fetching import MOST_TRIPLES, whole_graph
from acn.navigation.explorer import Explorer
from acn.neighbors.naming import find_class, find_property
from acn.rdf.reading import read_sheet
from acn.rdf.terms import Iri

LIMITS = {"count": 100_000_000, "plain": 250_000, "relational": 5_000, "graph": 2_000, "drawn": 500}
_NARROWING = {
    "plain": "--min-support or --ignore",
    "relational": "--min-support, --class or --ignore",
    "graph": "--depth, --arity, --class or --ignore",
}
_Input = FormalContext | ContextFamily | FormalGraphContext


@dataclass(kw_only=True)
class AnalysisJob:
    """The arguments of `acn.lattice`, checked, and what is noted while they are worked on."""

    data: Sequence[Any]
    analysis: str | None = None
    min_support: int | str = 0
    implications: bool = False
    min_confidence: float | None = None
    limit: int | None = None
    format: str | None = None
    transpose: bool = False
    scales: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    classes: Iterable[str | Iri] = ()
    by: Iterable[str | Iri] = ()
    ignore: Iterable[str | Iri] = ()
    relations: Iterable[File] = ()
    operators: Iterable[str] = ()
    arity: int | None = None
    depth: int | None = None
    lenient: bool = False
    labels: bool = True
    to_draw: bool = False
    progress: Bars | None = None
    notes: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)
    """What was skipped or assumed when RDF files were read."""
    facts: dict[str, object] = field(default_factory=dict)
    """Further fields for the JSON document."""

    def __post_init__(self) -> None:
        self._check_values()
        self.classes, self.by, self.ignore = map(several, (self.classes, self.by, self.ignore))
        self.relations, self.operators = several(self.relations), several(self.operators)
        self.files = [path_of(one) for one in self.data if isinstance(one, str | os.PathLike)]
        if len(self.data) != 1 and len(self.files) < max(len(self.data), 1):
            raise InputError("Give one graph, one table, or one or more files.")
        self._formats = list(map(self._format, self.data))
        self._labels: dict[str, str] = {}
        kinds, is_rdf = set(self._formats), "rdf" in self._formats
        asked = {
            "relational": self.relations or self.operators or (len(self.files) > 1 and not is_rdf),
            "graph": "facts" in kinds or self.arity or self.depth is not None,
        }
        wanted = {name for name, is_asked in asked.items() if is_asked} | {self.analysis} - {None}
        self._analysis = min(map(str, wanted), default="plain")
        has_rules = self.implications or self.min_confidence is not None
        faults = {
            "The files and options mix several analyses.": len(wanted) > 1,
            "RDF cannot be mixed with other files.": is_rdf and (len(kinds) > 1 or self.relations),
            "--class and --by are for RDF.": not is_rdf and (self.classes or self.by),
            "A graph analysis needs RDF or facts.": "graph" in wanted and kinds - {"rdf", "facts"},
            "A relational analysis needs files or RDF.": (
                "relational" in wanted and not (self.files or is_rdf)
            ),
            "A graph analysis gives no rules.": "graph" in wanted and has_rules,
        }
        if fault := next((text for text, holds in faults.items() if holds), None):
            raise OptionError(fault)

    def _check_values(self) -> None:
        check_choice("analysis", self.analysis, None, "plain", "relational", "graph")
        check_choice("format", self.format, None, "cxt", "table", "rdf", "facts")
        check_choice("decimal", self.decimal, None, "point", "comma")
        for scale in self.scales.values():
            check_choice("A scale", scale, "nominal", "ordinal", "interordinal")
        check_least(1, limit=self.limit, arity=self.arity)
        check_least(0, depth=self.depth, min_confidence=self.min_confidence)
        if (self.min_confidence or 0) > 1 or (self.arity or 1) > 20:
            raise InputError("min_confidence must be at most 1, and arity at most 20.")
        if not re.fullmatch(r"\d+|(\d+\.?\d*|\.\d+)%", str(self.min_support)):
            raise InputError("min_support must be a number of objects, or a share such as '10%'.")

    def _format(self, given: object) -> str:
        if isinstance(given, KnowledgeGraph):
            return "rdf"
        if isinstance(given, Mapping) or hasattr(given, "to_csv"):
            return "table"
        if not isinstance(given, str | os.PathLike):
            kind = type(given).__name__
            raise InputError(f"A {kind} is no KnowledgeGraph, pandas frame, dict or path.")
        is_source = Path(given).is_dir() or is_demo([given])
        return self.format or ("rdf" if is_source else format_of(Path(given)))

    def count(self) -> int:
        if self._analysis != "plain":
            return sum(len(diagram.concepts) for diagram in self.diagrams())
        with self._narrowed():
            context = self._input()
            assert isinstance(context, FormalContext)
            least = self._least(len(context.objects))
            return enumeration.count(context, least, self.limit or LIMITS["count"])

    def diagrams(self) -> list[Diagram]:
        limit = self.limit or LIMITS[self._analysis]
        most_drawn = self.limit or LIMITS["drawn"] if self.to_draw else math.inf
        with self._narrowed():
            match self._input():
                case FormalContext() as context:
                    least = self._least(len(context.objects))
                    lattice = Lattice.of(context, least, int(min(limit, most_drawn)))
                    diagrams = [self._with_rules(lattice, "", least, limit)]
                case ContextFamily() as family:
                    least = self._least(min(len(c.objects) for c in family.contexts.values()))
                    point = fixed_point(family, least, limit)
                    self.facts["rounds"] = point.rounds
                    named = point.lattices.items()
                    diagrams = [self._with_rules(one, name, least, limit) for name, one in named]
                case FormalGraphContext() as graph:
                    analysis = Analysis(graph, self.arity or 1, self.depth, limit)
                    least = self._least(len(analysis.tuples))
                    diagrams = [Diagram.of_graph(analysis, analysis.concepts(least))]
        check_drawable(sum(len(diagram.concepts) for diagram in diagrams), most_drawn)
        if least:
            self.facts["min_support"] = least
            self.notes.append(f"Concepts with fewer than {least:,} in their extent are left out.")
        if self.depth is not None:
            self.facts["depth"] = self.depth
        return [replace(diagram, labels=self._labels) for diagram in diagrams]

    @contextmanager
    def _narrowed(self) -> Iterator[None]:
        try:
            yield
        except enumeration.ExplosionError as error:
            advice = f"Stopped. Narrow it with {_NARROWING[self._analysis]}, or raise --limit."
            raise TooLargeError(f"{error} {advice}") from None

    def _least(self, size: int) -> int:
        text = str(self.min_support)
        return math.ceil(Decimal(text[:-1]) * size / 100) if text.endswith("%") else int(text)

    def _with_rules(self, lattice: Lattice, name: str, least: int, limit: int) -> Diagram:
        rules = implications(lattice.context, least, limit) if self.implications else None
        if self.min_confidence is not None:
            rules = [*(rules or ()), *associations(lattice, self.min_confidence)]
        return Diagram.of(lattice, name, rules)

    def _input(self) -> _Input:
        if self._formats[0] == "rdf":
            return self._from_rdf()
        if self._formats[0] == "facts":
            parts = [read_facts(str(file), self._text(file)) for file in self.files]
            return FormalGraphContext.of(
                (relation, [part.objects[node] for node in nodes])
                for part in parts
                for relation, nodes in part.atoms
                if relation not in self.ignore
            )
        unused = {*self.scales, *map(str, self.ignore)}
        contexts = {
            _stem(file): self._context(file, format, unused)
            for file, format in zip(self.files, self._formats, strict=False)
        } or {"": self._in_memory(self.data[0], unused)}
        if unused:
            raise InputError(f"No column is called “{min(unused)}”.")
        if len(contexts) < len(self.files):
            raise InputError("Two contexts have the same name. Rename one of the files.")
        if self._analysis == "plain":
            return next(iter(contexts.values()))
        relations = [
            relation_in(_stem(file), self._context(file, format_of(file), set()), contexts, ())
            for file in map(path_of, self.relations)
        ]
        return self._with_operators(ContextFamily(contexts, relations))

    def _text(self, file: Path) -> str:
        return "".join(read_sheet(file, self.notes))

    def _context(self, file: Path, format: str, unused: set[str]) -> FormalContext:
        if format == "cxt":
            return self._kept(read_cxt(str(file), self._text(file)), unused)
        return self._scaled(read_table(str(file), self._text(file)), unused)

    def _in_memory(self, table: Any, unused: set[str]) -> FormalContext:
        if not isinstance(table, Mapping):
            return self._scaled(read_table("The frame", table.to_csv()), unused)
        if any(
            isinstance(row, str | Mapping) or not isinstance(row, Iterable)
            for row in table.values()
        ):
            raise InputError("Give each object a set of attributes, or give a pandas frame.")
        if self.transpose or self.scales:
            raise OptionError("transpose and scales are for a frame or a file, not for a dict.")
        rows = {str(name): sorted(map(str, row)) for name, row in table.items()}
        if len(rows) < len(table):
            raise InputError("Two objects of the dict are written alike. Rename one.")
        return self._kept(FormalContext.of(rows), unused)

    def _kept(self, context: FormalContext, unused: set[str]) -> FormalContext:
        unused -= set(context.attributes)
        wanted = [at for at, name in enumerate(context.attributes) if name not in self.ignore]
        return context.keeping(wanted)

    def _scaled(self, table: ManyValuedTable, unused: set[str]) -> FormalContext:
        table = table.transposed() if self.transpose else table
        unused -= table.columns.keys()
        kept = {name: cells for name, cells in table.columns.items() if name not in self.ignore}
        point = self.decimal and {"point": ".", "comma": ","}[self.decimal]
        point = point or (None if self.files else ".")  # As pandas writes numbers.
        context, notes = replace(table, columns=kept).context(self.scales, point)
        self.notes += notes
        return context

    def _from_rdf(self) -> _Input:
        if not self.files:
            return self._from_graph(explorer_of(self.data[0]))
        # A large graph may need longer for its labels than a page would wait.
        opened = partial(KnowledgeGraph, lenient=self.lenient, timeout=120, progress=self.progress)
        with opened(*map(str, self.files)) as graph:
            self.file_notes = graph.notes
            return self._from_graph(explorer_of(graph))

    def _from_graph(self, explorer: Explorer) -> _Input:
        try:
            graph = whole_graph(explorer)
        except TooLargeError:
            raise TooLargeError(
                f"{explorer.source.name} has over {MOST_TRIPLES:,} triples, too many to fetch. "
                "Download a part of it, and give that file."
            ) from None
        property = partial(iri_named, explorer, find=find_property)
        by, ignore = list(map(property, self.by)), list(map(property, self.ignore))
        classes = [iri_named(explorer, name, find_class) for name in self.classes]
        excerpt = Excerpt(graph, explorer.context(), classes, ignore)
        scales = {property(name): scale for name, scale in self.scales.items()}
        self._labels = excerpt.labels() if self.labels else {}
        read: _Input
        if self._analysis == "graph":
            read = excerpt.graph_context(by)
        elif self._analysis == "relational":
            read = self._with_operators(excerpt.family(by, scales))
        else:
            read = excerpt.context(by, scales)
        self.notes += dict.fromkeys(excerpt.notes)
        return read

    def _with_operators(self, family: ContextFamily) -> ContextFamily:
        given: dict[str, list[Operator]] = {}
        for name, _, operator in (text.rpartition("=") for text in self.operators):
            given.setdefault(name, []).append(Operator.read(operator))
        names = {relation.name for relation in family.relations}
        if unknown := given.keys() - names - {""}:
            listed = ", ".join(sorted(names)) or "none"
            raise InputError(f"No relation is called “{min(unknown)}”. There is: {listed}.")
        others = given.get("", [Operator("exists")])
        relations = [replace(r, operators=given.get(r.name, others)) for r in family.relations]
        return ContextFamily(family.contexts, relations)


def check_drawable(total: int, most: float) -> None:
    if total > most:
        raise TooLargeError(
            f"There are {total:,} concepts, and over {most:,} cannot be read in a "
            "drawing. Narrow it with --min-support, or raise --limit."
        )


def _stem(file: Path) -> str:
    return file.name.partition(".")[0] or file.name
