"""Pages of rows, their order, and what is said when they come from a sample."""

import re
from dataclasses import replace

import pytest

from acn.backends.budget import SAMPLE
from acn.errors import InputError, QueryFailedError, SourceError, TimeLimitError
from acn.language.notices import in_words
from acn.navigation.place import View
from acn.query.edits import Insert, apply
from acn.query.tree import Has, Query, Variable
from acn.rdf.terms import Blank
from acn.rdf.values import number
from tests.support.graphs import LITERALS, ex, follow, record_queries
from tests.support.oracle import bare


def column(place, index=0):
    return [row[index] and place.labels[row[index]] for row in place.result.rows]


@pytest.mark.parametrize("sorting", [(), ("sort A to Z",), ("sort Z to A",)])
def test_pages_hold_every_row_once_whatever_the_values(explore, sorting):
    values = ", ".join([*LITERALS, ":x", "[ :a 1 ; :b 2 ]", '"été"@en', '"2e0"^^xsd:double'])
    explorer = explore(f":s :size {values} . :t :size {values} .")
    whole = follow(explorer, "that has a size", *sorting)
    pages = [explorer.visit(whole.query, View(offset=at, rows=3)) for at in range(0, 42, 3)]
    assert [row for page in pages for row in page.result.rows] == whole.result.rows
    assert {page.result.total for page in pages} == {len(set(whole.result.rows))} == {38}


def test_entities_sort_by_label_and_not_by_iri(explore):
    names = ["zebra", "Émile", "apple", "Ørsted", "Banana", "eye", "Oak"]
    turtle = "".join(f':n{i} a :Box ; rdfs:label "{name}" .' for i, name in enumerate(names))
    explorer = explore(turtle + ":Cherry a :Box .")
    expected = ["apple", "Banana", "Cherry", "Émile", "eye", "Oak", "Ørsted", "zebra"]
    assert column(follow(explorer, "a box", "sort A to Z")) == expected
    assert column(follow(explorer, "a box", "sort Z to A")) == expected[::-1]


def test_real_names_sort_as_in_a_dictionary_across_pages(europe):
    query = follow(europe, "a city", "sort A to Z").query
    names = [n for at in (0, 600) for n in column(europe.visit(query, View(offset=at, rows=600)))]
    letters = [re.sub("['‘’]", "", bare(name)) for name in names]
    assert len(names) == 1064 and letters == sorted(letters)


def test_numbers_sort_by_value_with_missing_ones_last(explore):
    explorer = explore(
        ":a a :Box; :size 10 . :b a :Box; :size 9.5 . :c a :Box . :d a :Box; :size -1 ."
    )
    clicks = ["a box", "that has a size", "optional"]
    assert column(follow(explorer, *clicks, "sort low to high"), 1) == ["-1", "9.5", "10", None]
    assert column(follow(explorer, *clicks, "sort high to low"), 1) == ["10", "9.5", "-1", None]


def test_a_later_sort_comes_first_and_the_earlier_breaks_its_ties(explore):
    explorer = explore(":a :size 1 . :b :size 2 . :c :size 1 .")
    clicks = ["that has a size", "focus: thing", "sort Z to A", "focus: size", "sort low to high"]
    assert column(follow(explorer, *clicks)) == ["c", "a", "b"]


def test_a_cell_inserts_its_value(explore):
    explorer = explore(":a :size 1, [ :unit :m ; :amount 3 ] . :b :size 2 .")
    place = follow(explorer, "that has a size")
    for thing, size in place.result.rows:
        after = explorer.visit(place.with_value(place.columns[1], size))
        assert [row[0] for row in after.result.rows] == [thing]
    assert any(isinstance(size, Blank) for _, size in place.result.rows)


@pytest.mark.parametrize("field", ["offset", "rows", "suggestions"])
def test_a_negative_size_is_refused(field):
    with pytest.raises(InputError, match="negative"):
        View(**{field: -1})


def overload(explorer, fails, error):
    """Make the source fail on some queries, as a busy endpoint does."""
    select = explorer.source.select

    def selective(query, deadline):
        if fails(query):
            raise error
        return select(query, deadline)

    explorer.clear_cache(profile=False)
    explorer.source.select = selective


