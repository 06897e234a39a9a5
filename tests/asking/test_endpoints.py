"""A question is read on every engine as in a file, in a few requests."""

from contextlib import ExitStack, closing

import pytest

from acn.asking.asker import ask
from acn.backends.budget import Limits
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.sources.endpoint import EndpointSource
from tests.support.graphs import record_queries, sparql_explorer_of
from tests.support.servers import server_of

ENGINES = ["virtuoso", "fuseki", "rdf4j", "blazegraph"]
QUESTIONS = [
    "suppliers from France or Italy",
    "what is the email of Indigo Puffin's boss?",
    "hardware lighter than 500 g",
    "how many suppliers do we have in each country?",
    "which hardware is the heaviest",
    "does amber avocet work in Sales",
    "which customers ordered the Apex Battery",
    "discontinued hardware",
]


@pytest.fixture(scope="module", params=["oxigraph", "large", *ENGINES])
def remote(request, firm_file):
    with ExitStack() as stack:
        if request.param in ENGINES:
            server = server_of(request.param, firm_file, memory=500, full_text=False)
            opened = Explorer(EndpointSource(stack.enter_context(server).url), timeout=120)
        else:
            limits = Limits(small_graph=10) if request.param == "large" else Limits()
            options = ExplorerOptions(limits=limits)
            opened = sparql_explorer_of(firm_file, timeout=120, options=options)
        yield stack.enter_context(closing(opened))


@pytest.mark.slow
def test_an_endpoint_gives_the_answers_of_the_file_in_the_requests_of_a_few_steps(
    remote, firm, judge
):
    ask(remote, "employees")
    sent, requests = record_queries(remote), []
    for text in QUESTIONS:
        here, there = (ask(each, text).readings[0] for each in (firm, remote))
        rows = judge.rows(here.sparql, here.answers)
        assert judge.rows(there.sparql, there.answers) == rows, there.sentence
        assert (there.count, there.verdict) == (here.count, here.verdict), there.sentence
        requests.append(len(sent) - sum(requests))
    assert max(requests) <= 15, requests
