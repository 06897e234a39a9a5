"""A real Virtuoso, whose row cap is low enough to cut many replies."""

import csv
import io
import random
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace
from itertools import count, islice

import pytest

from acn.backends.budget import Limits
from acn.backends.requests import Facets
from acn.backends.sparql.batching import finished
from acn.backends.sparql.index import fetch_index
from acn.errors import TimeLimitError
from acn.jobs.deadline import Deadline
from acn.language.notices import in_words
from acn.linkkeys.fetching import whole_graph
from acn.navigation.explorer import ExplorerOptions
from acn.navigation.place import View
from acn.query.focus import Focus
from acn.query.narrowing import Search
from acn.query.permalink import encode
from acn.query.tree import Is, Matches, Query, Sort, Variable, all_parts
from acn.rdf.terms import Blank, Literal
from acn.rdf.values import BOOLEAN, DOUBLE
from acn.rdf.vocabulary import RDFS
from acn.sparql.dialects.virtuoso.fragment import trusts
from acn.sparql.importing import read_sparql
from acn.sparql.text import read_only
from acn.views.overview import overview
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.navigation.test_walks import MORE, oracle_for
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.graphs import (
    EX,
    HEADER,
    ex,
    explorer_of,
    follow,
    random_trig,
    record_queries,
    texts,
)
from tests.support.indexes import check_index, is_plain
from tests.support.oracle import Oracle, is_void
from tests.support.trees import random_query
from tests.support.virtuoso import running_virtuoso
from tests.support.walks import walk
from tests.web.reading import Html, get, offered

ROW_CAP, WALKS_CAP = 2_600, 40
SLOTS = 1_400
ITEMS = 10_050
"""More than Virtuoso will sort at once."""
SHOP = """
:Tool rdfs:subClassOf :Ware .
:saw a :Tool ; rdfs:label "Łódź handsaw" ; :mass 1234.56789e0 ; :stock 1 ; :offer [ :price 3 ] .
:axe a :Tool ; rdfs:label "Felling axe" ; :mass 2e0 ; :stock true, 4 ; :note "sharp"^^xsd:string .
:axe :motto "Keep your edge sharp"@en . :saw :fits :axe . :axe :fits :saw .
""" + "".join(f":i{n} :code {n} .\n" for n in range(ITEMS))
SHOP += "".join(f":shelf :slot [ :number {n} ] .\n" for n in range(SLOTS))


@pytest.fixture(scope="module")
def server():
    with running_virtuoso(ROW_CAP) as running:
        running.holds = None
        yield running


def holding(server, text, path, row_cap=ROW_CAP):
    if server.holds != text:
        path.write_text(text, "utf-8")
        server.row_cap = row_cap
        server.load([path])
        server.holds = text
    return closing(explorer_of(server.url, timeout=120))


@pytest.fixture
def shop(server, tmp_path):
    with holding(server, HEADER + SHOP, tmp_path / "shop.ttl") as explorer:
        yield explorer


def query(text):
    return read_sparql(text, {"": EX, "rdfs": RDFS})


def rows(explorer, text):
    result = explorer.visit(query(text)).result
    assert result.exact
    return {tuple(term and term.value.removeprefix(EX) for term in row) for row in result.rows}


@pytest.mark.slow
def test_its_own_graphs_are_seen_neither_by_a_place_nor_by_a_pasted_query(shop):
    place = shop.visit()
    assert shop.source.dialect.name == "virtuoso"
    assert texts(place, "class") == ["a tool"] and place.counts_exact
    for pattern in ("?s a ?t", "GRAPH ?g { ?s a ?t }"):
        pasted = read_only(f"SELECT DISTINCT ?t {{ {pattern} }}", {})
        query_context = shop.context()
        assert query_context.backend.run(pasted, query_context.budget).rows == [(ex("Tool"),)]


