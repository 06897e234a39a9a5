"""What a place suggests, and with which counts."""

from acn.navigation.place import View
from tests.support.graphs import ex, follow, texts

# Ferré, "Conceptual Navigation in Large Knowledge Graphs", section 3.2, and a fourth pest.
PLANTS = """
:ageratumConyzoides a :Plant, :Toxic ; :treats :aspergillusFlavus .
:chromolaenaOdorata a :Plant, :Toxic ; :treats :aspergillusOchraceus .
:aspiliaAfricana a :Plant, :Toxic ; :treats :aspergillusParasiticus .
:harmlessPlant a :Plant ; :treats :otherPest .
:aspergillusFlavus a :Pest ; :isFoundIn :Namibia .
:aspergillusOchraceus a :Pest, :AttacksPeanut ; :isFoundIn :Nigeria .
:aspergillusParasiticus a :Pest, :AttacksPeanut ; :isFoundIn :Benin .
:otherPest a :Pest ; :isFoundIn :Namibia .
:Namibia a :Country . :Nigeria a :Country ; :possesses :chromolaenaOdorata .
:Benin a :Country ; :possesses :aspiliaAfricana .
:Unused a rdfs:Class .
"""


def index_of(place):
    kinds = ("class", "property", "inverse", "variable")
    return {(s.kind, s.term): s.count for s in place.suggestions if s.kind in kinds}


def test_the_index_of_the_papers_running_query(explore):
    place = follow(explore(PLANTS), "a plant", "a toxic", "that treats something")
    assert set(place.result.rows) == {
        (ex("ageratumConyzoides"), ex("aspergillusFlavus")),
        (ex("chromolaenaOdorata"), ex("aspergillusOchraceus")),
        (ex("aspiliaAfricana"), ex("aspergillusParasiticus")),
    }
    index = {key: n for key, n in index_of(place).items() if not key[1].value.endswith("#type")}
    assert index == {
        ("class", ex("Pest")): 3,
        ("property", ex("isFoundIn")): 3,
        ("inverse", ex("treats")): 3,
        ("class", ex("AttacksPeanut")): 2,
    }


def test_the_papers_cycle_is_closed_by_a_co_reference(explore):
    clicks = ["a plant", "that treats something", "that is found in something"]
    place = follow(explore(PLANTS), *clicks, "that possesses something", "that same plant")
    assert {row[2] for row in place.result.rows} == {ex("Benin"), ex("Nigeria")}


def test_the_first_place_offers_the_classes_in_use_by_count_or_by_name(explore):
    explorer = explore(PLANTS)
    classes = [s for s in explorer.visit().suggestions if s.kind == "class"]
    assert [s.count for s in classes] == [4, 4, 3, 3, 2, 1]
    assert ex("Unused") not in {s.term for s in classes}
    by_name = explorer.visit(view=View(by_name=True, suggestions=3))
    assert texts(by_name, "class") == ["an attacks peanut", "a class", "a country"]
    assert "class" in by_name.more


def test_a_value_counts_the_things_that_it_hangs_from(europe, europe_oracle):
    place = follow(europe, "a city", "that is the city of something", "a country")
    best = next(s for s in place.suggestions if s.kind == "term")
    cities = [t for t in europe_oracle.at[0][best.term] if t[1].value.endswith("#hasCity")]
    assert (best.text, place.counted(best.count)) == ("Russia", f"{len(cities)} cities")


def test_a_chosen_value_can_be_replaced_in_place(explore):
    explorer, clicks = explore(PLANTS), ["a pest", "that is found in something", "Benin"]
    assert texts(follow(explorer, *clicks), "term") == ["Namibia", "Nigeria"]
    place = follow(explorer, *clicks, "Namibia")
    assert set(place.result.rows) == {(ex("aspergillusFlavus"),), (ex("otherPest"),)}


def test_a_negation_that_would_leave_nothing_is_not_offered(explore):
    explorer = explore(PLANTS)
    assert "not" not in texts(follow(explorer, "a pest", "that is found in something"), "operator")
    place = follow(explorer, "a country", "that possesses something", "not")
    assert place.result.rows == [(ex("Namibia"),)]


def test_choosing_a_blank_node_inserts_its_description(explore):
    explorer = explore(":a :had [ a :Census ; :year 1950 ] . :b :had [ a :Census ; :year 1960 ] .")
    [link] = [
        s for s in explorer.visit().suggestions if s.term == ex("had") and s.kind == "property"
    ]
    place = explorer.visit(link.query)
    assert sorted(texts(place, "term")) == ["a census, 1950", "a census, 1960"]
    [chosen] = [s for s in place.suggestions if s.text == "a census, 1960"]
    after = explorer.visit(chosen.query)
    assert [row[0] for row in after.result.rows] == [ex("b")]
    assert "_:" not in after.sparql


def test_the_neighbors_of_germany_with_a_large_capital(europe, europe_oracle):
    place = follow(
        europe,
        *("a country", "that has a neighbor", "find: germ", "Germany", "focus: country"),
        *("that has a capital", "that has a population", "find: > 1000000", "above 1,000,000"),
    )
    assert place.sentence == (
        "give me every country that has as neighbor Germany "
        "and whose capital has a population above 1,000,000"
    )

    def linked(node, name):
        return [o for _, p, o in europe_oracle.at[0][node] if p.value.endswith(f"#{name}")]

    expected = {
        (country, capital, people)
        for country in linked(europe.find("Germany"), "neighbor")
        for capital in linked(country, "capital")
        for people in linked(capital, "population")
        if int(people.value) > 1_000_000
    }
    assert set(place.result.rows) == expected
    assert {"France", "Paris"} <= set(place.labels.values())
