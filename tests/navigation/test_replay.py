"""Any question can be stepped through from the initial place."""

import random
from contextlib import closing
from itertools import pairwise

import pytest

from acn.demo.graph import SCHEMA, demo_file
from acn.jobs.disk_cache import cache_folder
from acn.navigation.explorer import Explorer
from acn.navigation.place import View
from acn.navigation.replay import steps_to
from acn.query.expressions import Call, Constant, VariableRef
from acn.query.permalink import decode, encode
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    And,
    Bind,
    GroupBy,
    Has,
    IsA,
    Query,
    Sort,
    TopK,
    Variable,
    walk,
)
from acn.rdf.terms import Literal
from acn.rdf.values import INTEGER
from acn.sources.files import FileSource
from acn.sparql.importing import read_sparql
from navigator.demo.examples import EXAMPLES
from tests.support.graphs import ex
from tests.support.trees import random_query


@pytest.mark.parametrize("rich", [False, True])
def test_each_step_is_a_valid_link_and_the_last_is_the_question(rich):
    parts = clicks = 0
    for seed in range(80):
        question = random_query(random.Random(seed), 3, rich=rich)
        steps = steps_to(question)
        assert (steps[0].query, steps[-1].query) == (Query(), question), seed
        for before, step in pairwise(steps):
            assert decode(encode(step.query)) == step.query != before.query, seed
            has_same_tree = step.query.root == before.query.root
            assert step.is_move == (has_same_tree and step.query.order == before.query.order), seed
            assert not (step.is_move and before.is_move), seed
        parts += len(list(walk(question.root)))
        clicks += sum(not step.is_move for step in steps)
    # A path that leapt to its end would pass all of the above.
    assert parts / 3 < clicks < parts * 1.5


@pytest.fixture(scope="module")
def demo():
    with closing(Explorer(FileSource("demo", [demo_file(cache_folder())]))) as explorer:
        yield explorer


def clicks_of(explorer, question):
    """Each click as the page offers it. Values and filters may have to be searched for."""
    for before, step in pairwise(steps_to(question)):
        place = explorer.visit(before.query, View(suggestions=500))
        if step.is_move:
            yield "move", next(move.text for move in place.moves() if move.query == step.query)
        else:
            if not (found := step.clicked_among(place.suggestions)):
                searched = explorer.visit(before.query, View(find="> 1000000"))
                found = step.clicked_among(searched.suggestions)
            assert found.query.focus == step.query.focus
            yield found.kind, found.value


@pytest.mark.slow
def test_every_step_of_the_examples_is_a_link_on_the_page_before(demo):
    kinds = [[kind for kind, _ in clicks_of(demo, question)] for question in EXAMPLES.values()]
    assert kinds[2] == ["class", "property", "term", "move", "property", "operator", "move"]
    assert {"variable", "filter"} <= {kind for path in kinds for kind in path}


def test_an_imported_query_has_a_path_of_clicks(demo):
    text = "SELECT ?n ?c { ?c a :Country ; :capital [ :population ?n ] } ORDER BY DESC(?n)"
    clicks = list(clicks_of(demo, read_sparql(text, {"": SCHEMA})))
    assert ("operator", "descending") in clicks and ("operator", "hide") in clicks


def test_a_table_is_built_before_it_is_summed_up_and_a_formula_from_its_first_operand():
    two = Constant(Literal("2", INTEGER))
    double = Bind(Call("ROUND", (Call("*", (VariableRef(1), two)),)), Variable(2))
    cities = Variable(0, And((IsA(ex("City")), Has(ex("size"), Variable(1)), double)))
    measures = (
        Aggregate(AggregateFunction.SUM, 2, Variable(3)),
        Aggregate(AggregateFunction.COUNT, 1, Variable(4)),
    )
    summed = Variable(5, GroupBy(cities, (0,), measures), hidden=True)
    best = Variable(6, TopK(summed, (Sort(3, descending=True),), 3), hidden=True)
    steps = steps_to(decode(encode(Query(best))))
    roots = [step.query.root for step in steps if not step.is_move]
    total, keyed = (Variable(5, GroupBy(cities, keys, measures[:1]), True) for keys in ((), (0,)))
    assert roots[-5:] == [cities, total, keyed, summed, best]
    formulas = [root.description.parts[-1].expression for root in roots[3:-4]]
    assert [formula.function for formula in formulas] == ["*", "*", "ROUND"]
