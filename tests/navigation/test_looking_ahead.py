"""A search offers the way to what is a step or two away, and says why it cannot read a text."""

import pytest

from acn.language.lexicon import Lexicon
from acn.navigation.place import View
from tests.support.graphs import ex, follow, texts

LANDS = """
:north a :Land ; :area 100 ; :people 500 . :south a :Land ; :area 50 ; :people 100 .
:bay a :Sea ; :touches :north . :hill a :Peak ; :touches :south .
:upper a :Shire ; :within :north . :lower a :Shire ; :within :south .
:ash a :Town ; :seatOf :upper ; :people 20 . :elm a :Town ; :seatOf :upper ; :people 30 .
:oak a :Town ; :seatOf :lower ; :people 10 .
:u21 a :Team ; rdfs:label "Under 21" . :war a :Team ; rdfs:label "Veterans 1914-1918" .
:paper a :Journal ; :issn "0028-0836" .
"""


@pytest.fixture(params=[False, True], ids=["file", "sparql"])
def explorer(request, explore):
    return explore(LANDS, in_sparql=request.param)


def after(explorer, place, kind):
    [link] = [s for s in place.suggestions if s.kind == kind]
    assert link.safe
    return link, explorer.visit(link.query)


def test_a_class_one_link_away_is_offered_with_that_link(explorer):
    link, place = after(explorer, follow(explorer, "a land", "find: seas"), "way")
    assert (link.text, link.count) == ("that a sea touches", 1)
    assert place.result.rows == [(ex("north"), ex("bay"))] and place.focus.name == "sea"


def test_a_class_two_links_away_is_offered_too(explorer):
    link, place = after(explorer, follow(explorer, "a town", "find: land"), "way")
    assert link.count == 3
    assert [row[-1] for row in place.result.rows] == [ex("north"), ex("north"), ex("south")]


def test_a_formula_takes_a_column_that_is_not_there_yet(explorer):
    place = follow(explorer, "a land", "that has people", "divided by…", "find: area")
    link, place = after(explorer, place, "variable")
    assert link.text == "area" and [float(row[-1].value) for row in place.result.rows] == [5, 2]


def test_a_group_takes_a_key_that_is_two_links_away(explorer):
    place = follow(explorer, "a town", "that has people", "sum", "find: land")
    [key] = [s for s in place.suggestions if s.value.startswith("per:")]
    rows = explorer.visit(key.query).result.rows
    assert {land: total.value for land, total in rows} == {ex("north"): "50", ex("south"): "10"}


def test_the_things_that_are_linked_to_are_the_first_keys(explore):
    lines = ":l{0} a :Line ; :a {0} ; :b {0} ; :c {0} ; :d {0} ; :product :p{0} ; :price {0} ."
    explorer = explore("".join((lines + ":p{0} :category :k .").format(n) for n in (1, 2)))
    unasked = texts(follow(explorer, "a line", "that has a price", "sum"), "operator")
    assert {"for each product", "for each category (product)"} <= set(unasked)
    place = follow(explorer, "a line")
    for name in ("a", "b", "c", "d", "product", "category", "price"):
        at = "product" if name == "category" else "line"
        place = explorer.visit(next(move.query for move in place.moves() if move.column == at))
        place = explorer.visit(next(s.query for s in place.suggestions if s.term == ex(name)))
    summed = explorer.visit(next(s.query for s in place.suggestions if s.value == "sum"))
    keys = [s.value for s in summed.suggestions if s.value.startswith("per:")]
    assert keys[:2] == ["per:product", "per:category"] and len(keys) == 7


@pytest.mark.parametrize(
    ("typed", "name"),
    [("Under 21", "Under 21"), ("1914-1918", "Veterans 1914-1918"), ("0028-0836", "0028-0836")],
)
def test_what_looks_like_a_bound_is_searched_as_text_too(explorer, typed, name):
    assert name in texts(explorer.visit(view=View(find=typed)), "term")


@pytest.mark.parametrize(
    ("first", "second", "ending"),
    [
        ("> 25", "> 5", "above 5"),
        ("> 5", "> 25", "above 25"),
        ("15..25", "> 5", "above 5"),
        ("> 15", "< 25", "above 15 that is below 25"),
    ],
)
def test_a_bound_replaces_the_one_on_its_side(explorer, first, second, ending):
    place = follow(explorer, "a town", "that has people")
    for typed in (first, second):
        place = after(explorer, explorer.visit(place.query, View(find=typed)), "filter")[1]
    assert place.sentence.replace("(", "").replace(")", "").endswith(ending)
    assert "sum" in texts(place, "operator")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("> many", "“many” is none"),
        ("> 5 and < 2", "the lower is the higher"),
        ("!= 20", "click “not”"),
        ("/(ash/", "unterminated subpattern"),
        ("/a(?=s)/", "(?= is not allowed"),
        ("x" * 201, "at most 200 characters"),
    ],
)
def test_text_that_cannot_be_read_is_told_why(explorer, typed, cause):
    [remark] = follow(explorer, "a town", "that has people", f"find: {typed}").readings
    assert cause in remark


def test_a_cut_list_of_values_has_no_gaps(explore):
    names = [f"{letter}{letter}" for letter in "zyxwvutsrq"]
    explorer = explore("".join(f':n{n} a :T ; rdfs:label "{x}" .' for n, x in enumerate(names)))
    place = explorer.visit(follow(explorer, "a T").query, View(suggestions=4))
    assert texts(place, "term") == sorted(names)[:4] and "term" in place.more


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dateOfBirth", "date of birth"),
        ("isPartOfSet", "is part of set"),
        ("isAPartOf", "is a part of"),
        ("hasURL", "has URL"),
        ("StateOfTheArt", "State Of The Art"),
        ("XMLDocument", "XML Document"),
        ("McDonald", "McDonald"),
        ("iPhone", "iPhone"),
    ],
)
def test_camel_case_is_split_at_each_word(name, words):
    assert Lexicon().name(ex(name)) == words


def test_the_readers_language_is_first_on_a_page_however_many_there_are(explore):
    tags = [f"{one}{two}" for one in "abcd" for two in "abcdefghijk"] + ["nl", "en-gb", "en"]
    comments = ", ".join(f'"in {tag}"@{tag}' for tag in tags)
    for in_sparql in (False, True):
        explorer = explore(f":x rdfs:comment {comments} .", in_sparql=in_sparql)
        for language, first in (("en", ["en", "en-gb"]), ("nl", ["nl", "en"])):
            [row] = explorer.describe(ex("x"), language).statements
            assert [value.hint for value in row.values[:2]] == first and row.count == len(tags)
