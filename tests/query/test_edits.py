"""What each edit makes of a query."""

import random

import pytest

from acn.query.edits import (
    AddBranch,
    Choose,
    Delete,
    Insert,
    MoveFocus,
    SetHidden,
    SortBy,
    Toggle,
    Unsort,
    apply,
    query_for,
)
from acn.query.focus import Focus, focusable
from acn.query.permalink import decode, encode
from acn.query.tree import (
    Alongside,
    And,
    Anything,
    Has,
    Is,
    IsA,
    Not,
    Optionally,
    Or,
    Query,
    Same,
    Sort,
    Triple,
    TriplePosition,
    Variable,
    all_variables,
)
from acn.query.typed import read_filters
from tests.support.graphs import ex, random_turtle
from tests.support.oracle import Oracle, TooMuchWork, below, is_void, read_triples
from tests.support.trees import random_query

CITY, BOX = IsA(ex("City")), IsA(ex("Box"))
ONE, TWO = Is(ex("e1")), Is(ex("e2"))


def knows(id=0, description=None, **options):
    return Has(ex("knows"), Variable(id, description or Anything(), **options))


def edited(*edits):
    query = Query()
    for edit in edits:
        query = apply(query, edit)
        assert query is not None, edit
    return query


def described(*edits):
    return edited(*edits).root.description


def test_the_focus_moves_to_the_value_of_a_new_property_and_stays_after_anything_else():
    assert edited(Insert(CITY)) == Query(Variable(0, CITY), ())
    query = edited(Insert(CITY), Insert(knows()), Insert(BOX))
    assert query == Query(Variable(0, And((CITY, knows(1, BOX)))), (0, 1, 0))


def test_an_edit_that_would_change_nothing_does_not_apply():
    query = edited(Insert(CITY))
    for edit in (Insert(CITY), Insert(Same(0)), MoveFocus(()), Unsort(), Toggle(Optionally)):
        assert apply(query, edit) is None
    for edit in (Delete(), AddBranch(Or), AddBranch(And), SortBy(False), SetHidden(True)):
        assert apply(Query(), edit) is None


def test_choosing_replaces_the_value_or_the_filter_in_focus():
    assert described(Insert(knows()), Choose(ONE), Choose(TWO)) == knows(1, TWO)
    assert described(Insert(knows()), Choose(Or((ONE, TWO))), Choose(ONE)) == knows(1, ONE)
    [low], [high] = read_filters("> 1"), read_filters("< 5")
    assert described(Insert(knows()), Choose(low), Choose(high)) == knows(1, And((low, high)))
    assert described(Insert(knows()), Choose(low), MoveFocus((0, 0, 0)), Choose(high)) == knows(
        1, high
    )


def test_or_opens_a_branch_that_the_next_insertion_fills():
    assert described(Insert(CITY), AddBranch(Or)) == Or((CITY, Anything()))
    assert described(Insert(CITY), AddBranch(Or), Insert(BOX)) == Or((CITY, BOX))
    three = described(Insert(CITY), AddBranch(Or), Insert(BOX), AddBranch(Or), Choose(ONE))
    assert three == Or((CITY, BOX, ONE))
    assert apply(edited(Insert(CITY), AddBranch(Or)), AddBranch(Or)) is None


def test_not_wraps_the_whole_clause_of_a_bare_value_and_else_its_description():
    assert described(Insert(knows()), Toggle(Not)) == Not(knows(1))
    assert described(Insert(knows()), Insert(BOX), Toggle(Not)) == knows(1, Not(BOX))


@pytest.mark.parametrize("operator", [Not, Optionally])
def test_toggling_twice_restores_the_query(operator):
    start = [Insert(CITY), Insert(knows())]
    assert edited(*start, Toggle(operator), Toggle(operator)) == edited(*start)