@pytest.mark.slow
def test_values_mean_what_they_do_in_sparql(shop):
    assert rows(shop, "SELECT ?x { ?x :stock 1 }") == {("saw",)}
    assert rows(shop, "SELECT ?x { ?x :stock true }") == {("axe",)}
    assert rows(shop, 'SELECT ?x { ?x :note "sharp" }') == {("axe",)}
    assert rows(shop, "SELECT ?y { :saw :fits+ ?y }") == {("saw",), ("axe",)}
    quotients = "SELECT ?y { ?x :stock ?n BIND(2 / (?n - 1) * 3 AS ?y) }"
    assert {y and round(float(y), 9) for (y,) in rows(shop, quotients)} == {None, 2}
    assert rows(shop, "SELECT (SUM(?n) AS ?s) { :axe :stock ?n }") == {(None,)}
    place = shop.visit(query("SELECT ?m (?m > 2 AS ?big) { :saw :mass ?m }"))
    assert place.result.rows == [(Literal("1234.56789", DOUBLE), Literal("true", BOOLEAN))]


@pytest.mark.parametrize(
    "either", ["{ ?x :fits ?y } UNION { ?x :offer ?y }", "?x :offer|:motto ?y"]
)
def test_repeats_in_an_optional_part_lose_no_row(shop, either):
    text = f"SELECT ?x {{ ?x rdfs:label [] OPTIONAL {{ {either} FILTER(?x = :saw) }} }}"
    found = shop.visit(read_sparql(text, {"": EX, "rdfs": RDFS})).result.rows
    assert Counter(found) == {(ex("saw"),): 2 if "UNION" in either else 1, (ex("axe"),): 1}


NUMBERS = """
:a :length 7 . :b :length 8.5 . :c :length 9 . :d :length 1 . :e :length "x" .
:p :share 7.0 . :q :share 8.5 . :r :area 9, 7e0 . :s :is true . :t :share "x" .
:u :area 9.0 . :v :area 9.00 . :w :area 9e0 .
"""


@pytest.mark.slow
@pytest.mark.parametrize("small_graph", [250_000, 1])
def test_a_join_and_its_count_do_not_take_7_for_7_point_0(server, tmp_path, small_graph):
    options = ExplorerOptions(limits=Limits(small_graph=small_graph))
    with (
        holding(server, HEADER + NUMBERS, tmp_path / "numbers.ttl"),
        closing(explorer_of(server.url, timeout=120, options=options)) as remote,
    ):
        assert rows(remote, "SELECT ?x ?y { ?x :length ?n . ?y :share ?n }") == {
            ("b", "q"),
            ("e", "t"),
        }
        unshared = "SELECT DISTINCT ?x { ?x :length ?n FILTER NOT EXISTS { ?y :share ?n } }"
        assert rows(remote, unshared) == {("a",), ("c",), ("d",)}
        for more in ("", "BIND(1 AS ?one)"):  # The formula calls for an excerpt.
            start = remote.visit(query(f"SELECT DISTINCT * {{ ?x :length ?n {more} }}"))
            move = next(m for m in start.moves() if m.column == start.columns[1].name)
            counts = {(s.kind, s.term): s.count for s in remote.visit(move.query).suggestions}
            inverses = {term: n for (kind, term), n in counts.items() if kind == "inverse"}
            assert inverses == {ex("length"): 5, ex("share"): 2, ex("area"): 1}


@pytest.mark.slow
def test_the_label_property_is_found_where_the_first_triples_all_give_types(server, tmp_path):
    things = "".join(f':t{n} a :Thing ; :title "Thing number {n}" .\n' for n in range(400))
    options = ExplorerOptions(limits=Limits(small_graph=10, large_survey=300))
    with (
        holding(server, HEADER + things, tmp_path / "things.ttl"),
        closing(explorer_of(server.url, timeout=120, options=options)) as remote,
    ):
        assert ex("title") in remote.context().labelling.properties


