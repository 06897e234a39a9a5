"""From examples and text to relations, with all that is slow kept in a cache."""

import gc
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from acn.errors import InputError, Message
from acn.extraction import encoder, parsing
from acn.extraction.encoder import Encoder, Vectors
from acn.extraction.needs import require
from acn.extraction.relation import Relation, Settings
from acn.extraction.segmenting import split, with_clauses_apart
from acn.extraction.sentences import Sentence, flipped
from acn.extraction.vocabulary import Hierarchy
from acn.extraction.wordnet import WordNet
from acn.jobs.batches import Running, mapped
from acn.jobs.disk_cache import DiskCache, digest
from acn.language.messages import translatable
from acn.language.notices import Notice, lazy_gettext

if TYPE_CHECKING:
    from acn.extraction.examples import Examples

Progress = Callable[[int, int], None]

_MOST_LABELS = 500
_NO_ENCODER = translatable("{error} These results are without it, and so less accurate.")


@dataclass(frozen=True, slots=True)
class Models:
    parser: str = parsing.MODEL
    encoder: str | None = encoder.MODEL
    wordnet: Path | None = None


class Extractor:
    """Finds relations like those of some examples. Safe to share between threads.

    `note` is told of a download before it starts.
    """

    def __init__(
        self,
        examples: Sequence[Sentence],
        models: Models,
        cache: Path | None = None,
        note: Callable[[str], None] = lambda _: None,
        progress: Progress = lambda *_: None,
    ) -> None:
        require("scipy", "sklearn", "nltk")
        if (count := len({example.label for example in examples})) > _MOST_LABELS:
            raise InputError(
                Message("The examples have {count} labels. Is that the right column?", count=count)
            )
        self._cache, folder = DiskCache(cache and cache / "examples"), cache and cache / "sentences"
        hierarchy = Hierarchy(WordNet(models.wordnet))
        self._parser, self._encoder = parsing.Parser(models.parser, folder), None
        self.notices: list[Notice] = []
        try:
            self._encoder = Encoder(models.encoder, folder, note) if models.encoder else None
        except InputError as error:
            if models.encoder != encoder.MODEL:
                raise
            self.notices.append(lazy_gettext(_NO_ENCODER, error=str(error)))
        tools = self._parser.identity, self._encoder and self._encoder.identity
        self.key = digest(_code_version(), tools, hierarchy.wordnet.folder, [*examples])
        self.examples = self._cached() or self._prepared(examples, hierarchy, progress)

    def sentences(
        self, texts: Sequence[Sentence], progress: Progress = lambda *_: None
    ) -> list[Sentence]:
        """The texts parsed, and those without marks cut into sentences."""
        parse, cut = self._parser.parsed, list[Sentence]()
        parsed = parse(texts, lambda done: progress(done, 2 * len(texts)))
        for done, (given, text) in enumerate(zip(texts, parsed, strict=True), 1):
            if text.pair:
                cut.append(text)
            else:
                parts = (s if given.words else with_clauses_apart(s, parse) for s in split(text))
                cut += (sentence for part in parts for sentence in split(part))
            progress(len(texts) + done, 2 * len(texts))
        linked = [s if s.pair else replace(s, following=after.text) for s, after in pairwise(cut)]
        return linked + cut[-1:]

    def pairs(self, texts: Sequence[Sentence]) -> list[Sentence]:
        """The marked pairs and the likely ones of unmarked text, parsed and in order."""
        selector, sentences = self.examples.selector, self.sentences(texts)
        return [pair for s in sentences for pair in ([s] if s.pair else selector.pairs(s))]

    def relations(
        self, pairs: Sequence[Sentence], settings: Settings, running: Running | None = None
    ) -> Iterator[Relation]:
        """The relation of each pair, in order."""
        from acn.extraction.classifying import classify

        progress = (running and running.progress) or (lambda *_: None)
        ordered = list(map(self._in_order, pairs))
        vectors = self._vectors(ordered, lambda count: progress(count, len(pairs)))
        work = partial(classify, self.examples, settings)
        items = list(zip(ordered, vectors, strict=True))
        done = mapped(work, items, running or Running(1), key=digest(self.key, settings, ordered))
        for relation, given, asked in zip(done, pairs, ordered, strict=True):
            if given is not asked:  # Its rules still call the earlier thing the first.
                relation = replace(relation, sentence=given, label=flipped(relation.label))
            yield relation

    def notices_for(self, pairs: Sequence[Sentence]) -> list[Notice]:
        """The reasons why the relations of these pairs may be less accurate than usual."""
        used = [pair.words[at].dependency for pair in pairs for at in pair.path(*pair.heads())]
        unseen = [name for name in used if name not in self.examples.dependencies]
        if 4 * len(unseen) <= len(used):
            return [*self.notices]
        mismatch = lazy_gettext(
            "The grammar of this text is marked up unlike that of the examples ({names}). "
            "Were both prepared with the same parser?",
            names=", ".join(list(dict.fromkeys(unseen))[:5]),
        )
        return [*self.notices, mismatch]

    def _in_order(self, sentence: Sentence) -> Sentence:
        """The pair with e1 before e2, if all examples are so and labels have a direction."""
        assert sentence.pair
        is_directed = any(flipped(name) != name for name in self.examples.names)
        if is_directed and sentence.is_reversed and not self.examples.has_reversed:
            return replace(sentence, pair=sentence.pair[::-1])
        return sentence

    def _vectors(self, sentences: Sequence[Sentence], advance: Callable[[int], None]) -> Vectors:
        if self._encoder and sentences:
            return self._encoder.vectors(sentences, advance)
        return np.zeros((len(sentences), 0), np.float32)

    def _cached(self) -> "Examples | None":
        gc.disable()  # Or it runs again and again while millions of objects are unpickled.
        try:
            examples: Examples | None = self._cache.get(self.key)
        finally:
            gc.enable()
        return examples

    def _prepared(
        self, sentences: Sequence[Sentence], hierarchy: Hierarchy, progress: Progress
    ) -> "Examples":
        from acn.extraction.examples import Examples

        size = len(sentences)
        parsed = self._parser.parsed(sentences, lambda done: progress(done, 3 * size))
        vectors = self._vectors(parsed, lambda done: progress(size + done, 3 * size))
        examples = Examples(parsed, vectors, hierarchy)
        self._cache.put(self.key, examples)
        return examples


def _code_version() -> tuple[object, ...]:
    """A fingerprint of the code and the libraries, as only they can load what they pickled."""
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    libraries = map(version, ("numpy", "scipy", "scikit-learn", "nltk"))
    return zlib.crc32(b"".join(map(Path.read_bytes, files))), *libraries
