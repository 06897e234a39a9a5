"""The default method, on cases whose true links are known."""

import random
from contextlib import closing
from dataclasses import replace
from itertools import product

import pytest

from acn.linkkeys.known import EQUIVALENT_CLASS, SAME_AS, Known
from acn.linkkeys.method import METHODS, LinkingMethod
from acn.linkkeys.reading import read_links
from acn.linkkeys.study import table_of
from acn.opening import open_sources
from acn.rdf.terms import Blank, Iri
from acn.rdf.vocabulary import TYPE
from benchmarks.places import places
from tests.support.linking import (
    BASES,
    applied,
    classes,
    found,
    local,
    names,
    people,
    triples,
    words,
)


def twins(left, right, count):
    return {(f"{left}{n}", f"{right}{n}") for n in range(count)}


def triples_in(path):
    with closing(open_sources([path])[0]) as source:
        graph = source.graph()
    return [tuple(graph.terms[code] for code in own) for own in graph.triples().tolist()]


def tables(left, right, kinds=("A", "B")):
    """From two lists of dicts, whose things are `a0`, `a1`… and `b0`, `b1`…"""
    return [
        triples(side, *((f"{'ab'[side]}{n}", kinds[side], row) for n, row in enumerate(rows)))
        for side, rows in enumerate((left, right))
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"), [("persons1", 0.99), ("persons2", 0.93), ("restaurants", 0.94)]
)
def test_the_oaei_sets(data, name, least):
    folder = data / "linking" / name
    sides = [triples_in(folder / file) for file in ("left.nt.gz", "right.nt.gz")]
    outcome = found(*sides)
    reference = read_links(folder / "reference.rdf.gz", []).same
    present = {s for s, _, _ in sides[1]}
    expected = {(a, b) for a, b in reference if b in present}
    stranded = {a for a, b in reference if b not in present}
    kind = next(o for s, p, o in sides[0] if (s, p) == (reference[0][0], TYPE))
    scored = {s for s, p, o in sides[0] if (p, o) == (TYPE, kind)} - stranded
    links = {(a, b) for a, b in outcome.terms(outcome.links) if a in scored}
    score = 2 * len(links & expected) / (len(links) + len(expected))
    assert least <= score == pytest.approx(outcome.compared(reference).present.f_measure)
    assert all(local(a) == local(b) for a, b in outcome.linking.studies)


@pytest.mark.parametrize(("size", "least"), [(40, 0.85), (600, 0.95)])
def test_cities_and_regions_that_the_other_graph_has_in_one_class(size, least):
    """Among few cities, most regions have one, and its name. Some of those are missed."""
    generated = places(size, seed=1)
    outcome = found(generated.left, generated.right)
    links = set(outcome.terms(outcome.links))
    assert 2 * len(links & generated.same) / (len(links) + len(generated.same)) > least


def households(side, size):
    """Neither a last name nor a city tells anything apart, but each pair of them is unique."""
    person, home, lives, owner = (("P", "H", "home", "owner"), ("Q", "L", "livesAt", "ownedBy"))[
        side
    ]
    things = []
    for n, (name, city) in enumerate(product(range(size), repeat=2)):
        things.append((f"p{n}", person, {"name": f"name {name}", lives: f"@h{n}"}))
        things.append((f"h{n}", home, {"city": f"city {city}", owner: f"@p{n}"}))
    return triples(side, *things)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "method"),
    [(2, None), (3, None), (40, None), (2, METHODS["paper"]), (3, LinkingMethod(depth=1))],
)
def test_persons_and_homes_that_are_only_known_through_each_other(size, method):
    outcome = found(households(0, size), households(1, size), method)
    assert names(outcome) == twins("p", "p", size**2) | twins("h", "h", size**2)


def test_a_ring_that_only_the_fixed_point_tells_apart():
    def ring(side):
        rows = [{"mark": "x" if n else "y", "next": f"@n{(n + 1) % 12}"} for n in range(12)]
        return triples(side, *((f"n{n}", "Node", row) for n, row in enumerate(rows)))

    assert names(found(ring(0), ring(1))) == twins("n", "n", 12)


@pytest.mark.parametrize("typed", [True, False])
def test_several_keys_together_and_none_has_an_implied_condition(typed):
    sides = [[own for own in side if typed or own[1] != TYPE] for side in people()]
    outcome = found(*sides)
    assert names(outcome) == twins("r", "h", 30)
    assert sorted(
        [local(c.left.steps[0].property) for c in k.conditions] for k in outcome.keys
    ) == [
        ["email"],
        ["phone"],
    ]


