"""Where things that differ meet: in a class, a property or an interval."""

import random
from decimal import Decimal

import pytest

from acn.errors import InputError
from acn.neighbors.comparison import compare
from acn.neighbors.context import GraphContext
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing
from acn.query.tree import Has, all_variables, walk
from acn.rdf.graph import Graph
from acn.rdf.terms import Literal
from acn.rdf.values import DATE, DECIMAL, INTEGER
from acn.rdf.vocabulary import XSD
from acn.sparql.importing import read_to_relax
from tests.support.engine import opened, tangle
from tests.support.graphs import EX, HEADER, ex

LISTING = Listing(top=0, features=20)
LAND = (
    HEADER
    + """
:Volcano rdfs:subClassOf :Mountain . :Mountain rdfs:subClassOf :Landform .
:Lake rdfs:subClassOf :Landform . :lastEruption rdfs:domain :Volcano .
:summit rdfs:range :Mountain ; rdfs:subPropertyOf :landmark . :shore rdfs:subPropertyOf :landmark .
:Etna a :Volcano . :Blanc a :Mountain . :Garda a :Lake . :Hekla :lastEruption 2000 .
:Tyrol :summit :Ortler, "none" . :Veneto :shore :Garda . :Trentino :summit :Garda .
"""
)


def reasons(finder, name, **options):
    found = finder.similar([ex(name)], SearchOptions(**options), LISTING)
    return {m[0].value.rpartition("/")[2]: c for c in found.concepts for m in c.members}


def test_a_volcano_and_a_mountain_meet_at_their_common_class(tmp_path):
    with opened(tmp_path, LAND) as (finder, plain):
        near, apart = reasons(finder, "Etna"), reasons(finder, "Etna", rdfs=False)
        landmarks = reasons(finder, "Veneto")
    expected = {
        "Hekla": ("is a volcano", {"Etna", "Hekla"}),
        "Blanc": ("is a mountain", {"Etna", "Hekla", "Blanc", "Ortler", "Garda"}),
    }
    for name, (text, extent) in expected.items():
        assert near[name].text == text
        assert set(plain.rows(near[name].sparql)) == {(ex(member),) for member in extent}
    assert apart["Blanc"].similarity == 0
    assert landmarks["Trentino"].text == "has as landmark Garda"
    assert set(plain.rows(landmarks["Trentino"].sparql)) == {(ex("Veneto"),), (ex("Trentino"),)}


