"""Questions that a dialect does not trust, answered from the triples that they can match."""

import random
import re
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace

import pytest

from acn.backends.budget import Limits
from acn.backends.excerpts.source import ExcerptSource
from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.navigation.explorer import ExplorerOptions
from acn.navigation.place import View
from acn.query.permalink import encode
from acn.query.scope import is_empty
from acn.rdf.terms import Blank, Iri, Literal
from acn.rdf.vocabulary import TYPE
from acn.sparql.importing import read_sparql
from tests.navigation.test_walks import MORE, oracle_for
from tests.sparql.test_wikidata_queries import LAKES, QUERIES, as_sentence, expected, with_service
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.graphs import (
    EX,
    HEADER,
    ex,
    random_trig,
    record_queries,
    sparql_explorer_of,
    texts,
)
from tests.support.indexes import check_index
from tests.support.respelling import respelt
from tests.support.trees import random_query
from tests.support.walks import TYPED

TOWNS = HEADER + "".join(
    f":t{n} a :Town ; :size {n} ; :in :r{n % 50} ; :mayor [ :age {n % 70} ] .\n"
    for n in range(1_000)
)
TOWNS += ":r1 :in :north . :r2 :in :r1 . :north :in :land . :t1 a :Port ."


def only_value_tests(query, _):
    """Trusts the form by which the planner asks whether it may send a test of a value."""
    return getattr(query.root.description, "property", None) == TYPE


def distrusted(path, **limits):
    explorer = sparql_explorer_of(
        path, timeout=120, options=ExplorerOptions(limits=Limits(**limits))
    )
    explorer.source.dialect = replace(explorer.source.dialect, trusts=only_value_tests)
    return closing(explorer)


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    (path := tmp_path_factory.mktemp("towns") / "towns.ttl").write_text(TOWNS)
    with distrusted(path, excerpt=500) as explorer:
        yield explorer


def visited(explorer, text):
    return explorer.visit(read_sparql(text, {"": EX}))


@pytest.mark.parametrize("seed", [1, 2])
def test_random_trees_have_the_rows_and_counts_of_the_evaluator(tmp_path, seed):
    (path := tmp_path / "graph.trig").write_text(random_trig(seed) + MORE, "utf-8")
    path, rng, seen = respelt(path, tmp_path), random.Random(seed), Counter()
    with distrusted(path) as explorer:
        oracle = oracle_for(explorer, path, budget=3_000)
        while seen["with rows"] < 15:
            query = random_query(rng, 3, rich=rng.random() < 0.7)
            view = View(find=rng.choice(["", "", rng.choice(TYPED)]), rows=15, suggestions=15)
            with suppress(Undecided):
                if not is_empty(query.root.description):
                    answers = Answers(query, oracle.solutions(query.root))
                    place, context = explorer.visit(query, view), f"{encode(query)} {view}"
                    assert place.result.exact and place.counts_exact, context
                    assert not answers.fault(place.result.rows, place.result.total), context
                    check_index(place, view, oracle, context)
                    seen["with rows"] += bool(answers.rows)


def test_constants_and_bounds_narrow_what_is_fetched(towns):
    sent = record_queries(towns)
    place = visited(towns, "SELECT ?t (?n * 2 AS ?m) { ?t :size ?n FILTER(?n < 2) }")
    assert {(town, int(m.value)) for town, m in place.result.rows} == {(ex("t0"), 0), (ex("t1"), 2)}
    assert not any("* 2" in text for text in sent)
    ages = visited(towns, "SELECT DISTINCT ?a { ?t :in :r7 ; :mayor/:age ?a }").result
    assert {int(age.value) for (age,) in ages.rows} == {n % 70 for n in range(7, 1_000, 50)}


def test_a_path_is_followed_from_its_constant_end(towns):
    place = visited(towns, "SELECT DISTINCT ?t { ?t a :Town ; :in+ :land }")
    assert {town for (town,) in place.result.rows} == {
        ex(f"t{n}") for n in range(1_000) if n % 50 in (1, 2)
    }
    assert visited(towns, "SELECT ?r { :land :in* ?r }").result.rows == [(ex("land"),)]


def test_suggestions_count_edges_that_the_question_does_not_use(towns):
    place = visited(towns, "SELECT DISTINCT ?t { ?t :in :r1 }")
    counts = {link.term: link.count for link in place.suggestions if link.kind == "class"}
    assert counts == {ex("Town"): 20, ex("Port"): 1}
    assert "that has a mayor" in texts(place, "property")


def test_a_question_that_needs_too_many_triples_is_refused_with_advice(towns):
    with pytest.raises(QueryFailedError, match=r"those are over 500\. Narrow the question"):
        visited(towns, "SELECT (SUM(?n) AS ?sum) { ?t :size ?n }")


def test_odd_terms_come_back_from_an_excerpt_as_they_were():
    statement = Blank("nodeID://Z é"), Iri("http://x/a b>c\\"), Literal.tagged('"\n', "en")
    source = ExcerptSource("odd", [statement])
    [row] = source.select("SELECT * { ?s ?p ?o }", Deadline.after(60)).rows
    assert tuple(row[name] for name in "spo") == statement


def test_a_runaway_query_on_an_excerpt_is_stopped_and_the_next_is_answered():
    source = ExcerptSource("big", [(ex(f"s{n}"), ex("p"), ex("o")) for n in range(1_000)])
    counting = "SELECT (COUNT(*) AS ?n) { ?a ?p ?o . %s }"
    with pytest.raises(TimeLimitError):
        source.select(counting % "?b ?p ?o . ?c ?p ?o . ?d ?p ?o", Deadline.after(0.3))
    assert source.select(counting % "", Deadline.after(60)).rows[0]["n"].value == "1000"


def test_the_label_service_gives_the_same_rows_from_an_excerpt(tmp_path):
    (path := tmp_path / "lakes.ttl").write_text(LAKES, "utf-8")
    with distrusted(path) as explorer:
        for text in map(with_service, re.split(r"\n(?! )", QUERIES.strip())[:4]):
            assert as_sentence(explorer, text)[1] == expected(text), text
