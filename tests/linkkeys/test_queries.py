"""Normalised values, and the SPARQL of a key against Oxigraph."""

import random

import pytest
from pyoxigraph import NamedNode, RdfFormat, Store

from acn.linkkeys.known import Known
from acn.linkkeys.normalising import normalised
from acn.linkkeys.queries import GRAPHS, sparql
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import DATE, DATE_TIME, DECIMAL, DOUBLE, INTEGER
from acn.rdf.vocabulary import TYPE
from benchmarks.places import places
from tests.linkkeys.test_candidates import PERSONS, random_keys, random_sides
from tests.support.linking import (
    BASES,
    applied,
    classes,
    found,
    key,
    names,
    ntriples,
    people,
    triples,
)

# The values of a line are equal, and those of two lines differ.
ALIKE = [
    [
        "Saint-Étienne",
        "SAINT ETIENNE",
        " saint  e\u0301tienne.",
        Literal.tagged("Saint-Etienne", "fr"),
    ],
    ["Straße", "STRASSE"],
    ["213/467-1108", "(213) 467 1108", "213.467.1108", "2134671108"],
    ["04 90836616", "0490836616"],
    ["1,500", "1500.00", "+1500", Literal("1500", INTEGER), Literal("1.5E3", DOUBLE), " 01500 "],
    ["12.5", "012.50", Literal("12.5", DECIMAL)],
    ["125"],
    ["-125", "-125.0"],
    ["-12.5"],
    ["0.5", ".5"],
    ["0", "0.0", "00", "-0"],
    [
        *("19400709", "1940/7/9", "9.7.1940", "09/07/1940", "9 July 1940", "Jul 9, 1940"),
        Literal("1940-07-09", DATE),
        Literal("1940-07-09T00:00:00Z", DATE_TIME),
    ],
    ["1940-09-07"],
    ["कि"],
    ["का"],
    ["東京", "「東京」"],
    ['"} $1 \\u0041 #', "1u0041"],
]


def literal(value):
    return value if isinstance(value, Literal) else Literal(value)


def answers(outcome, own, left, right):
    text, store = sparql(outcome, own), Store()
    for side, name in zip((left, right), GRAPHS, strict=True):
        graph = NamedNode(name.value) if name.value in text else None
        store.load(ntriples(side), RdfFormat.N_TRIPLES, to_graph=graph)
    return {(Iri(row["left"].value), Iri(row["right"].value)) for row in store.query(text)}


def check(outcome, left, right):
    assert outcome.keys
    for own, links in outcome.by_key.items():
        assert answers(outcome, own, left, right) == set(outcome.terms(links))


def test_values_are_equal_whatever_their_notation():
    forms = [{normalised(literal(value), "plain") for value in line} for line in ALIKE]
    assert [len(own) for own in forms] == [1] * len(ALIKE) and len(set().union(*forms)) == len(
        ALIKE
    )
    assert normalised(Literal(" - "), "plain") == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reading", "quantifier"),
    [("plain", "in"), ("swapped", "in"), ("exact", "in"), ("exact", "in-eq")],
)
def test_sparql_normalises_as_we_do(reading, quantifier):
    values = [
        literal(own) for line in ALIKE for own in line if reading != "exact" or type(own) is str
    ]
    values += [Literal(""), Literal("?"), Iri("http://example.net/A"), Iri("http://example.net/a")]
    values += [Literal("Roux, Ada"), Literal("Ada Roux")]
    sides = [triples(s, *((f"n{n}", "C", {"p": v}) for n, v in enumerate(values))) for s in (0, 1)]
    check(applied(*sides, [key(classes("C", "C"), (quantifier, "p", "p", reading))]), *sides)


def test_a_swapped_order_is_found_from_the_data():
    rng = random.Random(0)
    days = rng.sample(list(range(12 * 28)), 40)
    left = [
        (f"a{n}", "A", {"born": f"1990-{d // 28 + 1:02}-{d % 28 + 1:02}"})
        for n, d in enumerate(days)
    ]
    right = [
        (f"b{n}", "B", {"dob": f"{d // 28 + 1}/{d % 28 + 1}/1990"}) for n, d in enumerate(days)
    ]
    sides = triples(0, *left), triples(1, *right)
    outcome = found(*sides)
    assert names(outcome) == {(f"a{n}", f"b{n}") for n in range(40)}
    check(outcome, *sides)


@pytest.mark.parametrize("seed", range(30))
def test_sparql_gives_the_links_of_keys_that_refer_to_each_other(seed):
    sides = random_sides(seed)
    check(applied(*sides, random_keys(random.Random(seed))), *sides)


def test_sparql_with_paths_known_links_and_no_types():
    left, right, _ = places(60)
    check(found(left, right), left, right)
    sides = [[own for own in side if own[1] != TYPE] for side in people()]
    check(found(*sides), *sides)
    sides, known = (
        random_sides(1),
        Known([(Iri(f"{BASES[0]}h{n}"), Iri(f"{BASES[1]}h{n}")) for n in range(4)]),
    )
    check(applied(*sides, [key(PERSONS, ("in", "hm", "hm", "known"))], known), *sides)
