"""Bounded work, on a real server whose graph counts as large because the limits are low."""

import random
import re
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace

import pytest

from acn.backends.budget import Limits
from acn.errors import TimeLimitError
from acn.navigation.explorer import ExplorerOptions
from acn.navigation.place import View
from acn.query.permalink import encode
from acn.query.tree import IsA, Not, Query, Variable
from acn.rdf.terms import Literal
from acn.rdf.values import INTEGER
from acn.sparql import algebra as al
from acn.sparql.parser import parse
from acn.views.overview import overview
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.navigation.test_walks import MORE, oracle_for
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.graphs import (
    HEADER,
    ex,
    explorer_of,
    follow,
    random_trig,
    record_queries,
    texts,
)
from tests.support.indexes import check_index
from tests.support.oracle import is_void, value_of
from tests.support.servers import oxigraph_server
from tests.support.walks import walk
from tests.web.reading import Html, get

LIMITS = Limits(small_graph=1_000, bound=100, census_rows=100_000)
PEOPLE, TOWNS, BOOKS = 3_000, 300, 150
DUMP = "".join(
    [
        HEADER,
        *(f':t{n} a :Town ; rdfs:label "Town {n}"@en ; :in :land .\n' for n in range(TOWNS)),
        *(
            f':p{n} a :Person ; rdfs:label "Person {n}"@en ; :home :t{0 if n % 2 else n % 40} ; '
            f":age {n % 90}{' ; :likes :b1' * (n % 4 == 0)} .\n"
            for n in range(PEOPLE)
        ),
        *(f":b{n} a :Book ; :author :p{n} .\n" for n in range(BOOKS)),
        ':land a :Country ; rdfs:label "Utopia"@en . :land :capital :t0 . :p2999 :chairs :land .',
        ':chairs rdfs:label "presides over"@en . :Country rdfs:label "nation"@en .',
    ]
)


def large(url, limits=LIMITS, **options):
    return closing(explorer_of(url, timeout=120, options=ExplorerOptions(limits=limits, **options)))


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    (path := tmp_path_factory.mktemp("dump") / "dump.ttl").write_text(DUMP)
    with oxigraph_server(path) as url:
        yield url


@pytest.fixture
def explorer(url):
    with large(url) as explorer:
        yield explorer


def counts(place, kind):
    return {link.term: link.count for link in place.suggestions if link.kind == kind}


def unbounded_triples(node, is_bounded=False):
    """The triple patterns that neither a plain LIMIT nor a list of terms stands over."""
    if isinstance(node, al.Select):
        is_plain = not (node.order or node.group_by or al.mentioned(node.head) != node.selected)
        is_bounded = is_plain and (is_bounded or node.limit is not None)
        is_bounded |= any(isinstance(e, al.Select | al.InlineData) for e in node.where.elements)
    elif isinstance(node, al.Group):
        is_bounded |= any(isinstance(element, al.InlineData) for element in node.elements)
    elif isinstance(node, al.TriplePattern):
        return [] if is_bounded else [node]
    found = []
    al.mapped(node, lambda part: found.extend(unbounded_triples(part, is_bounded)))
    return found


def test_no_request_of_a_walk_reads_through_the_graph(explorer):
    explorer.context()
    sent = record_queries(explorer)
    for clicks in (
        ["find: uto"],
        ["a person", "that has a home", "find: town 3"],
        ["a town", "not"],
        ["find: son 29", "that matches “son 29”"],
        ["a person", "that has a home", "find: own 1", "that matches “own 1”"],
    ):
        assert follow(explorer, *clicks).suggestions
    assert overview(explorer) and explorer.describe(explorer.find("Town 0")).statements
    assert unbounded_triples(parse("SELECT ?c { ?x a ?c } ORDER BY ?c LIMIT 1", {}).select)
    assert not [text for text in sent if unbounded_triples(parse(text, {}).select)]


