"""Failures that need a real socket. Every server here is the test's own, on loopback."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import pytest

from acn.errors import QueryFailedError, SourceError, TimeLimitError
from acn.jobs.deadline import Deadline, time_limit
from acn.sources.endpoint import EndpointSource
from acn.sources.rate_limiting import RateLimiter
from tests.support.graphs import random_turtle
from tests.support.servers import oxigraph_server

OK = b"HTTP/1.1 200 OK\r\n"


@contextmanager
def server(*replies, drip=None):
    """Sends each connection the next reply, then `drip` again and again.

    Yields its URL, and an event that is set when a connection ends.
    """
    openings = list(replies)
    hung_up, done = threading.Event(), threading.Event()

    def serve():
        while not done.is_set():
            with suppress(TimeoutError):
                answer(listener.accept()[0])

    def answer(connection):
        with connection:
            connection.settimeout(60)
            connection.recv(65_536)
            connection.sendall(openings.pop(0) if len(openings) > 1 else openings[0])
            try:
                while drip and not done.wait(0.02):
                    connection.sendall(drip)
                if drip == b"":
                    connection.recv(1)
            except OSError:
                pass
            hung_up.set()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.02)
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/sparql", hung_up
        finally:
            done.set()
            thread.join()


def ask(url, seconds, query="SELECT * {}"):
    with closing(EndpointSource(url)) as source:
        return source.select(query, Deadline.after(seconds))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("opening", "drip"),
    [
        (b"", b""),
        (OK + b"X-Endless: ", b"a"),
        (OK + b"Content-Length: 999999\r\n\r\n{", b" "),
        (OK + b"Transfer-Encoding: chunked\r\n\r\n", b"1\r\n \r\n"),
        (OK + b"Transfer-Encoding: chunked\r\n\r\n", b"0"),
    ],
    ids=["silence", "headers", "body", "chunks", "chunk size"],
)
def test_a_reply_that_never_ends_is_given_up_at_the_deadline_and_hung_up_on(opening, drip):
    with server(opening, drip=drip) as (url, hung_up):
        with pytest.raises(TimeLimitError, match="too slow"):
            ask(url, 0.5)
        assert hung_up.wait(10)


@pytest.mark.parametrize(
    ("reply", "kind", "message"),
    [
        (OK + b'Content-Length: 99\r\n\r\n{"results"', QueryFailedError, "broke off"),
        (OK + b"Transfer-Encoding: chunked\r\n\r\n9\r\n{", QueryFailedError, "broke off"),
        (b"", QueryFailedError, "closed the connection"),
        (b"220 mail ready\r\n", SourceError, "not a SPARQL endpoint: it does not speak HTTP"),
    ],
    ids=["short body", "short chunk", "no reply", "another protocol"],
)
def test_a_broken_reply_is_named(reply, kind, message):
    with server(reply) as (url, _), pytest.raises(kind, match=message):
        ask(url, 60)


def test_a_connection_that_is_closed_at_once_is_tried_once_more():
    with server(b"", OK + b'\r\n{"results": {"bindings": [{}]}}') as (url, _):
        assert ask(url, 60).rows == [{}]


def test_a_port_where_nothing_listens_is_unreachable():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(SourceError, match="cannot be reached"):
            ask(f"http://127.0.0.1:{reserved.getsockname()[1]}/sparql", 60)


@pytest.mark.slow
def test_a_real_servers_refusals_are_told_apart(tmp_path):
    (tmp_path / "graph.ttl").write_text(random_turtle(0))
    endless = "SELECT (COUNT(*) AS ?n) {" + "".join(f"?s{i} ?p{i} ?o{i} ." for i in range(12)) + "}"
    with oxigraph_server(tmp_path / "graph.ttl", timeout=1) as url:
        with pytest.raises(QueryFailedError, match=r"refused the query \(status 400"):
            ask(url, 60, "SELECT")
        with pytest.raises(QueryFailedError):
            ask(url, 3, endless)
        with pytest.raises(SourceError, match="not a SPARQL endpoint"):
            ask(url.removesuffix("query"), 60)


def test_a_runaway_query_is_hung_up_on_for_one_that_waits_and_when_its_client_leaves(tmp_path):
    (path := tmp_path / "graph.ttl").write_text(random_turtle(0))
    triples = " ".join(f"?s{i} ?p{i} ?o{i} ." for i in range(12))
    is_sent, has_left = threading.Event(), threading.Event()

    def run_away():
        with time_limit(600, lambda: is_sent.set() or has_left.is_set()):
            source.select(f"SELECT (COUNT(*) AS ?n) {{ {triples} }}", Deadline.after(600))

    with (
        oxigraph_server(path) as url,
        closing(EndpointSource(url)) as source,
        ThreadPoolExecutor(1) as pool,
    ):
        source._transport.pace = RateLimiter(source.name, 1, quantum=0)
        runaway = pool.submit(run_away)
        try:
            assert is_sent.wait(60)
            assert source.select("SELECT * { ?s ?p ?o } LIMIT 1", Deadline.after(60)).rows
            assert not runaway.done()
        finally:
            has_left.set()
        assert isinstance(runaway.exception(60), TimeLimitError)
