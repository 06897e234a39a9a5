"""Approximate answers, against an enumeration of relaxed queries on a SPARQL engine."""

import itertools
import random
from collections import Counter

import pytest

from acn.errors import InputError
from acn.neighbors.finder import Listing
from acn.query.tree import Has, Is, IsA, Matches, Not, Optionally, Or, Query, Variable, all_of
from acn.rdf.vocabulary import XSD
from acn.sparql.importing import read_to_relax
from tests.support.engine import opened, tangle
from tests.support.graphs import EX, HEADER, ex

EVERYTHING = Listing(top=0, members=100_000)
PREFIX = f"PREFIX : <{EX}> "
TOWNS = (
    HEADER
    + """
:Volcano rdfs:subClassOf :Mountain . :Mountain rdfs:subClassOf :Landform .
:Lake rdfs:subClassOf :Landform . :capital rdfs:subPropertyOf :city .
:Etna a :Volcano ; :height 3300 ; :in :Italy .
:Blanc a :Mountain ; :height 4800 ; :in :Italy, :France .
:Ecrins a :Mountain ; :height 4100 ; :in :France .
:Rosa a :Mountain ; :height 4450 ; :in :Italy .
:Garda a :Lake ; :in :Italy .
:Italy :capital :Rome ; :city :Milan . :France :capital :Paris .
:Rome :founded "1871-02-03"^^xsd:date . :Milan :founded "1860"^^xsd:gYear .
"""
)


def relax(finder, text, listing=EVERYTHING, **bounds):
    return finder.relax(read_to_relax(PREFIX + text, {}).query, listing, **bounds)


def given_up(found):
    return {
        " ".join(term.value.removeprefix(EX) if term else "-" for term in member): concept.dropped
        for concept in found.concepts
        for member in concept.members
    }


def random_conditions(rng):
    """Connected triple patterns. A condition is its forms, strongest first, and its variables."""
    variables, conditions = ["?a"], []
    for index in range(rng.randint(3, 6)):
        start, property = rng.choice(variables), f":{rng.choice('ppqr')}"
        kind = rng.choice(["new", "new", "cycle", "constant", "class"])
        if kind == "class":
            conditions.append(([f"{start} a :{rng.choice('ABC')} ."], {start}))
        elif kind == "constant":
            forms = [
                f"{start} {property} {end} ." for end in (f":e{rng.randrange(6)}", f"?any{index}")
            ]
            conditions.append((forms, {start}))
        else:
            end = rng.choice(variables) if kind == "cycle" else f"?{'bcdefg'[len(variables) - 1]}"
            variables += [end] * (kind == "new")
            triple = (
                f"{start} {property} {end} ."
                if rng.random() < 0.7
                else f"{end} {property} {start} ."
            )
            conditions.append(([triple], {start, end}))
    return list({forms[0]: (forms, own) for forms, own in conditions}.values()), variables


