"""What typed text means as a filter."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.query.permalink import decode, encode
from acn.query.tree import Matches, Query, Variable
from acn.query.typed import read_filters


def written(reading):
    """In the notation of intervals, after the scale unless that is numbers."""
    if isinstance(reading, Matches):
        return "text"
    scale = {"gYear": "year ", "date": "day "}.get(reading.datatype.partition("#")[2], "")
    low, high = (bound.value if bound else "" for bound in (reading.low, reading.high))
    return f"{scale}{'[('[reading.low_strict]}{low};{high}{'])'[reading.high_strict]}"


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("> 1000000", ["(1000000;]"]),
        (">1,000,000", ["(1000000;]"]),
        ("≥ 1 000 000", ["[1000000;]"]),
        ("Above 1.5 million", ["(1500000;]", "text"]),
        ("at most 20k", ["[;20000]", "text"]),
        ("< −0.5", ["[;-0.5)"]),
        ("<= .5", ["[;0.5]"]),
        ("= 1e3", ["[1000;1000]"]),
        ("> 1,5", ["(1.5;]"]),
        ("12", ["[12;12]", "text"]),
        ("1990", ["[1990;1990]", "year [1990;1990]", "text"]),
        ("before 800", ["[;800)", "year [;0800)", "text"]),
        ("1990..2000", ["[1990;2000]", "year [1990;2000]"]),
        ("2000-1990", ["[1990;2000]", "year [1990;2000]", "text"]),
        ("between 1 and 2.5", ["[1;2.5]", "text"]),
        ("-5..-1", ["[-5;-1]"]),
        ("5..", ["[5;]"]),
        ("..5", ["[;5]"]),
        ("2001-02-03", ["day [2001-02-03;2001-02-03]", "text"]),
        ("since 3 February 2001", ["day [2001-02-03;]", "text"]),
        ("after February 2004", ["day (2004-02-29;]", "text"]),
        ("2001-02..2002", ["day [2001-02-01;2002-12-31]"]),
        ("2001-02-30", ["text"]),
        ("overijssel", ["text"]),
        ("back to school", ["text"]),
        ("..", ["text"]),
        ("Under 21", ["[;21)", "text"]),
        ("0028-0836", ["[28;836]", "year [0028;0836]", "text"]),
        ("greater than 1000000", ["(1000000;]", "text"]),
        ("no fewer than 3", ["[3;]", "text"]),
        ("less than or equal to 3", ["[;3]", "text"]),
        ("from 1 to 2", ["[1;2]", "text"]),
        ("> 1 and < 2", ["(1;2)"]),
        ("<= 2, > 1", ["(1;2]"]),
        (">=1 <2", ["[1;2)"]),
        ("after 1990 but before 2000", ["(1990;2000)", "year (1990;2000)", "text"]),
        ("> 1 and > 2", []),
        ("> x", []),
        ("≥ x", []),
        (">", []),
        ("  ", []),
        ("x" * 201, []),
    ],
)
def test_typed_text_has_these_readings(text, readings):
    assert list(map(written, read_filters(text))) == readings


PIECES = [*"0159-+.,e<>= k/–", "..", "1990", "-02", "99999", " to ", "since ", "may ", "٣", "²"]


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_every_reading_of_any_text_fits_in_a_link(text):
    queries = [Query(Variable(0, reading)) for reading in read_filters(text)]
    assert [decode(encode(query)) for query in queries] == queries


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('"New York"', "that is spelt “New York”"),
        ("San*", "that starts with “San”"),
        ("Ends with burg", "that ends with “burg”"),
        ("*an de*", "that contains “an de”"),
        ("/^[A-C].*a$/", "that matches the pattern “^[A-C].*a$”"),
        ("/^b/i", "that matches the pattern “^b” in any case"),
        ("@pt-BR", "that is in the language “pt-br”"),
        ("^^xsd:date", "that has the datatype xsd:date"),
        ("lake | sea", "that matches “lake” or that matches “sea”"),
        ("/(unclosed/", "that matches “/(unclosed/”"),
        ("/a(?!b)/", "that matches “/a(?!b)/”"),
    ],
)
def test_typed_spellings_read_as_these_clauses(text, words):
    assert [grammar_of(Query(), Lexicon()).offer(found) for found in read_filters(text)] == [words]
