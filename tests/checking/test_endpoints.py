"""Checks on real endpoints: a small one is read whole, and a large one is sampled."""

from contextlib import closing

import pytest

from acn.backends.budget import Limits
from acn.checking.checker import check, check_entity
from acn.checking.class_profile import profile_class
from acn.checking.shapes import mined_shapes
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.opening import open_sources
from tests.checking.shop import shop, turtle
from tests.support.engine import Plain
from tests.support.graphs import ex, explorer_of
from tests.support.servers import server_of

SLIPS = """
:order1 :customer :custmer1 . :order2 :customer :clerk1 . :order3 :freight 90000.5 .
:topic5 skos:prefLabel "again"@en . :freight a owl:FunctionalProperty .
:customer rdfs:range :Customer .
"""
MANY = "".join(f":item{n} a :Item ; :code {n} ." for n in range(1_500))


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def served(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("shop") / "shop.ttl"
    without = [(f":order{n}", ":customer") for n in (1, 2, 4)]
    path.write_text(turtle(shop(), without, SLIPS + MANY))
    with server_of(request.param, path) as server, closing(explorer_of(path)) as local:
        yield server.url, path, check(local).problems


def explorer_at(url, **limits):
    options = ExplorerOptions(limits=Limits(**limits))
    return closing(Explorer(open_sources([url])[0], timeout=60, options=options))


@pytest.mark.slow
def test_a_small_endpoint_has_the_problems_of_its_file(served):
    url, _, expected = served
    with explorer_at(url) as explorer:
        found = check(explorer)
    assert found.complete and not found.notices and len(expected) == 6
    assert {(p.kind, *p.entities) for p in found.problems} == {
        (p.kind, *p.entities) for p in expected
    }


@pytest.mark.slow
def test_a_large_endpoint_says_what_was_sampled(served):
    url, path, expected = served
    with explorer_at(url, small_graph=500) as explorer:
        found, profile = check(explorer), profile_class(explorer, ex("Item"))
        own, shapes = check_entity(explorer, ex("order4")), mined_shapes(explorer)
    assert not found.complete and found.notices == [
        "Only a sample was read: 421 things, with their facts.",
        "They are the first 200 or fewer instances of each of 6 classes that have an IRI.",
    ]
    assert {(p.kind, *p.entities) for p in found.problems} == {
        (p.kind, *p.entities) for p in expected
    }
    plain = Plain(path)
    assert all(not p.exact and len(plain.rows(p.sparql)) >= p.count for p in found.problems)
    assert [problem.kind for problem in own.problems] == ["missing"] and own.notices
    assert profile.instances.count == 1_000 and not profile.exact and profile.notices
    assert "Only a sample was read" in shapes
