"""The public Python API, as docs/python.md gives it."""

from dataclasses import replace

import pytest
import rdflib

import acn
from acn.query.permalink import decode
from acn.rdf.values import INTEGER
from tests.support.graphs import ex
from tests.web.reading import LANDS


@pytest.fixture(scope="module")
def lands():
    with acn.KnowledgeGraph(LANDS) as graph:
        yield graph


def test_every_public_name_is_there():
    assert all(getattr(acn, name).__name__ == name for name in acn.__all__)
    assert not hasattr(acn, "Finder")


def test_a_concept_has_its_extents_its_measures_and_its_intent(lands):
    found = lands.similar("Southland", top=2)
    nearest, following = found.concepts
    assert nearest.members == [(ex("east"),)]
    assert set(nearest.extent) == {(ex("east"),), (ex("south"),)}
    assert (nearest.distance, nearest.size, found.labels[ex("east")]) == (2, 1, "Eastland")
    assert nearest.text == "is a country that has as neighbor Northland"
    assert nearest.features[0].text == "has as neighbor Northland"
    assert "whose capital is located in that same country" in lands.sentence(nearest.intent)
    assert nearest.similarity > 2
    assert lands.sparql(nearest.query) == nearest.sparql
    assert decode(lands.permalink(nearest.query)) == nearest.query
    assert not following <= nearest


def test_candidates_and_properties_are_named_as_entities_are(lands):
    found = lands.similar(":frost", candidates=["Dawn", ex("isle")], ignore="located in")
    assert [concept.members for concept in found.concepts] == [[(ex("dawn"),)], [(ex("isle"),)]]
    assert all("located" not in f.text for c in found.concepts for f in c.features)
    found = lands.similar("Frost", "Northland", fixed={1: "Southland"})
    assert found.concepts[0].members == [(ex("ember"), ex("south"))]


def test_a_query_is_relaxed_from_its_text_or_its_tree(lands):
    found = lands.relax("SELECT ?c { ?c a :City ; :population ?n FILTER(?n > 1300000) }", steps=1)
    assert [(c.members, len(c.dropped)) for c in found.concepts[:2]] == [
        ([(ex("frost"),)], 0),
        ([(ex("ember"),)], 1),
    ]
    assert set(lands.relax(found.concepts[1].query).concepts[0].members) == {
        (ex("frost"),),
        (ex("ember"),),
    }


def test_bad_input_raises_one_kind_of_error(lands):
    attempts = {
        "nearest labels are: Frost": lambda: lands.similar("Frots"),
        "nearest are: capital": lambda: lands.similar("Frost", ignore=["capitol"]),
        "depth must be": lambda: lands.similar("Frost", depth=0),
        "fixed place": lambda: lands.similar("Frost", fixed={3: "Dawn"}),
        "must have 1": lambda: lands.similar("Frost", candidates=[("Dawn", "Ember")]),
        "not valid SPARQL": lambda: lands.relax("every city"),
        "steps must be at least 0, not -1": lambda: lands.relax(
            "SELECT * { ?a a :City }", steps=-1
        ),
        "one endpoint": lambda: acn.KnowledgeGraph(),
        "no object": lambda: acn.neighbors_in_table({"a": []}, "b"),
    }
    for message, attempt in attempts.items():
        with pytest.raises(acn.InputError, match=message):
            attempt()


def test_the_example_in_the_docs_runs(pytestconfig, capsys):
    page = (pytestconfig.rootpath / "docs/python.md").read_text("utf-8")
    exec(page.partition("```python")[2].partition("```")[0], {})
    printed = capsys.readouterr().out
    assert "\ngive me every country that has as neighbor Peru 5 [" in printed
    assert "\n['Charlotte', 'George'] ['kid']" in printed


def test_a_question_is_built_by_naming_suggestions(lands):
    place = lands.place().choose("a country", "capital", "population", "> 1000000")
    assert place.sentence.endswith("country whose capital has a population above 1,000,000")
    assert {row[0] for row in place.rows} == {ex("north"), ex("south")}
    narrowed = place.move("country").choose("http://example.org/neighbor", "Eastland")
    assert [narrowed.labels[row[0]] for row in narrowed.rows] == ["Northland"]
    assert lands.place(lands.permalink(narrowed.query)) == narrowed
    assert lands.place(place.sparql).total == place.total == 2
    assert lands.place().choose("a city", "count").rows[0][-1].value == "5"
    with pytest.raises(acn.InputError, match="fits 2 suggestions"):
        lands.place().choose("a city", "Newport")
    with pytest.raises(acn.InputError, match="nearest are: a country"):
        lands.place().choose("a contry")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", [rdflib.Graph, rdflib.Dataset])
