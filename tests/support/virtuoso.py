"""Virtuoso, as a real endpoint on loopback."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyoxigraph
import pytest

from acn.rdf.reading import Reader
from tests.support.servers import free_port

MISSING = "needs Virtuoso: apt-get install virtuoso-opensource-7-bin"
GRAPH = "urn:x:data"
"""Where the triples of the default graph go, since Virtuoso has only named ones."""

_SETTINGS = """
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
xa_persistent_file = virtuoso.pxa
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = 40000
MaxDirtyBuffers = 30000
CheckpointInterval = 0
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 10
MaxKeepAlives = 10
[SPARQL]
ResultSetMaxRows = {row_cap}
MaxQueryExecutionTime = {timeout}
"""
_NQUADS = 512


class Virtuoso:
    """A database in `folder`. It keeps its data and its URL when it is stopped and started."""

    def __init__(self, folder: Path, row_cap: int = 10_000, timeout: int = 60) -> None:
        self._server = shutil.which("virtuoso-t") or pytest.skip(MISSING)
        self._client = shutil.which("isql-vt") or pytest.skip(MISSING)
        self._folder, self._sql, self._http = folder, free_port(), free_port()
        self.row_cap, self._timeout = row_cap, timeout
        self._process: subprocess.Popen[bytes] | None = None
        self.url = f"http://127.0.0.1:{self._http}/sparql"

    def start(self) -> None:
        settings = _SETTINGS.format(
            sql=self._sql, http=self._http, row_cap=self.row_cap, timeout=self._timeout
        )
        (self._folder / "virtuoso.ini").write_text(settings)
        log = self._folder / "output"
        with log.open("w") as output:
            self._process = subprocess.Popen(
                [self._server, "+foreground", "+configfile", "virtuoso.ini"],
                cwd=self._folder,
                stdout=output,
                stderr=output,
            )
        give_up = time.monotonic() + 120
        while "Server online at" not in log.read_text():
            if self._process.poll() is not None or time.monotonic() > give_up:
                raise RuntimeError(f"Virtuoso did not start: {log.read_text()}")
            time.sleep(0.05)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def load(self, paths: Sequence[Path]) -> None:
        """Start again with only these files, and the present `row_cap`."""
        database, empty = self._folder / "virtuoso.db", self._folder / "empty.db"
        self.stop()
        if not empty.exists():
            shutil.copy(database, empty)
        for name in ("virtuoso.trx", "virtuoso.lck", "virtuoso.pxa"):
            (self._folder / name).unlink(missing_ok=True)
        shutil.copy(empty, database)
        self.start()
        self.add(paths)

    def add(self, paths: Sequence[Path], graph: str = GRAPH) -> None:
        file = self._folder / "data.nq"
        quads = Reader(paths).quads()
        pyoxigraph.serialize(quads, file, pyoxigraph.RdfFormat.N_QUADS)
        self.execute(f"DB.DBA.TTLP_MT(file_open('{file.name}'), '', '{graph}', {_NQUADS}, 0)")
        self.execute("checkpoint")
        file.unlink()

    def index_text(self) -> None:
        self.execute("DB.DBA.RDF_OBJ_FT_RULE_ADD(null, null, 'all')")
        self.execute("DB.DBA.VT_INC_INDEX_DB_DBA_RDF_OBJ()")

    def execute(self, statement: str) -> None:
        """As the administrator, with the password that a new database has."""
        command = [self._client, f"127.0.0.1:{self._sql}", "dba", "dba", f"exec={statement};"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode or "*** Error" in done.stdout + done.stderr:
            raise RuntimeError(f"Virtuoso refused {statement}: {done.stdout}{done.stderr}")


@contextmanager
def running_virtuoso(row_cap: int = 10_000, timeout: int = 60) -> Iterator[Virtuoso]:
    """With no data yet. Skips the test if Virtuoso is not installed."""
    with tempfile.TemporaryDirectory() as folder:
        server = Virtuoso(Path(folder), row_cap, timeout)
        try:
            server.start()
            yield server
        finally:
            server.stop()


@contextmanager
def virtuoso_server(
    *paths: Path, row_cap: int = 10_000, timeout: int = 60, full_text: bool = False
) -> Iterator[str]:
    """The URL of an endpoint for the union of the files, with their named graphs."""
    with running_virtuoso(row_cap, timeout) as server:
        server.add(paths)
        if full_text:
            server.index_text()
        yield server.url
