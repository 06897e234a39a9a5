"""A sample at once, the exact answer later. The tests hold queries back, so no clock decides."""

from contextlib import closing
from functools import partial

import pytest

from acn.errors import TimeLimitError
from acn.navigation.place import View
from acn.places import place_of
from acn.query.permalink import encode
from acn.sparql.importing import read_sparql
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import EX, sparql_explorer_of
from tests.support.slow import MEMBERS, Slowed, crowded_file
from tests.web.reading import Html

EVERY = read_sparql("SELECT * { ?x a :Thing }", {"": EX})


@pytest.fixture
def slowed(tmp_path):
    with closing(sparql_explorer_of(crowded_file(tmp_path), timeout=120)) as explorer:
        explorer.context()
        with closing(Slowed(explorer.source)) as source:
            yield explorer, source


def settled(explorer, query):
    while (place := explorer.visit(query, soon=True)).pending:
        pass
    return place


@pytest.mark.slow
def test_a_marked_sample_comes_first_and_the_exact_answer_is_asked_for_once(slowed):
    explorer, source = slowed
    for _ in range(2):
        place = explorer.visit(EVERY, soon=True)
        assert place.pending and not place.result.exact and not place.counts_exact
        assert len(place.notices) == 2 and 0 < place.result.total < MEMBERS
        assert not any(link.exact for link in place.suggestions if link.count)
    source.release()
    place = settled(explorer, EVERY)
    assert place.result.total == MEMBERS and place.counts_exact and not place.notices
    assert len(source.held) == 2


@pytest.mark.slow
def test_a_search_finds_what_the_sample_missed(slowed):
    explorer, _ = slowed
    for number in (0, MEMBERS // 2, MEMBERS - 1):
        place = explorer.visit(EVERY, View(find=f"m{number:05}"), soon=True)
        assert [link.text for link in place.suggestions if link.kind == "term"] == [f"m{number:05}"]


@pytest.mark.slow
def test_few_exact_answers_are_awaited_at_once_and_the_others_follow(slowed):
    explorer, source = slowed
    queries = [read_sparql(f"SELECT * {{ ?x :p{n} ?y }}", {"": EX}) for n in range(3)]
    assert all(explorer.visit(query, soon=True).pending for query in queries)
    assert source.waiting == 2
    source.release()
    assert [settled(explorer, query).result.total for query in queries] == [MEMBERS] * 3


def test_an_exact_answer_that_never_comes_leaves_the_sample(slowed):
    explorer, source = slowed
    assert explorer.visit(EVERY, soon=True).pending
    source.release(TimeLimitError("Too slow."))
    place = settled(explorer, EVERY)
    assert not place.result.exact and place.result.rows and len(source.held) == 2


@pytest.mark.slow
def test_a_script_waits_for_a_file_unless_it_says_otherwise(slowed):
    _, source = slowed
    client = create_app(Catalog([source.source], timeout=120)).test_client()
    address = "/api/place?sparql=SELECT * { ?x a :Thing }"
    assert client.get(f"{address}&wait=0").json["pending"]
    source.release()
    reply = client.get(address).json
    assert (reply["total"], reply["exact"], reply["pending"]) == (MEMBERS, True, False)


@pytest.mark.slow
def test_a_search_that_runs_out_of_time_does_not_say_that_nothing_fits(slowed):
    explorer, source = slowed
    client = create_app(Catalog([explorer.source], timeout=120)).test_client()

    def said():
        reply = client.get("/explore", query_string={"q": encode(EVERY), "find": "absent"})
        return Html.of(reply).texts("p", **{"class": "nothing"})[0]

    assert said() == "Still searching for “absent”…"
    source.release(TimeLimitError("Too slow."))
    while (text := said()).startswith("Still"):
        pass
    assert text.startswith("The search for “absent” could not be finished")
    with pytest.raises(TimeLimitError, match="could not be finished"):
        place_at(explorer, EVERY).choose("absent")


def place_at(explorer, query, text=""):
    visited = explorer.visit(query, View(find=text))
    return place_of(visited, partial(place_at, explorer), explorer.context)
