"""Problems found with no shapes, against slips that were made on purpose and against Oxigraph."""

import pickle
from contextlib import closing

import pytest

from acn.checking.checker import check, check_entity
from acn.checking.detection import detect
from acn.checking.sampling import whole_source
from acn.jobs.deadline import Deadline
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.opening import open_sources
from acn.query.permalink import decode
from acn.rdf.terms import Iri, Literal
from acn.schema.schema import DeclaredSchema
from tests.checking.messy import messy
from tests.checking.shop import PREFIXES, SLIPS, replaced, shop, turtle
from tests.support.engine import Plain
from tests.support.graphs import ex, explorer_of


def assert_opens_as_stated(problem, explorer, plain):
    rows = plain.rows(problem.sparql)
    assert len(rows) == problem.count > 0, problem.text
    named = {row[0] for row in rows if isinstance(row[0], Iri)}
    listed = {entity for entity in problem.entities if isinstance(entity, Iri)}
    assert listed == named or (len(problem.entities) == 100 and listed < named), problem.text
    assert explorer.visit(decode(problem.q)).result.total == problem.count, problem.text


@pytest.mark.parametrize("seed", range(8))
def test_a_tidy_graph_raises_no_alarm(opened, seed):
    found = check(opened(turtle(shop(seed)))[0])
    assert [problem.text for problem in found.problems] == [] and found.complete


@pytest.mark.slow
@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_the_first_problem_and_is_on_its_entity_s_page(opened, slip):
    kind, name, change, text = SLIPS[slip]
    explorer, path = opened(turtle(shop(), **change))
    first = check(explorer).problems[0]
    assert (first.kind, first.text) == (kind, text or first.text) and ex(name) in first.entities
    assert_opens_as_stated(first, explorer, Plain(path))
    own = check_entity(explorer, ex(name)).problems[0]
    assert own.q == first.q and {thing for thing, _ in own.examples} == {ex(name)}
    assert check_entity(explorer, ex("order99")).problems == []
    texts = {check(explorer, language=code).problems[0].text for code in ("en", "fr", "es", "nl")}
    assert len(texts) == 4


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_each_problem_of_a_random_graph_is_a_query_with_those_rows(tmp_path, seed):
    type = ":kind" if seed % 4 == 3 else "a"
    (path := tmp_path / "messy.ttl").write_text(messy(seed, type))
    options = ExplorerOptions(schema=DeclaredSchema(ex("kind") if type != "a" else None))
    with closing(Explorer(open_sources([path])[0], options=options)) as explorer:
        found, plain = check(explorer), Plain(path)
        scores = [problem.score for problem in found.problems]
        assert len(scores) > 5 and scores == sorted(scores, reverse=True)
        for problem in found.problems:
            assert_opens_as_stated(problem, explorer, plain)
        assert pickle.loads(pickle.dumps(found)) == found


def test_the_problems_of_a_real_graph_are_queries_with_those_rows(data):
    path = data / "graphs/dbpedia-music.ttl.gz"
    with closing(explorer_of(path)) as explorer:
        found, plain = check(explorer), Plain(path)
        for problem in found.problems:
            assert_opens_as_stated(problem, explorer, plain)
    [outlier] = [problem for problem in found.problems if problem.kind == "outlier"]
    assert [value.value for _, value in outlier.examples] == ["120120"] and found.total < 15


def test_one_slip_in_several_classes_is_one_sentence(opened):
    without = [(":customer3", "rdfs:label"), (":order3", "rdfs:label")]
    labels = [(f":order{n}", "rdfs:label", f'"Order {n}"') for n in range(100)]
    [problem] = check(opened(turtle(shop() + labels, without))[0]).problems
    assert problem.text == "2 of 140 orders and customers have no label."


def test_a_stub_does_not_push_other_problems_down(opened):
    change = replaced(":customer3", ":address", ":address3, :address4")
    change["without"] += [
        (":order7", f":{name}") for name in ("customer", "freight", "day", "paid")
    ]
    kinds = [problem.kind for problem in check(opened(turtle(shop(), **change))[0]).problems]
    assert kinds == ["missing", "second-value", "missing", "missing", "missing"]


@pytest.mark.parametrize(
    "harmless",
    [
        "".join(f":topic{n} skos:broader :topic{n} ." for n in range(2, 40)),
        ":order7 :freight 12 ." + "".join(f":order{n} :freight 1{n}.5 ." for n in range(50)),
        "".join(f":customer{n} :knows :customer{(n + 1) % 40} ." for n in range(40)),
        "".join(f":order{n} :size {round(1e7 / (n + 1))} ." for n in range(100)),
        "".join(f":order{n} :page <http://other.example/{n}> ." for n in range(100)),
        ":customer rdfs:range :Agent . :freight rdfs:range xsd:double .",
        ":customer rdfs:range :Agent . :Agent owl:disjointUnionOf (:Customer :Clerk) .",
        ':topic3 skos:prefLabel "onderwerp"@nl .',
    ],
)
def test_what_is_only_a_way_of_modelling_is_no_problem(opened, harmless):
    assert [p.text for p in check(opened(turtle(shop(), more=harmless))[0]).problems] == []


def test_a_graph_of_one_triple_is_checked_too(opened):
    [problem] = check(opened(PREFIXES + ':a :born "soon"^^xsd:date .')[0]).problems
    assert problem.examples == [(ex("a"), Literal("soon", "http://www.w3.org/2001/XMLSchema#date"))]


def test_a_hidden_property_is_not_spoken_of(tmp_path):
    change = replaced(":order7", ":day", '"x"^^xsd:date')
    change["without"].append((":order8", ":day"))
    (path := tmp_path / "shop.ttl").write_text(turtle(shop(), **change))
    options = ExplorerOptions(hidden=frozenset([ex("day")]))
    with closing(Explorer(open_sources([path])[0], options=options)) as explorer:
        assert check(explorer).problems == []


def test_a_list_that_is_cut_or_late_says_so(opened):
    explorer, _ = opened(messy(1))
    found = check(explorer, most=2)
    assert len(found.problems) == 2 < found.total and found.checked_all and not found.complete
    extents = whole_source(explorer.context()).extents
    assert not detect(extents, frozenset(), Deadline.after(0)).is_finished
