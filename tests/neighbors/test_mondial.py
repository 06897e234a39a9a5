"""Real data, in a file and behind a real server."""

from contextlib import closing
from dataclasses import replace

import pytest

import acn
from acn.errors import TimeLimitError
from acn.neighbors.comparison import compare
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing, SimilaritySearch
from acn.sparql.importing import read_to_relax
from tests.support.engine import Plain
from tests.support.graphs import explorer_of
from tests.support.respelling import respelt
from tests.support.servers import oxigraph_server

SOUTH_AMERICA = {"Argentina", "Bolivia", "Brazil", "Chile", "Colombia", "Ecuador", "Paraguay"}
SOUTH_AMERICA |= {"Guyana", "Suriname", "Uruguay", "Venezuela"}
NAME = acn.Iri("http://www.semwebtech.org/mondial/10/meta#name")
LAKES = """PREFIX : <http://www.semwebtech.org/mondial/10/meta#>
SELECT ?lake ?river { ?lake a :Lake ; :flowsInto ?river ; :depth ?depth FILTER(?depth > 250)
    ?lake :locatedIn <http://www.semwebtech.org/mondial/10/countries/CH/> }"""


@pytest.fixture(scope="module")
def world(data):
    with acn.KnowledgeGraph(data / "mondial/world.ttl.gz") as graph:
        yield graph


@pytest.fixture(scope="module")
def europe(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("europe")
    paths = [respelt(data / f"mondial/{name}.ttl.gz", folder) for name in ("europe", "schema")]
    with (
        oxigraph_server(*paths) as url,
        closing(explorer_of(url, timeout=120)) as remote,
        closing(explorer_of(*paths, timeout=120)) as local,
    ):
        yield SimilaritySearch(local), SimilaritySearch(remote), Plain(*paths)


@pytest.fixture
def requests(europe, monkeypatch):
    source, sent = europe[1].explorer.source, []
    europe[1].explorer.context()
    europe[1].explorer.clear_cache(profile=False)
    select = source.select
    monkeypatch.setattr(source, "select", lambda *given: sent.append(given) or select(*given))
    return sent


def names(found):
    return [found.labels[term] for concept in found.concepts for (term,) in concept.members]


@pytest.mark.parametrize("depth", [1, 2])
def test_the_neighbors_of_peru_are_south_american(world, depth):
    found = world.similar("Peru", depth=depth, seconds=None, top=5)
    assert found.complete
    assert set(names(found)) <= SOUTH_AMERICA


@pytest.mark.slow
@pytest.mark.parametrize(("name", "depth"), [("France", 1), ("Bodensee", 2), ("Peru", 2)])
def test_distances_are_the_counts_of_another_engine(world, data, name, depth):
    found = world.similar(name, depth=depth, seconds=None, top=0, members=10_000)
    plain = Plain(data / "mondial/world.ttl.gz")
    assert sum(concept.size for concept in found.concepts) == len(plain.entities()) - 1
    for concept in found.concepts[:: 1 + found.total // 60]:
        assert len(plain.rows(concept.sparql)) == concept.distance, concept.sparql


@pytest.mark.slow
def test_rome_is_to_italy_as_paris_is_to_france(europe):
    local, remote, plain = europe
    paris, france, italy = map(local.explorer.find, ("Paris", "France", "Italy"))
    for finder in (local, remote):
        found = finder.similar(
            [paris, france], SearchOptions(fixed={1: italy}), Listing(3, features=9)
        )
        assert [found.labels[term] for term in found.concepts[0].members[0]] == ["Roma", "Italy"]
        assert all(len(plain.rows(c.sparql)) == c.distance for c in found.concepts)
        features = [feature.text for feature in found.concepts[0].features]
        assert features[0] == "the first is the capital of the second"
        assert not [text for text in features if text.startswith("the second")]
    capitals = plain.rows(
        "SELECT ?c ?x { ?x <http://www.semwebtech.org/mondial/10/meta#capital> ?c }"
    )
    found = local.similar([paris, france], SearchOptions(), Listing(top=5))
    assert all(member in capitals for concept in found.concepts for member in concept.members)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "depth"), [("France", 1), ("Mont Blanc", 1), ("Lyon", 2)])
