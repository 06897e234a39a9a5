"""Which properties give the classes of a file, a store, an archive and an endpoint."""

from contextlib import closing

import pytest

from acn.navigation.explorer import ExplorerOptions
from acn.opening import make_store
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE
from acn.schema.schema import DeclaredSchema
from acn.sparql.importing import read_sparql
from navigator.cli import main
from tests.support.engine import Plain
from tests.support.graphs import EX, HEADER, ex, explorer_of, follow, texts
from tests.support.servers import oxigraph_server

PREFIXES = f"""{HEADER} @prefix wdt: <http://www.wikidata.org/prop/direct/> .
    @prefix wikibase: <http://wikiba.se/ontology#> . @prefix own: <{EX}prop/direct/> .
"""
TOWNS = """:a {0} :Town ; :near :b . :b {0} :Town . :c {0} :Port . :Port {1} :Town .
    :a a wikibase:Item . :b a wikibase:Item . :c a wikibase:Item .
    :page a <http://schema.org/Article> .
"""
OWN = """:P1 rdfs:label "instance of"@en ; wikibase:directClaim own:P1 .
    :P2 rdfs:label "subclass of"@en ; wikibase:directClaim own:P2 .
"""
GRAPHS = {
    "wikidata": (TOWNS.format("wdt:P31", "wdt:P279"), DeclaredSchema()),
    "another wikibase": (TOWNS.format("own:P1", "own:P2") + OWN, DeclaredSchema()),
    "declared": (TOWNS.format(":kind", ":under"), DeclaredSchema(ex("kind"), ex("under"))),
    "half declared": (TOWNS.format("wdt:P31", ":under"), DeclaredSchema(subclass=ex("under"))),
}


def written(folder, turtle):
    (folder / "graph.ttl").write_text(PREFIXES + turtle)
    return folder / "graph.ttl"


@pytest.fixture(params=["file", "store", "archive", "endpoint"])
def location(request, tmp_path):
    """Gives the place of a graph as each kind of source."""

    def location(path):
        match request.param:
            case "store":
                make_store([path], tmp_path / "store")
                return tmp_path / "store"
            case "archive":
                arguments = ["archive", "create", str(tmp_path / "graph.nav"), str(path)]
                main(arguments, standalone_mode=False)
                return tmp_path / "graph.nav"
            case "endpoint":
                url = (server := oxigraph_server(path)).__enter__()
                request.addfinalizer(lambda: server.__exit__(None, None, None))
                return url
        return path

    return location


@pytest.mark.slow
@pytest.mark.parametrize("name", GRAPHS)
def test_every_kind_of_source_has_the_classes_of_its_schema(tmp_path, location, name):
    turtle, declared = GRAPHS[name]
    path, options = written(tmp_path, turtle), ExplorerOptions(schema=declared)
    with closing(explorer_of(location(path), timeout=120, options=options)) as explorer:
        classes = [(s.text, s.count) for s in explorer.visit().suggestions if s.kind == "class"]
        assert classes == [("a town", 2), ("a port", 1)]
        for clicks, sentence, things in (
            (["a town"], "give me every town", "ab"),
            (["a town", "with subclasses"], "give me every town (of any kind)", "abc"),
            (["a town", "a"], "give me the town a", "a"),
        ):
            place = follow(explorer, *clicks)
            assert place.sentence == sentence
            assert set(place.result.rows) == {(ex(own),) for own in things}
            assert {row[:1] for row in Plain(path).rows(place.sparql)} == set(place.result.rows)
        assert texts(follow(explorer, "that is near something"), "class") == ["a town"]
        assert explorer.describe(ex("c")).classes == [(ex("Port"), "port")]
        by_rdf_type = read_sparql("SELECT ?x { ?x a <http://wikiba.se/ontology#Item> }", {})
        assert explorer.visit(by_rdf_type).result.total == 3


def test_a_graph_that_only_quotes_some_items_keeps_rdf_type(tmp_path):
    turtle = ":a a :Coin . :b a :Coin . :c wdt:P31 :Town . :d wdt:P31 :Town ."
    with closing(explorer_of(written(tmp_path, turtle))) as explorer:
        assert texts(explorer.visit(), "class") == ["a coin"]


def test_declaring_rdf_type_turns_detection_off(tmp_path):
    options = ExplorerOptions(schema=DeclaredSchema(TYPE))
    with closing(
        explorer_of(written(tmp_path, GRAPHS["wikidata"][0]), options=options)
    ) as explorer:
        assert texts(explorer.visit(), "class") == ["an item", "an article"]


def test_an_export_of_wikidata_has_its_classes(data):
    path = data / "graphs/wikidata-excerpt.ttl.gz"
    query = (
        "SELECT ?c (COUNT(*) AS ?n) { ?x <http://www.wikidata.org/prop/direct/P31> ?c } GROUP BY ?c"
    )
    with closing(explorer_of(path, timeout=120)) as explorer:
        offered = {s.term: s.count for s in explorer.visit().suggestions if s.kind == "class"}
    assert offered == {kind: int(count.value) for kind, count in Plain(path).rows(query)}
    assert Iri("http://www.wikidata.org/entity/Q5") in offered
