"""From examples and text to relations, with all that is slow kept in a cache."""

import gc
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from acn.errors import InputError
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

if TYPE_CHECKING:
    from acn.extraction.examples import Examples

Progress = Callable[[int, int], None]

_MOST_LABELS = 500


@dataclass(frozen=True, slots=True)
class Models:
    parser: str = parsing.MODEL
    encoder: str | None = encoder.MODEL
    wordnet: Path | None = None


class Extractor:
    """Safe to share between threads. `note` is told what the user should know."""

    def __init__(
        self,
        examples: Sequence[Sentence],
        models: Models,
        cache: Path | None = None,
        note: Callable[[str], None] = lambda _: None,
        progress: Progress = lambda *_: None,
    ) -> None:
        require("scipy", "sklearn", "nltk")
        if (count := len({own.label for own in examples})) > _MOST_LABELS:
            raise InputError(f"The examples have {count:,} labels. Is that the right column?")
        self._cache, kept = DiskCache(cache and cache / "examples"), cache and cache / "sentences"
        hierarchy = Hierarchy(WordNet(models.wordnet))
        self._parser, self._encoder = parsing.Parser(models.parser, kept), None
        self.notices: list[str] = []
        try:
            self._encoder = Encoder(models.encoder, kept, note) if models.encoder else None
        except InputError as error:
            if models.encoder != encoder.MODEL:
                raise
            self.notices.append(f"{error} These results are without it, and so less accurate.")
        tools = self._parser.identity, self._encoder and self._encoder.identity
        self.key = digest(_sources(), tools, hierarchy.wordnet.folder, [*examples])
        self.examples = self._kept() or self._prepared(examples, hierarchy, progress)

    def sentences(
        self, texts: Sequence[Sentence], progress: Progress = lambda *_: None
    ) -> list[Sentence]:
        """The texts parsed, and those without marks cut into sentences."""
        parse, found = self._parser.parsed, list[Sentence]()
        parsed = parse(texts, lambda done: progress(done, 2 * len(texts)))
        for done, (given, text) in enumerate(zip(texts, parsed, strict=True), 1):
            if text.pair:
                found.append(text)
            else:
                parts = (s if given.words else with_clauses_apart(s, parse) for s in split(text))
                found += (sentence for part in parts for sentence in split(part))
            progress(len(texts) + done, 2 * len(texts))
        return [
            own if own.pair or after is None else replace(own, following=after.text)
            for own, after in zip_longest(found, found[1:])
        ]

    def pairs(self, texts: Sequence[Sentence]) -> list[Sentence]:
        """The marked pairs and the likely ones of unmarked text, parsed and in order."""
        picker, sentences = self.examples.picker, self.sentences(texts)
        return [pair for own in sentences for pair in ([own] if own.pair else picker.pairs(own))]

    def relations(
        self, pairs: Sequence[Sentence], settings: Settings, running: Running | None = None
    ) -> Iterator[Relation]:
        """One for each of `pairs`."""
        from acn.extraction.classifying import classify

        progress = (running and running.progress) or (lambda *_: None)
        ordered = [self._in_order(own) for own in pairs]
        vectors = self._vectors(ordered, lambda done: progress(done, len(pairs)))
        work = partial(classify, self.examples, settings)
        items = list(zip(ordered, vectors, strict=True))
        found = mapped(work, items, running or Running(1), key=digest(self.key, settings, ordered))
        for relation, given, asked in zip(found, pairs, ordered, strict=True):
            yield relation if given is asked else _turned(relation, given)

    def doubts(self, pairs: Sequence[Sentence]) -> list[str]:
        """The notices that go with the relations of some pairs."""
        used = [own.words[at].dependency for own in pairs for at in own.path(*own.heads())]
        strange = [name for name in used if name not in self.examples.dependencies]
        if 4 * len(strange) <= len(used):
            return self.notices
        names = ", ".join(list(dict.fromkeys(strange))[:5])
        return [
            *self.notices,
            f"No example has the dependencies {names}. Were both parsed with the same scheme?",
        ]

    def _in_order(self, sentence: Sentence) -> Sentence:
        """With e1 before e2, if every example has it so and the labels can say the other way."""
        assert sentence.pair
        is_directed = any(flipped(name) != name for name in self.examples.names)
        if is_directed and not self.examples.has_reversed and sentence.pair[0] > sentence.pair[1]:
            return replace(sentence, pair=sentence.pair[::-1])
        return sentence

    def _vectors(self, sentences: Sequence[Sentence], advance: Callable[[int], None]) -> Vectors:
        if self._encoder and sentences:
            return np.array(self._encoder.vectors(sentences, advance))
        return np.zeros((len(sentences), 0), np.float32)

    def _kept(self) -> "Examples | None":
        gc.disable()  # Or it runs again and again while millions of objects are unpickled.
        try:
            found: Examples | None = self._cache.get(self.key)
        finally:
            gc.enable()
        return found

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


def _turned(relation: Relation, given: Sentence) -> Relation:
    """Its rules still call the earlier thing the first."""
    return replace(relation, sentence=given, label=flipped(relation.label))


def _sources() -> tuple[object, ...]:
    """Prepared examples are good only for the code that made them."""
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    libraries = map(version, ("numpy", "scipy", "scikit-learn", "nltk"))
    return zlib.crc32(b"".join(map(Path.read_bytes, files))), *libraries
