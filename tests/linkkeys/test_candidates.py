"""Candidates and their links, against the paper and its definitions written plainly."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest

from acn.fca.context import FormalContext, chosen
from acn.fca.enumeration import concepts
from acn.linkkeys.known import Known
from acn.linkkeys.measures import Accuracy
from acn.linkkeys.method import METHODS
from acn.linkkeys.study import table_of
from acn.rdf.terms import Iri
from benchmarks.links_baseline import dense_candidates, facts_of, quantifiers
from tests.support.linking import (
    BASES,
    CITY,
    LAB,
    applied,
    classes,
    found,
    key,
    local,
    names,
    triples,
)

PAPER = METHODS["paper"]
PERSONS, HOMES = classes("P", "P"), classes("H", "H")


def harmonic_mean(links, instances):
    ones, others = ({link[side] for link in links} for side in (0, 1))
    if not links:
        return 0
    coverage, discriminability = (
        (len(ones) + len(others)) / instances,
        min(len(ones), len(others)) / len(links),
    )
    return 2 * coverage * discriminability / (coverage + discriminability)


def test_table_4_1_has_four_concepts():
    shared = ["∃p1p1", "∃p2p2", "∀p2p2"]
    rows = {"t1t1": shared, "t2t1": [], "t1t2": [], "t2t2": [*shared, "∀p1p1", "∃p1p2", "∃p2p1"]}
    filled = FormalContext.of(rows)
    context = FormalContext(
        filled.objects, [*filled.attributes, "∀p1p2", "∀p2p1"], [*filled.columns, 0, 0]
    )
    assert {
        tuple(chosen(context.objects, own.extent)): chosen(context.attributes, own.intent)
        for own in concepts(context)
    } == {
        tuple(rows): [],
        ("t1t1", "t2t2"): shared,
        ("t2t2",): rows["t2t2"],
        (): context.attributes,
    }


def test_section_5_3_gives_the_paper_s_links_without_an_alignment():
    outcome = found(LAB, CITY, PAPER)
    homes = {("i4", "j4"), ("i5", "j5"), ("i6", "j6")}
    assert names(outcome) == {("i1", "j1"), ("i2", "j2"), ("i2", "j3"), *homes}
    total = sum(
        own.spread.harmonic_mean for keys in outcome.rated.values() for own in keys if own.is_on
    )
    assert round(total, 2) == 1.74


def test_the_keys_of_section_5_4_mean_their_greatest_fixed_point():
    persons, homes = classes("Researcher", "Inhabitant"), classes("Location", "Place")
    keys = [
        key(persons, ("in-eq", "ln", "ln"), ("in-eq", "hm", "hm", homes)),
        key(homes, ("in-eq", "st", "st"), ("in-eq", "ct", "ct"), ("in-eq", "ow", "ow", persons)),
    ]
    assert names(applied(LAB, CITY, keys)) == names(found(LAB, CITY, PAPER))


def random_side(side, rng, size=5, relations=("hm", "ow")):
    def some(values):
        return rng.sample(values, rng.choice([0, 1, 1, 1, 2]))

    persons, homes = ([f"@{kind}{n}" for n in range(size)] for kind in "ph")
    things = [
        (p[1:], "P", {"a": some("uvw"), "b": some("uxyz"), "hm": some(homes)}) for p in persons
    ]
    things += [
        (h[1:], "H", {"c": some("klm"), "d": some("no"), "ow": some(persons)}) for h in homes
    ]
    unwanted = {"hm", "ow"} - set(relations)
    return [own for own in triples(side, *things) if local(own[1]) not in unwanted]


def random_sides(seed, **options):
    rng = random.Random(seed)
    return random_side(0, rng, **options), random_side(1, rng, **options)


@pytest.mark.parametrize("seed", range(25))
def test_candidates_equal_those_of_the_dense_encoding(seed):
    left, right = random_sides(seed, size=7, relations=())
    outcome = found(left, right, replace(PAPER, relations="none"), only=[PERSONS])
    setting = outcome.linking.setting
    table = table_of(setting, outcome.linking.studies[PERSONS], [], {})
    ours = {
        frozenset(
            (own.quantifier, own.left.steps[0].property, own.right.steps[0].property)
            for own in (table.tests[at].condition for at in tests)
        ): set(outcome.terms(setting.links(PERSONS, *table.pairs.ends(kinds))))
        for tests, kinds in table.candidates(10_000)
    }
    dense = dense_candidates(facts_of(left, PERSONS.left), facts_of(right, PERSONS.right))
    # Where no value is multiple, IN-EQ is IN, and we do not repeat it.
    tested = {
        (t.condition.quantifier, *(p.steps[0].property for p in t.condition.paths))
        for t in table.tests
    }
    assert ours == {intent & tested: set(links) for intent, links in dense.items()}
    best = max(harmonic_mean(links, 14) for links in dense.values())
    assert harmonic_mean(names(outcome), 14) == pytest.approx(best)


def by_definition(sides, keys):
    """From every pair, drop those that satisfy no key, until none is dropped."""

    def values(side, node, path):
        return {o for s, p, o in sides[side] if (s, p) == (node, path.steps[0].property)}

    def holds(own, pair):
        same = (lambda *ends: ends in links[own.target]) if own.target else (lambda a, b: a == b)
        ends = (values(side, pair[side], own.paths[side]) for side in (0, 1))
        return own.quantifier in quantifiers(*ends, same)

    links = {c: set(product(*map(facts_of, sides, c))) for c in (PERSONS, HOMES)}
    while True:
        kept = {
            c: {
                pair
                for pair in pairs
                if any(
                    all(holds(own, pair) for own in k.conditions) for k in keys if k.classes == c
                )
            }
            for c, pairs in links.items()
        }
        if kept == links:
            return links
        links = kept


def random_keys(rng):
    options = {
        PERSONS: [("a", "a"), ("b", "b"), ("a", "b"), ("hm", "hm", HOMES), ("hm", "hm", HOMES)],
        HOMES: [("c", "c"), ("d", "d"), ("ow", "ow", PERSONS)],
    }
    keys = []
    for pair in (PERSONS, HOMES, rng.choice([PERSONS, HOMES])):
        first, second = rng.sample(options[pair], 2)
        second = (rng.choice(["in", "eq", "in-eq"]), *second)
        keys.append(key(pair, (rng.choice(["in", "in", "in-eq"]), *first), second))
    return list(dict.fromkeys(keys))


@pytest.mark.parametrize("seed", range(60))
def test_keys_that_refer_to_each_other_follow_definition_3(seed):
    sides, keys = random_sides(seed), random_keys(random.Random(seed))
    outcome = applied(*sides, keys)
    ours = {pair: set(outcome.terms(own)) for pair, own in outcome.by_classes.items()}
    assert ours == by_definition(sides, keys)


@pytest.mark.parametrize("seed", range(8))
def test_the_exhaustive_cascade_finds_the_best_of_all_vectors(seed):
    sides = random_sides(seed, size=3, relations=["hm"])

    def every(pair, *options):
        own = [("in", *option) for option in options]
        return [key(pair, *some) for n in range(1, 6) for some in combinations(own, n)]

    def total(links):
        return sum(harmonic_mean(own, 6) for own in links)

    persons = every(PERSONS, *product("ab", repeat=2), ("hm", "hm", HOMES))
    vectors = product(persons, every(HOMES, ("c", "c"), ("d", "d")))
    best = max(total(by_definition(sides, own).values()) for own in vectors)
    scores = {}
    for strategy in ("exhaustive", "greedy"):
        method = replace(PAPER, relations=strategy, quantifiers=("in",))
        outcome = found(*sides, method, only=[PERSONS, HOMES])
        scores[strategy] = total(names(outcome, own) for own in outcome.by_classes.values())
    assert scores["greedy"] - 1e-9 <= scores["exhaustive"] == pytest.approx(best)


def test_examples_give_definition_4_with_derived_or_stated_differences():
    def pair(one, other):
        return Iri(BASES[0] + one), Iri(BASES[1] + other)

    keys = [key(classes("Researcher", "Inhabitant"), ("in", "ln", "ln"))]
    same = [pair("i2", "j2"), pair("i3", "j1")[::-1]]
    for different, wrong in (([], 4), ([pair("i3", "j3"), pair("i1", "j2")], 1)):
        [[rated]] = applied(LAB, CITY, keys, Known(same, different)).rated.values()
        assert rated.on_examples == Accuracy(right=1, wrong=wrong, expected=2)
