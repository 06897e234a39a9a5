"""The fork server of an archive's stores. It builds a store when a worker first needs it."""

import socket
from multiprocessing.connection import Connection

import pyoxigraph
from cachetools import LRUCache, cached

from acn.archive.archive import Archive, Part
from acn.archive.scopes import Layer
from acn.archive.stores import KEPT_STORES, Rolling, materialised, memberships
from acn.sources.worker import Opener, fork_on_request, run_keeper


def keep(control: socket.socket, messages: Connection) -> None:
    archive: Archive = messages.recv()
    messages.send(("ready", None))

    @cached(LRUCache(KEPT_STORES))
    def opener(part: Part | None) -> Opener:
        """The opener of a part's store. With `None`, each query names its own version."""
        if part is None:
            versions = [(Layer(Part.version(at)),) for at in range(len(archive.versions))]
            rolling = Rolling(memberships(archive, versions))
            rolling.at(len(versions) - 1)
            return rolling.at
        store: pyoxigraph.Store = materialised(archive, part)
        return lambda _: store

    fork_on_request(control, messages, opener)


if __name__ == "__main__":
    run_keeper(keep)
