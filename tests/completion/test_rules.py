"""Rules on random graphs, against SPARQL that is written here from their elements."""

import random
from dataclasses import replace

import numpy as np
import pytest

from acn.completion.concepts import Concepts
from acn.completion.guided import Guided
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import METHODS, Method
from acn.completion.predictor import Asked, Predictor, Showing
from acn.completion.ranking import Ranker
from acn.completion.rules import RuleFamily, X, Y
from acn.language.messages import LANGUAGES
from acn.neighbors.kernels.layout import DIFFERS, ITSELF, NONE
from acn.query.permalink import decode, encode
from tests.support.engine import opened, tangle
from tests.support.graphs import ex

PAPER = replace(METHODS["paper"], steps=200_000, depth=2, min_confidence=0)
EVERY = [Method(depth=4), PAPER, replace(PAPER, strategy="ordered")]
NAMES = ["guided", "random", "ordered"]


def triple(terms, start, label, end):
    start, end = (end, start) if label & 1 else (start, end)
    return f"{start} {terms[label >> 1]} {end} ."


def pattern(terms, rule):
    lines = []
    for index, (variable, label, other, constant) in enumerate(rule.body):
        if label == DIFFERS:
            lines.append(f"FILTER(!sameTerm(?v{variable}, ?v{other}))")
        elif label == ITSELF:
            lines.append(f"FILTER(sameTerm(?v{variable}, {terms[constant]}))")
        else:
            end = f"?any{index}" if constant == NONE else terms[constant]
            lines.append(triple(terms, f"?v{variable}", label, f"?v{other}" if other >= 0 else end))
    if all(element.edge_label == ITSELF for element in rule.body):
        lines.append("{ ?v0 ?p ?o } UNION { ?s ?p ?v0 }")
    for variable, code in ((X, rule.entity), (Y, rule.value)):
        lines.insert(0, f"VALUES ?v{variable} {{ {terms[code]} }}" if code != NONE else "")
    return " ".join(lines)


@pytest.mark.parametrize("method", EVERY, ids=NAMES)
@pytest.mark.parametrize("seed", range(3))
def test_support_and_cases_are_counted_as_sparql_counts_them(tmp_path, seed, method):
    rng, seen = random.Random(seed), set()
    with opened(tmp_path, tangle(seed, edges=22, values=0.7)) as (finder, plain):
        graph = finder.explorer.source.graph()
    known, terms = IndexedGraph(graph), graph.terms
    for entity in range(3):
        node, label = graph.node(ex(f"e{entity}")), graph.label(ex("pq"[entity % 2]), entity == 2)
        maker = (Guided if method.strategy == "guided" else Concepts)(known, node, method)
        for found in maker.inferences(label):
            rows = np.flatnonzero(~known.is_blank(found.values)).tolist()
            for row in rng.sample(rows, min(6, len(rows))):
                rule, value = found.rule(row), terms[found.values[row]]
                body, head = pattern(terms, rule), triple(terms, "?v0", label, "?v1")
                cases = set(plain.rows(f"SELECT DISTINCT ?v0 ?v1 {{ {body} }}"))
                examples = plain.rows(f"SELECT DISTINCT ?v0 ?v1 {{ {body} {head} }}")
                assert (rule.support, rule.cases, rule.exact) == (len(examples), len(cases), True)
                if method.strategy == "guided" and found.family != RuleFamily.MIRROR:
                    # Rules are ranked by their cases among the things that have the property.
                    body += triple(terms, "?v0", label, "?some")
                    cases = plain.rows(f"SELECT DISTINCT ?v0 ?v1 {{ {body} }}")
                assert (found.support[row], found.cases[row]) == (len(examples), len(cases))
                # A guided rule takes for granted that the entity has the property.
                own = replace(rule, body=[e for e in rule.body if e != (X, label, NONE, NONE)])
                applies = plain.rows(f"SELECT DISTINCT ?v0 ?v1 {{ {pattern(terms, own)} }}")
                assert (terms[node], value) in applies, rule
                seen.add(found.family)
    wanted = {RuleFamily.CONCEPT, RuleFamily.PATTERN}
    assert seen >= (
        set(RuleFamily) - {RuleFamily.PATTERN} if method.strategy == "guided" else wanted
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", EVERY, ids=NAMES)
@pytest.mark.parametrize("seed", range(3, 5))
def test_each_prediction_is_new_and_its_queries_give_its_counts(tmp_path, seed, method):
    checked = 0
    with opened(tmp_path, tangle(seed)) as (finder, plain):
        predictor = Predictor(finder.explorer)
        for index, language in enumerate(LANGUAGES):
            asked = Asked(ex(f"e{index}"), ex("pvqr"[index]), inverse=index == 2)
            found = predictor.values(asked, method, Showing(4, 3, language)).predictions
            confidences = [one.confidence for one in found]
            assert confidences == sorted(confidences, reverse=True)
            for one in found:
                assert not plain.rows(f"SELECT * {{ {' '.join(map(str, one.triple()))} }}")
                for rule in one.rules:
                    support, cases = (len(plain.rows(q)) for q in (rule.sparql, rule.cases_sparql))
                    assert (rule.support, rule.cases) == (support, cases), rule.sparql
                    assert rule.confidence == support / (cases + 2)
                    assert decode(encode(rule.query)) == rule.query
                    checked += 1
                place = finder.explorer.visit(one.rules[0].query)
                assert place.result.total == one.rules[0].support
    assert checked > 20


@pytest.mark.parametrize("seed", range(3))
def test_maximum_confidence_compares_whole_lists_and_keeps_ties(tmp_path, seed):
    with opened(tmp_path, tangle(seed, entities=14, edges=40)) as (finder, _):
        graph = finder.explorer.source.graph()
    ranker = Ranker(IndexedGraph(graph), graph.node(ex("e0")), Method(scoring="max-confidence"))
    ranking = ranker.ranking(graph.label(ex("p")))
    lists = [[own for own, _, _ in ranking.reasons(at)] for at in range(len(ranking.values))]
    assert len(lists) > 5 and lists == sorted(lists, reverse=True)
    for at in range(1, len(lists)):
        assert (lists[at] == lists[at - 1]) == (ranking.scores[at] == ranking.scores[at - 1])


@pytest.mark.parametrize("method", EVERY, ids=NAMES)
def test_no_budget_is_too_small(tmp_path, method):
    with opened(tmp_path, tangle(0)) as (finder, _):
        predictor, asked = Predictor(finder.explorer), Asked(ex("e0"), ex("p"))
        hurried = predictor.values(asked, replace(method, seconds=0), Showing())
        stingy = predictor.values(asked, replace(method, steps=1_000), Showing())
    assert hurried.predictions and not hurried.complete and "cut short" in hurried.notices[-1]
    assert stingy.predictions


def test_one_partition_serves_every_property(tmp_path, monkeypatch):
    made, make = [], Concepts.__init__
    with opened(tmp_path, tangle(1)) as (finder, _):
        predictor = Predictor(finder.explorer)
        predictor.prepare(PAPER)
        monkeypatch.setattr(Concepts, "__init__", lambda *given: made.append(make(*given)))
        predictor.missing(ex("e0"), (False, True), PAPER, Showing())
    assert len(made) == 1
