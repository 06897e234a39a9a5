"""What all engines have in common: a database in a folder, and a process that serves it."""

import os
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph

from acn.rdf.reading import Reader


class NotInstalledError(RuntimeError):
    """A program is missing. The message says how to get it."""


@dataclass(frozen=True, slots=True)
class Settings:
    memory: int = 2_000
    """Megabytes: Java's heap, Virtuoso's buffers, or Oxigraph's data segment."""
    timeout: int = 60
    """The seconds after which the server stops a query. For Oxigraph, 0 is never."""
    full_text: bool = True
    """Whether to build a text index. Oxigraph has none."""
    merged: bool = True
    """Whether Fuseki and Oxigraph get each triple in their default graph too.

    The default graph of the others is the union of their graphs.
    """
    row_cap: int = 10_000
    """Only Virtuoso has one."""
    short_lived: bool = False
    """Whether Java should spare its optimising compiler, which pays only after some minutes."""


class Server(ABC):
    """An endpoint on loopback. It keeps its data and its URL when it is stopped and started."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self.folder, self.settings, self._port = folder.resolve(), settings, free_port()
        self._process: subprocess.Popen[bytes] | None = None

    @property
    @abstractmethod
    def url(self) -> str: ...

    @classmethod
    @abstractmethod
    def install(cls) -> str:
        """Return where the engine is, after installing it if that needs no privilege."""

    @abstractmethod
    def create(self, paths: Sequence[Path]) -> None:
        """Load these files into the empty folder, and start."""

    @abstractmethod
    def start(self) -> None:
        """Serve the database that is in the folder."""

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    @property
    def pid(self) -> int:
        assert self._process, "The server is not started."
        return self._process.pid

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def processor_seconds(self) -> float:
        """The time that all its threads have used so far. It needs Linux."""
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def _launch(self, command: Sequence[str | Path], ready: str, patience: float = 120) -> None:
        """Its output tells that it is `ready`. A connection could reach whoever took the port."""
        log = self.folder / "output"
        with log.open("w") as output:
            self._process = subprocess.Popen(
                command, cwd=self.folder, stdin=subprocess.PIPE, stdout=output, stderr=output
            )
        give_up = time.monotonic() + patience
        while ready not in (said := log.read_text(errors="replace")):
            if not self.is_running or time.monotonic() > give_up:
                raise RuntimeError(f"{type(self).__name__} did not start: {said[-3_000:]}")
            time.sleep(0.02)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def are_n_triples(paths: Sequence[Path]) -> bool:
    return all(path.suffix == ".nt" for path in paths)


def loadable(paths: Sequence[Path], folder: Path, *, merged: bool = False) -> list[Path]:
    """Files that any bulk loader reads: N-Triples as they are, and others converted in `folder`.

    A converted file ends in `.nq` only if it has a named graph.
    """
    if are_n_triples(paths):
        return [path.resolve() for path in paths]
    converted, has_graphs = folder / "converted", False
    with converted.open("w", encoding="utf-8") as output:
        for quad in Reader(paths).quads():
            is_named = not isinstance(quad.graph_name, pyoxigraph.DefaultGraph)
            output.write(f"{quad} .\n{quad.triple} .\n" if is_named and merged else f"{quad} .\n")
            has_graphs |= is_named
    return [converted.rename(converted.with_suffix(".nq" if has_graphs else ".nt"))]