def test_the_first_page_has_every_class_and_ranks_them(explorer):
    place = explorer.visit()
    sizes = {ex("Person"): PEOPLE, ex("Town"): TOWNS, ex("Book"): BOOKS, ex("Country"): 1}
    assert list(counts(place, "class").items()) == list(sizes.items())
    assert {ex("home"), ex("author"), ex("in")} <= counts(place, "property").keys()


def test_a_census_that_runs_out_of_time_gives_a_first_page_and_is_not_kept(url, tmp_path):
    with large(url, cache_folder=tmp_path) as explorer:
        select = explorer.source.select

        def slow_to_count(text, *args, **kwargs):
            if "COUNT(*)" in text and "Person" in text:
                raise TimeLimitError("Too slow.")
            return select(text, *args, **kwargs)

        explorer.source.select = slow_to_count
        place = explorer.visit()
    assert ex("Person") in counts(place, "class") and not place.counts_exact
    assert counts(place, "class")[ex("Person")] < PEOPLE
    with large(url, cache_folder=tmp_path) as explorer:
        assert counts(explorer.visit(), "class")[ex("Person")] == PEOPLE


def test_literals_are_among_the_things_that_are_not_of_a_class(explorer):
    assert ex("age") in counts(explorer.visit(Query(Variable(0, Not(IsA(ex("Town")))))), "inverse")


def test_a_search_from_the_first_page_finds_a_text_in_the_users_language(explorer):
    found = counts(explorer.visit(view=View(find="Person 2998")), "term")
    assert {ex("p2998"), Literal.tagged("Person 2998", "en")} <= found.keys()


def test_a_description_that_the_endpoint_publishes_is_believed(tmp_path):
    void = "<http://rdfs.org/ns/void#{}>".format
    published = (
        f":data {void('classPartition')} [ {void('class')} :Town ; {void('entities')} 1400000 ] ."
    )
    (path := tmp_path / "dump.ttl").write_text(DUMP + published)
    with oxigraph_server(path) as url, large(url) as explorer:
        assert follow(explorer, "a town").result.estimate == 1_400_000


def test_a_hub_does_not_fill_a_sample_and_sizes_are_estimated(explorer):
    homes = follow(explorer, "a person", "that has a home")
    assert next(iter(counts(homes, "term"))) == ex("t0") and len(counts(homes, "term")) > 12
    assert not homes.result.exact and homes.result.total < homes.result.estimate == PEOPLE
    anyone = follow(explorer, "that has a home")
    assert len(counts(anyone, "term")) > 12
    people = follow(explorer, "a person")
    [likes] = [link for link in people.suggestions if link.term == ex("likes")]
    assert not likes.exact and likes.count < 100
    assert likes.estimate is None or PEOPLE / 8 < likes.estimate < PEOPLE / 2
    assert {link.estimate for link in people.suggestions if link.term == ex("age")} == {PEOPLE}


def test_a_small_result_is_exact_and_any_other_on_request(explorer):
    nation = follow(explorer, "a nation")
    assert nation.result.exact and nation.counts_exact and not nation.notices
    assert counts(nation, "inverse") == {ex("in"): 1, ex("chairs"): 1}
    people = explorer.visit(follow(explorer, "a person").query, exhaustive=True)
    assert people.counts_exact and counts(people, "property")[ex("likes")] == PEOPLE / 4


def test_a_search_finds_names_and_properties_beyond_the_sample(explorer):
    people = follow(explorer, "a person")
    shown = {row[0] for row in explorer.visit(people.query, View(rows=99)).result.rows}
    unseen = next(n for n in range(1_000, PEOPLE) if ex(f"p{n}") not in shown)
    assert texts(explorer.visit(people.query, View(find=f"person {unseen}")), "term") == [
        f"Person {unseen}"
    ]
    assert ex("chairs") in counts(
        explorer.visit(people.query, View(find="presides over")), "property"
    )
    ages = follow(explorer, "a person", "that has an age").query
    [bound] = [
        s for s in explorer.visit(ages, View(find="> 1000")).suggestions if s.kind == "filter"
    ]
    assert (bound.safe, bound.count) == (False, None)
    assert Literal("89", INTEGER) in counts(
        explorer.visit(ages, View(find="> 88"), exhaustive=True), "term"
    )


