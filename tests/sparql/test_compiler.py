"""The SPARQL that users see, run on two engines, against the direct evaluator."""

import random

import pyoxigraph
import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from acn.errors import InputError
from acn.query.scope import columns, is_empty
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, Literal
from acn.sparql.labelling import Labelling
from acn.sparql.pattern import Compiler
from acn.sparql.select import select
from acn.sparql.writer import Writer, variable_names
from tests.support.graphs import EX, random_turtle
from tests.support.oracle import Oracle, TooMuchWork, term_of
from tests.support.trees import CONSTANTS, random_query

LABEL = Iri("http://www.w3.org/2000/01/rdf-schema#label")


def cases(seed, count, depth, stepwise):
    store = pyoxigraph.Store()
    constants = f":e0 :hasPart {', '.join(map(str, CONSTANTS))} ."
    store.load(
        random_turtle(seed).replace("_:", ":blank_") + constants, pyoxigraph.RdfFormat.TURTLE
    )
    oracle = Oracle({tuple(map(term_of, quad.triple)) for quad in store}, [LABEL], budget=3_000)
    rng = random.Random(seed)
    for _ in range(count):
        query = random_query(rng, depth)
        try:
            expected = oracle.rows(query.root, [noun.id for noun in columns(query.root)])
        except TooMuchWork:
            continue
        if not is_empty(query.root.description):
            labelling = Labelling(((LABEL, None),))
            compiler = Compiler(Writer(Prefixes({"": EX})), labelling, stepwise=stepwise)
            yield store, query, select(compiler, query), expected


@pytest.mark.parametrize("stepwise", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_oxigraph_answers_as_the_evaluator_does(seed, stepwise):
    answered = 0
    for store, query, sparql, expected in cases(seed, 250, 4, stepwise):
        rows = [tuple(term and term_of(term) for term in row) for row in store.query(sparql)]
        assert len(rows) == len(expected) and set(rows) == expected, f"{sparql}\n{query}"
        answered += bool(rows)
    assert answered > 100


@pytest.mark.parametrize(("seed", "stepwise"), [*((seed, False) for seed in range(4)), (4, True)])
def test_rdflib_answers_as_the_evaluator_does(seed, stepwise, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    graph, wrong = None, []
    for store, _, sparql, expected in cases(seed, 60, 3, stepwise):
        graph = graph or rdflib.Graph().parse(
            data=store.dump(format=pyoxigraph.RdfFormat.N_QUADS), format="nt"
        )
        rows = {tuple(None if t is None else str(t) for t in row) for row in graph.query(sparql)}
        if rows != {tuple(term and term.value for term in row) for row in expected}:
            wrong.append(sparql)
    assert not wrong, min(wrong, key=len)


@given(
    st.text(
        st.sampled_from("\\\"'uU0a{}#\n\r\t\x00\x7f é😀>") | st.characters(codec="utf-8"),
        max_size=12,
    )
)
def test_any_text_stays_one_literal_in_both_engines(text):
    query = f"SELECT ?x WHERE {{ BIND({Writer().term(Literal(text))} AS ?x) }}"
    assert [row[0].value for row in pyoxigraph.Store().query(query)] == [text]
    assert [str(row[0]) for row in rdflib.Graph().query(query)] == [text]


@pytest.mark.parametrize(
    "term",
    [
        Iri("http://example.org/a> } #"),
        Iri("relative"),
        Literal("a", "http://example.org/> ."),
        Literal("a", language="en } #"),
    ],
)
def test_a_term_that_would_break_out_is_refused(term):
    with pytest.raises(InputError, match="no query can name it"):
        Writer().term(term)


def test_variable_names_are_legal_and_distinct():
    wanted = {0: "capital’s area", 1: "côté", 2: "côte", 3: "城市", 4: "“x” } flag"}
    assert variable_names(wanted) == {
        0: "capitalArea",
        1: "cote",
        2: "cote2",
        3: "thing",
        4: "xFlag",
    }
