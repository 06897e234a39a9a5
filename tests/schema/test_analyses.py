"""One graph, written with rdf:type and with Wikidata's P31, gives the same analyses."""

import json
import random
from contextlib import ExitStack, closing
from xml.etree.ElementTree import fromstring

import pyoxigraph
import pytest
from click.testing import CliRunner

from acn.completion.knowledge import FUNCTIONAL, IndexedGraph
from acn.completion.method import METHODS
from acn.completion.predictor import Asked, Predictor, Showing
from acn.linkkeys.alignment import EDOAL
from acn.linkkeys.queries import GRAPHS
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing, SimilaritySearch
from acn.opening import open_sources
from acn.query import permalink
from acn.rdf.graph import Graph
from acn.rdf.vocabulary import TYPE
from acn.schema.wikibase import WIKIDATA_SCHEMA
from acn.sparql.importing import read_to_relax
from navigator.catalog import Catalog
from navigator.cli import main
from navigator.web import create_app
from tests.completion.test_constraints import OWL, THESAURUS
from tests.neighbors.test_endpoints import remote
from tests.support.completion import write_splits
from tests.support.engine import Plain, tangle
from tests.support.graphs import EX, HEADER, ex, explorer_of
from tests.support.linking import ntriples, people, words
from tests.support.servers import oxigraph_server
from tests.support.virtuoso import virtuoso_server

P31, P279 = str(WIKIDATA_SCHEMA.type), str(WIKIDATA_SCHEMA.subclass)
EVERYTHING = Listing(top=0, members=10_000, features=5)
HIERARCHY = """
:A rdfs:subClassOf :AB . :B rdfs:subClassOf :AB . :AB rdfs:subClassOf :Top . :C rdfs:subClassOf :D .
:D rdfs:subClassOf :C, :Top . :p rdfs:subPropertyOf :pq . :q rdfs:subPropertyOf :pq .
:e0 a :A . :e1 a :AB .
"""
QUESTIONS = [
    "?x a :A ; :p ?y",
    "?x a :AB ; :q [ a :C ]",
    "?x a/rdfs:subClassOf* :AB ; :r ?y . ?y a :B",
]


def as_wikibase(text):
    return (
        text.replace(" a/", f" {P31}/").replace(" a ", f" {P31} ").replace("rdfs:subClassOf", P279)
    )


