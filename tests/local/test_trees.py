"""Random trees of every form on the local engine, against the direct evaluator."""

import random
from collections import Counter
from contextlib import closing, suppress

import pytest

from acn.navigation.place import View
from acn.query.permalink import encode
from tests.navigation.test_walks import MORE, PATIENCE, oracle_for
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.graphs import explorer_of, random_trig
from tests.support.indexes import check_index
from tests.support.oracle import is_void
from tests.support.trees import random_query

SPELLINGS = """
:e1 :weight 02, +2.50, "3"^^xsd:int . :e2 :weight "soon"^^xsd:integer, 1.5e0 . :e3 :size 1.0 .
"""


# The evaluator gives no row for a constant that the data lacks.
NAMED = ':e0 :size 2, "2", true .'


def check(explorer, oracle, query, view):
    root, context = query.root, encode(query)
    answers = Answers(query, [] if is_void(root.description) else oracle.solutions(root))
    place = explorer.visit(query, view)
    assert place.result.exact and place.counts_exact, context
    assert not (fault := answers.fault(place.result.rows, place.result.total)), (fault, context)
    assert not (fault := answers.fault(list(explorer.context().all_rows(query)))), (fault, context)
    check_index(place, view, oracle, context, explorer.schema)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_rows_and_counts_are_those_of_the_evaluator(seed, tmp_path):
    (path := tmp_path / "graph.trig").write_text(
        random_trig(seed) + MORE + NAMED + SPELLINGS * (seed % 2)
    )
    rng, seen = random.Random(seed), Counter()
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle = oracle_for(explorer, path, budget=5_000)
        for _ in range(120):
            query = random_query(rng, rng.choice([2, 3, 4]), rich=rng.random() < 0.8)
            with suppress(Undecided):
                check(explorer, oracle, query, View(rows=20, suggestions=20))
                seen["checked"] += 1
    assert seen["checked"] > 60
