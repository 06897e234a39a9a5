"""Random walks, checked at every step against the direct evaluator and against a real server."""

import random
from collections import Counter
from contextlib import closing
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import pytest
import requests

from acn.navigation.explorer import Explorer
from acn.navigation.lists import list_separators
from acn.rdf.terms import Blank, Iri
from acn.sparql.importing import read_sparql
from benchmarks.walk import CountingEndpoint, measure
from benchmarks.walk_baseline import over_http
from tests.support.graphs import EX, explorer_of, follow, random_trig, record_queries
from tests.support.indexes import is_shortcut
from tests.support.oracle import Oracle, read_quads, value_of
from tests.support.respelling import respelt
from tests.support.servers import oxigraph_server
from tests.support.walks import walk

pytestmark = pytest.mark.usefixtures("flat_blanks")

REAL_GRAPHS = [
    "mondial/europe.ttl.gz",
    "mondial/world.ttl.gz",
    "graphs/cube-employment.ttl.gz",
    "graphs/dbpedia-music.ttl.gz",
    "graphs/nomisma-mints.trig.gz",
    "graphs/schemaorg-30.0.nq.gz",
    "graphs/unesco-thesaurus.ttl.gz",
    "graphs/wikidata-excerpt.ttl.gz",
]
PATIENCE = 300
MORE = """
:Apple rdfs:subClassOf :Box . :Box rdfs:subClassOf :Thing, :Apple . :City rdfs:subClassOf :Thing .
:e1 :rank [ :value 1 ; :size 2 ], [ :value 3 ; :knows :e2 ] . :e2 :rank [ :value 1 ; :size 5 ] .
[] a :Deal ; :buyer :e1 ; :seller :e2 ; :size 3 . [] a :Deal ; :buyer :e3 ; :seller :e2 .
:e1 :born "1990-05-06"^^xsd:date . :e2 :born "2001-02-03"^^xsd:date .
"""


def oracle_for(explorer, path, **options):
    labels = {property for property, _ in explorer.context().labelling.choices}
    if "wikidata" in path.name:
        options["type"] = Iri("http://www.wikidata.org/prop/direct/P31")
    return Oracle(read_quads(path), labels, **options)


def shown(place):
    """All that a user sees, but the SPARQL: a server does not tell its prefixes."""
    links = [
        # Either of 2 and 2.0 may stand for their one value.
        (s.kind, s.text, s.count, s.safe, (s.value, s.query) if value == s.term else value)
        for s in place.suggestions
        for value in [value_of(s.term)]
    ]
    if list_separators(place.query):  # The items of a list come in any order.
        return place.sentence, place.result.total
    return place.sentence, place.result, place.labels, place.more, place.notices, links


def assert_alike(one, other, view):
    """A local source's place is a server's, but for what is only asked where that is cheap."""
    theirs = {(s.kind, s.value) for s in other.suggestions}
    extra = [
        s
        for s in one.suggestions
        if (s.kind, s.value) not in theirs
        if s.value.startswith("per:<") or (view.find and (s.kind == "way" or s.kind == "class"))
    ]
    one = replace(one, suggestions=[s for s in one.suggestions if s not in extra])
    if view.find or "term" in one.more:
        # Of the values with the last count, a server keeps the first by IRI and not by name.
        ours, others = (
            {s.text: s.count for s in p.suggestions if s.kind == "term"} for p in (one, other)
        )
        if view.find:
            assert others.items() <= ours.items() or "term" in one.more
        elif not any(isinstance(s.term, Blank) for p in (one, other) for s in p.suggestions):
            counts = ([s.count for s in p.suggestions if s.kind == "term"] for p in (one, other))
            # A value that is chosen already may be among those of either.
            assert all(mine == theirs for mine, theirs in zip(*counts, strict=False))
        one, other = (
            replace(
                p,
                suggestions=[s for s in p.suggestions if s.kind != "term"],
                more=p.more - {"term"},
            )
            for p in (one, other)
        )
    for first, second in zip(shown(one), shown(other), strict=True):
        is_list = isinstance(first, list)
        for mine, theirs in zip_longest(first, second) if is_list else [(first, second)]:
            assert mine == theirs, f"{mine}\n{theirs}\n{one.sparql}"


def assert_a_server_agrees(path, visited):
    with oxigraph_server(path) as url, closing(explorer_of(url, timeout=PATIENCE)) as remote:
        # Which ways are frequent is told from a sample, which a server takes differently.
        with closing(explorer_of(path)) as local, pytest.MonkeyPatch.context() as patch:
            conventions = local.schema.conventions
            patch.setattr("acn.backends.connection.detect_conventions", lambda *_: conventions)
            remote.context()
        sent = record_queries(remote)
        for place, view in visited:
            remote.clear_cache(profile=False)
            sent.clear()
            assert_alike(place, remote.visit(place.query, view), view)
            # More is asked only to show unnamed IRIs by their values, and to search by other names.
            is_plain = not conventions.is_wikibase and not any(
                n.has_iris for n in conventions.nodes.values()
            )
            assert 1 <= len(sent) <= (3 if is_plain else 10) + 16 * bool(view.find)


