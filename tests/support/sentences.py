"""Sentences that are parsed already, and what tests of extraction need installed."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

import navigator
from acn.errors import InputError
from acn.extraction.vocabulary import Hierarchy
from acn.extraction.wordnet import WordNet

DEMO = Path(navigator.__file__).parent / "demo/sentences.csv"


def conllu(id, words, label=None):
    """A word is `form/lemma/POS/head/dependency`, and then any items of its last field."""
    lines = [f"# sent_id = {id}", *([f"# label = {label}"] if label else [])]
    for at, word in enumerate(words.split(), 1):
        form, lemma, pos, head, dependency, *misc = word.split("/")
        cells = [str(at), form, lemma or form, pos, "_", "_", head, dependency, "_"]
        lines.append("\t".join([*cells, "|".join(misc) or "_"]))
    return "\n".join(lines) + "\n\n"


def clause(id, subject, verb, value, label=None):
    words = (
        f"{subject}//NOUN/2/nsubj/Pair=e1 {verb}s/{verb}/VERB/0/root {value}//NOUN/2/obj/Pair=e2"
    )
    return conllu(id, words, label)


CLAUSES = "".join(
    clause(at, *own.split())
    for at, own in enumerate(
        [
            "bottle hold wine contains",
            "jar hold honey contains",
            "box contain sugar contains",
            "teacher hold pen uses",
            "farmer use plough uses",
            "doctor use needle uses",
        ],
        1,
    )
)


@cache
def hierarchy():
    pytest.importorskip("nltk", reason="needs the extra text")
    try:
        return Hierarchy(WordNet())
    except InputError:
        pytest.skip("needs WordNet")


def needs(*modules):
    hierarchy()
    if missing := [name for name in ("sklearn", *modules) if not find_spec(name)]:
        pytest.skip(f"needs the extra text, with {', '.join(missing)}")


def needs_models():
    needs("en_core_web_sm", "onnxruntime")
