"""A store against the evaluator, and against the same questions in SPARQL."""

import random
from contextlib import closing
from itertools import count

import pytest

from acn.errors import InputError
from acn.navigation.place import View
from acn.opening import make_store
from acn.query.focus import focusable
from acn.query.property_paths import ITEMS, KINDS, PathModifier, PredicatePath, RepeatedPath
from acn.query.scope import columns, is_empty
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    Anything,
    GroupBy,
    Has,
    Is,
    IsA,
    IsEntity,
    Not,
    Optionally,
    Query,
    Sort,
    TopK,
    Variable,
    all_of,
    any_of,
)
from acn.query.typed import read_constants, read_filters
from acn.rdf.folding import has_words
from acn.rdf.terms import Blank, Literal
from acn.sparql.importing import read_sparql
from tests.navigation.test_walks import MORE, PATIENCE, assert_alike, oracle_for
from tests.support.graphs import EX, HEADER, ex, explorer_of, random_trig, sparql_explorer_of
from tests.support.respelling import respelt
from tests.support.walks import TYPED, walk

pytestmark = pytest.mark.usefixtures("flat_blanks")

TREES = 100
NAMES = """:e1 rdfs:label "Anne"@fr, "zed"@en, "Ann"@en-gb . :e2 rdfs:label "Zoé"@fr ."""
WORDS = ["e1", "zo", "ann", "before 1995", "after 1995", "1995", "exactly zoo", "ete | zoo"]
PROPERTIES = ["knows", "knows", "hasPart", "locatedIn", "size", "weight", "born", "rank"]
ON_COUNTS = [*[Anything()] * 4, *read_filters("> 1"), *read_filters("2"), Not(*read_filters("< 2"))]
TESTS = [
    *[Anything()] * 6,
    *(IsA(ex(name)) for name in ("Apple", "Box", "City")),
    *(Is(term) for term in (ex("e1"), ex("e2"), ex("absent"), read_constants("2")[0])),
    *(read_filters(text)[0] for text in ("> 1", "e", "an", "before 2000-01-01")),
    IsEntity(),
]


def assert_a_store_agrees(path, folder, seed, walks, steps, budget, **limits):
    path = respelt(path, folder.parent)
    make_store([path], folder)
    with (
        closing(explorer_of(folder, timeout=PATIENCE)) as store,
        closing(sparql_explorer_of(path, timeout=PATIENCE)) as file,
    ):
        oracle, rng = oracle_for(store, path, budget=budget), random.Random(seed)
        for _ in range(walks):
            for place, view in walk(store, oracle, rng, steps, **limits):
                assert_alike(place, file.visit(place.query, view), view)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 202))
def test_walks_on_generated_graphs(seed, tmp_path):
    (path := tmp_path / "graph.trig").write_text(random_trig(seed) + MORE)
    limits = {"suggestions": 3, "rows": 5} if seed % 2 else {}
    assert_a_store_agrees(path, tmp_path / "store", seed, 3, 10, 3_000, probes=0, **limits)


@pytest.mark.slow
def test_walks_on_a_real_graph(data, tmp_path):
    limits = {"suggestions": 20, "rows": 30, "probes": 0}
    path = data / "graphs/wikidata-excerpt.ttl.gz"
    assert_a_store_agrees(path, tmp_path / "store", 0, 3, 8, 10_000, **limits)


def plain_tree(rng, ids, depth):
    """A tree that needs no join, with hidden variables and alternatives at any depth."""

    def described(depth):
        kind = rng.choice("HHHHHAOONPRTT" if depth else "T")
        if kind == "T":
            return rng.choice(TESTS)
        if kind in "HR":
            value = plain_tree(rng, ids, depth - 1)
            step = PredicatePath(ex(rng.choice(PROPERTIES)), rng.random() < 0.3)
            route = rng.choice([RepeatedPath(step, rng.choice([*PathModifier])), KINDS, ITEMS])
            return Along(route, value) if kind == "R" else Has(step.property, value, step.inverse)
        if kind in "AO":
            return (all_of if kind == "A" else any_of)([described(depth), described(depth - 1)])
        return (Not if kind == "N" else Optionally)(described(depth - 1))

    return Variable(
        next(ids), described(depth) if rng.random() < 0.8 else Anything(), rng.random() < 0.2
    )


