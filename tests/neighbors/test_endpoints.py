"""Almost matches and comparisons on Oxigraph's server, against the same graph as a file."""

import random
from contextlib import closing, contextmanager

import pytest

from acn.navigation.explorer import Explorer
from acn.neighbors.comparison import compare
from acn.neighbors.finder import Finder, Listing
from acn.neighbors.relaxation.conjunction import conjunction_of
from acn.neighbors.relaxation.enumeration import enumerate_relaxed
from acn.neighbors.sampling import MOST_EDGES
from acn.sources.endpoint import EndpointSource
from acn.sparql.importing import read_to_relax
from tests.neighbors.test_relaxation import PREFIX, random_conditions
from tests.support.engine import Plain, opened, tangle
from tests.support.graphs import HEADER, ex
from tests.support.servers import oxigraph_server


@contextmanager
def remote(path):
    with oxigraph_server(path) as url, closing(Explorer(EndpointSource(url), timeout=120)) as own:
        yield own


@pytest.fixture(scope="module")
def tangled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tangled")
    turtle = tangle(1, entities=14, edges=40, values=0).replace("_:", ":")
    with opened(folder, turtle) as (finder, _), remote(folder / "graph.ttl") as explorer:
        yield finder, explorer


@pytest.mark.parametrize("seed", range(25))
def test_however_few_rows_are_read_none_gives_up_more_than_it_must(tangled, seed):
    finder, explorer = tangled
    rng = random.Random(seed)
    conditions, variables = random_conditions(rng)
    selected = " ".join(variables[: 1 + seed % 2])
    text = f"{PREFIX} SELECT {selected} {{ {' '.join(forms[0] for forms, _ in conditions)} }}"
    query = read_to_relax(text, {}).query
    here = finder.relax(query, Listing(top=0)).concepts
    there = enumerate_relaxed(explorer.inquiry(), conjunction_of(query), 2, most_rows=2).concepts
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
        exact, *misses = Finder(explorer).relax(read_to_relax(text, {}).query, Listing(0)).concepts
    answers = set(Plain(path).rows(text))
    assert not exact.dropped and exact.size == exact.distance == len(answers) > 200
    assert misses and answers.isdisjoint(m for concept in misses for m in concept.members)


def sides(comparison):
    return {
        (line.property, line.inverse): [
            (side.count, [value.text for value in side.values])
            for side in (line.left, line.shared, line.right)
        ]
        for line in comparison.lines
    }


def test_a_blank_node_that_both_have_is_shared(tmp_path):
    turtle = """:a :p _:both, [ :n 1 ] . :b :p _:both, [ :n 2 ] . _:both :n 3 .
        [ :n 4 ] :q :a, :b . [ :n 5 ] :q :b ."""
    with opened(tmp_path, HEADER + turtle) as (finder, _), remote(tmp_path / "graph.ttl") as there:
        local, far = (compare(e.inquiry(), ex("a"), ex("b")) for e in (finder.explorer, there))
    assert far.complete and sides(far) == sides(local)
    assert sides(far)[ex("p"), False][1] == (1, ["something, 3"])
    assert [count for count, _ in sides(far)[ex("q"), True]] == [0, 1, 1]


def test_a_value_past_the_edges_that_are_read_is_still_shared(tmp_path):
    size = MOST_EDGES + 500
    turtle = "".join(f":hub :p :v{n} .\n" for n in range(size))
    turtle += "".join(f":few :p :v{n} .\n" for n in range(0, size + 1, 50))
    (tmp_path / "graph.ttl").write_text(HEADER + turtle)
    with remote(tmp_path / "graph.ttl") as explorer:
        found = compare(explorer.inquiry(), ex("hub"), ex("few"))
    _, shared, only = sides(found)[ex("p"), False]
    assert not found.complete and shared[0] == size // 50 and only == (1, [f"v{size}"])
