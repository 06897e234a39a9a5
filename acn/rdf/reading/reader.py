"""Several files as one stream of quads."""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from urllib.parse import quote

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Triple

from acn.errors import InputError
from acn.rdf.reading.compression import size_on_disk
from acn.rdf.reading.document import Document, Familiar
from acn.rdf.reading.jsonld import read_jsonld
from acn.rdf.reading.lines import read_lines_or_turtle
from acn.rdf.reading.long_tags import TagMasks
from acn.rdf.reading.members import holding_data
from acn.rdf.reading.owlxml import read_owlxml
from acn.rdf.reading.problems import Problems, Remedy, shown
from acn.rdf.reading.rdfxml import is_owl_xml, read_rdfxml
from acn.rdf.reading.reification import Reification
from acn.rdf.reading.sniffing import SyntaxFamily, family_of
from acn.rdf.reading.tabular import NAMES, read_tabular
from acn.rdf.reading.tags import counting_tags, usual_spellings
from acn.rdf.reading.zips import Member, is_zip, members_of

_PROGRESS_STEPS = 200
_Tags = Counter[str] | None


class Reader:
    """Reads RDF files, and zip archives of them, whatever their format, compression and encoding.

    `prefixes` and `notes` are complete once `quads()` is exhausted. `progress` is given the
    bytes done and the bytes in all, of the files as they are on disk. `base` is for relative IRIs,
    in all files or in each.

    `faithful` is for the versions of an archive: a file may then hold no statements, and
    `language_tags` lists the tags that were not in lower case. The lines that `familiar` knows
    are added to its `met`, and left out of the quads.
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
        self.prefixes: dict[str, str] = {}
        self.notes: list[str] = []
        self.remedies: set[Remedy] = set()
        """What lenient reading had to do."""
        self._paths, self._lenient, self._familiar = tuple(paths), lenient, familiar
        self._tags: _Tags = Counter() if faithful else None
        self._bases = base if isinstance(base, Mapping) else dict.fromkeys(self._paths, base)
        self._shares_base = isinstance(base, str)
        self._progress = progress

    @property
    def language_tags(self) -> list[str]:
        return usual_spellings(self._tags or Counter())

    def quads(self) -> Iterator[Quad]:
        """Every statement, repeats included. Raises `InputError`, possibly part of the way."""
        self.prefixes.clear()
        self.notes.clear()
        for base in self._bases.values():
            try:
                if base is not None:
                    NamedNode(base)
            except ValueError:
                reason = f"The base <{shown(base or '')}> is not an absolute IRI."
                raise InputError(f"{reason} Give one such as https://example.org/data/.") from None
        reports = [Problems(str(path), self.notes, lenient=self._lenient) for path in self._paths]
        sizes = list(map(size_on_disk, self._paths, reports))
        meter = _Meter(sum(sizes), self._progress)
        blanks = (BlankNode(f"b{number}") for number in count(1))
        reification = Reification(blanks)
        for path, problems, size in zip(self._paths, reports, sizes, strict=True):
            base = self._bases[path] or path.resolve().as_uri()
            document = Document(path, base, problems, self.prefixes, meter.advance, self._familiar)
            read = self._archive if is_zip(path) else self._file
            if not (yield from read(document, blanks, reification)):
                if self._tags is None or problems.first:
                    raise _nothing_read(problems)
                problems.note("the file is empty of statements, and so is this version")
            meter.end_file(size)
        yield from reification.quads()

    def _archive(
        self, archive: Document, blanks: Iterator[BlankNode], reification: Reification
    ) -> Generator[Quad, None, bool]:
        """The quads of a zip archive's members, and then whether there were any."""
        has_quads = False
        with members_of(archive.path, archive.problems) as members:
            documents = [self._document_of(member, archive) for member in members]
            for document in holding_data(documents, archive.problems):
                if (yield from self._file(document, blanks, reification)):
                    has_quads = True
                elif document.problems.first:
                    archive.problems.first = archive.problems.first or document.problems.first
                else:
                    document.problems.note("this member holds no statements")
        return has_quads

    def _document_of(self, member: Member, archive: Document) -> Document:
        """A member is read as a file would be, if the archive were a folder."""
        return replace(
            archive,
            path=Path(member.name),
            base=archive.base if self._shares_base else f"{archive.base}/{quote(member.name)}",
            problems=Problems(member.label, self.notes, lenient=self._lenient),
            member=member,
            masks=TagMasks(),
        )

    def _file(
        self, document: Document, blanks: Iterator[BlankNode], reification: Reification
    ) -> Generator[Quad, None, bool]:
        """The quads of one file, and then whether it had any statement.

        Each blank node is replaced by the next of `blanks`. Triple terms go to `reification`.
        """
        problems, masks = document.problems, document.masks
        quad, nodes = None, defaultdict[BlankNode, BlankNode](blanks.__next__)
        try:
            for quad in _parsed(document, self._tags):
                if isinstance(quad, list):
                    yield from map(masks.restored, quad) if masks.tags else quad
                    continue
                if masks.tags:
                    quad = masks.restored(quad)
                kind = type(quad.object)
                if kind is Triple:
                    reification.add(_relabelled(quad, nodes))
                elif BlankNode in (kind, type(quad.subject), type(quad.graph_name)):
                    yield _relabelled(quad, nodes)
                else:
                    yield quad
        except MemoryError as error:
            if "buffer maximal size" not in str(error):
                raise
            advice = "Look for a quote that is not closed."
            raise problems.refusal("one term is longer than 16 MB", advice) from None
        problems.sum_up()
        self.remedies.update(filter(problems.count, Remedy))
        return quad is not None


