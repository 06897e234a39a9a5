"""No likely fact breaks what the graph always keeps to: its classes and its cardinalities."""

import random
from collections import Counter
from contextlib import closing

import numpy as np
import pytest

from acn.completion.cardinality import ceilings
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import METHODS, Method
from acn.completion.predictor import Asked, Predictor, Showing
from acn.rdf.graph import Graph
from acn.rdf.vocabulary import TYPE
from tests.support.graphs import HEADER, ex, explorer_of
from tests.support.servers import oxigraph_server

OWL = "@prefix owl: <http://www.w3.org/2002/07/owl#> ."
# Nearly all that is broader than something is a category. So is not the descriptor d0.
THESAURUS = "".join(f":c{n} a :Concept, :Category ; :broader :top ." for n in range(8))
THESAURUS += "".join(f":d{n} a :Concept, :Descriptor ; :broader :c{n % 8} ." for n in range(30))
THESAURUS += ":d9 :broader :d0 ."


@pytest.fixture
def predictor_of(tmp_path):
    explorers = []

    def opened(text):
        (path := tmp_path / f"{len(explorers)}.ttl").write_text(OWL + HEADER + text)
        explorers.append(explorer_of(path))
        return Predictor(explorers[-1])

    yield opened
    for explorer in explorers:
        explorer.close()


def best(predictor, entity, property, inverse=False, method=METHODS["default"]):
    found = predictor.values(Asked(ex(entity), property, inverse), method, Showing(0, 1))
    return {one.term: one.confidence for one in found.predictions}


def offered(predictor, entity, method=METHODS["default"]):
    found = predictor.missing(ex(entity), (False, True), method, Showing(0, 1))
    return [one.term for one in found.predictions]


@pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))
@pytest.mark.parametrize("schema", ["", ":Descriptor owl:disjointWith :Category ."])
def test_a_class_that_never_occurs_with_its_own_is_not_predicted(predictor_of, schema, method):
    predictor = predictor_of(THESAURUS + schema + ":new a :Concept ; :broader :top .")
    assert ex("Category") not in offered(predictor, "d0", method)
    assert ex("Category") not in best(predictor, "d0", TYPE, method=method)
    assert ex("d0") not in best(predictor, "Category", TYPE, True, method)
    assert ex("Category") in best(predictor, "new", TYPE, method=method)


@pytest.mark.parametrize(
    "schema",
    [
        ":Category owl:disjointWith :Descriptor .",
        ":Descriptor rdfs:subClassOf :A . :A rdfs:subClassOf :Descriptor, :B ."
        ":B owl:disjointWith :C . :Category rdfs:subClassOf :C .",
    ],
)
def test_declared_disjointness_holds_against_a_slip_in_the_data(predictor_of, schema):
    slip = THESAURUS + ":d5 a :Category ."
    assert ex("Category") in best(predictor_of(slip), "d0", TYPE)
    assert ex("Category") not in best(predictor_of(slip + schema), "d0", TYPE)


def atlas(lands=6, cities=8):
    """A city has two holders, its land and its county, and lies at its land's river.

    `wien` lies at the river of l0, but is in l1. `lost` lies there too, and is in no land.
    """
    text = "".join(
        f":l{n} a :Land ; :river :r{n} ; :city :c{n}x{k} . :k{n}x{k % 2} a :County ; "
        f":city :c{n}x{k} . :c{n}x{k} a :City ; :at :r{n} ."
        for n in range(lands)
        for k in range(cities)
    )
    text += ":wien a :City ; :at :r0 . :l1 :city :wien ."
    return text + ":lost a :City ; :at :r0 . :k0x0 :city :lost ."


def test_no_city_gets_a_second_country_though_cities_have_two_holders(predictor_of):
    predictor = predictor_of(atlas())
    cities = best(predictor, "l0", ex("city"))
    assert next(iter(cities)) == ex("lost") and cities[ex("wien")] < 0.02
    assert best(predictor, "wien", ex("city"), inverse=True)[ex("l0")] < 0.02
    for method in METHODS.values():
        assert ex("wien") not in offered(predictor, "l0", method)
        assert ex("l0") not in offered(predictor, "wien", method)
    assert ex("l0") in offered(predictor, "lost")


