"""Whole queries of every kind, in each language."""

import random
from pathlib import Path

import pytest

from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.sentence import phrase, plain
from acn.query.focus import focusable
from acn.query.tree import trail
from tests.language.questions import QUESTIONS
from tests.support.trees import random_query


def expected(language):
    lines = (Path(__file__).parent / "sentences" / f"{language}.txt").read_text().splitlines()
    return dict(line.split(" | ", 1) for line in lines)


@pytest.mark.parametrize("language", ["en"])
def test_questions_read_as_a_person_would_ask_them(language):
    found = {key: plain(grammar_of(q, Lexicon()).sentence()) for key, q in QUESTIONS.items()}
    assert found == expected(language)


def test_every_part_of_a_random_tree_has_words():
    rng = random.Random(0)
    for query in (random_query(rng, rich=True) for _ in range(300)):
        spans = grammar_of(query, Lexicon()).sentence()
        assert all(phrase(spans, path) for path, _ in focusable(query.root)), plain(spans)
        assert all(trail(query.root, span.path) for span in spans if span.path is not None)
