"""Connections agree with a plain search, on files and on the engines."""

import random
from contextlib import ExitStack, closing

import pytest

from acn.backends.budget import Limits
from acn.connections import patterns, walks
from acn.connections.finder import connect
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.navigation.shortcuts import path_text
from acn.query.permalink import decode
from acn.rdf.terms import Iri
from acn.sources.endpoint import EndpointSource
from tests.connections import oracle
from tests.support.graphs import explorer_of, record_queries, sparql_explorer_of
from tests.support.servers import server_of

ENGINES = ["virtuoso", "fuseki", "rdf4j", "blazegraph"]
BY_BLANKS = [
    ("_:role", "<urn:of>", "<urn:a>"),
    ("_:role", "<urn:with>", "<urn:b>"),
    *((f"<urn:{name}>", "<urn:size>", f"_:{name}") for name in "ac"),
    *((f"_:{name}", "<urn:value>", '"5"') for name in "ac"),
]


def written(triples, folder):
    (path := folder / "graph.nt").write_text(oracle.as_text(triples), "utf-8")
    return path


def found_for(explorer, start, end, longest=4, without=()):
    left_out = [Iri(term[1:-1]) for term in without]
    ends = (Iri(term[1:-1]) for term in (start, end))
    return connect(explorer, *ends, longest=longest, without=left_out, most=10_000)


def counts_of(found):
    return {path_text(connection.steps): connection.count for connection in found.connections}


def check(explorer, triples, rng, longest=4):
    start, end, other = (f"<urn:e{n}>" for n in rng.sample(range(14), 3))
    without = rng.choice([(), (), (other,), ("<urn:p1>",)])
    found, store = found_for(explorer, start, end, longest, without), oracle.store_of(triples)
    assert found.complete
    assert found.shortest == oracle.distance(triples, start, end, longest, without)
    assert counts_of(found) == oracle.patterns(triples, start, end, longest, without)
    for connection in found.connections[:40]:
        assert connection.exact
        assert len(list(store.query(connection.sparql))) == connection.count, connection.sparql
        assert decode(connection.q) == connection.query
        assert len(connection.paths) == len({*map(tuple, connection.paths)}) > 0
        for triple in (tuple(map(str, triple)) for path in connection.paths for triple in path):
            assert triple in triples or "_:" in "".join(triple)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_file_has_the_paths_of_a_plain_search(seed, tmp_path, monkeypatch):
    for module in (walks, patterns) if seed % 2 else ():
        monkeypatch.setattr(module, "_FEW_ROWS", 0)  # As if there were many walks.
    rng = random.Random(seed)
    triples = oracle.random_triples(rng, blanks=seed % 3)
    with closing(explorer_of(written(triples, tmp_path), timeout=120)) as explorer:
        found = [
            check(explorer, triples, rng, longest) for longest in (1, 2, 3, 4, 4, 5 + seed % 2)
        ]
    assert any(each.connections for each in found)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["oxigraph", *ENGINES])
def test_an_engine_has_the_paths_of_a_plain_search(engine, tmp_path):
    rng = random.Random(engine)
    path = written((triples := oracle.random_triples(rng)) + BY_BLANKS, tmp_path)
    with ExitStack() as stack:
        if engine in ENGINES:
            server = stack.enter_context(server_of(engine, path, memory=500, full_text=False))
            explorer = Explorer(EndpointSource(server.url), timeout=120)
        else:
            explorer = sparql_explorer_of(path, timeout=120)
        stack.enter_context(closing(explorer))
        found = [check(explorer, triples, rng, longest) for longest in (1, 2, 3, 4, 4, 4, 4, 5)]
        through, apart = (found_for(explorer, "<urn:a>", end) for end in ("<urn:b>", "<urn:c>"))
    assert any(each.connections for each in found)
    assert (counts_of(through), through.complete) == ({"^<urn:of>/<urn:with>": 1}, False)
    assert not apart.connections  # Their blank nodes are alike, and yet two.


@pytest.mark.parametrize("seed", range(6))
def test_with_hubs_an_endpoint_finds_all_or_says_that_it_may_not(seed, tmp_path):
    rng = random.Random(seed)
    triples = oracle.random_triples(rng, things=150, links=330, blanks=3 * (seed == 0))
    options = ExplorerOptions(limits=Limits(bound=40))
    with closing(sparql_explorer_of(written(triples, tmp_path), options=options)) as explorer:
        explorer.context()
        sent = record_queries(explorer)
        for _ in range(8):
            start, end = (f"<urn:e{n}>" for n in rng.sample(range(150), 2))
            sent.clear()
            found, true = found_for(explorer, start, end), oracle.patterns(triples, start, end)
            assert len(sent) <= 16
            assert all(0 < count <= true[path] for path, count in counts_of(found).items())
            assert all(c.count == true[path_text(c.steps)] for c in found.connections if c.exact)
            assert not found.complete or counts_of(found) == true


def test_a_hub_is_probed_and_not_listed(tmp_path):
    triples = [(f"<urn:e{n}>", "<urn:in>", "<urn:hub>") for n in range(3_000)]
    triples += [("<urn:b>", "<urn:p>", "<urn:c>"), ("<urn:c>", "<urn:p>", "<urn:e2999>")]
    with closing(sparql_explorer_of(written(triples, tmp_path))) as explorer:
        found = found_for(explorer, "<urn:e5>", "<urn:b>")
    assert (found.complete, found.shortest) == (True, 4)
    assert counts_of(found) == {"<urn:in>/^<urn:in>/^<urn:p>/^<urn:p>": 1}


def test_a_search_that_is_too_large_gives_lower_bounds_and_says_so(tmp_path, monkeypatch):
    triples = oracle.random_triples(random.Random(1), links=120)
    monkeypatch.setattr(walks, "_MOST_ROWS", 300)
    with closing(explorer_of(written(triples, tmp_path))) as explorer:
        found = found_for(explorer, "<urn:e0>", "<urn:e1>")
    true = oracle.patterns(triples, "<urn:e0>", "<urn:e1>")
    assert not found.searched_all
    assert found.connections
    assert all(c.count <= true[path_text(c.steps)] and not c.exact for c in found.connections)
