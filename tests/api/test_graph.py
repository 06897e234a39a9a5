"""What one graph tells, on a file and behind a login, against hand-written SPARQL."""

import gc
import weakref

import pyshacl
import pytest
import rdflib

import acn
from tests.support.chat import chat_server, large_cities
from tests.support.completion import WITHOUT_KATE
from tests.support.engine import Plain
from tests.support.graphs import HEADER, ex
from tests.web.reading import LANDS

PREFIXES = f"PREFIX : <{ex('').value}> PREFIX rdf: <{rdflib.RDF}> PREFIX rdfs: <{rdflib.RDFS}>"
SHAPES = """PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#>
:Shape sh:targetClass :Country ; sh:property [ sh:path :capital ; sh:minCount 1 ] ."""


def rows(pattern, select="*"):
    return Plain(LANDS).rows(f"{PREFIXES} SELECT {select} {{ {pattern} }}")


def test_search_finds_labels_slips_and_properties(lands, plain):
    hits = plain(lands.search("newport"))
    assert {(hit.entity,) for hit in hits} == set(rows('?x rdfs:label "Newport"@en'))
    assert not hits.more and lands.search("newport", top=1).more
    assert lands.search("Southlnad")[0].entity == ex("south")
    assert lands.search("Pays du Nord", language="fr")[0].name == "Pays du Nord"
    assert lands.search("located", kind="property")[0].entity == ex("locatedIn")
    assert not plain(lands.search("zzz"))


def test_a_description_has_every_fact_in_both_directions(lands, plain):
    found = plain(lands.describe("Northland"))
    stated = {(p, False, o) for p, o in rows(":north ?p ?o FILTER(?p != rdf:type)", "?p ?o")}
    stated |= {(p, True, s) for p, s in rows("?s ?p :north", "?p ?s")}
    assert {(row.property, row.inverse, v.term) for row in found for v in row.values} == stated
    assert [kind for kind, _ in found.classes] == [ex("Country")]
    assert all(lands.place(row.query).total == row.count for row in found)
    assert 2_500_000 in list(lands.describe("Frost").to_pandas()["value"])


def test_a_comparison_splits_the_values_of_two_things(lands, plain):
    found = plain(lands.compare("Southland", ex("east")))
    one, other = (set(rows(f"{name} ?p ?o", "?p ?o")) for name in (":south", ":east"))
    for side, expected in {
        "left": one - other,
        "shared": one & other,
        "right": other - one,
    }.items():
        own = (line for line in found if not line.way[0].inverse)
        assert {(x.property, v.term) for x in own for v in getattr(x, side).values} == expected
    assert set(Plain(LANDS).rows(found.concept.sparql)) == {(ex("south"),), (ex("east"),)}


def test_the_overview_counts_classes_and_their_links(lands, plain):
    found = plain(lands.overview())
    assert {kind.term: kind.count for kind in found} == {
        ex(name): len(rows(f"?x a :{name}")) for name in ("City", "Country")
    }
    links = [(kind, link) for kind in found for link in kind.links]
    assert len(links) == 3
    for kind, link in links:
        assert link.count == len(rows(f"?x a {kind.term}; {link.property} [ a {link.target} ]"))


def test_a_profile_counts_who_has_each_property(lands, plain):
    found = plain(lands.profile("country"))
    assert {ex("capital"), ex("neighbor"), ex("founded")} <= {row.property for row in found}
    for row in found:
        facts = rows(f"?x a :Country; {row.property} ?y", "?x")
        counts = row.facts.count, row.having.count, row.lacking.count
        assert counts == (len(facts), len(set(facts)), 4 - len(set(facts)))


def test_shapes_are_taken_in_any_form_and_judged_as_by_pyshacl(lands, plain, tmp_path):
    (file := tmp_path / "shapes.ttl").write_text(SHAPES)
    parsed = rdflib.Graph().parse(file)
    _, report, _ = pyshacl.validate(rdflib.Graph().parse(LANDS), shacl_graph=parsed)
    expected = set(report.objects(None, rdflib.SH.focusNode))
    for shapes in (file, [str(file)], SHAPES, parsed, acn.read_shapes(file)):
        found = plain(lands.check(shapes=shapes, report=True))
        assert found.conforms is False and "ValidationReport" in found.report
        assert {term.to_rdflib() for term in found[0].entities} == expected != set()


