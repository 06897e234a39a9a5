"""“Keep only” leaves the rows that have the cell's value, and no others."""

import random
from collections import Counter
from contextlib import closing, suppress

import pytest

from acn.navigation.lists import list_separators
from acn.navigation.place import View
from acn.rdf.terms import Blank
from acn.sparql.importing import read_sparql
from tests.navigation.test_walks import MORE, PATIENCE, oracle_for
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.graphs import EX, ex, explorer_of, follow, random_trig
from tests.support.oracle import value_of
from tests.support.walks import walk

ALL = View(rows=3_000, suggestions=0)
STARTS = [
    "SELECT DISTINCT ?a ?n { ?a :weight ?n } ORDER BY DESC(?n) LIMIT 5",
    "SELECT DISTINCT ?a ?b { ?a a :Box OPTIONAL { ?a :knows ?b } }",
    "SELECT DISTINCT ?a ?b ?c { { ?a :knows ?b } UNION { ?a :size ?c } }",
    "SELECT ?a (SUM(?n) AS ?s) { ?a :weight ?n } GROUP BY ?a",
    "SELECT ?n { ?a :weight ?n }",
    "SELECT DISTINCT ?a ?b { ?a :knows ?b }",
]
PEAKS = """
:at a :Country ; :peak :glockner, :zugspitze . :de a :Country ; :peak :zugspitze, :feldberg .
:nl a :Country . :glockner :height 3797 . :zugspitze :height 2963 . :feldberg :height 1493 .
"""


def assert_keeps(explorer, place, at, term):
    kept = explorer.visit(place.with_value(place.columns[at], term) or place.query, ALL)
    context = f"{place.sentence}\nkeeping {term} gives\n{kept.sentence}\n{kept.sparql}"
    before = [column.variable for column in place.columns]
    # A column that can hold one value only is no longer shown.
    places = [before.index(column.variable) for column in kept.columns]
    assert set(range(len(before))) - set(places) <= {at}, context

    def seen(rows):
        return Counter(tuple(map(value_of, row)) for row in rows)

    every = [row for row in place.result.rows if row[at]]
    wanted = [row for row in every if value_of(row[at]) == value_of(term)]
    found, least = seen(kept.result.rows), seen([row[i] for i in places] for row in wanted)
    if isinstance(term, Blank):  # Its description stands for it, and others may fit that.
        assert least.keys() <= found.keys() <= seen([r[i] for i in places] for r in every).keys()
    elif len(places) == len(before):
        assert found == least, context
    else:
        assert found.keys() == least.keys(), context


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_kind_of_cell_on_random_walks(seed, tmp_path):
    (path := tmp_path / "graph.trig").write_text(random_trig(seed) + MORE)
    rng, tried = random.Random(seed), 0
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle = oracle_for(explorer, path, budget=3_000)
        for start in (read_sparql(text, {"": EX}) for text in STARTS):
            for place, _ in walk(explorer, oracle, rng, 6, probes=0, suggestions=20, start=start):
                with suppress(Undecided):
                    is_loose = Answers(place.query, oracle.solutions(place.query.root)).loose
                    if is_loose or list_separators(place.query) or place.result.total > ALL.rows:
                        continue
                    for at in range(len(place.columns)):
                        if cells := [row[at] for row in place.result.rows if row[at]]:
                            term = rng.choice(cells)
                            if place.with_value(place.columns[at], term) or not isinstance(
                                term, Blank
                            ):
                                assert_keeps(explorer, place, at, term)
                                tried += 1
    assert tried > 40


def kept(explorer, place, term):
    [at] = {at for row in place.result.rows for at, cell in enumerate(row) if cell == term}
    return explorer.visit(place.with_value(place.columns[at], term)).result.rows


def test_the_winner_of_one_group_does_not_come_to_win_another(explore):
    explorer = explore(PEAKS)
    place = follow(explorer, "a country", "that has a peak", "that has a height")
    [highest] = [link for link in place.suggestions if link.value == "highest"]
    offered = explorer.visit(highest.query).suggestions
    [each] = [link for link in offered if link.value.startswith("per") and "country" in link.text]
    place = explorer.visit(each.query)
    assert len(place.result.rows) == 2
    assert [row[0] for row in kept(explorer, place, ex("zugspitze"))] == [ex("de")]


def test_an_optional_column_loses_the_rows_without_the_value(explore):
    explorer = explore(PEAKS)
    place = follow(explorer, "a country", "that has a peak", "optional")
    assert len(place.result.rows) == 5
    assert kept(explorer, place, ex("feldberg")) == [(ex("de"),)]
