"""On real engines that keep a default graph of their own, the data is the union of all graphs."""

from collections import Counter
from contextlib import closing
from dataclasses import replace

import pytest

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.sparql.importing import read_sparql
from acn.sparql.text import read_only
from tests.support.graphs import EX, HEADER, explorer_of, follow, texts
from tests.support.proxy import proxy
from tests.support.servers import oxigraph_server, server_of

DATA = """:d a :Town ; :near :a .
:g { :a a :Town ; :near :b } :h { :b a :Town, :Port ; :near :c } :about { :g :by :ann }
""" + "".join(f":many{n} {{ :item :code {n} }}\n" for n in range(1_200))
QUERIES = [
    "SELECT ?x { ?x a :Town }",
    "SELECT ?x { :d :near+ ?x }",
    "SELECT ?g ?x { GRAPH ?g { ?x a :Town } }",
    "SELECT ?x { GRAPH :h { ?x a :Town } }",
    "SELECT ?x { ?y :near ?x GRAPH :h { ?x a :Town } }",
    "SELECT ?x { ?g :by :ann GRAPH ?g { ?x a :Town } }",
    'SELECT ?x { ?x a :Town FILTER(STR(?x) != "GRAPH") }',
]
ONLY_AS_TEXT = [
    "SELECT ?x FROM :g { ?x a :Town }",
    "SELECT ?g ?x FROM NAMED :h { GRAPH ?g { ?x a :Town } }",
    "SELECT ?x FROM :g FROM NAMED :h { ?y :near ?x GRAPH ?g { ?x a :Port } }",
    "CONSTRUCT { ?x :in ?g } { ?y :near ?x GRAPH ?g { ?x a :Town } }",
    "ASK { :d :near ?x GRAPH :g { ?x a :Town } }",
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("graphs") / "towns.trig").write_text(HEADER + DATA)
    return path


@pytest.fixture(scope="module")
def file(path):
    with closing(explorer_of(path, timeout=120)) as explorer:
        yield explorer


@pytest.fixture(scope="module", params=["oxigraph", "fuseki"])
def server(path, request):
    with server_of(request.param, path, memory=500, merged=False, full_text=False) as server:
        yield server


@pytest.fixture
def remote(server):
    with closing(explorer_of(server.url, timeout=120)) as explorer:
        explorer.context()
        yield explorer


def run(explorer, text):
    table = explorer.source.run(read_only(text, {"": EX}), 100, Deadline.after(60))
    assert table.complete and table.rows, text
    return Counter(frozenset(row.items()) for row in table.rows)


@pytest.mark.slow
def test_steps_see_the_default_graph_and_the_named_ones(remote, file):
    assert texts(remote.visit(), "class") == texts(file.visit(), "class") == ["a town", "a port"]
    assert remote.context().traits.has_graphs
    for text in QUERIES:
        there, here = (one.visit(read_sparql(text, {"": EX})).result for one in (remote, file))
        assert there == here and here.rows, text


@pytest.mark.slow
def test_so_does_a_query_that_runs_as_text_unless_it_names_its_graphs(remote, file):
    for text in QUERIES + ONLY_AS_TEXT:
        assert run(remote, text) == run(file, text), text


def test_so_they_do_behind_a_proxy(server):
    with proxy(server.url) as url, closing(explorer_of(url, timeout=120)) as hidden:
        assert follow(hidden, "a town").result.total == 3


def test_with_too_many_graphs_to_list_a_query_is_right_or_refused(remote, file):
    source = remote.source
    find = replace(source.dialect.find_dataset, most_listed=2)
    source.dialect = replace(source.dialect, find_dataset=find)
    source.expire_graphs()
    for text in QUERIES:
        if find.hides_named and ":ann" in text:
            with pytest.raises(QueryFailedError, match="Name the graph"):
                run(remote, text)
        else:
            assert run(remote, text) == run(file, text), text


@pytest.mark.parametrize(
    "data", [":g { :a a :Town } :h { :b a :Town }", ":a a :Town . :b a :Town . :g { :a a :Town }"]
)
def test_a_default_graph_that_is_empty_or_has_all_counts_each_triple_once(tmp_path, data):
    (path := tmp_path / "graphs.trig").write_text(HEADER + data)
    with oxigraph_server(path, merged=False) as url, closing(explorer_of(url)) as explorer:
        assert follow(explorer, "a town").result.total == 2
        assert run(explorer, "SELECT ?x { ?x a :Town }").total() == 2
