"""The time-outs and errors of real Fuseki, RDF4J and Blazegraph, also behind a proxy."""

from contextlib import closing
from dataclasses import replace

import pytest

from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.navigation.explorer import Explorer
from acn.sources.endpoint import EndpointSource
from acn.sparql.importing import read_sparql
from tests.support.graphs import EX, HEADER, ex
from tests.support.proxy import proxy
from tests.support.servers import server_of


@pytest.fixture(scope="module", params=["fuseki", "rdf4j", "blazegraph"])
def engine(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("java") / "items.ttl"
    names = ':i0 rdfs:label "zero"@en . :i1 rdfs:label "one" . :i2 rdfs:label "zwei"@de .'
    ring = ":i0 :next :i1 . :i1 :next :i0 . :i2 :next :i0 ."
    path.write_text(HEADER + names + ring + "".join(f":i{n} :code {n} .\n" for n in range(200)))
    with (
        server_of(request.param, path, memory=500, timeout=600, full_text=False) as server,
        proxy(server.url) as url,
        closing(EndpointSource(url)) as source,
    ):
        source.detect_engine(Deadline.after(120))
        yield request.param, source


@pytest.mark.slow
def test_a_thing_without_a_label_of_the_first_choice_gets_the_next(engine):
    context = Explorer(engine[1]).context()
    labels = context.backend.labels([], [ex(f"i{n}") for n in range(4)], context.budget)
    assert labels.texts == {ex("i0"): "zero", ex("i1"): "one", ex("i2"): "zwei"}


@pytest.mark.slow
@pytest.mark.parametrize("path", [":next+", ":next/:next", "(:next|:last)+"])
def test_a_path_may_end_where_it_starts(engine, path):
    query = read_sparql(f"SELECT DISTINCT ?x {{ ?x {path} ?x }}", {"": EX})
    assert Explorer(engine[1]).visit(query).result.rows == [(ex("i0"),), (ex("i1"),)]


@pytest.mark.slow
def test_it_is_known_by_its_error(engine):
    name, source = engine
    assert source.dialect.name == name


def test_its_error_gives_the_cause_and_neither_our_query_nor_its_stack(engine):
    _, source = engine
    with pytest.raises(QueryFailedError, match="nowhere:") as raised:
        source.select("SELECT ?marker { ?marker nowhere:p ?o }", Deadline.after(60))
    assert not any(word in str(raised.value) for word in ("marker", "java", "queryStr"))


@pytest.mark.slow
def test_it_stops_a_query_at_the_time_out_that_it_is_sent(engine):
    _, source = engine
    source.dialect = replace(source.dialect, timeout=replace(source.dialect.timeout, longest=1))
    codes = " ".join(f"?s{n} <{EX}code> ?n{n} ." for n in range(4))
    endless = f"SELECT * {{ {codes} FILTER(?n0 + ?n1 + ?n2 + ?n3 < 0) }}"
    with pytest.raises(TimeLimitError):
        source.select(endless, deadline := Deadline.after(20))
    assert not deadline.passed