def test_an_endpoint_gives_true_distances_from_a_few_requests(europe, requests, name, depth):
    local, remote, plain = europe
    entity, listing = local.explorer.find(name), Listing(top=5, by_distance=False)
    remote.similar([entity], SearchOptions(depth, rdfs=False), listing)
    assert len(requests) <= 7
    requests.clear()
    remote.explorer.clear_cache(profile=False)
    found = remote.similar([entity], SearchOptions(depth), listing)
    # The ways through nodes are asked for apart, once in each round.
    assert len(requests) <= 7 + 2 + depth
    assert not found.complete and found.notices[0].startswith("Sampled: ")
    for concept in found.concepts:
        answers = plain.rows(concept.sparql)
        assert concept.exact and concept.distance == len(answers)
        assert {(entity,), *concept.members} <= set(answers)
    best = names(local.similar([entity], SearchOptions(depth), Listing(top=10, by_distance=False)))
    assert len(set(names(found)) & set(best)) >= 3


def test_an_endpoint_gives_the_same_nearest_misses_as_the_file(europe, requests):
    local, remote, plain = europe
    query, listing = read_to_relax(LAKES, {}).query, Listing(top=0, by_distance=False)
    here, there = (finder.relax(query, listing, steps=1) for finder in (local, remote))
    assert len(requests) <= 6
    assert not there.complete and "sampled" in there.notices[0]
    assert set(there.concepts[0].members) == set(plain.rows(LAKES)) != set()
    assert {m for c in there.concepts for m in c.members} == {
        m for c in here.concepts for m in c.members
    }
    for concept in there.concepts:
        assert concept.exact and concept.distance == len(plain.rows(concept.sparql))


def test_an_endpoint_keeps_to_listed_candidates_even_if_they_share_nothing(europe):
    local, remote, plain = europe
    etna, *others = map(local.explorer.find, ("Etna", "Austria", "Matterhorn", "Yiddish"))
    options = SearchOptions(among=[(other,) for other in others], ignore=frozenset([NAME]))
    here, there = (finder.similar([etna], options, Listing()) for finder in (local, remote))
    assert [(c.distance, c.members) for c in there.concepts] == [
        (c.distance, c.members) for c in here.concepts
    ]
    assert all(len(plain.rows(c.sparql)) == c.distance for c in there.concepts)


def test_a_slow_endpoint_still_gives_the_exact_answers(europe, monkeypatch):
    _, remote, plain = europe
    remote.explorer.clear_cache(profile=False)
    select = remote.explorer.source.select

    def refusing(query, deadline):
        if query.count("SELECT DISTINCT ?v0") > 3:
            raise TimeLimitError("It is too slow.")
        return select(query, deadline)

    monkeypatch.setattr(remote.explorer.source, "select", refusing)
    found = remote.relax(read_to_relax(LAKES, {}).query, Listing())
    assert [set(concept.members) for concept in found.concepts] == [set(plain.rows(LAKES))]
    assert found.notices[-1] == "Giving up one condition could not be tried. It is too slow."


def test_an_endpoint_compares_two_entities_as_the_file_does(europe):
    local, remote, plain = europe
    pair = [local.explorer.find(name) for name in ("Mont Blanc", "Etna")]
    here, there = (compare(finder.explorer.context(), *pair) for finder in (local, remote))
    # The texts differ only in prefixes, which an endpoint does not declare.
    assert {repr(replace(line, text="")) for line in here.lines} == {
        repr(replace(line, text="")) for line in there.lines
    }
    [concept] = remote.between(*pair, SearchOptions(), Listing(), 10).concepts
    assert {(entity,) for entity in pair} <= set(plain.rows(concept.sparql))
