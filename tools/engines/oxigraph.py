"""Oxigraph's own server."""

import shutil
import sysconfig
from collections.abc import Sequence
from pathlib import Path

import pyoxigraph

from acn.rdf.reading import Reader
from tools.engines.server import NotInstalledError, Server, are_n_triples

MISSING = "needs Oxigraph's server: pip install -e '.[server]'"


def oxigraph_program() -> str | None:
    return shutil.which("oxigraph", path=sysconfig.get_path("scripts")) or shutil.which("oxigraph")


class Oxigraph(Server):
    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self._port}/query"

    @classmethod
    def install(cls) -> str:
        if not (program := oxigraph_program()):
            raise NotInstalledError(MISSING)
        return program

    def create(self, paths: Sequence[Path]) -> None:
        self.install()
        store = pyoxigraph.Store(self.folder / "store")
        if are_n_triples(paths):
            for path in paths:
                store.bulk_load(path=path)
        else:
            # Through our reader, so that blank nodes have the labels of a local source.
            if self.settings.merged:
                store.bulk_extend(pyoxigraph.Quad(*quad.triple) for quad in Reader(paths).quads())
            store.bulk_extend(Reader(paths).quads())
        store.optimize()
        del store
        self.start()

    def start(self) -> None:
        capped = ["sh", "-c", f'ulimit -d {self.settings.memory * 1024}; exec "$0" "$@"']
        serve = ["serve-read-only", "-l", "store", "-b", f"127.0.0.1:{self._port}"]
        # Each query leaves a thread that sleeps for that long, and its 2 MB of stack count against
        # the cap. With the default cap, about the thousandth query within the time gets status 500.
        timeout = ["--timeout-s", str(self.settings.timeout)] if self.settings.timeout else []
        self._launch([*capped, self.install(), *serve, *timeout], "Listening")
