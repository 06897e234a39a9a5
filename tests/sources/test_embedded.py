"""SPARQL text on files, and the processes behind it."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from acn.errors import InputError, QueryFailedError, SourceError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.sources.files import FileSource
from acn.sparql.text import read_only
from tests.support.graphs import HEADER, LITERALS, ex, random_turtle
from tests.support.oracle import read_triples
from tests.support.respelling import respelt

ALL = "SELECT * WHERE { ?s ?p ?o }"
ENDLESS = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"?s{i} ?p{i} ?o{i} ." for i in range(12)) + " }"


def soon():
    return Deadline.after(60)


@pytest.fixture
def path(tmp_path):
    odd = ["1e3", '"INF"^^xsd:double', '"a\\tb\\r\\u2028"', '""', '"no"^^xsd:integer', "false"]
    facts = f":all :size {', '.join([*LITERALS, *odd])} ."
    (tmp_path / "graph.ttl").write_text(random_turtle(0) + facts, "utf-8")
    return tmp_path / "graph.ttl"


@pytest.fixture
def source(path):
    with closing(FileSource("graph", [path])) as opened:
        yield opened


def workers(source):
    """The living processes of this source, which has a process group of its own."""
    listing = subprocess.check_output(["ps", "-A", "-o", "pid=,pgid=,stat="], text=True)
    fork_server = source.copy().fork_server.process.pid
    return [
        int(pid)
        for pid, group, state in map(str.split, listing.splitlines())
        if int(group) == fork_server != int(pid) and not state.startswith("Z")
    ]


def all_end(source, but=0):
    deadline = soon()
    while len(workers(source)) > but and not deadline.passed:
        time.sleep(0.02)
    return len(workers(source)) == but


def test_every_kind_of_term_comes_back_as_the_store_holds_it(source, path):
    rows = source.select(ALL, soon()).rows
    assert {(row["s"], row["p"], row["o"]) for row in rows} == read_triples(
        respelt(path, path.parent)
    )
    assert source.size == len(rows)


def test_the_data_is_the_union_of_its_graphs(tmp_path):
    (tmp_path / "graph.trig").write_text(HEADER + ":g { :a :p :b } :h { :a :p :b, :c }")
    with closing(FileSource("graph", [tmp_path / "graph.trig"])) as source:
        assert sorted(str(row["o"]) for row in source.select(ALL, soon()).rows) == [
            str(ex("b")),
            str(ex("c")),
        ]


def test_graphs_keep_their_names_and_a_triple_counts_once(tmp_path):
    (tmp_path / "graph.trig").write_text(HEADER + ":a :p :b, :d . :g { :a :p :b } :h { :a :p :c }")
    with closing(FileSource("graph", [tmp_path / "graph.trig"])) as source:
        rows = source.select("SELECT * { GRAPH ?g { ?s ?p ?o } }", soon()).rows
        assert {row["g"]: row["o"] for row in rows} == {ex("g"): ex("b"), ex("h"): ex("c")}
        assert source.size == len(source.select(ALL, soon()).rows) == 3


def test_a_query_really_stops_at_its_deadline_and_the_next_one_runs(source):
    source.select(ALL, soon())
    assert len(workers(source)) == 1
    with pytest.raises(TimeLimitError, match="stopped"):
        source.select(ENDLESS, Deadline.after(0.2))
    assert all_end(source)
    assert len(source.select(ALL, soon()).rows) == source.size


def test_an_endless_query_holds_up_no_other(source):
    with ThreadPoolExecutor(1) as pool:
        endless = pool.submit(source.select, ENDLESS, soon())
        while not (busy := workers(source)):
            time.sleep(0.02)
        assert len(source.select(ALL, soon()).rows) == source.size
        assert not endless.done()
        os.kill(busy[0], signal.SIGKILL)
        with pytest.raises(QueryFailedError, match="crashed"):
            endless.result()


def test_more_late_queries_than_workers_all_stop(source):
    with ThreadPoolExecutor(40) as pool:
        late = [pool.submit(source.select, ENDLESS, Deadline.after(0.3)) for _ in range(40)]
    assert {type(future.exception()) for future in late} == {TimeLimitError}
    # Workers start in turn, so none of the late ones is still to come after this one.
    assert source.select(ALL, soon()).rows
    assert all_end(source, but=1)


def test_simultaneous_queries_each_get_their_own_answer(source):
    def echo(number):
        return source.select(f"SELECT ({number} AS ?n) {{}}", soon()).rows[0]["n"].value

    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(echo, range(200))) == list(map(str, range(200)))


@pytest.mark.parametrize(
    "query", ["SELECT", "ASK {}", "SELECT * " + "{" * 50_000 + "}" * 50_000], ids=len
)
def test_a_query_that_the_store_cannot_run_fails_alone(source, query):
    with pytest.raises(QueryFailedError, match="could not run"):
        source.select(query, soon())
    assert source.select(ALL, soon()).rows


def test_closing_ends_every_process_and_later_queries_say_so(source):
    source.select(ALL, soon())
    source.close()
    assert all_end(source)
    with pytest.raises(SourceError, match="has stopped"):
        source.select(ALL, soon())


def test_a_file_that_cannot_be_read_is_named(tmp_path):
    (tmp_path / "bad.ttl").write_text(HEADER + ":a :b .")
    with pytest.raises(InputError, match=r"bad\.ttl, line 5"):
        FileSource("bad", [tmp_path / "bad.ttl"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the limit")
def test_a_pasted_query_that_eats_memory_is_ended_and_the_next_is_answered(tmp_path):
    (path := tmp_path / "long.nt").write_text(f'<urn:a> <urn:b> "{"x" * 1_000_000}" .')
    doublings = " ".join(f"BIND(CONCAT(?v{n}, ?v{n}) AS ?v{n + 1})" for n in range(11))
    greedy = read_only(f"SELECT (STRLEN(?v11) AS ?n) {{ ?s ?p ?v0 {doublings} }}", {})
    with closing(FileSource("long", [path])) as source:
        with pytest.raises(QueryFailedError, match="over 750 MB of memory"):
            source.run(greedy, 10, Deadline.after(120))
        assert source.run(read_only("ASK { ?s ?p ?o }", {}), 10, Deadline.after(120)).rows
