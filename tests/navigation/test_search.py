"""The one search box."""

import pytest

from acn.navigation.place import View
from tests.support.graphs import EX, ex, follow, texts

TOWNS = """
:t1 a :Town ; rdfs:label "Łódź" ; :population 670000 ; :founded "1423"^^xsd:gYear ; :mayor :m .
:t2 a :Town ; rdfs:label "İstanbul" ; :population 15000000.0 ; :founded "1995-06-01"^^xsd:date .
:t3 a :Town ; rdfs:label "Gießen" ; :population 1995 ;
    :founded "2000-12-31T23:00:00Z"^^xsd:dateTime .
:t4 a :Town ; rdfs:label "Saint-Étienne (Loire)" ; :population "unknown" .
:t5 a :Town ; rdfs:label "Αθήνα"@el, "Athens"@en .
:t6 a :Town ; rdfs:label "Que\\u0301bec" .
:t7 a :Town ; rdfs:label "Athensville" . :t8 a :Town ; rdfs:label "A New Athens" .
<http://example.org/Troms%C3%B8> a :Town .
:r a :C42 ; rdfs:label "Łódka" .
:C42 rdfs:label "Rivière" . :mayor rdfs:label "chargé d'affaires" .
"""


def search(explorer, text, *clicks, **view):
    return explorer.visit(follow(explorer, *clicks).query, View(find=text, **view))


@pytest.mark.parametrize("clicks", [(), ("a town",)], ids=["at the start", "in a class"])
def test_values_are_found_whatever_the_case_or_accents(explore, clicks):
    explorer = explore(TOWNS)
    wanted = {
        "LODZ": "t1",
        "łódź": "t1",
        "istanbul": "t2",
        "giessen": "t3",
        "GIEßEN": "t3",
        "(loire) etienne": "t4",
        "ΑΘΗΝΑ": "t5",
        "québec": "t6",
        "tromso": "Troms%C3%B8",
    }
    for typed, name in wanted.items():
        found = [s.term for s in search(explorer, typed, *clicks).suggestions if s.kind == "term"]
        assert [term for term in found if term.value.startswith(EX)] == [ex(name)], typed


def test_only_what_fits_the_focus_is_found(explore):
    explorer = explore(TOWNS)
    assert texts(search(explorer, "lod", "a town"), "term") == ["Łódź"]
    assert texts(search(explorer, "RIVIERE"), "class") == ["a Rivière"]
    assert texts(search(explorer, "RIVIERE", "a town"), "class") == []


def test_a_property_is_found_by_its_label_or_its_local_name(explore):
    explorer = explore(TOWNS)
    for typed in ("CHARGE", "mayor"):
        assert texts(search(explorer, typed, "a town"), "property") == [
            "that has a chargé d'affaires"
        ]


def test_the_exact_name_comes_first_and_then_those_that_start_with_it(explore):
    place = search(explore(TOWNS), "athens", "a town")
    assert texts(place, "term") == ["Athens", "Athensville", "A New Athens"]
    assert [(s.text, s.count) for s in place.suggestions if s.kind == "filter"] == [
        ("that matches “athens”", 3)
    ]


@pytest.mark.parametrize("spelling", [EX + "{}", f"<{EX}{{}}>", ":{}"])
def test_an_iri_or_a_prefixed_name_finds_a_value_a_class_or_a_property(explore, spelling):
    explorer = explore(TOWNS)
    assert texts(search(explorer, spelling.format("t3")), "term") == ["Gießen"]
    assert texts(search(explorer, spelling.format("t3"), "a town"), "term") == ["Gießen"]
    assert texts(search(explorer, spelling.format("C42")), "class") == ["a Rivière"]
    assert len(texts(search(explorer, spelling.format("mayor"), "a town"), "property")) == 1
    assert search(explorer, spelling.format("r"), "a town").suggestions == []
    assert search(explorer, spelling.format("absent")).suggestions == []


def test_a_value_that_is_not_on_screen_is_found(europe):
    place = europe.visit(follow(europe, "a city").query)
    assert "Zürich" not in [*texts(place, "term"), *place.labels.values()]
    assert texts(europe.visit(place.query, View(find="zurich")), "term") == ["Zürich"]


def test_a_rare_class_that_is_not_on_screen_is_found(europe):
    assert "a desert" not in texts(europe.visit(view=View(suggestions=5)), "class")
    assert texts(search(europe, "desert", suggestions=5), "class") == ["a desert"]


def test_a_filter_counts_every_match_though_few_are_listed(explore):
    place = search(explore(TOWNS), "e", "a town", suggestions=2)
    assert len(texts(place, "term")) == 2 and "term" in place.more
    assert [s.count for s in place.suggestions if s.kind == "filter"] == [6]


def test_typed_filters_are_offered_only_on_the_scale_that_the_data_has(explore):
    explorer = explore(TOWNS)
    cases = [
        ("population", "> 1000000", "above 1,000,000", {"t2"}),
        ("population", "1990..2000", "between 1990 and 2000", {"t3"}),
        ("population", "<= 670k", "at most 670,000", {"t1", "t3"}),
        ("population", "unkn", "that matches “unkn”", {"t4"}),
        ("founding date", "1990..2000", "between 1990 and 2000", {"t2", "t3"}),
        ("founding date", "before 1995", "before 1995", {"t1"}),
        ("founding date", "1 June 1995", "on 1 June 1995", {"t2"}),
        ("founding date", "after 2000-12-30", "after 30 December 2000", {"t3"}),
    ]
    for variable, typed, text, towns in cases:
        place = search(explorer, typed, "a town", f"that has a {variable}")
        [link] = [s for s in place.suggestions if s.kind == "filter"]
        assert (link.text, link.count, link.value) == (text, len(towns), typed)
        assert {row[0] for row in explorer.visit(link.query).result.rows} == set(map(ex, towns))
    assert search(explorer, "> 1e9", "a town", "that has a population").suggestions == []


def test_signs_that_mean_something_to_a_regular_expression_or_to_sparql_are_plain_text(explore):
    odd = ["a.c", "[x", "(y", "\\d", '"}#', "$^", "?*+", "a|b", "{2}", "&&", "\\u0022", "--", "'"]
    escaped = (text.replace("\\", "\\\\").replace('"', '\\"') for text in [*odd, "abc", "5"])
    explorer = explore(
        "".join(f':n{i} a :Note ; rdfs:label "{t}" .' for i, t in enumerate(escaped))
    )
    for text in odd:
        assert texts(search(explorer, text, "a note"), "term") == [text]


@pytest.mark.parametrize(
    "text", ["\u0301", "x" * 200, "ae " * 66, "x" * 5000, ">", "\x00", "\ud800"]
)
def test_odd_text_finds_nothing_and_breaks_nothing(explore, text):
    place = search(explore(TOWNS), text, "a town")
    assert place.result.total == 9 and place.counts_exact
    assert texts(place, "term") == []