def is_unsampled(query):
    return "?v0" in query and f"LIMIT {SAMPLE}\n" not in query


def boxes(explore, count):
    explorer = explore("".join(f":n{i} a :Box ; :size {i} ." for i in range(count)), in_sparql=True)
    return explorer, follow(explorer, "a box", "that has a size", "sort high to low").query


def test_an_answer_from_a_sample_says_so_and_its_counts_are_lower_bounds(explore):
    explorer, query = boxes(explore, SAMPLE + 500)
    overload(explorer, is_unsampled, TimeLimitError("Too slow."))
    place = explorer.visit(query)
    assert not place.result.exact and not place.counts_exact
    assert ["sample" in notice for notice in in_words(place.notices)] == [True, True]
    assert "only those are sorted" in in_words(place.notices)[0]
    assert place.result.total == SAMPLE
    assert all(box == ex(f"n{size.value}") for box, size in place.result.rows)
    sizes = [number(size) for _, size in place.result.rows]
    assert len(sizes) == 50 and sizes == sorted(sizes, reverse=True)
    counted = [s for s in place.suggestions if s.count is not None]
    assert counted and all(not s.exact and 0 < s.count <= SAMPLE for s in counted)


def test_a_pattern_with_a_billion_solutions_is_answered_from_a_sample(explore):
    everyone = ", ".join(f":n{i}" for i in range(100))
    explorer = explore(
        "".join(f":n{i} a :Box ; :knows {everyone} ." for i in range(100)), in_sparql=True
    )
    query = Query()
    for _ in range(4):
        query = apply(query, Insert(Has(ex("knows"), Variable(0))))
    overload(explorer, is_unsampled, TimeLimitError("Too slow."))
    place = explorer.visit(query)
    assert len(place.result.rows) == 50 and len(place.notices) == 2
    assert {s.kind for s in place.suggestions} >= {"class", "property", "term", "variable"}
    assert all(0 < s.count <= 100 for s in place.suggestions if s.count is not None)


def test_a_query_known_to_be_heavy_is_not_tried_again_at_once(explore):
    explorer, query = boxes(explore, SAMPLE + 500)
    overload(explorer, is_unsampled, TimeLimitError("Too slow."))
    explorer.visit(query)
    sent = record_queries(explorer)
    assert len(explorer.visit(query, View(offset=50)).result.rows) == 50
    assert sent and not any(map(is_unsampled, sent))


def test_a_sample_that_holds_every_row_is_exact(explore):
    explorer, query = boxes(explore, 30)
    overload(explorer, is_unsampled, QueryFailedError("Refused."))
    result = explorer.visit(query).result
    assert (result.total, result.exact) == (30, True)


def test_an_answer_that_the_source_cut_says_so_and_is_not_remembered(explore):
    explorer, query = boxes(explore, 30)
    select = explorer.source.select
    explorer.clear_cache(profile=False)
    explorer.source.select = lambda *request: replace(select(*request), complete=False)
    place = explorer.visit(query)
    assert not place.result.exact and not place.counts_exact and len(place.notices) == 2
    explorer.source.select = select
    assert explorer.visit(query).notices == []


def test_rows_are_shown_even_if_their_labels_fail(explore):
    explorer = explore(':a a :Box ; rdfs:label "Alpha" .', in_sparql=True)
    query = follow(explorer, "a box").query
    overload(explorer, lambda query: "VALUES ?e" in query, TimeLimitError("Too slow."))
    place = explorer.visit(query)
    assert (column(place), in_words(place.notices)) == (["a"], ["Labels are missing. Too slow."])


def test_a_source_that_is_down_is_not_asked_for_a_sample(explore):
    explorer, query = boxes(explore, 3)
    overload(explorer, lambda query: True, SourceError("Down."))
    sent = record_queries(explorer)
    with pytest.raises(SourceError, match="Down"):
        explorer.visit(query)
    assert all(map(is_unsampled, sent))


def test_going_back_asks_nothing_of_the_source(explore):
    explorer, query = boxes(explore, 3)
    before, sent = explorer.visit(query), record_queries(explorer)
    assert explorer.visit(query) == before and sent == []