def test_untyped_things_are_not_taken_for_their_neighbors():
    generated = places(300, seed=2)
    outcome = found(*([own for own in side if own[1] != TYPE] for side in generated[:2]))
    links = set(outcome.terms(outcome.links))
    assert 2 * len(links & generated.same) / (len(links) + len(generated.same)) > 0.9


def test_common_values_identify_together_and_are_never_listed_alone():
    rows = [
        {"x": f"x{x}", "y": f"y{y}", "z": f"z{z}", "all": "same"}
        for x, y, z in product(range(15), repeat=3)
    ]
    outcome = found(*tables(rows, rows))
    assert names(outcome) == twins("a", "b", len(rows))
    [study] = outcome.linking.studies.values()
    assert len(table_of(outcome.linking.setting, study, [], {}).pairs.ones) < 5 * len(rows)


def test_a_placeholder_links_nothing():
    rows = [
        {"code": own if n < 60 else "N/A"} for n, own in enumerate(words(random.Random(0), 300))
    ]
    assert names(found(*tables(rows, rows))) == twins("a", "b", 60)


@pytest.mark.parametrize("more", [{}, {"town": 5}])
def test_unrelated_serial_numbers_are_no_key_though_they_cover_more(more):
    rng = random.Random(0)
    rows = [
        {"name": own} | {p: f"t{rng.randrange(n)}" for p, n in more.items()}
        for own in words(rng, 200)
    ]
    left = [row | {"id": n} for n, row in enumerate(rows)]
    others = [{"name": own} for own in words(rng, 80)]
    right = [
        row | {"id": n}
        for n, row in zip(rng.sample(range(200), 200), rows[:120] + others, strict=True)
    ]
    assert names(found(*tables(left, right))) == twins("a", "b", 120)


def test_real_serial_numbers_are_a_key():
    rows = [{"id": n, "name": own} for n, own in enumerate(words(random.Random(0), 100))]
    right = [row | {"name": row["name"] + "x" * (n % 3 == 0)} for n, row in enumerate(rows)]
    assert names(found(*tables(rows, right))) == twins("a", "b", 100)


def test_a_small_overlap_counts_if_its_values_go_together():
    rng = random.Random(0)
    rows = [dict(zip("pq", words(rng, 2), strict=True)) for _ in range(400)]
    assert names(found(*tables(rows[:200], rows[:3] + rows[200:]))) == twins("a", "b", 3)


def test_classes_that_do_not_correspond_are_refused_with_a_reason():
    own = words(random.Random(0), 400)
    cases = {
        "coincidence": ([{"p": w} for w in own[:200]], [{"p": w} for w in own[194:]]),
        "numbering": ([{"p": n} for n in range(50)], [{"q": n} for n in range(70)]),
        "ambiguous": ([{"p": own[n % 4]} for n in range(40)],) * 2,
    }
    for reason, rows in cases.items():
        outcome = found(*tables(*rows))
        assert (names(outcome), outcome.linking.refused) == (set(), {classes("A", "B"): reason})


def test_a_stated_alignment_is_trusted():
    own = words(random.Random(0), 400)
    left, right = tables([{"p": w} for w in own[:200]], [{"p": w} for w in own[:6] + own[200:]])
    pair = classes("A", "B")
    assert names(found(left, right, only=[pair])) == twins("a", "b", 6)
    assert names(found([*left, (pair.left, EQUIVALENT_CLASS, pair.right)], right)) == twins(
        "a", "b", 6
    )


def known(pairs):
    return Known([(Iri(BASES[0] + a), Iri(BASES[1] + b)) for a, b in pairs])


def test_examples_overrule_what_looks_best_without_them():
    rng = random.Random(0)
    codes, desks = words(rng, 60), words(rng, 60)
    left = [{"code": code, "desk": desk} for code, desk in zip(codes, desks, strict=True)]
    right = [{"code": codes[n] + "x" * (n >= 25), "desk": desks[n - 1]} for n in range(60)]
    assert ("a0", "b1") in names(found(*tables(left, right)))
    for method, count in ((None, 12), (LinkingMethod("examples"), 2)):
        outcome = found(*tables(left, right), method, known(twins("a", "b", count)))
        assert names(outcome) == twins("a", "b", 25)


