"""Whole queries as English sentences."""

import itertools
import random
import re
from collections import defaultdict
from functools import cache

import pytest

from acn.backends.replies import Labels
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.sentence import phrase, plain
from acn.query.edits import query_for
from acn.query.focus import focusable
from acn.query.scope import columns
from acn.query.tree import (
    Anything,
    Has,
    Is,
    IsA,
    Not,
    Optionally,
    Or,
    Query,
    Same,
    Sort,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    all_variables,
    any_of,
    trail,
)
from acn.query.typed import read_filters
from acn.rdf.terms import Literal
from acn.rdf.values import INTEGER
from tests.support.graphs import ex
from tests.support.oracle import TYPE, Oracle
from tests.support.trees import random_query


def a(name):
    return IsA(ex(name))


def named(name):
    return Is(ex(name))


def has(name, *parts):
    return Has(ex(name), Variable(0, all_of(parts)))


def of(name, *parts):
    return Has(ex(name), Variable(0, all_of(parts)), inverse=True)


def typed(text, reading=0):
    return read_filters(text)[reading]


def sentence(*parts, lexicon=None, order=()):
    query = Query(query_for(all_of(parts)).root, order=order)
    return plain(grammar_of(query, lexicon or Lexicon()).sentence()).removeprefix("give me ")


SENTENCES = {
    "…": [],
    "every country that has a city": [a("Country"), has("hasCity")],
    "every river that flows into a sea": [a("River"), has("flowsInto", a("Sea"))],
    "every sea that the river Rhine flows into": [
        a("Sea"),
        of("flowsInto", a("River"), named("Rhine")),
    ],
    "every sea that no river flows into": [a("Sea"), Not(of("flowsInto", a("River")))],
    "every sea that nothing flows into": [a("Sea"), Not(of("flowsInto"))],
    "everything that is a member of NATO": [has("isMember", named("NATO"))],
    "every organization that has a member": [a("Organization"), of("isMember")],
    "everything that is not located in Spain": [Not(has("locatedIn", named("Spain")))],
    "everything that is optionally located in something": [Optionally(has("locatedIn"))],
    "every country that optionally has a capital": [a("Country"), Optionally(has("capital"))],
    "every country that has no capital": [a("Country"), Not(has("capital"))],
    "every city that is the capital of a country": [a("City"), of("capital", a("Country"))],
    "every city that is not the capital of anything": [a("City"), Not(of("capital"))],
    "everything whose capital is a port": [has("capital", a("Port"))],
    "everything whose capital has an area below 5": [has("capital", has("area", typed("< 5")))],
    "everything that has a population of 12,000": [
        has("population", Is(Literal("12000", INTEGER)))
    ],
    "everything that has a population of at least 5": [has("population", typed(">= 5"))],
    "everything that has a founding date before 1900": [has("founded", typed("< 1900", 1))],
    "everything that has a name matching “new”": [has("name", typed("new"))],
    "everything that has as motto “Liberté”": [has("motto", Is(Literal.tagged("Liberté", "fr")))],
    "everything that has as neighbor Chad, Mali or Niger": [
        has("neighbor", Or(tuple(map(named, ["Chad", "Mali", "Niger"]))))
    ],
    "every lake or sea": [Or((a("Lake"), a("Sea")))],
    "everything that flows into a lake or an ocean": [
        has("flowsInto", Or((a("Lake"), a("Ocean"))))
    ],
    "every city that has a port or …": [a("City"), Or((has("port"), Anything()))],
    "every city that …": [a("City"), Anything()],
    "every city that has a port and …": [a("City"), has("port"), Anything()],
    "every city (that has a port or that has an airport) and that has a mayor": [
        a("City"),
        Or((has("port"), has("airport"))),
        has("mayor"),
    ],
    "every person that knows something that knows that same person": [
        a("Person"),
        has("knows", has("knows", Same(0))),
    ],
    "every “create” action or bear": [Or((a("Create"), a("Bear")))],
    "the population of the capital of Texas": [of("population", of("capital", named("Texas")))],
    "every member of Abba": [of("member", named("Abba"))],
    "every child of a member of Abba": [of("child", of("member", named("Abba")))],
    "the height of every member of Abba": [of("height", of("member", named("Abba")))],
    "every area of expertise of Ada": [of("areaOfExpertise", named("Ada"))],
    "every person that knows the father of that same person": [
        a("Person"),
        has("knows", of("father", Same(0))),
    ],
    "every person that does not know any member of Abba": [
        a("Person"),
        Not(has("knows", of("member", named("Abba")))),
    ],
    "every person that no member of Abba knows": [
        a("Person"),
        Not(of("knows", of("member", named("Abba")))),
    ],
    "everything that is the capital of a state": [of("capital", a("State"))],
    "every city that is the capital of Texas": [a("City"), of("capital", named("Texas"))],
    "the country Peru": [a("Country"), named("Peru")],
    "Peru (which has a capital and which has no king)": [
        named("Peru"),
        has("capital"),
        Not(has("king")),
    ],
    "everything that is located on an island": [has("locatedOnIsland")],
    "everything that is located on the island Crete": [has("locatedOnIsland", named("Crete"))],
    "everything that is located on the atoll Wake": [
        has("locatedOnIsland", a("Atoll"), named("Wake"))
    ],
    "everything that has a relation to Peru": [
        Triple(TriplePosition.SUBJECT, Variable(0), Variable(0, named("Peru")))
    ],
    "every “spoken by” record that has a percent": [a("SpokenBy"), has("percent")],
    "everything that is encompassed by Europe": [has("encompassed", named("Europe"))],
    "everything that has a headquarters and that has a local name": [
        has("hasHeadq"),
        has("localname"),
    ],
}