def derived_tree(rng, ids, source):
    def some(least, most):
        return tuple(rng.sample(seen, min(len(seen), rng.randint(least, most))))

    seen = [variable.id for variable in columns(source)]
    if rng.random() < 0.3:
        order = tuple(Sort(variable, rng.random() < 0.5) for variable in some(1, 2))
        return Variable(
            next(ids), TopK(source, order, rng.randint(1, 4), rng.choice([0, 0, 1])), True
        )
    measures = (
        Aggregate(
            AggregateFunction.COUNT,
            some(1, 1)[0],
            Variable(next(ids), rng.choice(ON_COUNTS)),
            some(0, 1),
        )
        for _ in range(rng.randint(1, 2))
    )
    return Variable(next(ids), GroupBy(source, some(0, 2), tuple(measures)), True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_trees_sorts_pages_and_searches_are_as_in_sparql(seed, tmp_path):
    # Rows that differ as 2 does from 2.0 may come in either order.
    text = random_trig(seed).replace("2.0", "2.25") + MORE + NAMES
    (path := tmp_path / "graph.trig").write_text(text)
    make_store([path], tmp_path / "store")
    rng = random.Random(seed)
    with (
        closing(explorer_of(tmp_path / "store", timeout=PATIENCE)) as store,
        closing(sparql_explorer_of(path, timeout=PATIENCE)) as file,
    ):
        for _ in range(TREES):
            root = plain_tree(rng, ids := count(), 3)
            while rng.random() < 0.35 and not (
                is_empty(root.description) or columns(root)[0].hidden
            ):
                root = derived_tree(rng, ids, root)
            variables = rng.sample(seen := columns(root), rng.randrange(min(3, len(seen) + 1)))
            order = tuple(
                Sort(variable.id, rng.random() < 0.5, rng.random() < 0.6) for variable in variables
            )
            query = Query(root, rng.choice([*focusable(root)])[0], order)
            find = rng.choice(["", "", rng.choice(TYPED + WORDS)])
            view = View(find, rng.choice([0, 0, 3]), 4, 5, rng.random() < 0.2)
            place = store.visit(query, view, language := rng.choice(["en", "fr"]))
            assert_alike(place, file.visit(query, view, language), view)


@pytest.mark.parametrize("has_index", [True, False])
def test_the_texts_that_hold_words_are_those_that_a_plain_search_finds(has_index, tmp_path):
    rng, letters = random.Random(0), 'abé ß"%*😀'
    texts = {"".join(rng.choices(letters, k=rng.randrange(12))) for _ in range(2_000)}
    (path := tmp_path / "graph.nt").write_text(
        "".join(f"<x:> <x:> {Literal(t)} .\n" for t in texts)
    )
    make_store([path], tmp_path / "store")
    if not has_index:
        next(tmp_path.glob("store/*/arrays/strings.sqlite")).unlink()
    with closing(explorer_of(tmp_path / "store")) as store:
        graph = store.source.graph()
        for words in ("".join(rng.choices(letters, k=n % 5 + 1)) + "a" for n in range(100)):
            found = {graph.terms[code].value for code in graph.texts.holding(words)}
            assert found == {text for text in texts if has_words(text, words)}, words


def test_rows_too_many_to_list_are_counted_and_paged(tmp_path):
    members = ", ".join(f":m{n:04}" for n in range(3_000))
    (path := tmp_path / "hub.ttl").write_text(f"{HEADER} :hub :p {members} .")
    make_store([path], tmp_path / "store")
    query = read_sparql("SELECT * { ?h :p ?a, ?b, ?c }", {"": EX})
    with closing(explorer_of(tmp_path / "store")) as store:
        result = store.visit(query, View(offset=2 * 3_000**2 + 5 * 3_000 + 7, rows=1)).result
    assert result.total == 3_000**3 and result.exact
    assert result.rows == [(ex("hub"), ex("m0002"), ex("m0005"), ex("m0007"))]


@pytest.mark.parametrize(("order", "first"), [("?n", "acb"), ("DESC(?n)", "abc")])
def test_a_row_sorts_by_its_best_value_of_a_hidden_variable(order, first, tmp_path):
    (path := tmp_path / "sizes.ttl").write_text(f"{HEADER} :a :p 1, 10 . :b :p 9 . :c :p 2, 3.5 .")
    make_store([path], tmp_path / "store")
    query = read_sparql(f"SELECT DISTINCT ?x {{ ?x :p ?n }} ORDER BY {order}", {"": EX})
    with closing(explorer_of(tmp_path / "store")) as store:
        assert store.visit(query).result.rows == [(ex(name),) for name in first]


def test_names_and_entity_pages_are_as_in_sparql(tmp_path):
    (path := tmp_path / "graph.trig").write_text(random_trig(0) + MORE + NAMES)
    make_store([path], tmp_path / "store")

    def found(explorer, name):
        try:
            sheet = explorer.describe(explorer.find(name))
        except InputError as error:
            return str(error)
        facts = {
            (s.text, s.count, frozenset(v.text for v in s.values if not isinstance(v.term, Blank)))
            for s in sheet.statements
        }
        return sheet.entity, sheet.name, set(sheet.classes), facts, sheet.query

    with (
        closing(explorer_of(tmp_path / "store")) as store,
        closing(sparql_explorer_of(path)) as file,
    ):
        for name in ("ZOE", "zed", "Anna", "lodz", "ete b", "e5", ":e3", ":size", ":no", "Zoee"):
            assert found(store, name) == found(file, name)
