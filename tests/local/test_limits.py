"""Work in batches: the answers are the same, memory has a bound, and a deadline holds."""

import random
import threading
from contextlib import closing, suppress

import pytest

from acn.backends.budget import Limits
from acn.backends.local import engine, joins, property_paths, result
from acn.errors import QueryFailedError, TimeLimitError
from acn.navigation.explorer import ExplorerOptions
from acn.navigation.place import View
from acn.rdf.terms import Iri
from tests.local.test_trees import NAMED, check
from tests.local.test_values import query, rows
from tests.navigation.test_walks import MORE, PATIENCE, oracle_for
from tests.support.calculator import Undecided
from tests.support.graphs import explorer_of, random_trig
from tests.support.trees import random_query

NUMBERS = "".join(f":n{n} :size {n} ; :in :g{n % 3} ." for n in range(3_000))
PAIRS = "?a :size ?x . ?b :size ?y FILTER(?x < ?y)"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [20, 21])
def test_small_batches_give_the_same_answers(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(joins, "_BATCH", 20)
    monkeypatch.setattr(joins.Joiner.__init__, "__defaults__", (20, float("inf")))
    monkeypatch.setattr(property_paths, "_MOST_PAIRS", 400)
    monkeypatch.setattr(result, "_FEW", 1)
    (path := tmp_path / "graph.trig").write_text(random_trig(seed) + MORE + NAMED)
    rng, checked = random.Random(seed), 0
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle = oracle_for(explorer, path, budget=3_000)
        for _ in range(70):
            with suppress(Undecided, QueryFailedError):
                check(explorer, oracle, random_query(rng, 3, rich=True), View(rows=3))
                checked += 1
    assert checked > 40


@pytest.mark.parametrize("order", ["?g", "DESC(?g) DESC(?y)", "?g ?b DESC(?x)"])
def test_millions_of_rows_are_sorted_and_paged_without_listing_them(explore, order):
    explorer = explore(NUMBERS, options=ExplorerOptions(limits=Limits(cells=200_000)))
    asked = query(f"SELECT * {{ ?a :size ?x ; :in ?g . ?b :in ?g ; :size ?y }} ORDER BY {order}")
    first, second, both = (
        explorer.visit(asked, View(offset=at, rows=n)).result for at, n in ((0, 4), (4, 4), (0, 8))
    )
    assert both.exact and both.total == 3_000_000 and first.rows + second.rows == both.rows
    expected = {"?g": "n0 0 g0 n0 0", "DESC(?g) DESC(?y)": "n1001 1001 g2 n2999 2999"}
    cells = " ".join(term.value.rpartition("/")[2] for term in first.rows[0])
    assert cells == expected.get(order, "n2997 2997 g0 n0 0")


@pytest.mark.slow
def test_too_many_rows_give_a_sample_that_says_so_but_no_aggregate_or_download(explore):
    explorer = explore(NUMBERS, options=ExplorerOptions(limits=Limits(cells=200_000)))
    place = explorer.visit(pairs := query(f"SELECT DISTINCT * {{ {PAIRS} }}"))
    assert not place.result.exact and place.notices and place.result.total < 3_000 * 2_999 / 2
    assert all(int(x.value) < int(y.value) for _, x, _, y in place.result.rows)
    with pytest.raises(QueryFailedError, match="Narrow it"):
        list(explorer.context().all_rows(pairs))
    with pytest.raises(QueryFailedError, match="Narrow it"):
        explorer.visit(query(f"SELECT (SUM(?x) AS ?n) {{ {PAIRS} }}"))


def test_an_endless_join_stops_at_the_deadline_and_the_next_question_is_answered(explore):
    explorer = explore(NUMBERS, timeout=0.5)
    endless = "ASK { ?a :size ?x . ?b :size ?y . ?c :size ?z FILTER(?x + ?y + ?z < 0) }"
    with pytest.raises(TimeLimitError):
        explorer.visit(query(endless))
    explorer.timeout = PATIENCE
    assert rows(explorer, "SELECT (SUM(?x) AS ?n) { ?a :size ?x }") == [(str(sum(range(3_000))),)]


@pytest.mark.slow
def test_a_sample_comes_first_and_the_exact_answer_replaces_it(explore, monkeypatch):
    explorer, gate, batches = explore(NUMBERS), threading.Event(), engine.Engine.batches

    def held(self, *arguments):
        if not self.patience.passed:
            gate.wait(PATIENCE)
        return batches(self, *arguments)

    monkeypatch.setattr(engine.Engine, "batches", held)
    asked = query(f"SELECT DISTINCT * {{ {PAIRS} FILTER(?y < 300) }}")
    place = explorer.visit(asked, soon=True)
    assert place.pending and not place.result.exact and place.result.rows
    gate.set()
    while (place := explorer.visit(asked, soon=True)).pending:
        pass
    assert place.result.exact and place.result.total == 300 * 299 / 2


def test_a_variable_that_the_branches_of_a_union_share_is_not_paired_with_every_term(explore):
    explorer = explore(NUMBERS, options=ExplorerOptions(limits=Limits(look_ahead=50_000)))
    text = "SELECT * { ?a :size ?x OPTIONAL { { ?a :in ?c } UNION { ?c :size ?x } } }"
    joiner = joins.Joiner(work=100_000)
    local = engine.Engine(explorer.context().backend._conditions, Limits())
    assert (
        sum(batch.height for batch in local.batches(query(text).root, map(str, range(9)), joiner))
        == 6_000
    )
    assert explorer.visit(query(text)).result.total == 6_000


def test_the_name_of_a_graph_is_no_thing_of_the_data(explore):
    explorer = explore(":atlas { :a :p :b }")
    assert not explorer.visit(None, View(find="atlas")).suggestions
    assert explorer.context().backend.absent([Iri("http://example.org/atlas")], None)
    assert rows(explorer, "SELECT ?g { GRAPH ?g { ?s ?p ?o } }") == [("atlas",)]