@pytest.mark.parametrize("expected", SENTENCES)
def test_a_query_reads_as(expected):
    assert sentence(*SENTENCES[expected]) == expected


def test_sorting_names_each_column():
    order = (Sort(2, descending=True), Sort(1, alphabetical=True), Sort(0, alphabetical=True))
    assert sentence(
        Or((a("Lake"), a("Sea"))), has("flowsInto"), has("depth"), order=order
    ).endswith(
        ", sorted by depth from highest to lowest, then by “flows into” from A to Z"
        ", then by lake or sea from A to Z"
    )


def test_a_label_in_another_language_is_quoted_and_never_inflected():
    texts = {"c": "Pays", "p": "est situé dans", "q": "has", "r": "Kinder des Hauses"}
    tags = {"c": "fr", "p": "fr-CA", "q": "sv", "r": "de"}
    labels = Labels(
        {ex(name): text for name, text in texts.items()},
        languages={ex(name): tag for name, tag in tags.items()},
    )
    assert sentence(a("c"), has("p"), Not(has("q")), of("r"), lexicon=Lexicon(labels)) == (
        "every “Pays” that has an “est situé dans” and that has no “has” "
        "and that is the “Kinder des Hauses” of something"
    )


def test_every_part_has_words_and_every_column_a_heading_of_its_own():
    rng = random.Random(0)
    for query in (random_query(rng) for _ in range(1_000)):
        english = grammar_of(query, Lexicon())
        spans = english.sentence()
        text = plain(spans)
        assert all(phrase(spans, path) for path, _ in focusable(query.root)), text
        assert all(trail(query.root, span.path) for span in spans if span.path is not None)
        assert text.count("(") == text.count(")")
        assert not re.search(
            r"  |\(\)|\b(that|a|the|is|has) \1\b(?! same)|\ba [aeio]|\bhas a has", text
        )
        headings = [english.names[noun.id].heading for noun in columns(query.root)]
        references = [english.names[noun.id].reference for noun in all_variables(query.root)]
        assert len(set(headings)) == len(headings) and len(set(references)) == len(references), text


@cache
def descriptions(size):
    """Every description of `size` parts, over a noun, a verb, a class and a name."""
    if size == 1:
        return [a("City"), named("e1"), has("part"), has("knows"), of("knows")]
    smaller = descriptions(size - 1)
    found = [link(name, d) for link in (has, of) for name in ("part", "knows") for d in smaller]
    found += map(Not, smaller)
    for left in range(1, size - 1):
        pairs = list(itertools.product(descriptions(left), descriptions(size - 1 - left)))
        found += [combine(pair) for combine in (all_of, any_of) for pair in pairs]
    return found


@pytest.mark.slow
def test_two_queries_that_read_the_same_have_the_same_answers():
    rng, nodes = random.Random(0), [ex(f"e{i}") for i in range(14)]
    triples = {(rng.choice(nodes), ex(p), rng.choice(nodes)) for p in ["part", "knows"] * 20}
    oracle = Oracle(triples | {(node, TYPE, ex("City")) for node in nodes[1::2]})
    readings = defaultdict(set)
    for description in (d for size in range(1, 6) for d in descriptions(size)):
        readings[sentence(description)].add(query_for(description).root)
    assert len(readings) > 5_000
    ambiguous = [
        text
        for text, roots in readings.items()
        if len(roots) > 1 and len({frozenset(oracle.rows(root, [0])) for root in roots}) > 1
    ]
    assert ambiguous == []
