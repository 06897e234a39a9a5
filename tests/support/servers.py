"""Oxigraph's own SPARQL server, as a real endpoint on loopback."""

import shutil
import socket
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyoxigraph
import pytest

from acn.rdf.reading import Reader

MISSING = "needs Oxigraph's server: pip install -e '.[server]'"


def oxigraph_program() -> str | None:
    return shutil.which("oxigraph", path=sysconfig.get_path("scripts")) or shutil.which("oxigraph")


@contextmanager
def oxigraph_server(*paths: Path, timeout: int | None = None, merged: bool = True) -> Iterator[str]:
    """The URL of an endpoint for the union of the files, with their named graphs.

    Unless `merged`, its default graph lacks the triples of the named ones.
    Skips the test if there is no server.
    """
    program = oxigraph_program() or pytest.skip(MISSING)
    with tempfile.TemporaryDirectory() as folder:
        store, log = Path(folder, "store"), Path(folder, "log")
        _write_store(store, paths, merged)
        port = free_port()
        command = [program, "serve-read-only", "-l", str(store), "-b", f"127.0.0.1:{port}"]
        command += ["--timeout-s", str(timeout)] if timeout else []
        with log.open("w") as output:
            server = subprocess.Popen(command, stdout=output, stderr=output)
        try:
            _wait_for(server, log)
            yield f"http://127.0.0.1:{port}/query"
        finally:
            server.kill()
            server.wait()


def _write_store(folder: Path, paths: Sequence[Path], merged: bool) -> None:
    # Through our reader, so that blank nodes have the labels that an embedded source gives them.
    store = pyoxigraph.Store(folder)
    if merged:
        store.bulk_extend(pyoxigraph.Quad(*quad.triple) for quad in Reader(paths).quads())
    store.bulk_extend(Reader(paths).quads())
    store.optimize()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _wait_for(server: "subprocess.Popen[bytes]", log: Path) -> None:
    """The log tells, where a connection could reach whoever took the port in the meantime."""
    give_up = time.monotonic() + 60
    while "Listening" not in log.read_text():
        if server.poll() is not None or time.monotonic() > give_up:
            raise RuntimeError(f"Oxigraph's server did not start: {log.read_text()}")
        time.sleep(0.02)
