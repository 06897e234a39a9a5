"""Compiling the kernels, or loading them from Numba's cache, before any deadline runs."""

import functools
import subprocess
import sys
import threading

from acn.neighbors.context import Context
from acn.neighbors.description import Options
from acn.neighbors.neighborhood import Neighborhood
from acn.neighbors.relaxation.conjunction import conjunction_of
from acn.neighbors.relaxation.partition import Relaxation
from acn.query.tree import Has, Noun, Query
from acn.rdf.graph import Graph
from acn.rdf.terms import Iri

_LOCK = threading.Lock()


def warm(*, apart: bool = False) -> None:
    """`apart` compiles in another process, as compiling would stall this one's other threads."""
    with _LOCK:
        if apart and not _run_every_kernel.cache_info().currsize:
            # If it fails, the same failure is met and reported below.
            command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, check=False)
        _run_every_kernel()


@functools.cache
def _run_every_kernel() -> None:
    a, b, c, p = (Iri(f"urn:x:{name}") for name in "abcp")
    context = Context(Graph.of([(a, p, b), (c, p, b)]))
    search = Neighborhood(context, [a], Options(depth=2))
    search.refine()
    search.neighbors()
    Relaxation(context, conjunction_of(Query(Noun(0, Has(p, Noun(1))))), lambda _: ()).neighbors()


if __name__ == "__main__":
    _run_every_kernel()