def generated_walks(seed, path, count, taken=None):
    path.write_text(random_trig(seed).replace("2.0", '"2"^^xsd:decimal') + MORE)
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle, rng = oracle_for(explorer, path, budget=3_000), random.Random(seed)
        # Every other graph has more suggestions and rows than are asked for.
        limits = {"suggestions": 3, "rows": 5} if seed % 2 else {}
        limits["taken"] = taken
        return [seen for _ in range(count) for seen in walk(explorer, oracle, rng, 30, **limits)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_walks_on_generated_graphs_agree_with_the_evaluator(seed, tmp_path):
    visited = generated_walks(seed, tmp_path / "graph.trig", 3)
    assert len({place.query for place, _ in visited}) > 45


STARTS = [
    "SELECT ?a ?n { ?a :weight ?n }",
    "SELECT ?a ?b { ?a a :Box ; :knows ?b }",
    "SELECT ?a ?l { ?a :items ?l }",
    "SELECT ?a ?n { ?a :weight ?n } ORDER BY DESC(?n) LIMIT 5",
    "SELECT ?a { ?a a :Deal } LIMIT 2",
    "SELECT ?a ?n { ?a :weight ?n FILTER(?n + 1 IN (2, 3)) }",
    "SELECT ?n { ?a :weight ?n }",
]
CLICKS = [
    ["that has a rank", "that has a value"],
    ["a box", "that has a weight", "how many weights per box"],
    ["a box", "with subclasses"],
    ["that knows something", "directly or not"],
    ["that is located in something", "find: through"],
]
OPERATORS = """
    and or not none optional delete ascending descending unsorted hide show triple inverse-triple
    triple-predicate count sum average minimum maximum list sample count-per count-by per not-per
    zeros whether highest lowest top bottom first go-on function argument as-column transitive
    direct through subclasses no-subclasses kinds items graph qualifier distinct
"""


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_walks_through_shortcuts_agree_with_the_evaluator(seed):
    path, rng = Path(__file__).parent.parent / "schema" / "modelled.ttl", random.Random(seed)
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle = oracle_for(explorer, path, budget=5_000)
        for kind in ("a class", "a piece", "a band", "a smith", "a tool"):
            place = follow(explorer, kind)
            shortcuts = [s for s in place.suggestions if is_shortcut(s, place)]
            assert list(walk(explorer, oracle, rng, 12, start=rng.choice(shortcuts).query))


@pytest.mark.slow
def test_walks_take_every_operator(tmp_path):
    path, taken, rng = tmp_path / "graph.trig", Counter(), random.Random(0)
    path.write_text(random_trig(0) + MORE)
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle = oracle_for(explorer, path, budget=3_000)
        starts = [read_sparql(text, {"": EX}) for text in STARTS]
        starts.append(replace(starts[4], focus=(0,)))
        starts += [follow(explorer, *clicks).query for clicks in CLICKS]
        for start in starts * 20:
            if taken.keys() >= set(OPERATORS.split()):
                break
            assert list(walk(explorer, oracle, rng, 5, probes=2, taken=taken, start=start))
    links = {"move", "class", "property", "inverse", "way", "term", "variable", "filter"}
    assert taken.keys() - links == set(OPERATORS.split())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 103))
def test_walks_on_generated_graphs_are_the_same_through_a_server(seed, tmp_path):
    path = tmp_path / "graph.trig"
    assert_a_server_agrees(path, generated_walks(seed, path, 2))


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL_GRAPHS)
def test_walks_on_real_graphs_agree_with_the_evaluator_and_with_a_server(name, data, tmp_path):
    path = respelt(data / name, tmp_path)
    with closing(explorer_of(path, timeout=PATIENCE)) as explorer:
        oracle, rng = oracle_for(explorer, path, budget=10_000), random.Random(name)
        limits = {"suggestions": 50, "rows": 100, "probes": 2}
        visited = [seen for _ in range(2) for seen in walk(explorer, oracle, rng, 10, **limits)]
    assert sum(place.result.total > 0 for place, _ in visited) >= 10
    assert_a_server_agrees(path, visited)


@pytest.mark.slow
def test_the_benchmarks_walk_gives_the_answers_of_hand_written_sparql(data):
    with (
        oxigraph_server(data / REAL_GRAPHS[0]) as url,
        requests.Session() as session,
        closing(Explorer(CountingEndpoint(url), timeout=PATIENCE)) as explorer,
    ):
        explorer.context()
        costs = measure(explorer, over_http(session, url), repeats=1)
    assert len(costs) == 50 and all(1 <= cost.requests <= 3 for _, cost in costs)
