"""The processes behind an embedded store.

Oxigraph cannot interrupt a query, so queries run in workers that a timer kills at the deadline.
The *keeper* reads the files once and forks a worker whenever it is sent a socket; the workers
share its memory. The application does not fork itself, as it has threads and their locks.
"""

import os
import signal
import socket
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NoReturn

import pyoxigraph

from acn.errors import InputError
from acn.rdf.reading import Reader


def keep(control: socket.socket) -> None:
    messages = Connection(os.dup(control.fileno()))
    paths, lenient, base = messages.recv()
    reader = Reader(
        paths,
        lenient=lenient,
        base=base,
        progress=lambda *bytes: messages.send(("progress", bytes)),
    )
    store = pyoxigraph.Store()
    try:
        # Unlike `load`, `extend` keeps the reader's blank node labels.
        store.extend(_with_union(reader.quads()))
    except InputError as error:
        messages.send(("error", error))
        return
    has_named_graphs = any(True for _ in store.named_graphs())
    size = _triples(store) if has_named_graphs else len(store)
    messages.send(("ready", (reader.prefixes, reader.notes, size, has_named_graphs)))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while descriptors := socket.recv_fds(control, 1, 1)[1]:
        if os.fork() == 0:
            control.close()
            messages.close()
            _work(store, Connection(descriptors[0]))
        os.close(descriptors[0])


def _with_union(quads: Iterable[pyoxigraph.Quad]) -> Iterator[pyoxigraph.Quad]:
    """Oxigraph's own union would repeat a triple for each graph in which it stands."""
    default = pyoxigraph.DefaultGraph()
    for quad in quads:
        yield quad
        if quad.graph_name != default:
            yield pyoxigraph.Quad(*quad.triple)


def _triples(store: pyoxigraph.Store) -> int:
    solutions = store.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }")
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    return int(next(solutions)[0].value)


def _work(store: pyoxigraph.Store, connection: Connection) -> NoReturn:
    try:
        while True:
            query, seconds = connection.recv()
            # With no handler, the signal ends the process even inside compiled code.
            signal.setitimer(signal.ITIMER_REAL, max(seconds, 0.001))
            reply = _answer(store, query)
            signal.setitimer(signal.ITIMER_REAL, 0)
            connection.send(reply)
    finally:
        os._exit(0)


def _answer(store: pyoxigraph.Store, query: str) -> bytes | str:
    """The solutions as tab-separated values, or why there are none."""
    try:
        solutions = store.query(query)
        if not isinstance(solutions, pyoxigraph.QuerySolutions):
            return "it is not a SELECT query"
        return solutions.serialize(format=pyoxigraph.QueryResultsFormat.TSV) or b""
    except (SyntaxError, OSError, RuntimeError) as error:
        return str(error)[:300]


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):  # The application has gone.
        keep(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # Freeing a large store piece by piece would take seconds.
