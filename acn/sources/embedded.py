"""Data that Oxigraph holds for us, in other processes."""

import functools
import os
from collections import deque
from contextlib import suppress
from multiprocessing.connection import Connection

from acn.errors import Message, QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline, in_time
from acn.jobs.scheduler import Scheduler
from acn.rdf.terms import Literal, Term, parse_term
from acn.rdf.values import BOOLEAN, DECIMAL, DOUBLE, INTEGER
from acn.sources.fork_server import ForkServer
from acn.sources.worker import MAX_RUN_GROWTH, scaled
from acn.sparql.results import Row, Table

WORKERS = max(4, os.cpu_count() or 1)
QUANTUM = 1.0


class Embedded:
    """Runs SPARQL in the workers of a fork server, which `acn.sources.worker` describes."""

    def __init__(self, name: str, fork_server: ForkServer) -> None:
        self.name, self.fork_server = name, fork_server
        self._scheduler = Scheduler(WORKERS, QUANTUM)
        self._idle: deque[Connection] = deque()
        """Idle workers, as a stack: the last one used has the warmest caches."""

    def answer(
        self, query: str, deadline: Deadline, most: int | None = None, data: object = None
    ) -> tuple[str, bool]:
        """A query's result as tab-separated values, and whether it is whole.

        `data` is for the fork server's `Opener`, or is the `Merge` that the query reads.
        """
        late = Message("The query was stopped: {name} did not answer it in time.", name=self.name)
        attempt = functools.partial(self._attempt, query, most, data, late)
        return self._scheduler.run(attempt, deadline, late)

    def _attempt(
        self, query: str, most: int | None, data: object, late: str, deadline: Deadline
    ) -> tuple[str, bool]:
        if deadline.passed:
            raise TimeLimitError(late)
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = self.fork_server.fork()
        reply: tuple[bytes, bool] | str | None = None
        is_spent = True
        try:
            worker.send((query, most, deadline.remaining, data))
            if deadline.wait(worker.poll):
                reply, is_spent = worker.recv()
        except (EOFError, OSError):
            pass
        finally:
            if is_spent:
                worker.close()  # This ends it, even in the middle of a query.
            else:
                self._idle.append(worker)
        if isinstance(reply, tuple):
            return reply[0].decode(), reply[1]
        if reply is None and deadline.passed:
            raise TimeLimitError(late)
        if reply is None and most is not None:
            reply = Message(
                "it crashed, perhaps as it needs over {most} MB of memory",
                most=scaled(MAX_RUN_GROWTH, most) // 10**6,
            )
        cause = reply or Message("it crashed")
        raise QueryFailedError(Message("The store could not run the query: {cause}.", cause=cause))

    def close(self) -> None:
        self.fork_server.close()
        with suppress(IndexError):
            while True:
                self._idle.pop().close()


def term_in(cell: str) -> Term:
    """The term in a cell of tab-separated results, which abbreviate literals as Turtle does."""
    if cell[0] in '<"_':
        return parse_term(cell)
    if cell in ("true", "false"):
        return Literal(cell, BOOLEAN)
    return Literal(cell, DOUBLE if "e" in cell.lower() else DECIMAL if "." in cell else INTEGER)


def table_of(tsv: str, complete: bool) -> Table:
    header, *lines = tsv.removesuffix("\n").split("\n")
    names = [name[1:] for name in header.split("\t")]
    term = functools.cache(term_in)
    rows: list[Row] = [
        {name: term(cell) for name, cell in zip(names, line.split("\t"), strict=True) if cell}
        for line in in_time(lines)
    ]
    return Table(rows, complete, names if header else ())