def test_known_links_make_the_values_of_relations_equal():
    def side(at):
        cities = [(f"c{n}", "City", {"name": f"n{n % 5}", "in": f"@r{n // 5}"}) for n in range(20)]
        return triples(at, *cities)

    assert not names(found(side(0), side(1)))
    outcome = found(side(0), side(1), known=known(twins("r", "r", 4)))
    assert names(outcome) == twins("c", "c", 20)


def test_paths_reach_through_blank_nodes_and_backwards():
    own = words(random.Random(0), 20)
    left = [{"title": f"t{n % 4}", "author": own[n // 4]} for n in range(20)]
    books, right = tables(left, [{"label": row["title"]} for row in left])
    for n in range(20):
        name = triples(1, ("x", None, {"wrote": f"@b{n}", "name": own[n // 4]}))
        right += [(Blank(f"w{n // 4}"), p, o) for _, p, o in name]
    assert names(found(books, right)) == twins("a", "b", 20)


def test_a_graph_that_repeats_its_entities_is_linked_one_to_many():
    rng = random.Random(0)
    left = [dict(zip("pqr", words(rng, 3), strict=True)) | {"s": f"s{n % 30}"} for n in range(100)]
    right = [left[n // 5] | {rng.choice("pqr"): f"typo {n}"} for n in range(100)]
    assert names(found(*tables(left, right))) == {(f"a{n // 5}", f"b{n}") for n in range(100)}


@pytest.mark.parametrize("strategy", ["rounds", "greedy", "exhaustive", "rca", "none"])
@pytest.mark.parametrize("measure", ["chance", "harmonic"])
def test_chosen_keys_give_the_same_links_when_applied(strategy, measure):
    left, right, _ = places(25, seed=3)
    outcome = found(left, right, replace(LinkingMethod(measure, strategy), depth=1))
    assert names(outcome) == names(applied(left, right, outcome.keys)) != set()


@pytest.mark.slow
def test_two_real_extracts_with_many_classes_that_share_names(data):
    """Peoples, languages, countries and islands share names, and neighbors."""
    world, europe = (triples_in(data / f"mondial/{name}.ttl.gz") for name in ("world", "europe"))
    outcome = found(world, europe, LinkingMethod(depth=2))
    counts = {tuple(map(local, pair)): len(own) for pair, own in outcome.by_classes.items()}
    alike = {one: count for (one, other), count in counts.items() if one == other}
    assert alike.keys() >= {"Country", "River", "Island", "Language", "EthnicGroup", "Sea"}
    assert sum(alike.values()) > 0.95 * sum(counts.values())


def test_an_alternative_that_is_switched_on_links_what_it_said():
    outcome = found(*places(300)[:2])
    waiting = [own for keys in outcome.rated.values() for own in keys if not own.is_on]
    assert waiting and all(own.precision > 0 for own in waiting)
    for own in waiting:
        links = replace(outcome, keys=[*outcome.keys, own.key]).by_key[own.key]
        assert len(links) == own.spread.links


def test_many_weak_properties_identify_together():
    rng = random.Random(0)
    rows = [{f"p{n}": f"v{n} {rng.randrange(3)}" for n in range(20)} for _ in range(500)]
    outcome = found(*tables(rows, rows))
    assert twins("a", "b", 500) <= names(outcome) and len(outcome.links) < 520
    assert outcome.linking.cuts == ["candidates"]


def test_a_small_overlap_where_no_value_is_unique():
    rng = random.Random(0)
    rows = [{p: f"{p}{rng.randrange(1_200)}" for p in "pqr"} for _ in range(5_940)]
    links = names(found(*tables(rows[:3_000], rows[:60] + rows[3_000:])))
    # Any two of the properties also agree on about 6 pairs by chance, and one on 7,500.
    assert links >= twins("a", "b", 60) and len(links) < 75


def test_links_that_a_source_states_are_examples_unless_they_stay_within_it():
    left, right = people()
    stated = [(Iri(f"{BASES[0]}r{n}"), SAME_AS, Iri(f"{BASES[1]}h{n}")) for n in range(12)]
    [keys] = found(left + stated, right).rated.values()
    assert keys[0].on_examples.recall == 0.5
    inner = [(Iri(f"{BASES[0]}r{n}"), SAME_AS, Iri(f"{BASES[0]}r{n + 1}")) for n in range(12)]
    assert names(found(left + inner, left)) == twins("r", "r", 30)
