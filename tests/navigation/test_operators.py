"""Aggregates, tops and formulas by clicking, on a graph small enough to answer by eye."""

from contextlib import closing

import pytest

from acn.navigation.place import View
from tests.support.graphs import HEADER, explorer_of, follow

GRAPH = """
:Ax a :Land ; :area 10 ; :tag "x", "y", "z" ; :town :a1, :a2 .
:By a :Land ; :area 10 ; :tag "x" ; :town :b1 .
:Cz a :Land ; :area 0 ; :tag "y" .
:a1 :size 5 . :a2 :size 5 . :b1 :size "?" .
"""


@pytest.fixture(scope="module")
def explorer(tmp_path_factory):
    path = tmp_path_factory.mktemp("operators") / "graph.ttl"
    path.write_text(HEADER + GRAPH)
    with closing(explorer_of(path)) as explorer:
        yield explorer


TOWNS, AREA = ["a land", "that has a town"], ["a land", "that has an area"]
ANSWERS = [
    ([*TOWNS, "how many towns per land"], ["Ax 2", "By 1"]),
    ([*TOWNS, "how many towns per land", "include the zeros"], ["Ax 2", "By 1", "Cz 0"]),
    ([*TOWNS, "how many towns per land", "average"], ["1.5"]),
    # Equal areas both count, and three tags do not make one count three times.
    (["a land", "that has a tag", "focus: land", "that has an area", "sum"], ["20"]),
    ([*TOWNS, "that has a size", "sum"], ["10"]),
    ([*TOWNS, "list in one cell", "for each land"], ["Ax a1, a2", "By b1"]),
    ([*AREA, "the one with the highest"], ["Ax 10"]),
    ([*AREA, "divided by…", "area"], ["Ax 10 1", "By 10 1", "Cz 0 -"]),
    ([*AREA, "divided by…", "find: 3", "3"], ["Ax 10 3.3333…", "By 10 3.3333…", "Cz 0 0"]),
    ([*AREA, "less than…", "find: 1", "1"], ["Cz 0"]),
    ([*TOWNS, "ask yes or no", "find: Cz", "Cz"], ["false"]),
]


@pytest.mark.parametrize(("clicks", "expected"), ANSWERS, ids=lambda value: value[-1])
def test_clicks_give(explorer, clicks, expected):
    place = follow(explorer, *clicks)
    rows = (" ".join(place.labels.get(term, "-") for term in row) for row in place.result.rows)
    assert sorted(rows) == expected


def test_operators_go_by_the_type_of_the_focus(explorer):
    def offered(*clicks):
        return {s.value for s in follow(explorer, *clicks).suggestions if s.kind == "operator"}

    numbers, texts, things = offered(*AREA), offered("that has a tag"), offered(*TOWNS)
    assert {"sum", "highest", "function:+"} <= numbers - texts - things
    assert {"function:STRLEN", "function:UCASE"} <= texts - numbers - things
    assert max(map(len, (numbers, texts, things))) < 35
    assert "function:ABS" in offered(*AREA, "find: absolute") - numbers


@pytest.mark.parametrize(
    ("language", "reading", "bound"),
    [("en", "whole number 1500", "below 1500"), ("fr", "décimal 1,5", "en dessous de 1,5")],
)
def test_an_ambiguous_number_shows_how_it_was_read(explorer, language, reading, bound):
    place = explorer.visit(follow(explorer, *AREA).query, View(find="< 1,500"), language)
    assert reading in place.readings[0]
    assert [s.text for s in place.suggestions if s.kind == "filter"] == [bound]
