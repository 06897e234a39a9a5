"""Real clients on a running endpoint: SPARQLWrapper, rdflib's store and a second Navigator."""

import random
import threading
from contextlib import closing, contextmanager

import pytest
import rdflib
import SPARQLWrapper as wrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from werkzeug.serving import make_server

from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.navigation.conftest import flat_blanks  # noqa: F401
from tests.navigation.test_walks import PATIENCE, assert_alike, generated_walks, oracle_for
from tests.support.graphs import explorer_of
from tests.support.walks import walk
from tests.web.reading import LANDS

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@contextmanager
def endpoint_of(path):
    with closing(Catalog(open_sources([path]), timeout=PATIENCE)) as catalog:
        server = make_server("127.0.0.1", 0, create_app(catalog), threaded=True)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.port}/endpoint/{catalog.default}"
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def url():
    with endpoint_of(LANDS) as url:
        yield url


@pytest.fixture(scope="module")
def lands():
    return rdflib.Graph().parse(LANDS)


@pytest.mark.parametrize("only_accept", [False, True])
@pytest.mark.parametrize(
    ("method", "body"),
    [("GET", wrapper.URLENCODED), ("POST", wrapper.URLENCODED), ("POST", wrapper.POSTDIRECTLY)],
)
def test_sparqlwrapper_gets_each_of_its_formats(url, lands, method, body, only_accept):
    def converted(query, format):
        client = wrapper.SPARQLWrapper(url, returnFormat=format)
        client.setMethod(method)
        client.setRequestMethod(body)
        client.setOnlyConneg(only_accept)
        client.setQuery(query)
        return client.queryAndConvert()

    size, count = str(len(lands)), "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
    assert converted(count, "json")["results"]["bindings"][0]["n"]["value"] == size
    assert converted(count, "xml").getElementsByTagName("literal")[0].firstChild.data == size
    assert converted(count, "csv").decode().split() == ["n", size]
    assert converted(count, "tsv").decode().split() == ["?n", size]
    assert converted("ASK {}", "json")["boolean"] is True
    for format in ("xml", "rdf+xml", "json-ld", "turtle", "n3"):
        graph = converted("CONSTRUCT WHERE { ?s ?p ?o }", format)
        graph = rdflib.Graph().parse(data=graph) if isinstance(graph, bytes) else graph
        assert len(graph) == len(lands)
    with pytest.raises(wrapper.SPARQLExceptions.QueryBadFormed, match="line 1"):
        converted("SELECT * { ?s }", "json")


@pytest.mark.parametrize("format", ["xml", "json"])
@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_rdflib_s_store_reads_the_graph_of_the_file(url, lands, method, format):
    def ground(graph):
        return {t for t in graph if not any(isinstance(term, rdflib.BNode) for term in t)}

    remote = rdflib.Graph(SPARQLStore(url, method=method, returnFormat=format, context_aware=False))
    assert len(remote) == len(lands) and ground(remote) == ground(lands)
    assert all(triple in remote for triple in sorted(ground(lands))[::15])
    query = "SELECT ?c (COUNT(*) AS ?n) { ?s a ?c } GROUP BY ?c"
    assert set(remote.query(query)) == set(lands.query(query))


def assert_a_second_navigator_agrees(path, visited):
    with endpoint_of(path) as url, closing(explorer_of(url, timeout=PATIENCE)) as remote:
        # Which ways are frequent is told from a sample, which is taken differently over SPARQL.
        with closing(explorer_of(path)) as local, pytest.MonkeyPatch.context() as patch:
            conventions = local.schema.conventions
            patch.setattr("acn.backends.connection.detect_conventions", lambda *_: conventions)
            remote.context()
        assert remote.source.dialect.name == "navigator"
        for place, view in visited:
            assert_alike(place, remote.visit(place.query, view), view)


@pytest.mark.slow
@pytest.mark.usefixtures("flat_blanks")
def test_a_second_navigator_has_the_places_of_a_generated_graph(tmp_path):
    visited = generated_walks(0, path := tmp_path / "graph.trig", 1)
    assert_a_second_navigator_agrees(path, visited)


@pytest.mark.slow
@pytest.mark.usefixtures("flat_blanks")
def test_a_second_navigator_has_the_places_of_a_real_graph(data):
    with closing(explorer_of(path := data / "mondial/world.ttl.gz", timeout=PATIENCE)) as local:
        visited = list(walk(local, oracle_for(local, path), random.Random(1), 10, probes=0))
    assert_a_second_navigator_agrees(path, visited)
