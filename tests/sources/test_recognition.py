"""Real engines behind a proxy that hides them."""

from contextlib import closing
from dataclasses import replace
from functools import partial

import pytest

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.navigation.place import View
from acn.rdf.terms import Literal
from acn.rdf.values import DOUBLE
from acn.sparql.dataset import DefaultGraph
from acn.sparql.dialects.virtuoso.system_graphs import without_system_graphs
from acn.sparql.importing import read_sparql
from acn.sparql.text import read_only
from tests.support.graphs import EX, HEADER, ex, explorer_of, follow, texts
from tests.support.proxy import proxy
from tests.support.servers import oxigraph_server
from tests.support.virtuoso import virtuoso_server

CAP = 60
DATA = """:saw a :Tool ; rdfs:label "Łódź handsaw"@en ; :mass 1234.56789e0 ; :offer [ :price 3 ] .
:axe a :Tool ; rdfs:label "Felling axe"@en ; :fits :saw . :saw :fits :axe .
""" + "".join(f":i{n} :code {n} .\n" for n in range(100))
PROXIES = {"JSON": {}, "XML": {"xml": True}, "no errors": {"errors": False}}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("hidden") / "tools.ttl").write_text(HEADER + DATA, "utf-8")
    return path


@pytest.fixture(scope="module")
def virtuoso(path):
    with virtuoso_server(path, row_cap=CAP) as url:
        yield url


@pytest.fixture(scope="module", params=PROXIES)
def hidden(virtuoso, request):
    with (
        proxy(virtuoso, **PROXIES[request.param]) as url,
        closing(explorer_of(url, timeout=120)) as explorer,
    ):
        explorer.context()
        yield explorer


def run(explorer, text):
    return explorer.source.run(read_only(text, {"": EX}), 1_000, Deadline.after(60))


@pytest.mark.slow
def test_a_hidden_virtuoso_gets_its_own_queries(hidden):
    def rows(text):
        result = hidden.visit(read_sparql(text, {"": EX})).result
        assert result.exact
        return set(result.rows)

    assert hidden.source.dialect.name == "virtuoso"
    assert texts(hidden.visit(), "class") == ["a tool"]
    assert texts(follow(hidden, "a tool", "find: lodz"), "term") == ["Łódź handsaw"]
    assert "something, 3" in follow(hidden, "a tool", "that has an offer").labels.values()
    assert rows("SELECT ?y { :saw :fits+ ?y }") == {(ex("saw"),), (ex("axe"),)}
    assert rows("SELECT ?m { :saw :mass ?m }") == {(Literal("1234.56789", DOUBLE),)}
    assert run(hidden, "ASK { :saw :fits :axe }").rows and not run(hidden, "ASK { :a :b :c }").rows


@pytest.mark.slow
def test_what_it_cuts_is_seen_without_its_headers(hidden):
    text = "SELECT ?n { ?x :code ?n }"
    codes = read_sparql(text, {"": EX})
    cut = hidden.visit(codes, View(rows=CAP + 1, suggestions=5))
    assert not cut.result.exact and cut.notices
    assert not run(hidden, text).complete
    assert sorted(int(n.value) for (n,) in hidden.context().all_rows(codes)) == [*range(100)]
    # With one, it would send the rows that it has at its own time limit, and say so in a header.
    assert hidden.source.dialect.timeout is None


def test_virtuosos_error_gives_its_cause_and_not_our_query(virtuoso):
    with closing(explorer_of(virtuoso)) as explorer, pytest.raises(QueryFailedError) as raised:
        run(explorer, "SELECT (?n / 0 AS ?marker) { :i1 :code ?n }")
    assert "Division by 0" in str(raised.value) and "marker" not in str(raised.value)


@pytest.mark.parametrize(("most_quads", "named"), [(100_000, ["urn:x:data"]), (50, [])])
def test_virtuosos_graphs_are_named_only_if_a_bounded_count_has_seen_all(
    virtuoso, most_quads, named
):
    with closing(explorer_of(virtuoso, timeout=120)) as explorer:
        source, find = explorer.source, partial(without_system_graphs, most_quads=most_quads)
        dataset = find(source.select, Deadline.after(60), DefaultGraph.FILLED)
        assert [*dataset.graphs] == named and "virtrdf" in dataset.preamble
        explorer.context()
        source.dialect = replace(source.dialect, find_dataset=find)
        explorer.clear_cache(profile=False)
        assert texts(explorer.visit(), "class") == ["a tool"]


def test_a_hidden_oxigraph_is_known_by_its_error(path):
    with (
        oxigraph_server(path) as upstream,
        proxy(upstream, xml=True) as url,
        closing(explorer_of(url, timeout=120)) as explorer,
    ):
        assert follow(explorer, "a tool").result.total == 2
        assert explorer.source.dialect.name == "oxigraph"
