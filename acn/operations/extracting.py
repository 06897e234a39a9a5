"""Facts from text, for programs."""

import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from acn.api import KnowledgeGraph, explorer_of
from acn.archive.exporting import Export
from acn.arguments import Facts, File, check_least, facts_of, path_of
from acn.display import Display, counted
from acn.errors import InputError
from acn.extraction import facts, graphs
from acn.extraction.documents import relations_json
from acn.extraction.extractor import Extractor, Models
from acn.extraction.reading.files import read_examples, read_sentences
from acn.extraction.reading.prose import read_prose
from acn.extraction.rejecting import without_rejected
from acn.extraction.relation import Relation, Settings, without_facts
from acn.extraction.scoring import Score, score
from acn.extraction.sentences import Sentence
from acn.jobs.disk_cache import cache_folder
from acn.jobs.drafts import write_whole
from acn.jobs.stages import Bars, batch_stage, stage
from acn.listed import Listed
from acn.rdf.terms import Iri


@dataclass(frozen=True, slots=True, repr=False)
class Extraction(Listed[Relation]):
    relations: list[Relation]
    """Each marked pair, and each pair that was found in unmarked text and is related."""
    triples: list[tuple[Iri, Iri, Iri] | None]
    """The fact of each relation, or `None` where its pair is unrelated."""
    without_facts: list[tuple[Sentence, str]]
    """The unmarked sentences that gave no fact, each with the reason."""
    sentences: int
    pairs: int
    score: Score | None
    """How well the sentences that came with a label were classified."""
    notices: list[str]
    _json: str
    _rdf: Export

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/extract`."""
        return dict(json.loads(self._json))

    def write(self, path: File) -> None:
        """Write the facts as RDF (.ttl, .nt, …), everything as .json, or ids and labels as .txt."""
        match (file := path_of(path)).suffix.lower():
            case ".json":
                write_whole(file, [self._json, "\n"])
            case ".txt":
                write_whole(file, (f"{r.sentence.id}\t{r.label}\n" for r in self.relations))
            case _:
                self._rdf.write(file)

    _COLUMNS = ("sentence", "label", "confidence", "subject", "property", "object")

    def _display(self) -> Display:
        summary = counted(sum(map(bool, self.triples)), "fact")
        summary += f" from {counted(self.sentences, 'sentence')}"
        return Display(summary, self._COLUMNS, self._rows(), len(self), self.notices)

    def _items(self) -> Sequence[Relation]:
        return self.relations

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for one, triple in zip(self.relations, self.triples, strict=True):
            yield one.sentence.text, one.label, one.confidence, *(triple or [None] * 3)


def extract(
    text: File | Iterable[str],
    examples: File,
    *,
    graph: KnowledgeGraph | None = None,
    neighbors: int = 5,
    parser: str | None = None,
    encoder: str | bool = True,
    wordnet: File | None = None,
    rejected: Facts = (),
    examples_graph: File | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    resume: bool = False,
    progress: Bars | None = None,
    note: Callable[[str], None] = warnings.warn,
) -> Extraction:
    """The relations in a file or in a list of texts, named after similar labelled `examples`.

    Names are tied to the entities of `graph`. `note` is told of a download before it starts.
    """
    check_least(0, neighbors=neighbors)
    notes: list[str] = []
    texts, labelled = _texts(text, notes), read_examples(path_of(examples), notes)
    linker = facts.EntityLinker(None if graph is None else explorer_of(graph))
    refused = facts_of(rejected)
    encoding = Models().encoder if encoder is True else encoder or None
    models = Models(parser or Models().parser, encoding, path_of(wordnet) if wordnet else None)
    with stage(progress, "Preparing the examples, once", "it") as advance:
        extractor = Extractor(labelled, models, cache_folder() / "text", note, advance)
    with batch_stage(progress, "Extracting", workers, scheduler, resume=resume) as where:
        sentences = extractor.sentences(texts, where.progress or (lambda *_: None))
        pairs = extractor.pairs(sentences)
        relations = list(extractor.relations(pairs, Settings(neighbors), where))
    known = [(r.sentence.label, r.label) for r in relations if r.is_wanted and r.sentence.label]
    scored, prepared = score(known) if known else None, extractor.examples
    relations = without_rejected(relations, linker, refused, prepared.unrelated)
    factless = without_facts(sentences, relations)
    relations = [relation for relation in relations if relation.is_wanted]
    notices = extractor.notices_for(pairs)
    document = relations_json(relations, factless, linker, notices, "en", scored)
    document["notices"][:0] = notes
    if examples_graph:
        described = graphs.triples(prepared.sentences, prepared.hierarchy)
        Export.of_triples(described, facts.PREFIXES).write(path_of(examples_graph))
    return Extraction(
        relations,
        [linker.triple(relation) if relation.is_fact else None for relation in relations],
        factless,
        len(sentences),
        len(pairs),
        scored,
        document["notices"],
        json.dumps(document, indent=1),
        Export.of_triples(facts.triples(relations, linker), facts.PREFIXES),
    )


def _texts(given: File | Iterable[str], notes: list[str]) -> list[Sentence]:
    if isinstance(given, str) and len(given.split()) > 2 and not os.path.lexists(given):
        raise InputError(
            f"There is no file {given!r:.60}. To give the text itself, put it in a list."
        )
    if isinstance(given, str) or not isinstance(given, Iterable):
        return read_sentences(path_of(given), notes)
    texts: list[Sentence] = []
    for number, text in enumerate(given, 1):
        if not (isinstance(text, str) and text.strip()):
            raise InputError(f"Text {number} is empty or no text: {text!r:.60}.")
        texts += read_prose("The list of texts", [(number, text)])
    if not texts:
        raise InputError("Give at least one text.")
    return texts
