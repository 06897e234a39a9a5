"""Paths that test their nodes, against a plain search and against rdflib, on random ontologies."""

import random
from contextlib import closing

import pytest
import rdflib

from acn.navigation.place import View
from acn.query.edits import query_for
from acn.query.tree import Along, Anything, Is, IsA, Not, Variable, all_of
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import OWL
from acn.schema.owl import Restriction
from tests.support.graphs import HEADER, ex, explorer_of, sparql_explorer_of

CLASSES = range(9)


def ontology(seed):
    """Its text, its `part` links, and its subclass links. Both kinds have cycles."""
    rng = random.Random(seed)
    parts, others, above = ({(*rng.choices(CLASSES, k=2),) for _ in range(n)} for n in (8, 6, 4))
    lines = [f":c{n} a owl:Class ." for n in CLASSES]
    lines += [f":c{one} rdfs:subClassOf :c{two} ." for one, two in above]
    for property, links in (("part", parts), ("other", others)):
        for one, two in sorted(links):
            node = f"[ owl:onProperty :{property} ; owl:someValuesFrom :c{two} ]"
            defined = f"owl:equivalentClass [ owl:intersectionOf ( :top {node} ) ]"
            said = defined if seed % 2 and rng.random() < 0.3 else f"rdfs:subClassOf {node}"
            lines.append(f":c{one} {said} .")
    return f"{HEADER}@prefix owl: <{OWL}> .\n" + "\n".join(lines), parts, above


def composed(first, second):
    return {(one, three) for one, two in first for middle, three in second if two == middle}


def closure(pairs):
    while more := composed(pairs, pairs) - pairs:
        pairs = pairs | more
    return pairs


def numbers(place):
    named = (row for row in place.result.rows if all(isinstance(term, Iri) for term in row))
    return {tuple(int(term.value[-1]) for term in row) for row in named}


@pytest.mark.slow
@pytest.mark.parametrize("opening", [explorer_of, sparql_explorer_of])
@pytest.mark.parametrize("seed", range(6))
def test_the_closure_of_a_restriction_is_that_of_its_links(seed, opening, tmp_path):
    text, parts, above = ontology(seed)
    (path := tmp_path / "ontology.ttl").write_text(text)
    up = closure(above) | {(n, n) for n in CLASSES}
    with closing(opening(path, timeout=120)) as explorer:
        restrictions = explorer.schema.conventions.restrictions
        stated, view = restrictions.of(ex("part"), False), View(rows=1_000, suggestions=0)
        for restriction, expected in (
            (stated, closure(parts)),
            (stated._replace(inverse=True), {pair[::-1] for pair in closure(parts)}),
            (stated._replace(is_inherited=True), closure(composed(composed(up, parts), up))),
        ):
            steps = restrictions.closure(restriction)
            place = explorer.visit(query_for(Along(steps, Variable(0, Anything()))), view)
            assert numbers(place) == expected and "directly or not" in place.sentence
            to_one = Along(steps, Variable(0, Is(ex("c1"))))
            place = explorer.visit(query_for(all_of([IsA(Iri(OWL + "Class")), Not(to_one)])), view)
            assert numbers(place) == {(n,) for n in CLASSES if (n, 1) not in expected}
        shown = explorer.visit(query_for(Along(restrictions.closure(stated), Variable(0)))).sparql
        assert len(rdflib.Graph().parse(path).query(shown)) == len(closure(parts))


@pytest.mark.parametrize("opening", [explorer_of, sparql_explorer_of])
def test_a_question_saved_for_a_shallower_ontology_says_where_it_stops(opening, tmp_path):
    link = ":c{} rdfs:subClassOf [ <{owl}onProperty> :part ; <{owl}someValuesFrom> :c{} ] ."
    places, steps = [], None
    for depth in (2, 4):
        text = "".join(link.format(n + 1, n, owl=OWL) for n in range(depth))
        (path := tmp_path / f"{depth}.ttl").write_text(HEADER + text)
        with closing(opening(path)) as explorer:
            steps = steps or explorer.schema.conventions.restrictions.closure(
                Restriction(ex("part"))
            )
            places.append(
                explorer.visit(query := query_for(Along(steps, Variable(0, Is(ex("c0"))))))
            )
            context = explorer.context()
            assert len(set(context.backend.matched_triples(query, context.budget))) == 6
    assert [numbers(place) for place in places] == [{(1,), (2,)}] * 2
    assert "directly or not" in places[0].sentence and "in up to 2 steps" in places[1].sentence
