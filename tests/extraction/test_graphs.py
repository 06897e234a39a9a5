"""Figures 7 and 8 of the paper."""

from types import SimpleNamespace

import pyoxigraph as ox

from acn.extraction.graphs import triples
from acn.extraction.reading import sentences_in
from acn.extraction.scoring import score
from acn.extraction.vocabulary import Hierarchy
from acn.rdf.vocabulary import SUBCLASS
from tests.support.sentences import clause, conllu, hierarchy

RENNES = conllu(
    1,
    "The/the/DET/2/det University//PROPN/5/nsubj/NER=B-ORG of//ADP/2/prep/NER=I-ORG "
    "Rennes//PROPN/3/pobj/NER=I-ORG is/be/AUX/0/ROOT French//ADJ/5/acomp/NER=B-NORP",
)


def asker(text):
    store, found = ox.Store(), triples(sentences_in(text, "a"), hierarchy())
    store.load("".join(f"{s} {p} {o} .\n" for s, p, o in found), ox.RdfFormat.N_TRIPLES)
    prefixes = {"t": "urn:navigator:text:", "rdfs": "http://www.w3.org/2000/01/rdf-schema#"}

    def ask(query):
        rows = store.query(query, prefixes=prefixes)
        return {" ".join(t.value.removeprefix(prefixes["t"]) for t in row) for row in rows}

    return ask


def test_a_sentence_has_a_node_for_each_token_and_named_entity():
    ask = asker(RENNES)
    assert ask(
        "SELECT ?a ?p ?b { ?x ?p ?y; rdfs:label ?a. ?y rdfs:label ?b; a [] MINUS { ?x t:word ?y } }"
    ) == {
        "University dep-det The",
        "is dep-nsubj University",
        "University dep-prep of",
        "of dep-pobj Rennes",
        "is dep-acomp French",
    }
    assert ask(
        "SELECT ?l ?c (COUNT(*) AS ?n) { ?e t:word []; a ?c; rdfs:label ?l } GROUP BY ?l ?c"
    ) == {
        "University of Rennes entity-ORG 3",
        "French entity-NORP 1",
    }
    assert ask('SELECT ?c { [] rdfs:label "University"; a ?c }') == {
        "noun-university",
        "pos-PROPN",
        "entity-ORG",
    }
    assert ask('SELECT ?c { [] rdfs:label "is"; a ?c }') == {"lemma-be", "pos-AUX"}


def test_university_and_school_meet_at_educational_institution():
    ask = asker(clause(1, "university", "hold", "school"))
    shared = "t:noun-university rdfs:subClassOf+ {0}. t:noun-school rdfs:subClassOf+ {0}."
    below = f"FILTER NOT EXISTS {{ {shared.format('?d')} ?d rdfs:subClassOf ?c }}"
    found = ask(f"SELECT ?name {{ {shared.format('?c')} ?c rdfs:label ?name {below} }}")
    assert "educational institution" in found and "institution" not in found


def test_the_score_counts_direction_and_leaves_other_out():
    known = ["A(e1,e2)", "A(e2,e1)", "A(e1,e2)", "B(e1,e2)", "Other", "Other"]
    found = ["A(e1,e2)", "A(e1,e2)", "Other", "B(e1,e2)", "B(e2,e1)", "Other"]
    # A: precision 1/2 and recall 1/3. B: precision 1/2 and recall 1.
    own = score(zip(known, found, strict=True))
    assert [round(n, 2) for n in own] == [round(100 * (2 / 5 + 2 / 3) / 2, 2), 50, 50, 6]


def test_senses_may_be_above_each_other():
    above = {"restrain": ["inhibit"], "inhibit": ["restrain", "act"], "act": []}
    wordnet = SimpleNamespace(
        senses=lambda lemma, _: ["restrain"] * (lemma == "curb"),
        synset=lambda id: SimpleNamespace(above=above[id], name=id),
    )
    found = triples(sentences_in(clause(1, "law", "curb", "crime"), "a"), Hierarchy(wordnet))
    pairs = {(s.value.split("-")[-1], o.value.split("-")[-1]) for s, p, o in found if p == SUBCLASS}
    assert pairs == {("curb", "restrain"), *((s, o) for s in above for o in above[s])}