def test_the_data_conforms_to_its_own_shapes(lands):
    mined = lands.shapes()
    assert "minCount" in mined and lands.check(shapes=mined).conforms
    shapes = rdflib.Graph().parse(data=mined)
    assert pyshacl.validate(rdflib.Graph().parse(LANDS), shacl_graph=shapes)[0]


def test_a_check_finds_a_slip_in_the_graph_and_on_its_entity(tmp_path, plain):
    sound = "".join(f":t{n} a :Town; :size {n + 100} .\n" for n in range(30))
    (path := tmp_path / "a.ttl").write_text(
        f'{HEADER}{sound}:odd a :Town; :size "x"^^xsd:integer .'
    )
    with acn.KnowledgeGraph(path) as graph:
        [problem] = plain(graph.check())
        assert (problem.kind, problem.entities) == ("ill-typed", [ex("odd")])
        assert len(graph.check(":odd")) == 1 and not graph.check(":t1")


def test_the_older_results_are_plain_too(lands, plain):
    assert plain(lands.connect("Ember", "Dawn"))[0].length == 4
    assert plain(lands.ask("which cities are in Northland"))[0].count == 2
    near = plain(lands.relax("SELECT ?c { ?c a <http://example.org/City> }", order="steps"))
    assert set(near[0].extent) == set(rows("?c a :City"))
    similar = plain(lands.similar("Pays du Sud", language="fr"))
    assert similar.named(similar[0]) == "Eastland" and "voisin" not in repr(similar)
    assert set(similar[0].extent) == {(ex("south"),), (ex("east"),)}
    plain(lands.predict("Île Seule", "neighbor"))


def test_neighbors_do_not_keep_their_graph_alive():
    with acn.KnowledgeGraph(LANDS) as graph:
        found, context = graph.similar("Frost"), weakref.ref(graph._finder().prepare())
    del graph
    gc.collect()
    assert context() is None and found[0].extent


def test_a_model_adds_its_reading_and_is_sent_its_key(lands):
    with chat_server() as chat:
        chat.script = large_cities()
        found = lands.ask("large cities", model=acn.LanguageModel(chat.url, "any", "k3y"))
    assert chat.requests[0].headers["Authorization"] == "Bearer k3y"
    assert Plain(LANDS).rows(found[-1].sparql)[0][0] == ex("frost") and found[-1].by_model


def test_a_batch_answers_each_triple_in_its_place(tmp_path):
    (path := tmp_path / "a.ttl").write_text(WITHOUT_KATE)
    triples = [("Charlotte", "parent", None), ("Nobody", "parent", None), ("a", "b", "c")]
    with acn.KnowledgeGraph(path) as graph:
        one, unknown, closed, back = graph.predict_many([*triples, (None, ex("parent"), "Kate")])
        fact = ex("Charlotte"), ex("parent"), ex("Kate")
        assert one[0].triple() == back[0].triple() == fact
        assert "Nobody" in str(unknown) and isinstance(closed, acn.InputError)
        left = graph.predict("Charlotte", "parent", rejected=[fact])
        assert fact not in [guess.triple() for guess in left]


@pytest.mark.parametrize(
    ("message", "attempt"),
    [
        ("kind must be one of", lambda graph: graph.search("a", kind="class")),
        ("no text to search", lambda graph: graph.search(3)),
        ("top must be at least 1", lambda graph: graph.check(top=0)),
        ("two different", lambda graph: graph.compare("Frost", "Frost")),
        ("nearest are: Country", lambda graph: graph.profile("Countrx")),
        ("need shapes", lambda graph: graph.check(report=True)),
        ("is no shapes", lambda graph: graph.check(shapes=[])),
        ("either an entity or shapes", lambda graph: graph.check("Frost", shapes=SHAPES)),
        ("^The text of the shapes, line 2", lambda graph: graph.check(shapes=SHAPES + " :a")),
        ("order must be", lambda graph: graph.similar("Frost", order="steps")),
        ("no triple of terms", lambda graph: graph.predict("Frost", rejected=[("a", "b", "c")])),
    ],
)
def test_a_bad_argument_is_named(message, attempt):
    with acn.KnowledgeGraph(LANDS) as graph, pytest.raises(acn.InputError, match=message):
        attempt(graph)
