"""The SPARQL that users see, run on two engines, against the direct evaluator."""

import pyoxigraph
import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from acn.errors import InputError
from acn.query.tree import Along, Bind, Filter, GroupBy, InGraph, TopK, walk
from acn.rdf.terms import Iri, Literal
from acn.sparql.serializer import Serializer
from acn.sparql.showing import variable_names
from tests.support.cases import Bench


@pytest.mark.slow
@pytest.mark.parametrize("stepwise", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_oxigraph_answers_as_the_evaluator_does(seed, stepwise):
    bench, answered = Bench(seed, stepwise=stepwise), 0
    for query, sparql, answers in bench.cases(200, 4 - seed % 4 // 3, rich=seed % 2):
        assert not answers.fault(bench.rows(sparql)), f"{sparql}\n{query}"
        answered += bool(answers.rows)
    assert answered > 40


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "stepwise"), [*((seed, False) for seed in range(4)), (4, True)])
def test_rdflib_answers_as_the_evaluator_does(seed, stepwise, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    bench = Bench(seed, stepwise=stepwise)
    for _, sparql, answers in bench.cases(60, 3, rich=False):
        assert not answers.fault(bench.rdflib_rows(sparql)), sparql


def misleads_rdflib(query, sparql, tables):
    """It makes a row of no groups, passes over errors in aggregates, lets variables into
    subqueries, turns the least or greatest IRI into a literal, and cannot cast a decimal to an
    integer."""
    cells = [cell for table in tables for row in table or [{0: None}] for cell in row.values()]
    has_rivals = any(isinstance(p, TopK) and p.per and p.limit > 1 for _, p in walk(query.root))
    extremes = [
        aggregate.value.id
        for _, part in walk(query.root)
        if isinstance(part, GroupBy)
        for aggregate in part.aggregates
        if aggregate.function in ("minimum", "maximum", "sample")
    ]
    if any(isinstance(row.get(id), Iri) for table in tables for row in table for id in extremes):
        return True
    return None in cells or has_rivals or len(tables) > 1 or "xsd:integer" in sparql


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_rdflib_agrees_on_summaries_tops_formulas_routes_and_graphs(seed, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    bench, met = Bench(seed, stepwise=False), set()
    for query, sparql, answers in bench.cases(60, 2, rich=True):
        if not misleads_rdflib(query, sparql, bench.oracle.tables.values()):
            assert not answers.fault(bench.rdflib_rows(sparql)), sparql
            met |= {type(part) for _, part in walk(query.root)}
    assert met >= {Along, Bind, Filter, InGraph, GroupBy, TopK}


@given(
    st.text(
        st.sampled_from("\\\"'uU0a{}#\n\r\t\x00\x7f é😀>") | st.characters(codec="utf-8"),
        max_size=12,
    )
)
def test_any_text_stays_one_literal_in_both_engines(text):
    query = f"SELECT ?x WHERE {{ BIND({Serializer().text(Literal(text))} AS ?x) }}"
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
        Serializer().text(term)


def test_variable_names_are_legal_and_distinct():
    wanted = {0: "capital’s area", 1: "côté", 2: "côte", 3: "城市", 4: "“x” } flag"}
    assert variable_names(wanted) == {
        0: "capitalArea",
        1: "cote",
        2: "cote2",
        3: "thing",
        4: "xFlag",
    }
