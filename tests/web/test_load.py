"""Runaway queries and clients that leave, on a real server.

The time-out is far longer than any test waits, so it cannot be what ends the work.
"""

import socket
import subprocess
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlencode

import pytest
import requests
from waitress.server import create_server

from acn.opening import open_sources
from acn.sources.embedded import WORKERS
from navigator.catalog import Catalog
from navigator.web import create_app
from navigator.web.admission import Gate
from navigator.web.clients import departure_test
from tests.support.graphs import HEADER

TEXT = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"?s{i} ?p{i} ?o{i} ." for i in range(12)) + " }"
PATH = " ".join(f"?x{i} :p ?x{i + 1} ." for i in range(8))
JOINED = f"CONCAT({', '.join(f'STR(?x{i})' for i in range(9))})"
TREE = f"SELECT DISTINCT ?x0 {{ {PATH} FILTER(!STRENDS({JOINED}, 'x')) }}"
RUNAWAYS = [
    "/api/sparql?" + urlencode({"sparql": TEXT, "run": 1}),
    "/api/place?" + urlencode({"sparql": TREE}),
    "/download?" + urlencode({"sparql": TREE, "format": "csv"}),
]


class Server:
    def __init__(self, app, port):
        self.app, self.port = app, port
        self.source = app.extensions["catalog"].explorer().source
        self.fork_server = self.source.copy().fork_server.process.pid

    def get(self, address):
        return requests.get(f"http://127.0.0.1:{self.port}{address}", timeout=60)

    @contextmanager
    def asking(self, address):
        with socket.create_connection(("127.0.0.1", self.port), 60) as client:
            client.sendall(f"GET {address} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
            yield client

    def busy_workers(self):
        listing = subprocess.check_output(["ps", "-A", "-o", "pgid=,stat="], text=True)
        processes = map(str.split, listing.splitlines())
        texts = sum(int(group) == self.fork_server and "R" in state for group, state in processes)
        return texts + len(self.source.scheduler._running)

    def until(self, test):
        give_up = time.monotonic() + 30
        while not all(test(self.busy_workers()) for _ in range(5)):
            assert time.monotonic() < give_up
            time.sleep(0.05)


@pytest.fixture
def server(tmp_path, state):
    path = tmp_path / "clique.ttl"
    path.write_text(HEADER + "".join(f":e{a} :p :e{b} .\n" for a in range(30) for b in range(30)))
    with closing(Catalog(open_sources([path]), timeout=600)) as catalog:
        app = create_app(catalog)
        waitress = create_server(
            app, host="127.0.0.1", port=0, threads=WORKERS + 8, channel_request_lookahead=1
        )
        threading.Thread(target=waitress.run, daemon=True).start()
        try:
            running = Server(app, waitress.effective_port)
            assert running.get("/api/place").ok
            yield running
        finally:
            waitress.task_dispatcher.shutdown()
            waitress.trigger.pull_trigger(waitress.close)


@pytest.mark.parametrize("address", RUNAWAYS, ids=["text", "question", "download"])
def test_work_stops_when_its_client_leaves(server, address):
    with server.asking(address):
        server.until(lambda busy: busy > 0)
    server.until(lambda busy: busy == 0)


@pytest.mark.slow
def test_an_exact_answer_that_no_page_asks_for_any_more_is_stopped(server):
    assert server.get("/api/place?" + urlencode({"sparql": TREE, "wait": 0})).json()["pending"]
    server.until(lambda busy: busy == 0)


def test_a_click_is_answered_while_runaways_hold_every_worker(server):
    with ExitStack() as stack:
        for _ in range(WORKERS):
            stack.enter_context(server.asking(RUNAWAYS[0]))
        server.until(lambda busy: busy == WORKERS)
        assert server.get("/api/entity?term=:e1").json()["facts"][0]["count"] == 30


def test_a_click_takes_the_place_of_the_oldest_request_which_is_told_to_retry(server):
    server.app.extensions["gate"] = Gate(1, max_wait=60, quantum=0)
    with server.asking(RUNAWAYS[0]) as runaway:
        server.until(lambda busy: busy > 0)
        assert server.get("/api/entity?term=:e1").ok
        reply = runaway.recv(10_000).decode()
    assert reply.startswith("HTTP/1.1 503") and "Retry-After" in reply


def test_under_gunicorn_a_closed_socket_is_a_departure_and_a_further_request_is_not():
    def has_left():
        return departure_test({"gunicorn.socket": ours})()

    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            assert not has_left()
            theirs.send(b"G")
            assert not has_left() and ours.recv(1) == b"G"
        assert has_left()
