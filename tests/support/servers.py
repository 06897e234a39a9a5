"""Real endpoints on loopback. A test that needs one is skipped where it is not installed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytest

from tools.engines import ENGINES, NotInstalledError, Server, Settings, running
from tools.engines.java import JavaServer
from tools.engines.oxigraph import MISSING, oxigraph_program
from tools.engines.server import free_port

__all__ = ["MISSING", "free_port", "oxigraph_program", "oxigraph_server", "server_of"]


@contextmanager
def server_of(name: str, *paths: Path, **settings: Any) -> Iterator[Server]:
    """An endpoint for the union of the files. `settings` are the fields of `Settings`."""
    engine = ENGINES[name]
    # CI installs them while the first tests run, and `install` waits for that.
    if issubclass(engine, JavaServer) and not (engine.is_installed() or os.environ.get("CI")):
        pytest.skip(f"needs {name}: python -m tools.engines install")
    try:
        engine.install()
    except NotInstalledError as error:
        pytest.skip(str(error))
    with running(name, paths, Settings(short_lived=True, **settings)) as server:
        yield server


@contextmanager
def oxigraph_server(*paths: Path, timeout: int = 0, merged: bool = True) -> Iterator[str]:
    """The URL of Oxigraph's server. Unless `merged`, its default graph lacks the named ones."""
    with server_of("oxigraph", *paths, timeout=timeout, merged=merged) as server:
        yield server.url