def _parsed(document: Document, tags: _Tags) -> Iterator[Quad | list[Quad]]:
    """The quads of one file, from the parser of its format, with long language tags masked."""
    problems, masks = document.problems, document.masks
    head, chunks = document.open()
    if not head and (problems.first or document.member or tags is not None):
        return iter(())
    family = family_of(masks.in_turtle(head), problems)
    if tags is not None:
        chunks = counting_tags(chunks, family, tags)
    match family:
        case SyntaxFamily.TURTLE:
            return read_lines_or_turtle(document, masks.in_lines(chunks))
        case SyntaxFamily.XML if is_owl_xml(head):
            return read_owlxml(document, masks.in_xml(chunks))
        case SyntaxFamily.XML:
            return read_rdfxml(document, head, masks.in_xml(chunks))
        case SyntaxFamily.JSON:
            return read_jsonld(document, chunks)
        case SyntaxFamily.TABULAR:
            document.declare({"name": NAMES})
            return read_tabular(document.whole_lines(masks.in_lines(chunks)), problems)


def _nothing_read(problems: Problems) -> InputError:
    if problems.first:
        return InputError(f"{problems.first} No statement of the file could be read.")
    return problems.refusal("the file holds no statements", "Check that it is the right one.")


def _relabelled(quad: Quad, nodes: Mapping[BlankNode, BlankNode]) -> Quad:
    subject, value, graph = quad.subject, quad.object, quad.graph_name
    subject = nodes[subject] if type(subject) is BlankNode else subject
    if type(value) is BlankNode:
        value = nodes[value]
    elif type(value) is Triple:
        value = _relabelled(Quad(value.subject, value.predicate, value.object), nodes).triple
    if type(graph) is DefaultGraph:  # Passing it would double the cost of making a quad.
        return Quad(subject, quad.predicate, value)
    return Quad(subject, quad.predicate, value, nodes[graph] if type(graph) is BlankNode else graph)


class _Meter:
    """Reports the bytes read of all the files, about 200 times at most."""

    def __init__(self, total: int, progress: Callable[[int, int], None] | None) -> None:
        self._total, self._progress = total, progress
        self._finished = self._reported = 0

    def advance(self, position: int) -> None:
        done = min(self._finished + position, self._total)
        is_due = done - self._reported >= self._total / _PROGRESS_STEPS or done == self._total
        if self._progress and is_due and done > self._reported:
            self._reported = done
            self._progress(done, self._total)

    def end_file(self, size: int) -> None:
        self._finished += size
        self.advance(0)