def test_a_co_reference_reaches_only_what_is_certainly_bound():
    second = [MoveFocus(()), Insert(knows())]
    assert described(Insert(knows()), *second, Insert(Same(1))) == And(
        (knows(1), knows(2, Same(1)))
    )
    for operator in (Toggle(Optionally), Toggle(Not), AddBranch(Or)):
        assert apply(edited(Insert(knows()), operator, *second), Insert(Same(1))) is None
    referred = edited(Insert(knows()), *second, Insert(Same(1)), MoveFocus((0, 0)))
    assert apply(referred, Toggle(Optionally)) is None
    assert apply(Query(), Insert(knows(0, Same(7)))) is None


def test_deleting_a_variable_takes_its_sort_and_the_references_to_it():
    build = [Insert(knows()), SortBy(True), MoveFocus(()), Insert(knows()), Insert(Same(1))]
    assert edited(*build).order == (Sort(1, True),)
    query = edited(*build, MoveFocus((0, 0)), Delete())
    assert (query.root.description, query.order) == (knows(2), ())


def test_deleting_all_that_an_operator_holds_deletes_the_operator():
    assert described(Insert(CITY), Insert(knows()), Toggle(Not), Delete()) == CITY


def test_a_hidden_column_still_sorts():
    query = edited(Insert(knows()), SortBy(False), SetHidden(True))
    assert (query.root.description, query.order) == (knows(1, hidden=True), (Sort(1),))


@pytest.mark.parametrize(
    "description",
    [
        And((knows(), knows())),
        Or((knows(), knows())),
        Not(knows()),
        Alongside(Variable(0, knows())),
    ],
)
def test_inserted_variables_get_ids_of_their_own(description):
    for query in (edited(Insert(knows()), Insert(description)), query_for(description)):
        ids = [variable.id for variable in all_variables(query.root)]
        assert len(ids) == len(set(ids)) > 1


EDITS = [
    *map(
        Insert,
        (CITY, knows(), Same(0), Same(1), Triple(TriplePosition.OBJECT, Variable(0), Variable(1))),
    ),
    *map(Choose, (ONE, Or((ONE, TWO)), And((BOX, knows(0, ONE))), *read_filters("> 1"))),
    *(AddBranch(And), AddBranch(Or), Toggle(Not), Toggle(Optionally), Delete()),
    *(SortBy(True), Unsort(), SetHidden(True), SetHidden(False)),
]


@pytest.mark.parametrize("seed", range(4))
def test_any_edit_at_any_focus_gives_a_query_that_a_link_can_hold(seed):
    rng, applied = random.Random(seed), 0
    for _ in range(40):
        query = random_query(rng, 3)
        for path, _ in focusable(query.root):
            for edit in EDITS:
                if after := apply(Query(query.root, path, query.order), edit):
                    assert decode(encode(after)) == after, f"{edit} at {path} of {query}"
                    applied += 1
    assert applied > 1_000


def size(part):
    return (not isinstance(part, Anything)) + sum(map(size, below(part)))


def test_any_part_can_be_deleted_until_nothing_is_left():
    rng = random.Random(0)
    for _ in range(200):
        query = random_query(rng)
        while query.root.description != Anything():
            path = rng.choice([path for path, _ in focusable(query.root)])
            after = apply(Query(query.root, path, query.order), Delete())
            assert after and size(after.root) < size(query.root), f"{path} of {query}"
            query = after


def test_an_empty_part_changes_no_answer(tmp_path):
    (tmp_path / "graph.ttl").write_text(random_turtle(0))
    oracle, rng = Oracle(read_triples(tmp_path / "graph.ttl"), budget=3_000), random.Random(0)
    compared = 0
    for _ in range(300):
        query = random_query(rng, 3)
        ids = [variable.id for variable in all_variables(query.root)]
        if after := apply(query, AddBranch(rng.choice([And, Or]))):
            assert is_void(Focus.of(after).part)
            try:
                assert oracle.rows(after.root, ids) == oracle.rows(query.root, ids)
            except TooMuchWork:
                continue
            compared += 1
    assert compared > 200
