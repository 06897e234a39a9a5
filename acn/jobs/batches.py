"""One function over many items: on every core or on a Dask cluster, in order, and resumable.

A batch runs on processes, not threads, and Dask gets the graph as a worker plugin. Part of a
prediction is NumPy and Python, under the interpreter's lock. Scattered data is lost with its last
worker.
"""

import hashlib
import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from acn.errors import NavigatorError
from acn.jobs.disk_cache import DiskCache

T = TypeVar("T")
R = TypeVar("R")

Submit: TypeAlias = Callable[[Sequence[Any]], Callable[[], list[Any]]]
"""Starts work on a chunk of items, and returns a function that waits for its results."""

CHUNK = 16
_AHEAD = 4
_HELD: list[Callable[[Any], Any]] = []
"""The work function, in a worker process."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True, slots=True)
class Running:
    """Where a batch runs."""

    workers: int | None = None
    """The number of local processes. By default one for each core, unless the batch is small."""
    scheduler: str | None = None
    journals: Path | None = None
    """A folder for the results so far, from which an interrupted batch resumes."""
    progress: Callable[[int, int], None] | None = None


def mapped(
    work: Callable[[T], R],
    items: Sequence[T],
    running: Running,
    chunk: int = CHUNK,
    key: str | None = None,
) -> Generator[R, None, None]:
    """The result of `work` for each item, in order.

    `work` holds what the items share, and is sent to each worker once. The work, the items and the
    results must pickle. `key` names the batch in its journal, where its pickle would differ from
    run to run.
    """
    # The journal keeps each chunk of results under the position of its first item.
    journal, done, starts = DiskCache(running.journals), 0, []
    batch = pickle.dumps((version("navigator"), key or (work, items))) if running.journals else b""
    name = hashlib.blake2b(batch, digest_size=16).hexdigest()
    while results := journal.get(f"{name} {done}"):
        starts.append(done)
        done += len(results)
        yield from results
    chunks = (items[start : start + chunk] for start in range(done, len(items), chunk))
    with _workers(work, len(items) - done, running) as (submit, workers):
        pending = deque(map(submit, islice(chunks, _AHEAD * workers)))
        while pending:
            if running.progress:
                running.progress(done, len(items))
            try:
                results = pending.popleft()()
                pending += map(submit, islice(chunks, 1))
            except BrokenProcessPool:
                raise NavigatorError(
                    "A worker process died, perhaps for lack of memory. Run the same command with "
                    "fewer --workers to go on."
                ) from None
            journal.put(f"{name} {done}", results)
            starts.append(done)
            done += len(results)
            yield from results
    for start in starts:
        journal.delete(f"{name} {start}")


@contextmanager
def _workers(work: Callable[[T], R], size: int, running: Running) -> Iterator[tuple[Submit, int]]:
    count = running.workers or min(cores(), size // (4 * CHUNK))
    if running.scheduler:
        from acn.jobs.cluster import cluster_at  # Dask is optional.

        with cluster_at(running.scheduler, work) as cluster:
            yield cluster
    elif count <= 1:
        yield lambda chunk: lambda: list(map(work, chunk)), 1
    else:
        # Not forked: the caller has threads, whose locks a copy would hold for ever.
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _hold, (work,))
        try:
            yield lambda chunk: pool.submit(_run, chunk).result, count
        finally:
            pool.shutdown(cancel_futures=True)


def _hold(work: Callable[[Any], Any]) -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    _HELD.append(work)


def _run(chunk: Sequence[Any]) -> list[Any]:
    return list(map(_HELD[0], chunk))
