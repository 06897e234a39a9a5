"""An ill-typed literal has no value, whatever answers the question."""

import calendar
import random
from contextlib import ExitStack, closing

import pytest

from acn.language.notices import in_words
from acn.navigation.place import View
from acn.opening import make_store
from acn.rdf.terms import Literal
from acn.rdf.values import is_ill_typed
from acn.rdf.vocabulary import XSD
from acn.sparql.importing import read_sparql
from tests.navigation.test_stores import assert_a_store_agrees
from tests.navigation.test_walks import MORE, PATIENCE, oracle_for
from tests.support.engine import Plain
from tests.support.graphs import EX, HEADER, explorer_of, follow, random_trig, texts
from tests.support.servers import oxigraph_server
from tests.support.virtuoso import virtuoso_server
from tests.support.walks import walk

WORKS = r"""
:a a :Work ; :date "1820-01-01"^^xsd:date ; :room :north ; :width 10 .
:b a :Work ; :date "1990-01-01"^^xsd:date ; :room :north ; :width 30 .
:c a :Work ; :date "ca. 1830-01-01"^^xsd:date ; :room :north ; :width "wide"^^xsd:decimal .
:d a :Work ; :date "1840-1844-01-01"^^xsd:date ; :room :south ; :width 5 .
:e a :Work ; :date "1826\n1827-01-01"^^xsd:date ; :room :attic .
:f a :Work ; :date "1950-01-01"^^xsd:date ; :room :south .
:g a :Work ; :date "1960-01-01"^^xsd:date .
"""
DATED = ("a work", "that has a date")
ANSWERS = {
    "SELECT (MAX(?d) AS ?m) { ?w :date ?d }": ["1990-01-01"],
    "SELECT (MIN(?d) AS ?m) { ?w :date ?d }": ["1820-01-01"],
    "SELECT ?w { ?w :date ?d } ORDER BY DESC(?d) LIMIT 2": ["b", "g"],
    "SELECT ?w { ?w :date ?d } ORDER BY ?d LIMIT 6": ["a", "f", "g", "b"],
    'SELECT ?w { ?w :date ?d FILTER(?d < "1850-01-01"^^xsd:date) }': ["a"],
    'SELECT ?w { ?w :date ?d FILTER(!(?d < "1955-01-01"^^xsd:date)) } ORDER BY ?w': ["b", "g"],
    'SELECT ?w { ?w :date ?d FILTER(?d != "1820-01-01"^^xsd:date) } ORDER BY ?w': ["b", "f", "g"],
    "SELECT ?w { ?w :date ?d FILTER(YEAR(?d) < 1850) }": ["a"],
    "SELECT ?w { ?w :date ?d . :f :date ?e FILTER(?d <= ?e) } ORDER BY ?w": ["a", "f"],
    "SELECT ?r (MAX(?d) AS ?m) { ?w :date ?d ; :room ?r } GROUP BY ?r ORDER BY ?r": [
        "attic",
        "north 1990-01-01",
        "south 1950-01-01",
    ],
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("works") / "works.ttl").write_text(HEADER + WORKS)
    return path


@pytest.fixture(scope="module", params=["file", "store", "oxigraph", "virtuoso"])
def works(request, path):
    with ExitStack() as stack:
        location = path
        if request.param == "store":
            make_store([path], location := path.with_name("store"))
        elif request.param != "file":
            server = oxigraph_server if request.param == "oxigraph" else virtuoso_server
            location = stack.enter_context(server(path))
        yield stack.enter_context(closing(explorer_of(location, timeout=PATIENCE)))


def lines(rows):
    return [" ".join(term.value.removeprefix(EX) for term in row if term) for row in rows]


def visit(explorer, text):
    return explorer.visit(read_sparql(text, {"": EX, "xsd": XSD}))


@pytest.mark.slow
@pytest.mark.parametrize(("text", "expected"), ANSWERS.items())
def test_invalid_dates_take_no_part_and_the_place_links_to_them(works, text, expected):
    place = visit(works, text)
    assert lines(place.result.rows) == expected
    [left_out] = place.left_out
    assert (
        left_out.count == 3
        and "are not valid dates. They were left out." in in_words([left_out])[0]
    )
    listed = works.visit(left_out.query)
    found = {term.value for row in listed.result.rows for term in row if isinstance(term, Literal)}
    assert found == {"ca. 1830-01-01", "1840-1844-01-01", "1826\n1827-01-01"}


@pytest.mark.slow
@pytest.mark.parametrize("text", ANSWERS)
def test_the_shown_sparql_leaves_them_out_in_another_engine_too(path, text):
    with closing(explorer_of(path)) as explorer:
        assert lines(Plain(path).rows(visit(explorer, text).sparql)) == ANSWERS[text]


@pytest.mark.slow
def test_a_typed_bound_counts_only_the_valid_dates(works):
    place = follow(works, *DATED, "find: before 1850")
    [bound] = [link for link in place.suggestions if link.kind == "filter"]
    assert bound.count == 1 and lines(works.visit(bound.query).result.rows) == ["a 1820-01-01"]


