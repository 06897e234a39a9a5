"""An excerpt as a source. Its queries run in workers, under a limit on time and memory."""

import atexit
import functools
import re
import sys
import threading
from collections.abc import Iterable
from dataclasses import replace

from acn.jobs.deadline import Deadline
from acn.rdf.terms import Blank, Iri, Term
from acn.sources.embedded import Embedded, table_of
from acn.sources.fork_server import ForkServer
from acn.sparql.dialects.oxigraph import OXIGRAPH
from acn.sparql.results import Table

_NOT_IN_IRI, _NOT_IN_LABEL = re.compile(r"[\x00-\x20<>\\]"), re.compile("[^A-Ya-z0-9]")
_IN_LABEL = re.compile("Z([0-9a-f]{6})")
_STARTING = threading.Lock()


@functools.cache
def _started() -> Embedded:
    workers = Embedded("Navigator", ForkServer("excerpts", "acn.backends.excerpts.keeper"))
    atexit.register(workers.close)
    return workers


def _workers() -> Embedded:
    """The workers that the excerpts of all endpoints share. They start again if they have ended."""
    with _STARTING:
        if _started().fork_server.process.poll() is not None:
            _started.cache_clear()
        return _started()


class ExcerptSource:
    dialect, confinement = OXIGRAPH, None

    def __init__(self, name: str, statements: Iterable[tuple[Term, ...]]) -> None:
        """A statement is a triple of the default graph, or a quad."""
        self.name = name
        lines = sorted(" ".join([*map(_written, terms), ".\n"]) for terms in statements)
        self._quads = "".join(lines).encode()

    def select(self, query: str, deadline: Deadline) -> Table:
        table = table_of(*_workers().answer(query, deadline, sys.maxsize, self._quads))
        return replace(table, rows=[{n: _read(t) for n, t in row.items()} for row in table.rows])


def _written(term: Term) -> str:
    """The term in N-Quads. An endpoint's IRIs and labels of blank nodes may hold any character."""
    if isinstance(term, Iri):
        return "<" + _NOT_IN_IRI.sub(lambda match: f"\\u{ord(match[0]):04X}", term.value) + ">"
    if isinstance(term, Blank):
        return "_:" + _NOT_IN_LABEL.sub(lambda match: f"Z{ord(match[0]):06x}", term.value)
    return str(term)


def _read(term: Term) -> Term:
    if isinstance(term, Blank):
        return Blank(_IN_LABEL.sub(lambda match: chr(int(match[1], 16)), term.value))
    return term
