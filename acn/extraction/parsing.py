"""Sentences parsed by spaCy, which is loaded only when one is not in the cache."""

import json
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from importlib.metadata import PackageNotFoundError, version
from itertools import pairwise
from pathlib import Path
from typing import Any

from acn.errors import InputError, Message
from acn.extraction.cache import cached
from acn.extraction.footnotes import text_to_parse
from acn.extraction.needs import require
from acn.extraction.sentences import ROOT, Sentence, Word
from acn.jobs.deadline import check_deadline, off_the_clock
from acn.jobs.disk_cache import DiskCache, digest

MODEL = "en_core_web_sm"


class Parser:
    def __init__(self, model: str = MODEL, cache: Path | None = None) -> None:
        """`model` is an installed pipeline's name, or its folder."""
        self._model, self._cache, self._lock = model, DiskCache(cache), threading.Lock()

    @cached_property
    def identity(self) -> str:
        with suppress(OSError):
            return digest((Path(self._model) / "meta.json").read_bytes())
        with suppress(PackageNotFoundError, ValueError):
            return f"{self._model} {version(self._model)}"
        return self._model

    def parsed(
        self, sentences: Sequence[Sentence], advance: Callable[[int], None] = lambda _: None
    ) -> list[Sentence]:
        def key(sentence: Sentence) -> str:
            return digest(self.identity, text_to_parse(sentence), _cuts(sentence))

        raw = [sentence for sentence in sentences if not sentence.words]
        parses = map(_words, cached(self._cache, raw, key, self._parse, advance))
        return [s if s.words else replace(s, words=next(parses)) for s in sentences]

    @cached_property
    def _pipeline(self) -> Any:
        require("spacy")
        try:
            with off_the_clock():
                import spacy

                pipeline = spacy.load(self._model)
        except OSError:
            if not self._model.isidentifier():
                raise InputError(
                    Message("{model} is no folder of a spaCy pipeline.", model=self._model)
                ) from None
            raise InputError(
                Message(
                    "spaCy's model {model} is not installed. Run “python -m spacy download "
                    "{model}”.",
                    model=self._model,
                )
            ) from None
        if not pipeline.has_pipe("parser"):
            raise InputError(
                Message(
                    "The pipeline {model} has no dependency parser. Try {other_model}.",
                    model=self._model,
                    other_model=MODEL,
                )
            )
        return pipeline

    def _parse(self, sentences: list[Sentence]) -> Iterator[bytes]:
        with self._lock:
            documents = [*self._pipeline.pipe(map(self._tokens, sentences), as_tuples=True)]
        for document, spans in documents:
            words = []
            for token, (start, end) in zip(document, spans, strict=True):
                lemma = (token.lemma_ or token.text).lower()
                head = ROOT if token.head == token else token.head.i
                entity = token.ent_type_ and f"{token.ent_iob_}-{token.ent_type_}"
                words.append(Word(start, end, lemma, token.pos_ or "X", head, token.dep_, entity))
            yield json.dumps(words).encode()

    def _tokens(self, sentence: Sentence) -> tuple[Any, list[tuple[int, int]]]:
        """A document and the span of each token. No token crosses a mark of the pair."""
        from spacy.tokens import Doc

        check_deadline()
        cuts, spans = _cuts(sentence), list[tuple[int, int]]()
        for token in self._pipeline.tokenizer(text_to_parse(sentence)):
            if not token.is_space:
                start, end = token.idx, token.idx + len(token)
                spans += pairwise([start, *(cut for cut in cuts if start < cut < end), end])
        words = [sentence.text[start:end] for start, end in spans]
        spaces = [end < start for (_, end), (start, _) in pairwise([*spans, (0, 0)])]
        # A marked text is one sentence.
        starts: Any = [not at for at in range(len(words))] if cuts else None
        return Doc(self._pipeline.vocab, words, spaces, sent_starts=starts), spans


def _words(parse: bytes) -> list[Word]:
    """A cached parse. Its strings are interned, since thousands of examples repeat them."""
    rows = json.loads(parse)
    return [Word._make(sys.intern(v) if isinstance(v, str) else v for v in row) for row in rows]


def _cuts(sentence: Sentence) -> list[int]:
    return sorted({cut for mention in sentence.pair or () for cut in mention[:2]})