@pytest.mark.slow
def test_the_choices_beside_a_text_take_no_excerpt_of_a_large_endpoint(server, shop):
    options = ExplorerOptions(limits=Limits(small_graph=10, excerpt=100))
    with closing(explorer_of(server.url, timeout=120, options=options)) as remote:
        place = remote.visit(Query(Variable(0, Is(Literal("Felling axe")))), View(find="handsaw"))
    assert place.result.rows == [(Literal("Felling axe"),)]
    assert ex("saw") in [link.term for link in place.suggestions if link.kind == "term"]


@pytest.mark.parametrize(
    ("text", "is_right"),
    [
        ("SELECT ?x ?y { ?x :code ?c BIND(?c * 2 AS ?y) }", lambda x, y: y == str(2 * int(x[1:]))),
        ("SELECT DISTINCT ?x { { ?x :code [] } UNION { ?x :mass [] } }", lambda x: x != "shelf"),
        ("SELECT DISTINCT ?x ?y { ?x :code|:stock ?y }", lambda x, y: x in (f"i{y}", "saw", "axe")),
    ],
)
def test_a_large_result_that_it_is_not_trusted_with_is_sampled(server, shop, text, is_right):
    options = ExplorerOptions(limits=Limits(small_graph=10, bound=100, excerpt=2_000))
    assert not trusts(query(text), lambda _: True)
    with closing(explorer_of(server.url, timeout=120, options=options)) as remote:
        place = remote.visit(query(text))
    assert place.result.rows and not place.result.exact and place.notices and place.suggestions
    assert all(is_right(*(t.value.removeprefix(EX) for t in row)) for row in place.result.rows)


@pytest.mark.slow
@pytest.mark.parametrize("small_graph", [250_000, 10])
def test_long_texts_are_in_the_order_of_their_letters_and_not_of_loading(
    server, tmp_path, small_graph
):
    names = [f"{letter} is a name that is too long to be kept inline" for letter in "mzcqa"]
    text = "\n".join(f':k{n} a :Kind ; rdfs:label "{name}" .' for n, name in enumerate(names))
    options = ExplorerOptions(limits=Limits(small_graph=small_graph))
    with (
        holding(server, HEADER + text, tmp_path / "long.ttl"),
        closing(explorer_of(server.url, timeout=120, options=options)) as remote,
    ):
        kinds = query("SELECT ?x { ?x a :Kind }")
        for descending in (False, True):
            order = (Sort(kinds.root.id, descending, alphabetical=True),)
            place = remote.visit(replace(kinds, order=order))
            shown = [place.labels[thing] for (thing,) in place.result.rows]
            assert shown == sorted(names, reverse=descending)
        assert texts(remote.visit(kinds, View(by_name=True)), "term") == sorted(names)
        ends = "SELECT (MIN(?l) AS ?first) (MAX(?l) AS ?last) { ?x rdfs:label ?l }"
        assert rows(remote, ends) == {(min(names), max(names))}
        for select in ("?l (COUNT(?x) AS ?n)", "(MIN(?l) AS ?m) ?x"):
            key, by = ("?l", "?l") if select[0] == "?" else ("?x", "?m")
            grouped = f"SELECT {select} {{ ?x rdfs:label ?l }} GROUP BY {key} ORDER BY {by}"
            listed = remote.visit(query(grouped)).result.rows
            assert [row[0].value for row in listed] == sorted(names)


@pytest.mark.slow
def test_every_string_has_the_empty_text(shop):
    for test in ("CONTAINS", "STRSTARTS", "STRENDS"):
        assert rows(shop, f'SELECT ?x {{ ?x :note ?n FILTER({test}(?n, "")) }}') == {("axe",)}


