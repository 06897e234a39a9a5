"""The public Python API, as docs/python.md gives it."""

import pytest
import rdflib

import acn
from acn.query.permalink import decode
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
        "steps, top": lambda: lands.relax("SELECT * { ?a a :City }", steps=-1),
        "one endpoint": lambda: acn.KnowledgeGraph(),
        "no object": lambda: acn.neighbors_in_table({"a": []}, "b"),
    }
    for message, attempt in attempts.items():
        with pytest.raises(acn.InputError, match=message):
            attempt()


def test_the_example_in_the_docs_runs(data, pytestconfig, monkeypatch, capsys):
    page = (pytestconfig.rootpath / "docs/python.md").read_text("utf-8")
    monkeypatch.chdir(data / "mondial")
    exec(page.partition("```python")[2].partition("```")[0], {})
    printed = capsys.readouterr().out
    assert printed.startswith("give me every country that has as neighbor Peru 5 [")
    assert "\n2 ['Bolivia'] is a country" in printed
    assert "2 ['George'] ['kid']" in printed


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
