"""Several files as one stream of quads."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Triple

from acn.errors import InputError
from acn.rdf.reading.compression import size_on_disk
from acn.rdf.reading.document import Document, Familiar
from acn.rdf.reading.jsonld import read_jsonld
from acn.rdf.reading.lines import read_lines_or_turtle
from acn.rdf.reading.problems import TRIPLE_TERMS, Problems, Remedy, shown
from acn.rdf.reading.rdfxml import first_triple_element, read_rdfxml
from acn.rdf.reading.sniffing import SyntaxFamily, family_of
from acn.rdf.reading.tabular import NAMES, read_tabular
from acn.rdf.reading.tags import counting_tags, usual_spellings
from acn.rdf.reading.turtle import first_triple_term

_PROGRESS_STEPS = 200


class Reader:
    """Reads RDF files, whatever their format, compression and encoding.

    `prefixes` and `notes` are complete once `quads()` is exhausted. `progress` is given the
    bytes done and the bytes in all, of the files as they are on disk. `base` is for relative IRIs,
    in all files or in each.

    `faithful` is for files that are kept as they are. One may then hold no statements, and
    `language_tags` tells which tags were not in lower case. Lines that are `familiar` are put
    on its list, and not among the quads.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        *,
        lenient: bool = False,
        base: str | Mapping[Path, str] | None = None,
        progress: Callable[[int, int], None] | None = None,
        faithful: bool = False,
        familiar: Familiar | None = None,
    ) -> None:
        self._familiar = familiar
        self.remedies: set[Remedy] = set()
        """What lenient reading had to do."""
        self._tags: Counter[str] | None = Counter() if faithful else None
        self.prefixes: dict[str, str] = {}
        self.notes: list[str] = []
        self._paths = tuple(paths)
        self._lenient = lenient
        self._bases = base if isinstance(base, Mapping) else dict.fromkeys(self._paths, base)
        self._progress = progress

    @property
    def language_tags(self) -> list[str]:
        return usual_spellings(self._tags or Counter())

    def quads(self) -> Iterator[Quad]:
        """Every statement, repeats included. Raises `InputError`, possibly part of the way."""
        self.prefixes.clear()
        self.notes.clear()
        for base in self._bases.values():
            _check_base(base)
        reports = [Problems(str(path), self.notes, lenient=self._lenient) for path in self._paths]
        sizes = list(map(size_on_disk, self._paths, reports))
        meter = _Meter(sum(sizes), self._progress)
        labels = _Labels()
        for path, problems, size in zip(self._paths, reports, sizes, strict=True):
            base = self._bases[path] or path.resolve().as_uri()
            document = Document(path, base, problems, self.prefixes, meter.advance, self._familiar)
            try:
                yield from _read(document, labels, self._tags)
            except MemoryError as error:
                if "buffer maximal size" not in str(error):
                    raise
                advice = "Look for a quote that is not closed."
                raise problems.refusal("one term is longer than 16 MB", advice) from None
            problems.sum_up()
            self.remedies.update(filter(problems.count, Remedy))
            labels.end_file()
            meter.end_file(size)


def _check_base(base: str | None) -> None:
    try:
        if base is not None:
            NamedNode(base)
    except ValueError:
        raise InputError(
            f"The base <{shown(base or '')}> is not an absolute IRI. "
            "Give one such as https://example.org/data/."
        ) from None


def _read(document: Document, labels: "_Labels", tags: Counter[str] | None) -> Iterator[Quad]:
    problems = document.problems
    head, chunks = document.open()
    if not head and problems.first:
        raise _nothing_read(problems)
    if not head and tags is not None:
        problems.note("the file is empty, and so is this version")
        return
    family = family_of(head, problems)
    if tags is not None:
        chunks = counting_tags(chunks, family, tags)
    quads: Iterator[Quad | list[Quad]]
    match family:
        case SyntaxFamily.TURTLE:
            quads = read_lines_or_turtle(document, chunks)
        case SyntaxFamily.XML:
            quads = read_rdfxml(document, head, chunks)
        case SyntaxFamily.JSON:
            quads = read_jsonld(document, chunks)
        case SyntaxFamily.TABULAR:
            document.declare({"name": NAMES})
            quads = read_tabular(document.whole_lines(chunks), problems)

    quad = None
    for quad in quads:
        if isinstance(quad, list):
            yield from quad
            continue
        kind = type(quad.object)
        if kind is Triple:
            locate = first_triple_element if family is SyntaxFamily.XML else first_triple_term
            raise problems.refusal(TRIPLE_TERMS, Remedy.SKIP.advice, locate(document))
        if (
            kind is BlankNode
            or type(quad.subject) is BlankNode
            or type(quad.graph_name) is BlankNode
        ):
            yield labels.relabelled(quad)
        else:
            yield quad
    if quad is None and tags is not None and not problems.first:
        problems.note("the file holds no statements, and neither does this version")
    elif quad is None:
        raise _nothing_read(problems)


def _nothing_read(problems: Problems) -> InputError:
    if problems.first:
        return InputError(f"{problems.first} No statement of the file could be read.")
    return problems.refusal("the file holds no statements", "Check that it is the right one.")


class _Labels:
    """Numbers blank nodes as they come. A label means nothing outside its file."""

    def __init__(self) -> None:
        self._nodes: dict[BlankNode, BlankNode] = {}
        self._used = 0

    def end_file(self) -> None:
        self._nodes.clear()

    def relabelled(self, quad: Quad) -> Quad:
        subject, value, graph = quad.subject, quad.object, quad.graph_name
        if type(subject) is BlankNode:
            subject = self._node(subject)
        if type(value) is BlankNode:
            value = self._node(value)
        # Passing the default graph doubles the cost of making a quad.
        if type(graph) is DefaultGraph:
            return Quad(subject, quad.predicate, value)
        if type(graph) is BlankNode:
            graph = self._node(graph)
        return Quad(subject, quad.predicate, value, graph)

    def _node(self, node: BlankNode) -> BlankNode:
        known = self._nodes.get(node)
        if known is None:
            self._used += 1
            known = self._nodes[node] = BlankNode(f"b{self._used}")
        return known


class _Meter:
    def __init__(self, total: int, progress: Callable[[int, int], None] | None) -> None:
        self._total = total
        self._progress = progress
        self._finished = 0
        self._told = 0

    def advance(self, position: int) -> None:
        done = min(self._finished + position, self._total)
        is_due = done - self._told >= self._total / _PROGRESS_STEPS or done == self._total
        if self._progress and is_due and done > self._told:
            self._told = done
            self._progress(done, self._total)

    def end_file(self, size: int) -> None:
        self._finished += size
        self.advance(0)