def test_a_search_filters_the_rows_of_a_join(shop):
    place = shop.visit(query("SELECT DISTINCT * { ?x :mass ?m ; :fits ?y }"), View(find="fell"))
    [link] = (link for link in place.suggestions if link.kind == "filter")
    assert link.count == 1
    assert [row[0] for row in shop.visit(link.query).result.rows] == [ex("axe")]


def test_suggestions_keep_a_hidden_link_beside_an_or(shop):
    either = "{ ?x :mass [] } UNION { ?x :code 1 } ?x :fits ?y . ?y :note []"
    place = shop.visit(query(f"SELECT DISTINCT ?x ?y {{ {either} }}"))
    assert [(link.term, link.count) for link in place.suggestions if link.kind == "class"] == [
        (ex("Tool"), 1)
    ]


def test_a_search_ignores_accents_and_a_blank_node_is_described(shop):
    assert texts(follow(shop, "a tool", "find: lodz"), "term") == ["Łódź handsaw"]
    assert "something, 3" in follow(shop, "a tool", "that has an offer").labels.values()
    assert shop.find("felling AXE") == ex("axe")
    mass = next(s for s in shop.describe(ex("saw")).statements if s.property == ex("mass"))
    assert [value.term.value for value in mass.values] == ["1234.56789"]


def test_a_page_that_the_cap_cut_says_so_and_one_past_the_sorting_limit_is_exact(shop):
    codes = query("SELECT ?n { ?x :code ?n } ORDER BY ?n")
    cut = shop.visit(codes, View(rows=ROW_CAP + 1, suggestions=5))
    assert not cut.result.exact and "could not give every answer" in in_words(cut.notices)[0]
    last = shop.visit(codes, View(offset=ITEMS - 30, suggestions=5)).result
    assert last.exact and last.total == ITEMS
    assert [int(n.value) for (n,) in last.rows] == list(range(ITEMS - 30, ITEMS))


@pytest.mark.slow
def test_an_export_pages_past_the_cap_and_the_sorting_limit(shop):
    client = create_app(Catalog([shop.source], timeout=120)).test_client()
    codes = encode(query("SELECT ?n { ?x :code ?n } ORDER BY DESC(?n)"))
    reply = client.get("/download", query_string={"q": codes, "format": "csv"})
    _, *lines = csv.reader(io.StringIO(reply.text))
    assert [int(line[0]) for line in lines] == list(range(ITEMS))[::-1]


def test_an_export_keeps_its_blank_nodes_apart_from_page_to_page(shop):
    slots = query("SELECT ?slot ?n { :shelf :slot ?slot . ?slot :number ?n }")
    query_context = shop.context()
    triples = list(query_context.backend.matched_triples(slots, query_context.budget))
    uses = Counter(term for triple in triples for term in triple if isinstance(term, Blank))
    assert list(uses.values()) == [2] * SLOTS


def test_a_download_of_triples_has_a_property_that_the_question_names_twice(shop):
    twice = query("SELECT * { :axe :mass ?a ; :fits ?b . ?b :mass ?c }")
    context = shop.context()
    triples = {triple[:2] for triple in context.backend.matched_triples(twice, context.budget)}
    assert triples == {(ex("axe"), ex("mass")), (ex("axe"), ex("fits")), (ex("saw"), ex("mass"))}


def test_a_query_that_it_interrupts_is_no_answer(server, shop):
    endless = "SELECT (COUNT(*) AS ?n) { ?a :code ?x . ?b :code ?y FILTER(STR(?x) < STR(?y)) }"
    with closing(explorer_of(server.url + "?timeout=1000")) as hasty:
        hasty.source.detect_engine(Deadline.after(60))
        with pytest.raises(TimeLimitError, match="stopped before it had the answer"):
            finished(hasty.source, f"PREFIX : <{EX}> {endless}", Deadline.after(60))


