"""Real questions, by clicks and by import, against SPARQL that was written without Navigator."""

import re
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache

import pytest

from acn.navigation.explorer import Explorer
from acn.navigation.place import View
from acn.navigation.replay import steps_to
from acn.opening import open_sources
from acn.query.permalink import decode, encode
from acn.sources.access import Access
from acn.sources.endpoint import EndpointSource
from acn.sparql.importing import read_sparql
from navigator.views.registry import VIEWS, fitting
from tests.questions.answers import Expected
from tests.questions.clicking import follow
from tests.questions.fixture import GRAPHS, QUESTIONS, WITH_BAD_IRIS
from tests.support.virtuoso import running_virtuoso

SECTION_6_2 = ("DBpedia", "Wikidata", "Persée", "PEGASE", "data cube")
ROW_CAP = 1_000
OWN_GRAPHS = {"mints": (), "vocabulary": ("https://schema.org/30.0",)}


@pytest.fixture(scope="module")
def explorers(data):
    with ExitStack() as stack:

        @cache
        def explorer(graph):
            files = (data / name for name in GRAPHS[graph])
            [source] = open_sources(list(files), lenient=graph in WITH_BAD_IRIS)
            return stack.enter_context(closing(Explorer(source, timeout=120)))

        yield explorer


@pytest.fixture(scope="module")
def on_virtuoso(data, explorers, tmp_path_factory):
    """One server, in which each data set has a graph, unless it comes with its own."""
    with ExitStack() as stack:
        server = stack.enter_context(running_virtuoso(ROW_CAP, timeout=120))

        @cache
        def explorer(graph):
            files = [data / name for name in GRAPHS[graph]]
            if graph in WITH_BAD_IRIS:
                mended = tmp_path_factory.mktemp("mended") / "graph.nt"
                context = explorers(graph).context()
                triples = context.backend.every_triple(10**6, context.budget)
                mended.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in triples), "utf-8")
                files = [mended]
            server.add(files, f"urn:x:{graph}")
            source = EndpointSource(
                server.url, Access(graphs=OWN_GRAPHS.get(graph, (f"urn:x:{graph}",)))
            )
            return stack.enter_context(closing(Explorer(source, timeout=30)))

        yield explorer


@pytest.fixture(scope="module", params=QUESTIONS, ids=lambda question: question.id)
def asked(explorers, request):
    """A question, its answers, and the place that its clicks lead to."""
    question, explorer = request.param, explorers(request.param.graph)
    return question, Expected(question, explorer.source), follow(explorer, question.clicks)


@pytest.mark.slow
def test_the_clicks_and_the_import_give_the_answers_of_the_sparql(explorers, asked):
    question, expected, place = asked
    explorer = explorers(question.graph)
    assert place.sentence == question.sentence
    expected.check(explorer, decode(encode(place.query)), question.columns)
    expected.check(explorer, read_sparql(question.query, {}), expected.variables)
    assert steps_to(place.query)[-1].query == place.query
    assert len(set(explorer.context().all_rows(place.query))) == place.result.total
    context = explorer.context()
    triples = context.backend.matched_triples(place.query, context.budget)
    assert next(triples, None) or place.sentence[-1] == "?"
    if question.view:
        assert VIEWS[question.view] in fitting(place)
    for language in ("fr", "es", "nl"):
        translated = explorer.visit(place.query, View(rows=1, suggestions=1), language)
        ours = " ".join(span.text for span in translated.spans if span.role == "word")
        assert ours and not re.search(r"\b(give|that|every|the|with)\b", re.sub("[«‘].*", "", ours))
        assert translated.result.total == place.result.total


@pytest.mark.slow
def test_virtuoso_gives_them_too_past_its_row_cap(on_virtuoso, asked):
    question, expected, place = asked
    explorer = on_virtuoso(question.graph)
    rows = expected.check_in_pages(explorer, place.query, question.columns)
    assert rows < ROW_CAP or explorer.source.dialect.row_cap == ROW_CAP


def test_there_are_sixty_questions_with_several_of_each_application_case():
    assert len({question.id for question in QUESTIONS}) == len(QUESTIONS) >= 60
    for case in SECTION_6_2:
        assert sum(case in question.covers for question in QUESTIONS) >= 2, case


def test_five_questions_on_each_graph_with_conventions_read_without_its_plumbing():
    modelled = [question for question in QUESTIONS if "as modelled" in question.covers]
    graphs = ("museum", "plants", "building", "wikidata", "thesaurus")
    assert Counter(question.graph for question in modelled) == dict.fromkeys(graphs, 5)
    plumbing = r"(?i)restriction|values from|on a property|axiom|annotated|rank|linked by|“"
    assert [q.id for q in modelled if re.search(plumbing, q.sentence)] == []
