"""The processes behind an embedded store.

Oxigraph cannot interrupt a query, so queries run in workers that a timer kills at the deadline,
and that end as soon as the application closes their socket.

The *fork server* is sent the data once and forks a worker whenever it is sent a socket; the workers
share its memory, or open a store on disk. The application does not fork itself, as it has threads
and their locks.
"""

import functools
import io
import os
import resource
import select
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import pyoxigraph

from acn.sources.merging import Merge, merged
from acn.sparql.results import TRIPLE

MAX_RUN_BYTES = 100_000_000
MAX_RUN_GROWTH = 750_000_000
"""The memory for a query that a user wrote."""
_USUAL_ROWS = 500_000
_PROMPT_SECONDS = 0.5
_MOST_KEPT_BYTES = 100_000_000
"""A worker that grows by more is replaced, which gives the memory back."""


Opener: TypeAlias = Callable[[Any], pyoxigraph.Store]
"""Gives a worker its store, for the data that comes with a query."""


def scaled(limit: int, rows: int) -> int:
    """A limit in bytes, which is larger for a caller that allows more rows than a download has.

    One that sets no bound on rows, by `sys.maxsize`, gets the usual limit.
    """
    return limit if rows == sys.maxsize else limit * max(1, rows // _USUAL_ROWS)


def keep(control: socket.socket, messages: Connection) -> None:
    """Fill a store in memory and serve it. Given a folder, serve that, or fill it if it is new."""
    folder, texts = messages.recv(), iter(messages.recv_bytes, b"")
    # Unlike `load`, `extend` keeps the labels of blank nodes.
    parse = functools.partial(pyoxigraph.parse, format=pyoxigraph.RdfFormat.N_QUADS, lenient=True)
    quads = chain.from_iterable(map(parse, texts))
    if folder is None:
        (store := pyoxigraph.Store()).extend(quads)
    elif not folder.exists():
        (store := pyoxigraph.Store(folder)).bulk_extend(quads)
        store.optimize()
        store.flush()
    else:
        next(texts, None)
    # The threads of a store on disk would not survive a fork, so each worker opens it.
    opened = functools.cache(lambda _: pyoxigraph.Store.read_only(str(folder)) if folder else store)
    messages.send("ready")
    fork_on_request(control, messages, opened)


def fork_on_request(control: socket.socket, messages: Connection, opener: Opener) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while descriptors := socket.recv_fds(control, 1, 1)[1]:
        with Connection(descriptors[0]) as connection:
            if os.fork() == 0:
                control.close()
                messages.close()
                _work(opener, connection)


def run_keeper(keep: Callable[[socket.socket, Connection], None]) -> NoReturn:
    with suppress(EOFError, ConnectionError):  # The application has gone.
        control = socket.socket(fileno=int(sys.argv[1]))
        keep(control, Connection(os.dup(control.fileno())))
    os._exit(0)  # Freeing a large store piece by piece would take seconds.


def _work(opener: Opener, connection: Connection) -> NoReturn:
    try:
        threading.Thread(target=_exit_on_hangup, args=(connection,), daemon=True).start()
        resident, niceness = 0, os.nice(0)
        while True:
            query, most, seconds, data = connection.recv()
            merge = data if isinstance(data, Merge) else None
            opened = functools.partial(opener, None if merge else data)
            # With no handler, the signal ends the process even inside compiled code.
            signal.setitimer(signal.ITIMER_REAL, max(seconds, 0.001))
            with suppress(OSError, RuntimeError):  # The answer says why it does not open.
                opened()
            resident = resident or _peak_bytes()
            with ExitStack() as restraints:
                if most is not None:
                    restraints.enter_context(_growing_at_most(scaled(MAX_RUN_GROWTH, most)))
                    restraints.enter_context(_giving_way_after(_PROMPT_SECONDS))
                reply = _answer(opened, query, most, merge)
            signal.setitimer(signal.ITIMER_REAL, 0)
            is_spent = _peak_bytes() > resident + _MOST_KEPT_BYTES or os.nice(0) != niceness
            connection.send((reply, is_spent))
    finally:
        os._exit(0)


def _exit_on_hangup(connection: Connection) -> NoReturn:
    """Oxigraph releases the interpreter's lock, so this thread runs during a query."""
    watcher = select.poll()
    watcher.register(connection, select.POLLHUP)
    watcher.poll()
    os._exit(0)


@contextmanager
def _growing_at_most(size: int) -> Iterator[None]:
    """Past it, Oxigraph ends the process. Only Linux tells how much is in use."""
    before, status = resource.getrlimit(resource.RLIMIT_DATA), Path("/proc/self/statm")
    with suppress(OSError, ValueError):
        used = int(status.read_text().split()[5]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (used + size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


@contextmanager
def _giving_way_after(seconds: float) -> Iterator[None]:
    """So that a runaway query leaves the cores to the others. There is no way back."""
    timer = threading.Timer(seconds, os.setpriority, (os.PRIO_PROCESS, os.getpid(), 19))
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1_024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _answer(
    opened: Callable[[], pyoxigraph.Store], query: str, most: int | None, merge: Merge | None
) -> tuple[bytes, bool] | str:
    """Rows as tab-separated values and whether they are all, or why there are none.

    With `most`, the query may have any form, and its answer is bounded.
    """
    try:
        answer = (merged(opened(), merge) if merge else opened()).query(query)
        if most is not None:
            return _bounded(answer, most)
        if not isinstance(answer, pyoxigraph.QuerySolutions):
            return "it is not a SELECT query"
        return answer.serialize(format=pyoxigraph.QueryResultsFormat.TSV) or b"", True
    except (SyntaxError, OSError, RuntimeError) as error:
        return str(error)[:300]


def _bounded(
    answer: pyoxigraph.QuerySolutions | pyoxigraph.QueryBoolean | pyoxigraph.QueryTriples, most: int
) -> tuple[bytes, bool]:
    if isinstance(answer, pyoxigraph.QueryBoolean):
        return b"\n\n" if answer else b"\n", True
    output = _Lines(1 + most)
    try:
        if isinstance(answer, pyoxigraph.QuerySolutions):
            answer.serialize(output, pyoxigraph.QueryResultsFormat.TSV)
        else:
            output.write("\t".join(f"?{name}" for name in TRIPLE).encode() + b"\n")
            seen = set()
            for triple in answer:
                if (line := f"{triple.subject}\t{triple.predicate}\t{triple.object}\n") not in seen:
                    seen.add(line)
                    output.write(line.encode())
    except BufferError:
        written = output.getvalue()
        return written[: written.rfind(b"\n") + 1], False
    return output.getvalue(), True


class _Lines(io.BytesIO):
    """Stops whoever writes to it, once it holds too many lines or bytes."""

    def __init__(self, most: int) -> None:
        super().__init__()
        self._room, self._most_bytes = most, scaled(MAX_RUN_BYTES, most)

    def write(self, data: Any) -> int:
        if self._room >= 0 and self.tell() <= self._most_bytes:
            super().write(data)
            self._room -= data.count(b"\n")
        if self._room < 0 or self.tell() > self._most_bytes:
            raise BufferError
        return len(data)


if __name__ == "__main__":
    run_keeper(keep)
