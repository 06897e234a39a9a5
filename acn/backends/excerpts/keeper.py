"""The fork server for excerpts. Each query comes with its data, which a worker loads once."""

import functools
import socket
from multiprocessing.connection import Connection

import pyoxigraph

from acn.sources.worker import fork_on_request, run_keeper


@functools.lru_cache(1)
def _store(quads: bytes) -> pyoxigraph.Store:
    store = pyoxigraph.Store()
    # Unlike `load`, `extend` keeps the labels of blank nodes.
    store.extend(pyoxigraph.parse(quads, pyoxigraph.RdfFormat.N_QUADS, lenient=True))
    return store


def keep(control: socket.socket, messages: Connection) -> None:
    fork_on_request(control, messages, _store)


if __name__ == "__main__":
    run_keeper(keep)