def both(folder, turtle, name="graph"):
    paths = [folder / kind / f"{name}.ttl" for kind in ("rdfs", "wikibase")]
    for path, text in zip(paths, (turtle, as_wikibase(turtle)), strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    return paths


def graph(seed):
    return tangle(seed).replace("_:", ":x") + HIERARCHY


def groups(found):
    return sorted((c.distance, sorted(map(str, c.members)), len(c.dropped)) for c in found.concepts)


def relaxed(finder, question):
    text = f"PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> SELECT ?x {{ {question} }}"
    return finder.relax(read_to_relax(text, {"": EX}).query, EVERYTHING)


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_neighbors_and_almost_matches_are_the_same_and_each_query_gives_its_extent(tmp_path, seed):
    paths = both(tmp_path, graph(seed))
    with ExitStack() as stack:
        rdfs, wikibase = (
            SimilaritySearch(stack.enter_context(closing(explorer_of(path)))) for path in paths
        )
        pairs = [
            [own.similar([ex("e0")], options, EVERYTHING) for own in (rdfs, wikibase)]
            for options in (
                SearchOptions(),
                SearchOptions(depth=2, threads=1),
                SearchOptions(same_class=True),
                SearchOptions(rdfs=False),
            )
        ]
        pairs += [(relaxed(rdfs, own), relaxed(wikibase, as_wikibase(own))) for own in QUESTIONS]
    plain = Plain(paths[1])
    for expected, found in pairs:
        assert groups(found) == groups(expected)
        for concept in found.concepts:
            assert set(plain.rows(concept.sparql)) == set(concept.extent)
    # Without inference, nothing is "of any kind", so even the words agree.
    assert [c.text for c in pairs[3][1].concepts] == [c.text for c in pairs[3][0].concepts]


def test_rdf_type_is_an_ordinary_property_of_a_wikibase(tmp_path):
    (path := tmp_path / "graph.ttl").write_text(
        f"{HEADER} :a {P31} :A ; a :Odd . :b {P31} :A, :Odd . :c {P31} :B ."
        " :p rdfs:domain :A . :c :p 1 ."
    )
    with closing(explorer_of(path)) as explorer:
        finder = SimilaritySearch(explorer)
        assert relaxed(finder, "?x a :Odd").concepts[0].members == [(ex("a"),)]
        nearest = finder.similar([ex("a")], SearchOptions(), EVERYTHING).concepts[0]
    assert (nearest.members, nearest.distance) == ([(ex("b"),)], 2)


@pytest.mark.slow
@pytest.mark.parametrize("server", [oxigraph_server, virtuoso_server])
def test_an_endpoint_generalises_in_a_hierarchy_too_large_to_fetch(tmp_path, server):
    lines = [f":n{n} rdfs:subClassOf :m{n} ." for n in range(6_000)]
    for n in range(5):
        own = f":a{n} a :Volcano{n} ; :in :land{n} . :b{n} a :Hill{n} ; :in :land{n} ."
        lines += [own, f":c{n} :in :land{n} . :Volcano{n} rdfs:subClassOf :Peak{n} ."]
        lines += [f":{kind}{n} rdfs:subClassOf :Mountain{n} ." for kind in ("Peak", "Hill")]
    random.Random(0).shuffle(lines)
    path = both(tmp_path, HEADER + "\n".join(lines))[1]
    with remote(path, server) as explorer:
        finder = SimilaritySearch(explorer)
        for n in range(5):
            nearest = finder.similar([ex(f"a{n}")], SearchOptions(), EVERYTHING).concepts[0]
            assert (nearest.members, nearest.distance) == ([(ex(f"b{n}"),)], 2)
            assert nearest.exact and f"mountain{n}" in nearest.text.replace(" ", "").lower()
            found = relaxed(finder, as_wikibase(f"?x a :Peak{n} ; :in :land{n}")).concepts
            assert [c.members for c in found[:3]] == [[(ex(f"{own}{n}"),)] for own in "abc"]


@pytest.mark.parametrize(
    "options", [[], ["--class", "A"], ["--analysis", "relational"], ["--depth", "1"]]
)
def test_lattices_are_the_same(tmp_path, options):
    turtle = tangle(2, entities=5, edges=7, values=0).replace("_:", ":x") + ":e0 a :A . :e1 a :B ."
    rdfs, wikibase = (run("lattice", path, "--json", *options) for path in both(tmp_path, turtle))
    assert wikibase == rdfs


def test_link_keys_are_the_same_and_each_query_gives_the_links(tmp_path):
    left, right = (ntriples(own).replace(str(TYPE), "a") for own in people())
    lefts, rights = both(tmp_path, left, "left"), both(tmp_path, right, "right")
    saved, alignment = tmp_path / "keys.json", tmp_path / "links.rdf"
    expected = json.loads(run("link", lefts[0], rights[0], "--json"))
    for pair in ((lefts[1], rights[1]), (lefts[0], rights[1])):
        outputs = ["--save", saved, "-o", alignment, "-o", tmp_path / "found.csv"]
        found = json.loads(run("link", *pair, "--json", *outputs))
        assert without_sparql(found) == without_sparql(expected)
        run("link", *pair, "--keys", saved, "-o", tmp_path / "again.csv")
        assert (tmp_path / "again.csv").read_text() == (tmp_path / "found.csv").read_text()
        links = {row for key in found["keys"] for row in Plain(*pair).rows(key["sparql"])}
        assert len(links) == 30 and all(a.value[-1] == b.value[-1] for a, b in links)
    [restriction] = fromstring(alignment.read_bytes()).iter(f"{{{EDOAL}}}AttributeValueRestriction")
    assert [*restriction[0][0].attrib.values()] == [WIKIDATA_SCHEMA.type.value]


def without_sparql(document):
    if isinstance(document, dict):
        return {key: without_sparql(own) for key, own in document.items() if key != "sparql"}
    return list(map(without_sparql, document)) if isinstance(document, list) else document


@pytest.mark.parametrize("route", ["/api/similar", "/api/relax"])
def test_a_visitors_label_property_names_neighbors_and_almost_matches(tmp_path, route):
    turtle = ':a a :A ; rdfs:label "Ann" . :b a :A ; rdfs:label "Robert" ; :nick "Bobby" .'
    (path := tmp_path / "graph.ttl").write_text(HEADER + turtle)
    query = read_to_relax("SELECT ?x { ?x a :A }", {"": EX}).query
    asked = {"term": str(ex("a")), "q": permalink.encode(query)}
    with closing(Catalog(open_sources([path]))) as catalog:
        client = create_app(catalog).test_client()
        usual, chosen = (
            client.get(route, query_string=asked | more).text
            for more in ({}, {"label": EX + "nick"})
        )
    assert "Robert" in usual and "Bobby" in chosen and "Robert" not in chosen


def test_a_wikibases_own_records_are_not_things_without_a_type(tmp_path):
    paths = [tmp_path / "left.ttl", tmp_path / "right.ttl"]
    for path in paths:
        own = f":{path.stem}"
        lines = (
            f'{own}Item{n} {P31} {own}Kind ; :name "item {code}" .'
            f'{own}Bare{n} :code "bare {code}" .'
            f'{own}Record{n} a <http://wikiba.se/ontology#Statement> ; :code "record {code}" .'
            for n, code in enumerate(words(random.Random(0), 12))
        )
        path.write_text(HEADER + "\n".join(lines))
    [key] = json.loads(run("link", *paths, "--align", "-", "-", "--json"))["keys"]
    store = pyoxigraph.Store()
    for path, name in zip(paths, GRAPHS, strict=True):
        store.load(path=path, to_graph=pyoxigraph.NamedNode(name.value))
    links = {(a.value, b.value) for a, b in store.query(key["sparql"])}
    assert links == {(f"{EX}leftBare{n}", f"{EX}rightBare{n}") for n in range(12)}
    assert key["links"] == 12
    found = json.loads(run("link", *paths, "--json"))["keys"]
    assert {key["left_class"] for key in found} == {f"<{EX}leftKind>", None}


@pytest.mark.slow
@pytest.mark.parametrize("opening", [lambda path: closing(explorer_of(path)), remote])
def test_predictions_are_the_same_and_each_rule_has_its_count(tmp_path, opening):
    paths = both(tmp_path, OWL + HEADER + THESAURUS + ":new a :Concept ; :broader :top .")
    answers = []
    for path, type in zip(paths, (TYPE, WIKIDATA_SCHEMA.type), strict=True):
        with opening(path) as explorer:
            predictor, method, showing = Predictor(explorer), METHODS["default"], Showing(0, 2)
            found = [predictor.values(Asked(ex(e), type), method, showing) for e in ("d0", "new")]
            found.append(predictor.values(Asked(ex("d1"), ex("broader")), method, showing))
        answers.append([{p.fact: round(p.confidence, 6) for p in own.predictions} for own in found])
        plain = Plain(path)
        for rule in (rule for own in found for p in own.predictions for rule in p.rules):
            assert len(plain.rows(rule.sparql)) == rule.support
    assert answers[1] == answers[0]
    assert ["is a category" in own for own in answers[1][:2]] == [False, True]


@pytest.mark.parametrize(
    ("type", "rank"), [(TYPE.value, 1), (WIKIDATA_SCHEMA.type.value, 1), (EX + "kind", 2)]
)
def test_an_evaluation_rules_out_disjoint_classes_in_any_schema(tmp_path, type, rank):
    """Most things are stones, but no cat is one. So the cat that lacks a class is a pet."""
    rows = [(f"cat{n}", type, kind) for n in range(4) for kind in ("Pet", "Cat")]
    rows += [(f"stone{n}", type, "Stone") for n in range(10)]
    write_splits(tmp_path, [rows[0], rows[-1], *rows[1:-1]], held=1)
    report = json.loads(run("evaluate", tmp_path, "--json", "--method", "frequency"))
    assert report["by_direction"]["tails"]["mrr"] == 1 / rank


def test_owl_declares_a_functional_property_by_rdf_type_in_any_schema():
    graph = Graph.of([(ex("p"), TYPE, FUNCTIONAL[0]), (ex("a"), ex("p"), ex("b"))])
    assert IndexedGraph(graph, WIKIDATA_SCHEMA).functional == [graph.label(ex("p"))]