def test_the_text_index_serves_a_sampled_search_once_it_is_seen_to_exist(server, shop):
    assert shop.context().traits.full_text is False
    server.index_text()
    with closing(explorer_of(server.url, timeout=120)) as explorer:
        tools, query_context = follow(explorer, "a tool").query, explorer.context()
        sent, search = record_queries(explorer), Search("fell axe", [Matches("fell axe")])
        hurried = replace(query_context.budget, soft_timeout=0)
        index = fetch_index(
            query_context.backend.client, Facets(Focus.of(tools), search, limit=5), hurried
        )
        # The index changes how it holds a text, which then fails a test for being a number.
        motto = explorer.visit(Query(Variable(0, Is(Literal.tagged("Keep your edge sharp", "en")))))
    assert texts(motto, "inverse") == ["that is the motto of something"]
    assert list(index.values.counts) == [ex("axe")] and not index.exact
    assert "bif:contains" in sent[0]


@pytest.mark.slow
def test_a_walk_goes_on_from_the_same_query_after_a_restart(server, shop):
    client = create_app(Catalog([shop.source], timeout=120)).test_client()
    tools = get(client, offered(get(client), "class")[str(ex("Tool"))]["href"])
    onward = offered(tools, "property")[str(ex("mass"))]["href"]
    server.stop()
    try:
        twin, reply = client.get(onward), client.get(onward.replace("/api/place", "/explore"))
    finally:
        server.start()
    page = Html.of(reply)
    assert (twin.status_code, reply.status_code) == (502, 502)
    assert f"{server.url} cannot be reached" in page.alert
    assert any(text.startswith("give me every tool that has") for text in page.texts("p"))
    assert "Felling axe" in Html.of(client.get(page.link("Try again"))).texts("td")
    assert get(client, onward)["total"] == 2


def test_a_refresh_shows_a_graph_that_was_added(server, shop, tmp_path):
    assert texts(shop.visit(), "class") == ["a tool"]
    (path := tmp_path / "more.ttl").write_text(HEADER + ":tea a :Drink .")
    server.add([path], "urn:x:more")
    shop.clear_cache(profile=False)
    classes = texts(shop.visit(), "class")
    server.execute("SPARQL CLEAR GRAPH <urn:x:more>")
    assert classes == ["a tool", "a drink"]


def generated(seed):
    """Its index takes true for 1 and 2.0 for 2, which docs/endpoints.md lists among the limits."""
    return (random_trig(seed) + MORE).replace(" true .", " 7 .").replace(" 2.0 .", " 2 .")


ONCE_WRONG = [
    "SELECT ?x { ?x :knows :e2 } ORDER BY ?x",
    "SELECT ?x ?y { ?x :hasPart ?y . ?y (:locatedIn*)* ?z }",
    "SELECT ?x ?w { ?x a :Box OPTIONAL { ?x :weight ?w FILTER(isLiteral(?w)) } } ORDER BY ?w",
    "SELECT ?x { ?x :weight ?w FILTER(?w = 2) FILTER(?w >= 0) }",
    "SELECT DISTINCT ?x ?y { ?x :knows ?y { ?y a :City } UNION { ?y :knows [] } } ORDER BY ?x ?y",
    "SELECT DISTINCT ?x ?y { VALUES ?x { :e1 :e2 } OPTIONAL { ?x :knows ?y . ?y :weight [] } }",
    "SELECT (MIN(?y) AS ?least) { ?x :knows ?y }",
    "SELECT ?y (2.5 AS ?z) { { SELECT ?y { ?y :hasPart ?y } ORDER BY DESC(?y) LIMIT 2 } }",
    "SELECT ?x ?y { ?x :locatedIn ?y } ORDER BY ?x LIMIT 2",
]