def enumeration(plain, conditions, selected):
    """For each choice of a form or none for each condition, if connected, its answers."""
    for choice in itertools.product(*(range(len(forms) + 1) for forms, _ in conditions)):
        kept = [
            (forms[i], own)
            for i, (forms, own) in zip(choice, conditions, strict=True)
            if i < len(forms)
        ]
        reached = {selected[0]}
        for _, own in kept * len(kept):
            reached |= own if own & reached else set()
        if kept and all(own <= reached for _, own in kept):
            pattern = " ".join(form for form, _ in kept)
            yield choice, set(plain.rows(f"{PREFIX} SELECT {' '.join(selected)} {{ {pattern} }}"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_each_answer_has_a_maximal_relaxed_query_that_gives_up_least(seed, tmp_path):
    rng = random.Random(seed)
    conditions, variables = random_conditions(rng)
    selected = rng.sample(variables, min(len(variables), 1 + seed % 3))
    text = f"SELECT {' '.join(selected)} {{ {' '.join(forms[0] for forms, _ in conditions)} }}"
    with opened(tmp_path, tangle(seed, entities=7, edges=18, values=0)) as (finder, plain):
        found, bounded = relax(finder, text), relax(finder, text, steps=1)
    relaxed = dict(enumeration(plain, conditions, selected))
    exact = set(plain.rows(PREFIX + text))
    assert found.complete
    assert {m for c in found.concepts[:1] if not c.dropped for m in c.members} == exact
    members = Counter(member for concept in found.concepts for member in concept.members)
    assert set(members.values()) == {1}
    assert {row for rows in relaxed.values() for row in rows if None not in row} <= set(members)

    def steps(choice):
        return sum(map(bool, choice))

    for concept in found.concepts:
        answers = set(plain.rows(concept.sparql))
        assert concept.exact and len(answers) == concept.distance, concept.sparql
        assert answers == set(concept.extent) >= set(concept.members)
        for member in concept.members:
            fits = [choice for choice, rows in relaxed.items() if member in rows]
            maximal = [
                choice
                for choice in fits
                if not any(o != choice and all(map(int.__le__, o, choice)) for o in fits)
            ]
            if not fits:
                assert len(concept.dropped) == len(conditions)
                continue
            assert any(relaxed[c] == answers and steps(c) == len(concept.dropped) for c in maximal)
            fewest = min(map(steps, fits))
            assert len(concept.dropped) == fewest or fewest > 3
    near = {m for concept in found.concepts if len(concept.dropped) <= 1 for m in concept.members}
    assert {member for concept in bounded.concepts for member in concept.members} == near


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_with_a_schema_and_filters_each_relaxed_query_gives_its_extent(seed, tmp_path):
    rng = random.Random(seed)
    conditions, variables = random_conditions(rng)
    bound = rng.choice(["> 4", "<= 2", "= 2", ">= 2 && ?n < 9", "!= 2", "IN (1, 2)", "< -1"])
    filters = f"{rng.choice(variables)} :v ?n FILTER(?n {bound}) "
    filters += f"FILTER(?a != {variables[-1]})" * (len(variables) > 1)
    selected = " ".join(rng.sample([*variables, "?n"], 1 + seed % 2))
    text = f"SELECT DISTINCT {selected} {{ {' '.join(f[0] for f, _ in conditions)} {filters} }}"
    with opened(tmp_path, tangle(seed, entities=6, edges=30, schema=True, values=3)) as (f, plain):
        found = relax(f, text)
    assert [set(c.members) for c in found.concepts if not c.dropped] == [
        rows for rows in [set(plain.rows(PREFIX + text))] if rows
    ]
    for concept in found.concepts:
        answers = plain.rows(concept.sparql)
        assert len(answers) == concept.distance, concept.sparql
        assert set(concept.members) <= set(answers)


def test_what_is_given_up_is_said(tmp_path):
    text = "SELECT ?m { ?m a :Mountain ; :in :Italy ; :height ?h FILTER(?h > 4500) }"
    with opened(tmp_path, TOWNS) as (finder, _):
        found = given_up(relax(finder, text))
    assert found["Blanc"] == []
    assert found["Rosa"] == ["has a height above 4500 (relaxed to: has a height of at least 4400)"]
    assert "is in Italy (relaxed to: is in something)" in found["Ecrins"]
    assert "is a mountain (true only by inference)" in found["Etna"]
    assert found["Garda"] == [
        "is a mountain (relaxed to: is a landform)",
        "has a height above 4500",
    ]


def test_a_condition_on_something_without_a_noun_is_named_by_the_way_to_it(tmp_path):
    with opened(tmp_path, TOWNS) as (finder, _):
        found = given_up(relax(finder, "SELECT ?m { ?m :in [ :capital :Paris ] }"))
    assert found["Garda"] == [
        "is in something that has as capital Paris (relaxed to: has a capital)"
    ]


def test_a_property_generalises_and_a_column_can_be_given_up(tmp_path):
    text = "SELECT ?x ?c ?d { ?x :capital ?c . ?c :founded ?d FILTER(YEAR(?d) >= 1865) }"
    with opened(tmp_path, TOWNS) as (finder, plain):
        found = relax(finder, text, steps=2)
    assert found.columns == ["x", "c", "d"]
    assert set(given_up(found)) == {"Italy Rome 1871-02-03", "Italy Milan 1860", "France Paris -"}
    assert given_up(found)["Italy Milan 1860"] == [
        "has a capital (relaxed to: has a city)",
        "the founding date is in or after 1865 (relaxed to: is in or after 1860)",
    ]
    assert all(set(c.members) <= set(plain.rows(c.sparql)) for c in found.concepts)


def test_a_query_built_by_clicks_keeps_or_drops_each_operator_whole(tmp_path):
    parts = [
        Or((IsA(ex("Lake")), IsA(ex("Volcano")))),
        Not(Has(ex("in"), Variable(1, Is(ex("Italy"))))),
        Optionally(Has(ex("height"), Variable(2))),
        Matches("gard"),
    ]
    with opened(tmp_path, TOWNS) as (finder, plain):
        found = finder.relax(Query(Variable(0, all_of(parts))), EVERYTHING)
    assert given_up(found)["Garda"] == ["is not in Italy"]
    assert given_up(found)["Etna"] == ["is not in Italy", "matches “gard”"]
    assert "optional parts" in found.notices[0]
    assert all(len(plain.rows(c.sparql)) == c.distance for c in found.concepts)


def test_a_filter_on_text_is_one_condition(tmp_path):
    text = 'SELECT ?m { ?m a :Mountain ; :in ?c FILTER(STRENDS(STR(?c), "France")) }'
    with opened(tmp_path, TOWNS) as (finder, _):
        found = given_up(relax(finder, text, steps=1))
    assert found["Blanc"] == found["Ecrins"] == []
    assert found["Rosa"] == [
        "is in something that ends with “France” (relaxed to: is in something)"
    ]


@pytest.mark.parametrize(
    "test",
    [
        '>= "2020-01-01T00:00:00Z"^^xsd:dateTime',
        '< "2019-12-31T23:00:00+00:00"^^xsd:dateTime',
        '> "2019-12-31T12:00:00"^^xsd:dateTime',
        "> 2",
        "< 0",
    ],
)
def test_instants_and_infinities_are_ordered_as_an_engine_orders_them(tmp_path, test):
    turtle = """:a :t "2019-12-31T23:30:00-05:00"^^xsd:dateTime . :c :t 5 .
        :d :t "INF"^^xsd:double .
        :b :t "2020-01-01T00:30:00+02:00"^^xsd:dateTime . :e :t "-INF"^^xsd:float ."""
    text = f"PREFIX xsd: <{XSD}> SELECT ?x {{ ?x :t ?t FILTER(?t {test}) }}"
    with opened(tmp_path, HEADER + turtle) as (finder, plain):
        found = relax(finder, text)
    assert set(found.concepts[0].members) == set(plain.rows(PREFIX + text))
    assert all(len(plain.rows(c.sparql)) == c.distance for c in found.concepts)


def test_a_term_that_the_data_lacks_is_pointed_out(tmp_path):
    with opened(tmp_path, TOWNS) as (finder, _):
        found = relax(finder, "SELECT ?m { ?m a :Montain ; :in :Italy }")
    assert found.notices == [":Montain is nowhere in the data. Is it spelt right?"]


def test_too_many_rows_are_cut_to_the_most_promising_and_said(tmp_path):
    text = "SELECT ?a ?b { ?a :p ?b ; a :A, :B . ?b a :C }"
    with opened(tmp_path, tangle(0, entities=200, edges=900), cells=450) as (finder, plain):
        found = relax(finder, text)
    assert not found.complete and "most promising" in found.notices[0]
    assert set(found.concepts[0].members) == set(plain.rows(PREFIX + text)) != set()
    assert not all(concept.exact for concept in found.concepts)
    for concept in found.concepts:
        answers = len(plain.rows(concept.sparql))
        assert concept.distance == answers if concept.exact else concept.distance <= answers


def test_without_time_the_answer_is_partial_and_says_so(tmp_path):
    with opened(tmp_path, TOWNS) as (finder, _):
        found = relax(finder, "SELECT ?m { ?m a :Mountain }", seconds=0)
    assert not found.complete and "stopped early" in found.notices[0]


@pytest.mark.parametrize(
    "text",
    ["SELECT ?a ?b { ?a a :Lake . ?b a :Volcano }", "SELECT ?a { ?a :in :Italy . ?b :in :Italy }"],
)
def test_parts_that_share_no_variable_are_refused(text, tmp_path):
    with opened(tmp_path, TOWNS) as (finder, _), pytest.raises(InputError, match="share no var"):
        relax(finder, text)
