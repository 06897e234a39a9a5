"""The words in which two texts differ."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acn.archive.changes import Diff
from acn.archive.word_diff import abridged, word_diff
from acn.errors import TimeLimitError
from acn.jobs.deadline import time_limit

LONG = " ".join(f"Sentence {n} says little." for n in range(3_000))
TEXTS = st.lists(
    st.sampled_from(["a", "bb", " ", "\n", ". ", "é", "e\u0301", "\u200b", "x" * 1_500])
)


def side(runs, but):
    return "".join(text for sign, text in runs if sign != but)


def changes(runs):
    return [(sign, text) for sign, text in runs if sign != "="]


@given(TEXTS.map("".join), TEXTS.map("".join))
def test_a_diff_spells_both_texts_and_its_abridged_form_shows_a_change(old, new):
    runs = word_diff(old, new)
    assert (side(runs, "+"), side(runs, "-")) == (old, new)
    assert any(text.strip() for _, text in changes(abridged(runs))) == (old != new)


def test_two_changes_far_into_a_long_text_are_shown_in_few_words():
    new = LONG.replace("1000 says", "1000 tells").replace("2999 says little", "2999 says much")
    shown = abridged(word_diff(LONG, new))
    assert changes(shown) == [("-", "says"), ("+", "tells"), ("-", "little"), ("+", "much")]
    assert len(side(shown, "-")) < 250 and "Sentence 1000 tells little." in side(shown, "-")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("a b", "a  b", [("+", "␣")]),
        ("a b", "a\nb", [("-", "␣"), ("+", "\\n")]),
        ("é", "e\u0301", [("-", "\\xe9"), ("+", "e\\u0301")]),
    ],
)
def test_a_change_that_cannot_be_seen_is_escaped(old, new, expected):
    assert changes(abridged(word_diff(old, new))) == expected


def test_a_text_is_paired_with_the_most_similar_one_of_its_property_and_language():
    def said(*values):
        return [("<a:s>", "<a:p>", value, "") for value in values]

    removed = said('"a red hat"@en', '"an old dog barks"@en', '"gone"@en', '"un hat"@fr')
    added = said('"a young dog barks"@en', '"the red hat"@en', '"new"@en', '"un hat"@es')
    assert [(old[2], new[2]) for old, new, _ in Diff(added, removed).rewritten()] == [
        ('"a red hat"@en', '"the red hat"@en'),
        ('"an old dog barks"@en', '"a young dog barks"@en'),
    ]


def test_a_request_that_was_left_stops_the_diff():
    with time_limit(60, lambda: True), pytest.raises(TimeLimitError):
        word_diff(LONG, LONG[::-1])