@pytest.mark.slow
@pytest.mark.parametrize("small_graph", [250_000, 10])
def test_any_tree_is_answered_rightly_and_crashes_nothing(server, tmp_path, small_graph):
    rng, options = (
        random.Random(small_graph),
        ExplorerOptions(limits=Limits(small_graph=small_graph)),
    )
    trees = (random_query(rng, rng.choice([2, 3]), rich=rng.random() < 0.7) for _ in count())
    trees = (tree for tree in trees if len(all_parts(tree.root)) > 6)
    asked = [*map(query, ONCE_WRONG)] if small_graph > 10 else []
    for is_trusted in (True, False):
        asked += islice((q for q in trees if trusts(q, lambda _: False) == is_trusted), 8)
    with (
        holding(server, generated(21), tmp_path / "graph.trig"),
        closing(explorer_of(server.url, timeout=120, options=options)) as remote,
    ):
        oracle, view = oracle_on(remote), View(rows=15, suggestions=15)
        for each in asked:
            with suppress(Undecided):
                check(remote, remote.visit(each, view), view, oracle, encode(each))


@pytest.mark.slow
def test_walks_agree_with_the_evaluator_or_say_what_was_cut(server, tmp_path):
    seed = 11
    text = generated(seed)
    path, rng, seen = tmp_path / "graph.trig", random.Random(seed), Counter()
    with (
        holding(server, text, path, WALKS_CAP) as remote,
        closing(explorer_of(path, timeout=120)) as local,
    ):
        own = oracle_for(local, path, budget=3_000)
        limits = {"rows": 15, "suggestions": 15, "probes": 0}
        visited = [step for _ in range(3) for step in walk(local, own, rng, 10, **limits)]
        oracle, sent = oracle_on(remote), record_queries(remote)
        for step, (place, view) in enumerate(visited):
            sent.clear()
            there = remote.visit(place.query, view)
            seen["whole" if there.result.exact and there.counts_exact else "cut"] += 1
            is_ordinary = is_plain(place.query.root) and trusts(place.query, lambda _: True)
            seen["over three requests"] += is_ordinary and len(sent) > 3
            with suppress(Undecided):
                check(remote, there, view, oracle, f"step {step}: {place.sentence}")
    assert seen["whole"] >= 15 and seen["cut"] and not seen["over three requests"], seen


def oracle_on(remote):
    """On the quads as Virtuoso holds them, with its names for blank nodes and the default graph."""
    query_context, quads = remote.context(), set()
    listing = "SELECT * { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g ?s ?p ?o LIMIT 50 OFFSET "
    while found := remote.source.select(
        f"{listing}{len(quads)}", query_context.budget.deadline
    ).rows:
        quads |= {tuple(row[name] for name in "spog") for row in found}
    return Oracle(
        quads, {property for property, _ in query_context.labelling.choices}, budget=3_000
    )


def check(remote, place, view, oracle, context):
    root, result = place.query.root, place.result
    answers = Answers(place.query, [] if is_void(root.description) else oracle.solutions(root))
    assert place.notices or (result.exact and place.counts_exact), context
    exported = list(remote.context().all_rows(place.query))
    assert not (fault := answers.fault(exported)), f"{fault}\n{context}"
    if result.exact:
        assert len(result.rows) == min(result.total, view.rows), context
        assert not (fault := answers.fault(result.rows, result.total)), f"{fault}\n{context}"
    if place.counts_exact:
        check_index(place, view, oracle, context)


@pytest.mark.slow
def test_a_whole_graph_is_fetched_past_the_row_cap(server, tmp_path):
    text = HEADER + "".join(f':i{n} :code {n} ; :name "n{n}" .\n' for n in range(2 * ROW_CAP))
    with holding(server, text, tmp_path / "many.ttl") as explorer:
        graph = whole_graph(explorer)
    assert len(graph) == 4 * ROW_CAP and graph.is_node(Literal("n7"))


def test_the_overview_counts_what_its_questions_answer(shop):
    [tools] = overview(shop)
    found = {link.text: (link.count, link.exact) for link in (*tools.links, *tools.properties)}
    assert found["fits"] == found["mass"] == (2, True) and tools.links[0].target == ex("Tool")
