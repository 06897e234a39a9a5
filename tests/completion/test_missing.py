"""Which facts are offered unasked, on every kind of source."""

from contextlib import closing

import pytest

import acn
from acn.completion.method import Method
from acn.completion.predictor import HAS_A_VALUE, Asked, Predictor, Showing
from acn.opening import make_store
from tests.support.engine import Plain
from tests.support.graphs import HEADER, ex, explorer_of
from tests.support.servers import oxigraph_server

# Towns are in their region's land. A few have a port, and each has its own mayor.
TOWNS = HEADER + "".join(
    f":t{n} a :Town ; :region :r{n % 4} ; :land :l{n % 2} ; :mayor :m{n} ; :twin :t{n ^ 1} ."
    f":m{n} a :Person ; :born :r{n % 4} . :r{n % 4} :partOf :l{n % 2} ."
    + f":t{n} :port :sea ."
    * (n % 4 == 0)
    for n in range(24)
)
TOWNS += """
:new a :Town ; :region :r0 . :m24 a :Person ; :born :r0 .
:odd a :Town ; :region :r1 ; :land :l0 ; :mayor :m25 .
[] a :Town ; :region :r3 .
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("towns") / "towns.ttl").write_text(TOWNS)
    return path


@pytest.fixture(scope="module")
def towns(path):
    with acn.KnowledgeGraph(path) as graph:
        yield graph


def facts(found):
    return [one.fact for one in found.predictions]


def test_only_usual_properties_are_offered(towns):
    assert facts(towns.predict("new")) == ["has as land l0"]
    assert facts(towns.predict("new", "port")) == ["has as port sea"]


def test_a_single_value_gets_no_second_unless_it_is_asked_for(towns):
    assert not facts(towns.predict("odd"))
    asked = towns.predict("odd", "land")
    assert facts(asked) == ["has as land l1"] and "value already" in asked.notices[0]


def test_a_notice_is_a_value_that_each_language_words(path):
    with closing(explorer_of(path)) as explorer:
        predictor, asked = Predictor(explorer), Asked(ex("odd"), ex("land"))
        english, dutch = (
            predictor.values(asked, Method(), Showing(language=code)) for code in ("en", "de,nl")
        )
    assert english._notices == dutch._notices == [HAS_A_VALUE]
    assert "value already" in english.notices[0] and "waarde" in dutch.notices[0]


def test_nor_does_it_get_one_from_the_other_side(towns):
    # This scoring has no penalty for a value that is taken.
    options = {"inverse": True, "method": Method(scoring="max-confidence")}
    [asked] = towns.predict("l1", "land", top=1, **options).predictions
    assert asked.term == ex("odd") and asked.confidence > 0.7
    assert not facts(towns.predict("l1", **options))


def test_a_functional_property_is_single_whatever_the_data(tmp_path):
    text = HEADER + "".join(f":t{n} :a :x, :y ; :b :z ." for n in range(20)) + ":t :a :x ; :b :z ."
    for schema, expected in (("", ["has as a y"]), (":a a owl:FunctionalProperty .", [])):
        owl = "@prefix owl: <http://www.w3.org/2002/07/owl#> ."
        (path := tmp_path / "f.ttl").write_text(owl + text + schema)
        with acn.KnowledgeGraph(path) as graph:
            assert facts(graph.predict("t")) == expected


def test_a_value_that_is_taken_comes_after_a_free_one(towns):
    assert towns.predict("new", "mayor").predictions[0].term == ex("m24")


def test_a_blank_node_gets_predictions_and_is_never_one(towns):
    assert facts(towns.predict("_:b1")) == ["has as land l1"]
    every = towns.predict("l1", "land", inverse=True, top=0).predictions
    assert every and all(isinstance(one.term, acn.Iri) for one in every)


def test_a_store_gives_what_its_file_gives(towns, path, tmp_path):
    make_store([path], tmp_path / "store")
    with acn.KnowledgeGraph(tmp_path / "store") as stored:
        assert stored.predict("new", "land") == towns.predict("new", "land")


def test_an_endpoint_is_sampled_and_then_counts_the_rules(path):
    with oxigraph_server(path) as url, closing(explorer_of(url)) as explorer:
        predictor = Predictor(explorer)
        unasked = predictor.missing(ex("new"), (False,), Method(), Showing())
        asked = predictor.values(Asked(ex("new"), ex("land")), Method(), Showing())
        without = Showing(rejected=frozenset([(ex("new"), ex("land"), ex("l0"))]))
        others = predictor.values(Asked(ex("new"), ex("land")), Method(), without).predictions
        others += predictor.missing(ex("new"), (False,), Method(), without).predictions
    assert others and ex("l0") not in [one.term for one in others]
    for found in (unasked, asked):
        first = found.predictions[0]
        assert first.term == ex("l0") and not found.complete and "Sampled" in found.notices[-1]
        assert all(r.exact and r.support == len(Plain(path).rows(r.sparql)) for r in first.rules)


def test_bad_options_are_named(towns):
    attempts = {
        "method must be one of": lambda: towns.predict("new", method="best"),
        "depth must be from 1": lambda: acn.Method(depth=0),
        "alpha must be from": lambda: acn.Method(alpha=float("nan")),
        "top must be": lambda: towns.predict("new", top=-1),
        "nearest are: land": lambda: towns.predict("new", "lnad"),
        "is no property": lambda: towns.predict("new", ex("l0")),
    }
    for message, attempt in attempts.items():
        with pytest.raises(acn.InputError, match=message):
            attempt()
