"""The examples of Ferré, "Application of Concepts of Neighbours to Knowledge Graph Completion"."""

import math
from dataclasses import replace

import pytest

import acn
from acn.completion.concepts import Concepts
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import METHODS
from tests.support.completion import FAMILY, WITHOUT_KATE
from tests.support.engine import opened
from tests.support.graphs import ex

PAPER = METHODS["paper"]


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    (path := tmp_path_factory.mktemp("family") / "family.ttl").write_text(WITHOUT_KATE)
    with acn.KnowledgeGraph(path) as graph:
        yield graph


def test_its_settings_are_the_method_of_that_name():
    settings = {"rules": "both", "strategy": "random", "scoring": "max-confidence", "depth": 3}
    assert acn.Method(**settings, smoothing=2, alpha=0.95, min_confidence=0.01) == PAPER


def test_the_ordered_strategy_gives_the_six_concepts_of_table_1(tmp_path):
    with opened(tmp_path, FAMILY) as (finder, _):
        graph = finder.explorer.source.graph()
    method = replace(PAPER, strategy="ordered")
    concepts = Concepts(IndexedGraph(graph), graph.node(ex("Charlotte")), method)
    found = {
        " ".join(sorted(graph.terms[n].value.rpartition("/")[2] for n in c.members)): len(c.extent)
        for c in concepts.clusters
    }
    assert concepts.is_complete
    assert found == {
        "Charlotte": 1,
        "Diana Kate": 3,
        "George Louis": 3,
        "Harry William": 5,
        "Charles": 8,
        "female male": 10,
    }


@pytest.mark.parametrize("strategy", ["ordered", "guided"])
def test_kate_is_copied_from_the_brothers_with_support_2_and_confidence_04(family, strategy):
    method = replace(PAPER, rules="copy", strategy=strategy, depth=1)
    [kate] = family.predict("Charlotte", "parent", top=1, reasons=1, method=method).predictions
    [rule] = kate.rules
    assert (kate.term, kate.confidence) == (ex("Kate"), 0.4)
    assert (rule.kind, rule.support, rule.cases, rule.confidence) == ("copy", 2, 3, 0.4)
    assert rule.text == "If X has as parent William, then X has as parent Kate."


def test_from_depth_2_an_analogy_with_support_4_is_better(family):
    method = replace(PAPER, strategy="ordered", depth=2)
    kate = family.predict("Charlotte", "parent", method=method).predictions[0]
    assert (kate.term, kate.confidence) == (ex("Kate"), 4 / 7)
    assert (kate.rules[0].kind, kate.rules[0].support) == ("analogy", 4)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_analogy_finds_a_mother_who_is_nobody_s_parent_yet(tmp_path, method):
    (path := tmp_path / "family.ttl").write_text(FAMILY.replace(":William, :Kate", ":William"))
    with acn.KnowledgeGraph(path) as graph:
        rules = {
            one.term: one.rules[0]
            for one in graph.predict("Charlotte", "parent", method=method).predictions
        }
        method = replace(acn.Method.named(method), rules="copy")
        copied = graph.predict("Charlotte", "parent", method=method).predictions
    assert rules[ex("Kate")].kind == "analogy"
    assert all(rule.kind == "copy" for one in copied for rule in one.rules)
    assert ex("William") not in rules


def test_belief_is_the_formula_of_section_6_2(family):
    method = replace(PAPER, rules="copy", strategy="ordered", scoring="dempster-shafer", alpha=0.8)
    found = family.predict("Charlotte", "parent", reasons=10, method=method).predictions
    for one in found:
        doubts = (1 - 0.8 * rule.confidence * math.exp(-rule.cases) for rule in one.rules)
        assert one.confidence == pytest.approx(1 - math.prod(doubts))
    assert found[0].term == ex("Kate") and len(found) == 3


def test_heads_are_predicted_too(family):
    found = family.predict("Kate", "parent", inverse=True, top=1).predictions
    assert [one.triple() for one in found] == [(ex("Charlotte"), ex("parent"), ex("Kate"))]


def test_smoothing_and_the_least_confidence_are_options(family):
    method = replace(PAPER, rules="copy", strategy="ordered", smoothing=0, min_confidence=0.5)
    found = family.predict("Charlotte", "parent", method=method).predictions
    assert [(one.term, one.confidence) for one in found] == [(ex("Kate"), 2 / 3)]