def test_words_in_a_question_find_what_the_search_box_found(explorer):
    for clicks, total in (
        (["find: son 2998", "that matches “son 2998”"], 1),
        (["a person", "find: son 299", "that matches “son 299”"], 13),
        (["that has a home", "find: town 38", "that matches “town 38”"], 75),
    ):
        assert follow(explorer, *clicks).result.total == total


def test_a_hubs_page_has_its_rare_properties(url):
    with large(url, replace(LIMITS, bound=20)) as explorer:
        town = explorer.describe(ex("t0"))
    homes = next(values for values in town.statements if values.property == ex("home"))
    assert not town.complete and 30 <= homes.count < PEOPLE / 2
    assert ex("capital") in [values.property for values in town.statements]


def test_a_second_run_finds_the_first_page_on_disk_until_a_refresh(url, tmp_path):
    with large(url, cache_folder=tmp_path) as first:
        expected = counts(first.visit(), "class")
    with large(url, cache_folder=tmp_path) as second:
        sent = record_queries(second)
        assert counts(second.visit(), "class") == expected and len(sent) == 1
        second.clear_cache()
        assert counts(second.visit(), "class") == expected and len(sent) > 5


def test_a_page_gives_an_estimate_and_offers_the_exact_count(explorer):
    source, q = explorer.source, encode(follow(explorer, "a person").query)
    catalog = Catalog([source], timeout=120, options={source.name: ExplorerOptions(limits=LIMITS)})
    client = create_app(catalog).test_client()
    page = Html.of(client.get(f"/explore?q={q}"))
    assert "About 3,000 answers" in page.texts("h2")
    assert "3,000 answers" in Html.of(client.get(page.link("Count exactly"))).texts("h2")
    reply = get(client, f"/api/place?q={q}")
    assert (reply["exact"], reply["estimate"]) == (False, PEOPLE) and reply["total"] < PEOPLE
    assert get(client, f"/api/place?q={q}&wait=1")["total"] == PEOPLE


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "bound"), [(31, 1_000), (32, 1_000), (33, 6)])
def test_what_a_walk_calls_exact_is_so_and_all_else_is_a_lower_bound(seed, bound, tmp_path):
    # Named nodes, since blank ones take a step back to the unbounded queries.
    text = re.sub(r"_:(\w+)", r":blank_\1", random_trig(seed) + MORE * (seed == 32))
    (path := tmp_path / "graph.trig").write_text(text)
    rng, seen = random.Random(seed), Counter()
    with (
        closing(explorer_of(path, timeout=120)) as local,
        oxigraph_server(path) as url,
        large(url, Limits(small_graph=10, bound=bound)) as remote,
    ):
        oracle = oracle_for(local, path, budget=3_000)
        for here, view in (
            step for _ in range(4) for step in walk(local, oracle, rng, 12, probes=0)
        ):
            view = replace(view, rows=5)
            there, root = remote.visit(here.query, view), here.query.root
            context = f"{here.sentence}\n{encode(here.query)}\n{view}"
            seen[there.result.exact, there.counts_exact] += 1
            true = {
                (s.kind, value_of(s.term) or s.text): s.count for s in here.suggestions if s.count
            }
            with suppress(Undecided):
                answers = Answers(
                    here.query, [] if is_void(root.description) else oracle.solutions(root)
                )
                if there.result.exact:
                    assert not answers.fault(there.result.rows, there.result.total), context
                assert there.result.total <= here.result.total, context
                if there.counts_exact:
                    check_index(there, view, oracle, context)
                for link in there.suggestions:
                    assert (link.count or 0) <= true.get(
                        (link.kind, value_of(link.term) or link.text), 10**9
                    ), context
                for link in rng.sample(there.suggestions, min(8, len(there.suggestions))):
                    assert not link.safe or oracle.solutions(link.query.root), f"{link}\n{context}"
    assert seen[True, True] > 18 if bound > 100 else seen[False, False] > 10, seen