def test_close_numbers_meet_in_a_round_interval_unless_that_is_turned_off(tmp_path):
    sizes = [1, 2, 3, 4, 5, 7, 9, 12, 20, 33, 44, 57, 61, 66, 81, 140]
    turtle = HEADER + "".join(f":c{n} :population {n * 1_000_000 + 1_234} .\n" for n in sizes)
    with opened(tmp_path, turtle) as (finder, _):
        near, exact = reasons(finder, "c61"), reasons(finder, "c61", intervals=False)
    assert near["c57"].text == "has a population of at least 50,000,000"
    assert near["c57"].distance < near["c20"].distance < near["c1"].distance == len(sizes)
    assert {concept.distance for name, concept in exact.items()} == {len(sizes)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_a_ladder_is_nested_intervals_that_hold_exactly_their_values(seed):
    rng = random.Random(seed)
    draw = [
        lambda: Literal(str(int(rng.lognormvariate(8, 3))), INTEGER),
        lambda: Literal(f"{rng.gauss(0, 0.01):.4f}", DECIMAL),
        lambda: Literal(str(rng.choice([0, 0, 0, 0, 1, 5])), INTEGER),
        lambda: Literal(f"{rng.randint(1890, 1910)}-0{rng.randint(1, 9)}-01", DATE),
    ][seed % 4]
    values = [draw() for _ in range(rng.randint(20, 200))]
    context = GraphContext(
        Graph.of((ex(f"e{i}"), ex("v"), value) for i, value in enumerate(values))
    )

    def measure(literal):
        return Decimal(literal.value[:4] if seed % 4 == 3 else literal.value)

    for value in values:
        code = context.graph.code(value)
        nested, outer = context.intervals(context.graph.label(ex("v")), code).around(code), values
        assert nested
        for interval in nested:
            low, high = interval.bounds.low, interval.bounds.high
            inside = [
                v
                for v in values
                if (not low or measure(low) <= measure(v))
                and (not high or measure(v) <= measure(high))
            ]
            assert inside == [
                v for v in values if interval.low <= context.graph.code(v) < interval.high
            ]
            assert value in inside and set(inside) <= set(outer) and interval.support == len(inside)
            outer = inside


def test_floats_doubles_and_infinities_are_equal_and_ordered_as_in_sparql(tmp_path):
    values = ['"0.1"^^xsd:float', "1e-1", "0.1", '"0.5"^^xsd:float', "5e-1", *map(str, range(9))]
    values += [f'"{sign}INF"^^xsd:{kind}' for sign in ("", "-") for kind in ("float", "double")]
    turtle = HEADER + "".join(f":e{i} :w {value} .\n" for i, value in enumerate(values))
    with opened(tmp_path, turtle) as (finder, plain):
        for index in range(len(values)):
            for concept in finder.similar([ex(f"e{index}")], SearchOptions(), LISTING).concepts:
                assert set(plain.rows(concept.sparql)) == set(concept.extent), concept.sparql


def test_ten_copies_of_a_condition_are_one(tmp_path):
    cities = [
        f":{c} :city :{c}{i} . :{c}{i} a :Port ; :mayor [] .\n" for c in "xy" for i in range(10)
    ]
    with opened(tmp_path, HEADER + "".join(cities) + ":z :city :inland .") as (finder, _):
        concept = reasons(finder, "x", depth=2)["y"]
    assert concept.distance == 2
    edges = [part.property for _, part in walk(concept.intent.root) if isinstance(part, Has)]
    assert sorted(edges, key=str) == [ex("city"), ex("mayor")]
    assert concept.similarity == 3
    assert len(all_variables(concept.query.root)) <= 3


def test_of_equally_near_groups_the_one_that_shares_more_that_is_rare_comes_first(tmp_path):
    turtle = HEADER + ":me :p :v1, :v2, :v3, :v4 . :a :p :v1 . :b :p :v2, :v3, :v4 . :c :p :v5 ."
    with opened(tmp_path, turtle) as (finder, _):
        found = finder.similar([ex("me")], SearchOptions(), LISTING).concepts
    assert [(c.distance, c.members) for c in found[:2]] == [(2, [(ex("b"),)]), (2, [(ex("a"),)])]


def test_the_entity_s_class_can_come_first_and_a_property_be_ignored(tmp_path):
    turtle = ":me a :Peak ; :in :A, :B . :sea a :Sea ; :in :A, :B . "
    turtle += ":p1 a :Peak ; :in :A . :p2 a :Peak ; :in :A ."
    with opened(tmp_path, HEADER + turtle) as (finder, _):
        for listing, first in ((Listing(), "sea"), (Listing(by_distance=False), "p1")):
            assert finder.similar([ex("me")], SearchOptions(), listing).concepts[0].members[0] == (
                ex(first),
            )
        assert reasons(finder, "me", ignore=frozenset([ex("in")]))["sea"].similarity == 0


def test_a_description_cut_to_size_is_said_and_keeps_what_is_shared(tmp_path):
    turtle = "".join(f":me :p :v{i} .\n" for i in range(30)) + ":other :p :v27 . :third :p :w ."
    with opened(tmp_path, HEADER + turtle, values=(5, 5)) as (finder, _):
        found = finder.similar([ex("me")], SearchOptions(), LISTING)
    assert not found.complete and "too many" in found.notices[0]
    assert found.concepts[0].text == "has as p v27"


def test_two_entities_side_by_side(tmp_path):
    turtle = ':a :p :x, :y ; :n 2 . :b :p :y, :z ; :n 2.0 ; :q "only" . :w :p :a .'
    with opened(tmp_path, HEADER + turtle) as (finder, _):
        lines = compare(finder.explorer.context(), ex("a"), ex("b")).lines
    assert [
        [[value.text for value in side.values] for side in (line.left, line.shared, line.right)]
        for line in lines
    ] == [[[], ["2"], []], [["x"], ["y"], ["z"]], [[], [], ["only"]], [["w"], [], []]]


@pytest.mark.parametrize(
    ("entities", "message"),
    [
        ([Literal("none")], "is a literal"),
        ([ex("Atlantis")], "neither a subject nor an object"),
        ([ex("Etna"), ex("Etna")], "each of them once"),
        ([], "at least one"),
    ],
)
def test_what_has_no_neighbors_is_refused(tmp_path, entities, message):
    with opened(tmp_path, LAND) as (finder, _), pytest.raises(InputError, match=message):
        finder.similar(entities, SearchOptions(), LISTING)


def test_an_ill_typed_date_lies_in_no_interval(tmp_path):
    dates = {f"e{n}": f"{1800 + 10 * n}-01-01" for n in range(16)}
    dates |= {"range": "1840-1844-01-01", "twin": "1840-1844-01-01", "leap": "1841-02-30"}
    turtle = "".join(f':{name} :on "{date}"^^xsd:date .\n' for name, date in dates.items())
    text = "SELECT ?x { ?x :on ?d FILTER(%s) }"
    tests = ("YEAR(?d) < 1850", '?d < "1850-01-01"^^xsd:date')
    with opened(tmp_path, HEADER + turtle) as (finder, plain):
        near, bad = reasons(finder, "e4"), reasons(finder, "range")
        queries = (read_to_relax(text % test, {"": EX, "xsd": XSD}).query for test in tests)
        relaxed = [finder.relax(query, LISTING).concepts for query in queries]
    assert near["range"].distance == near["leap"].distance == len(dates) > near["e5"].distance
    assert bad["twin"].distance == 2 and bad["e4"].distance == bad["leap"].distance == len(dates)
    for concepts in relaxed:
        assert set(concepts[0].members) == {(ex(f"e{n}"),) for n in range(5)}
        assert next(c for c in concepts if (ex("leap"),) in c.members).distance == len(dates)
    for concept in (*near.values(), *bad.values(), *relaxed[0], *relaxed[1]):
        assert set(plain.rows(concept.sparql)) == set(concept.extent), concept.sparql


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_concept_between_two_is_that_of_the_whole_partition(tmp_path, seed):
    with opened(tmp_path, tangle(seed, schema=True)) as (finder, _):
        for concept in finder.similar([ex("e0")], SearchOptions(2), LISTING).concepts:
            [alone] = finder.between(
                ex("e0"), *concept.members[0], SearchOptions(2), LISTING, 60
            ).concepts
            assert (alone.distance, alone.extent) == (concept.distance, concept.extent)