def test_a_class_outside_the_range_or_the_domain_has_next_to_no_chance(predictor_of):
    """The ferry and the unclassified place lie at the river as the land's cities do."""
    predictor = predictor_of(atlas() + ":ferry a :Boat ; :at :r0 . :place :at :r0 .")
    cities = best(predictor, "l0", ex("city"))
    assert cities[ex("ferry")] < 0.02 < cities[ex("place")]
    assert max(best(predictor, "ferry", ex("city"), inverse=True).values()) < 0.02
    assert ex("ferry") not in offered(predictor, "l0")


def test_an_endpoint_is_asked_whether_a_value_is_taken(tmp_path):
    """The sample has the new mayor, but not the town that she already leads."""
    text = "".join(
        f":t{n} a :Town ; :mayor :m{n} ; :hall :h{n} . :h{n} :boss :m{n} ." for n in range(30)
    )
    text += ":new a :Town ; :hall :h . :h :boss :she ."
    for more, is_free in (("", True), (":far :mayor :she .", False)):
        (path := tmp_path / f"{is_free}.ttl").write_text(HEADER + text + more)
        with oxigraph_server(path) as url, closing(explorer_of(url)) as explorer:
            assert (ex("she") in offered(Predictor(explorer), "new")) == is_free


def test_what_the_schema_forbids_has_no_chance(predictor_of):
    text = "".join(f":t{n} :a :x, :y ; :b :z ." for n in range(20)) + ":t :a :x ; :b :z ."
    assert best(predictor_of(text), "t", ex("a"))[ex("y")] > 0.5
    for kind in ("FunctionalProperty", "InverseFunctionalProperty"):
        assert best(predictor_of(f"{text} :a a owl:{kind} ."), "t", ex("a"))[ex("y")] == 0


@pytest.mark.parametrize("seed", range(5))
def test_ceilings_are_those_of_counting_on_plain_sets(seed):
    rng, names = random.Random(seed), [ex(f"e{n}") for n in range(70)]
    types = {name: set(rng.sample("ABC", rng.randrange(3))) for name in names}
    links = {(rng.choice(names), name) for name in names for _ in range(rng.choice((1, 1, 2)))}
    # No value has two holders of class A.
    links = set({(o, "A" in types[s] or s): (s, o) for s, o in sorted(links, key=str)}.values())
    stated = [(name, TYPE, ex(own)) for name in names for own in types[name]]
    graph = Graph.of([*stated, *((s, ex("p"), o) for s, o in links)])

    def ceiling(holder, value, pairs):
        found = [1]
        for other in (None, *types[value]):
            counts = Counter(s for s, o in pairs if other in (None, *types[o]))
            for own in (None, *types[holder]):
                sizes = [size for s, size in counts.items() if own in (None, *types[s])]
                if sizes and counts[holder] == max(sizes) and sizes.count(max(sizes)) >= 10:
                    found.append(1 / (sizes.count(max(sizes)) + 2))
        return min(found)

    known, backwards, seen = IndexedGraph(graph), [(o, s) for s, o in links], set()
    for name in names[:12]:
        values = np.array([graph.node(value) for value in names])
        found = ceilings(known, graph.node(name), graph.label(ex("p")), values)
        expected = [min(ceiling(name, v, links), ceiling(v, name, backwards)) for v in names]
        assert found.tolist() == expected
        seen |= {own < 1 for own in expected}
    assert seen == {True, False}


def test_a_thing_is_not_likely_to_be_its_own_value_or_its_parent_s_parent(predictor_of):
    text = "".join(
        f":p{n} :knows :p{n + 1}, :p{n + 2} ; :above :p{n + 1}, :p{n + 2} ." for n in range(40)
    )
    predictor = predictor_of(text + ":p20 :knows :p20, :p19 .")
    found = best(predictor, "p20", ex("above"), method=Method(depth=2))
    assert found[ex("p20")] < 0.05 and found[ex("p19")] < 0.05
