"""Almost matches and comparisons on real servers, against the same graph as a file."""

import random
from contextlib import closing, contextmanager

import pytest

from acn.navigation.explorer import Explorer
from acn.neighbors.comparison import compare
from acn.neighbors.finder import Listing, SimilaritySearch
from acn.neighbors.relaxation.conjunction import conjunction_of
from acn.neighbors.relaxation.enumeration import enumerate_relaxed
from acn.neighbors.sampling import MOST_EDGES
from acn.sources.endpoint import EndpointSource
from acn.sparql.importing import read_to_relax
from tests.neighbors.test_relaxation import PREFIX, random_conditions
from tests.support.engine import Plain, opened, tangle
from tests.support.graphs import ex
from tests.support.servers import oxigraph_server
from tests.support.virtuoso import virtuoso_server

HUB = MOST_EDGES + 500
BLANKS = """:a :s _:both, [ :n 1 ] . :b :s _:both, [ :n 2 ] . _:both :n 3 .
    [ :n 4 ] :t :a, :b . [ :n 5 ] :t :b .
    :a <http://www.wikidata.org/prop/P1> :wrong, :right .
    :wrong <http://wikiba.se/ontology#rank> <http://wikiba.se/ontology#DeprecatedRank> .
"""


@contextmanager
def remote(path, server=oxigraph_server):
    with server(path) as url, closing(Explorer(EndpointSource(url), timeout=120)) as explorer:
        yield explorer


@pytest.fixture(scope="module", params=[oxigraph_server, virtuoso_server])
def twins(request, tmp_path_factory):
    """A finder on a file, and an explorer on an endpoint with the same graph."""
    folder = tmp_path_factory.mktemp("twins")
    turtle = tangle(1, entities=14, edges=40, values=0).replace("_:", ":x") + BLANKS
    turtle += "".join(f":hub :has :v{n} .\n" for n in range(HUB))
    turtle += "".join(f":few :has :v{n} .\n" for n in range(0, HUB + 1, 50))
    with (
        opened(folder, turtle) as (finder, _),
        remote(folder / "graph.ttl", request.param) as explorer,
    ):
        yield finder, explorer


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_however_few_rows_are_read_none_gives_up_more_than_it_must(twins, seed):
    finder, explorer = twins
    rng = random.Random(seed)
    conditions, variables = random_conditions(rng)
    selected = " ".join(variables[: 1 + seed % 2])
    text = f"{PREFIX} SELECT {selected} {{ {' '.join(forms[0] for forms, _ in conditions)} }}"
    query = read_to_relax(text, {}).query
    here = finder.relax(query, Listing(top=0)).concepts
    there = enumerate_relaxed(explorer.context(), conjunction_of(query), 2, most_rows=2).concepts
    fewest = {member: len(concept.dropped) for concept in here for member in concept.members}
    for concept in there:
        assert {fewest.get(member) for member in concept.members} == {
            len(concept._details.concessions)
        }
    exact = [c.size for c in here if not c.dropped]
    assert [c.size for c in there if not c._details.concessions] == exact


def test_no_river_that_flows_into_something_is_a_miss(data):
    text = """PREFIX : <http://www.semwebtech.org/mondial/10/meta#>
        SELECT ?x { ?x a :River ; :flowsInto ?y }"""
    path = data / "mondial/world.ttl.gz"
    with remote(path) as explorer:
        exact, *misses = (
            SimilaritySearch(explorer).relax(read_to_relax(text, {}).query, Listing(0)).concepts
        )
    answers = set(Plain(path).rows(text))
    assert not exact.dropped and exact.size == exact.distance == len(answers) > 200
    assert misses and answers.isdisjoint(m for concept in misses for m in concept.members)


def sides(comparison):
    return {
        (line.way[0].property, line.way[0].inverse, *line.way[1:]): [
            (side.count, [(value.text, value.is_deprecated) for value in side.values])
            for side in (line.left, line.shared, line.right)
        ]
        for line in comparison.lines
    }


@pytest.mark.slow
def test_a_blank_node_that_both_have_is_shared(twins):
    finder, explorer = twins
    local, far = (compare(own.context(), ex("a"), ex("b")) for own in (finder.explorer, explorer))
    assert far.complete and sides(far) == sides(local)
    assert sides(far)[ex("s"), False][1] == (1, [("something, 3", False)])
    assert [count for count, _ in sides(far)[ex("t"), True]] == [0, 1, 1]


def test_a_value_past_the_edges_that_are_read_is_still_shared(twins):
    found = compare(twins[1].context(), ex("hub"), ex("few"))
    _, shared, only = sides(found)[ex("has"), False]
    assert not found.complete and shared[0] == HUB // 50 and only == (1, [(f"v{HUB}", False)])