def test_an_rdflib_graph_answers_as_its_file_does(lands, kind):
    graph = kind()
    graph.parse(LANDS)
    with acn.KnowledgeGraph(graph) as own:
        assert own.place().choose("a city", "population") == lands.place().choose(
            "a city", "population"
        )
        nearest = own.similar(rdflib.URIRef("http://example.org/south")).concepts[0]
        assert nearest.members == [(ex("east"),)]
        assert own.predict(":isle", "neighbor") == lands.predict(":isle", "neighbor")
    for wrong in (rdflib.Graph(), 7):
        with pytest.raises(acn.InputError, match="rdflib graph"):
            acn.KnowledgeGraph(wrong)


def test_a_bare_variable_is_a_class_or_a_property_before_a_value_or_a_function():
    graph = rdflib.Graph().parse(
        data="""@prefix : <http://example.org/> .
        :peru a :Country ; :language :quechua ; :officialLanguage :spanish ; :motto "Firme"@es ."""
    )
    with acn.KnowledgeGraph(graph) as own:
        assert own.place().choose("country").rows == [(ex("peru"),)]
        assert own.place().choose(ex("peru"), "language").rows[0][-1] == ex("quechua")
        assert own.place().choose("country", "motto", "language").rows[0][-1].value == "es"


def test_a_place_and_a_link_stand_for_their_question(lands):
    place = lands.place().choose("a city", "population", "> 1300000")
    for question in (place, place.query, lands.permalink(place)):
        assert lands.sentence(question) == place.sentence
        assert lands.sparql(question) == place.sparql
        assert lands.relax(question).concepts[0].members == list(place.rows)


def test_an_argument_of_the_wrong_kind_is_named(lands):
    for attempt in (
        lambda: lands.similar(["Frost", "Ember"]),
        lambda: lands.place().choose(["a city"]),
    ):
        with pytest.raises(acn.InputError, match="an argument of its own"):
            attempt()
    for attempt in (
        lambda: lands.similar("Frost", 3),
        lambda: lands.predict(None),
        lambda: lands.predict("Frost", 3),
        lambda: lands.relax(3),
    ):
        with pytest.raises(acn.InputError, match=r"(3|None) is no "):
            attempt()
    with pytest.raises(acn.InputError, match="holds no triples"):
        acn.KnowledgeGraph(rdflib.Graph())
    with acn.KnowledgeGraph(LANDS) as closed:
        place = closed.place()
    with pytest.raises(acn.SourceError, match="is closed"):
        place.choose("a city")


def test_terms_go_back_into_rdflib(lands):
    rows = lands.place("SELECT ?s ?p ?o { ?s ?p ?o FILTER(isIRI(?s)) }", limit=1000).rows
    graph = rdflib.Graph().parse(LANDS)
    named = {triple for triple in graph if not any(isinstance(t, rdflib.BNode) for t in triple)}
    converted = {tuple(term.to_rdflib() for term in row) for row in rows}
    assert {frozenset(triple) for triple in named} <= set(map(frozenset, converted))


def test_a_class_in_the_sentence_can_be_counted_as_its_variable_can(lands):
    place = lands.place().choose("a city", "population", "> 1000000")
    assert place.move("city").choose("count").rows == [(acn.Literal("2", INTEGER),)]
    on_class = replace(place.query, focus=(0, 0))
    assert lands.place(on_class).choose("count") == place.move("city").choose("count")


def test_a_value_is_excluded_in_either_sense(lands):
    place = lands.place().choose("a country", "neighbor", "Southland")
    pairs = lands.place("SELECT ?a ?b { ?a a :Country ; :neighbor ?b }").rows
    countries = {row[0] for row in lands.place().choose("a country").rows}
    with_other = {a for a, b in pairs if b != ex("south")}
    without = countries - {a for a, b in pairs if b == ex("south")}
    assert {row[0] for row in place.choose("not").rows} == with_other != without
    assert {row[0] for row in place.choose("no such neighbor").rows} == without


def test_a_column_keeps_its_values_in_a_top_while_its_alternative_is_unfinished(lands):
    top = lands.place().choose("a city", "located in").move("city").choose("population", "highest")
    place = top.move(top.columns[1]).choose("Southland", "or")
    assert place.rows == [(ex("ember"), ex("south"), place.rows[0][2])]


def test_a_reading_of_a_question_is_a_place_that_another_refines():
    with acn.KnowledgeGraph(LANDS) as graph:
        [reading] = graph.ask("which cities are in Northland", top=1).readings
        place = graph.place(reading)
        assert (place.sentence, place.total) == (reading.sentence, 2)
        refined = graph.ask("only those with over a million people", at=place).readings[0]
        assert refined.refines and graph.place(refined).total == 1
        assert graph.ask("blorp zzz") == acn.Readings([], ["blorp", "zzz"])