@pytest.mark.parametrize(("order", "valid"), [("?d", "afgb"), ("DESC(?d)", "bgfa")])
def test_they_sort_last_in_either_direction(works, order, valid):
    place = visit(works, f"SELECT ?w ?d {{ ?w :date ?d }} ORDER BY {order}")
    found = "".join(line[0] for line in lines(place.result.rows))
    assert found[:4] == valid and set(found[4:]) == set("cde")
    assert in_words(place.notices) == ["3 values of “d” are not valid dates. They are sorted last."]


def test_they_are_still_counted_and_listed(works):
    place = visit(works, "SELECT (COUNT(?d) AS ?n) { ?w :date ?d }")
    assert lines(place.result.rows) == ["7"] and not place.notices
    assert len(texts(follow(works, *DATED), "term")) == 7


def test_a_property_with_an_invalid_number_can_be_explored(works):
    place = follow(works, "a work", "that has a width")
    assert sorted(texts(place, "term")) == ["10", "30", "5", "wide"]
    summed = visit(works, "SELECT (SUM(?n) AS ?s) (MAX(?n) AS ?m) { ?w :width ?n }")
    assert lines(summed.result.rows) == ["45 30"] and summed.left_out[0].count == 1


def test_sums_and_averages_pass_over_an_invalid_number(path):
    text = "SELECT (SUM(?n) AS ?s) (AVG(?n) AS ?a) (MAX(?n) AS ?m) { ?w :width ?n }"
    with closing(explorer_of(path)) as explorer:
        place = visit(explorer, text)
    assert lines(place.result.rows) == lines(Plain(path).rows(place.sparql)) == ["45 15 30"]
    assert in_words(place.notices) == ["1 value of “width” is not a valid number. It was left out."]


def test_an_invalid_value_counts_once_for_each_thing_that_has_it(explore):
    explorer = explore(':a :n 1, "?"^^xsd:integer . :b :n "?"^^xsd:integer .')
    for text in (
        "SELECT ?n { ?x :n ?n } ORDER BY ?n LIMIT 5",
        "SELECT ?x { ?x :n ?n FILTER(?n > 0) }",
    ):
        assert [own.count for own in visit(explorer, text).left_out] == [2]


def test_the_sparql_for_clean_values_has_no_test_for_them(explore):
    place = visit(explore(":a :width 1 . :b :width 2 ."), "SELECT (MAX(?n) AS ?m) { ?w :width ?n }")
    assert "REGEX" not in place.sparql and not place.notices


def test_a_day_is_valid_just_if_the_calendar_has_it():
    for year in (4, 1900, 1999, 2000, 2024, 2100, 2400):
        for month in range(14):
            days = calendar.monthrange(year, month)[1] if 1 <= month <= 12 else 0
            for day in range(33):
                literal = Literal(f"{year:04}-{month:02}-{day:02}", XSD + "date")
                assert is_ill_typed(literal) != (1 <= day <= days), literal


def dirty_trig(seed):
    rng = random.Random(seed)
    dates = ['"ca. 1995"^^xsd:gYear', '"2001-02-30"^^xsd:date', '"1990-1995-01-01"^^xsd:date']
    numbers = ['"n/a"^^xsd:integer', '"1,5"^^xsd:decimal']
    dirt = [(":born", own) for own in dates] + [(":weight", own) for own in numbers]
    dirt += [(":size", own) for own in dates + numbers]
    return random_trig(seed) + MORE + "".join(f":e{rng.randrange(8)} {p} {v} ." for p, v in dirt)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_walks_over_dirty_values_agree_with_the_evaluator(seed, tmp_path):
    (path := tmp_path / "graph.trig").write_text(dirty_trig(seed))
    rng, noticed = random.Random(seed), 0
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle = oracle_for(explorer, path, budget=3_000)
        for name in ("born", "weight", "size") * 2:
            start = read_sparql(f"SELECT DISTINCT ?n ?a {{ ?a :{name} ?n }}", {"": EX})
            for place, _ in walk(explorer, oracle, rng, 8, probes=3, start=start):
                for left_out in place.left_out:
                    listed = explorer.visit(left_out.query, View(suggestions=0)).result
                    assert listed.total == left_out.count, place.sentence
                    assert all(any(map(is_ill_typed, row)) for row in listed.rows), place.sentence
                    noticed += 1
    assert noticed


@pytest.mark.slow
@pytest.mark.usefixtures("flat_blanks")
def test_a_store_agrees_on_dirty_values(tmp_path):
    # Rows that differ as 2 does from 2.0 may come in either order.
    (path := tmp_path / "graph.trig").write_text(dirty_trig(7).replace("2.0", "2.25"))
    assert_a_store_agrees(path, tmp_path / "store", 7, 4, 10, 3_000, probes=0)
