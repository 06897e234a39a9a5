"""A pretrained transformer, without fine-tuning, that gives a pair of things a vector."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acn.errors import InputError, Message
from acn.extraction.cache import cached
from acn.extraction.needs import require
from acn.extraction.sentences import Sentence
from acn.jobs.deadline import check_deadline
from acn.jobs.disk_cache import DiskCache, digest

Vectors: TypeAlias = NDArray[np.float32]

MODEL = "Xenova/all-MiniLM-L6-v2"
"""The ONNX export of sentence-transformers/all-MiniLM-L6-v2."""
_REVISIONS = {MODEL: "751bff37182d3f1213fa05d7196b954e230abad9"}
"""The commit that the figures were measured with. Another model is taken from its main branch."""
PARTS = 4
_WEIGHTS = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model.onnx")
_TOKENIZER = "tokenizer.json"
_MOST_PIECES = 510


class Encoder:
    def __init__(self, model: str, cache: Path | None, note: Callable[[str], None]) -> None:
        """`model` is a folder, or a name on the Hugging Face hub, which is downloaded once."""
        require("onnxruntime", "tokenizers", "huggingface_hub")
        self._model, self._cache = model, DiskCache(cache)
        self._weights = _model_file(model, _WEIGHTS, note)
        self._vocabulary = _model_file(model, [_TOKENIZER], lambda _: None)
        status = self._weights.stat()
        self.identity = digest(self._weights.resolve(), status.st_size, status.st_mtime)
        self._states = lru_cache(4)(self._run)

    def vectors(self, sentences: Sequence[Sentence], advance: Callable[[int], None]) -> Vectors:
        """A row for each pair: the mean states of each thing, of their gap and of their path."""

        def key(sentence: Sentence) -> str:
            return digest(self.identity, sentence.text, sentence.pair, sentence.words)

        rows = cached(self._cache, sentences, key, partial(map, self._vector), advance)
        return np.array([np.frombuffer(row, np.float16) for row in rows], np.float32)

    def _vector(self, sentence: Sentence) -> bytes:
        assert sentence.pair
        check_deadline()
        parts = [*map(sentence.within, sentence.pair), sentence.between()]
        parts.append(sentence.path(*sentence.heads())[1:-1])
        first = max(0, min(parts[0] + parts[1]) - _MOST_PIECES // 4)
        states = self._states(tuple(map(sentence.text_of, sentence.words[first:])))
        rows = ([at - first for at in part if 0 <= at - first < len(states)] for part in parts)
        means = [states[row].sum(axis=0) / max(len(row), 1) for row in rows]
        return np.concatenate(means).astype(np.float16).tobytes()

    def _run(self, words: tuple[str, ...]) -> Vectors:
        """The state of each word that fits. Sentences run alone, as batches change the rounding."""
        tokenizer, session = self._loaded
        (start, *_, end), pieces, bounds = tokenizer.encode("a").ids, list[int](), [1]
        for word in words:
            tokens = tokenizer.encode(word, add_special_tokens=False).ids[:16]
            if len(pieces) + len(tokens) > _MOST_PIECES:
                break
            pieces += tokens
            bounds.append(len(pieces) + 1)
        ids = np.array([[start, *pieces, end]], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": 0 * ids}
        states = session.run(None, {i.name: inputs[i.name] for i in session.get_inputs()})[0][0]
        sums = np.cumsum(states, axis=0)[np.array(bounds) - 1]
        means: Vectors = np.diff(sums, axis=0) / np.maximum(np.diff(bounds), 1)[:, None]
        return means

    @cached_property
    def _loaded(self) -> tuple[Any, Any]:
        import onnxruntime
        import tokenizers

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        try:
            tokenizer = tokenizers.Tokenizer.from_file(str(self._vocabulary))
            tokenizer.padding = tokenizer.truncation = None
            session = onnxruntime.InferenceSession(self._weights, options, ["CPUExecutionProvider"])
        except Exception as error:  # Neither library's errors have a common base.
            raise InputError(
                Message("The encoder {model} is unusable: {cause}", model=self._model, cause=error)
            ) from None
        return tokenizer.compile(), session


def _model_file(model: str, names: Sequence[str], note: Callable[[str], None]) -> Path:
    """The first of the files `names` that a model has, downloaded if need be."""
    if (folder := Path(model)).is_dir():
        if path := next((folder / name for name in names if (folder / name).is_file()), None):
            return path
        raise InputError(
            Message(
                "{folder} is no encoder: it has no {listed}.",
                folder=folder,
                listed=" or ".join(names),
            )
        )
    from huggingface_hub import hf_hub_download, utils

    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)
    utils.disable_progress_bars()
    revision = _REVISIONS.get(model, "main")
    for is_local in (True, False):
        if not is_local:
            note(f"Downloading {model} from Hugging Face, once.")
        for name in names:
            with suppress(Exception):  # Those of the network, the hub and the disk.
                file = hf_hub_download(model, name, revision=revision, local_files_only=is_local)
                return Path(file)
    raise InputError(
        Message(
            "The encoder {model} is no folder, and could not be downloaded. Run “hf download "
            "{model} {names} {tokenizer} --revision {revision}”, or pass --no-encoder.",
            model=model,
            names=names[0],
            tokenizer=_TOKENIZER,
            revision=revision,
        )
    )
