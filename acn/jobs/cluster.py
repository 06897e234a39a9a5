"""The workers of a Dask cluster. Needs the extra `cluster`."""

import logging
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, cast

from acn.errors import InputError, SourceError

try:
    from distributed import Client, KilledWorker, WorkerPlugin, get_worker
except ImportError:
    raise InputError(
        "--scheduler needs Dask: run pip install '.[cluster]' in Navigator's folder."
    ) from None

_CONNECTING_SECONDS, _WORKER_SECONDS = 10, 60


class _Holder(WorkerPlugin):
    """Holds the work function on every Dask worker.

    The scheduler gives a plugin to each worker once, also to one that joins or restarts later.
    Scattered data would be lost with its last worker, and its spare copies dropped and sent again.
    """

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self.work = work


def _run(name: str, chunk: Sequence[Any]) -> list[Any]:
    holder: Any = get_worker().plugins[name]
    return list(map(holder.work, chunk))


@contextmanager
def cluster_at(
    address: str, work: Callable[[Any], Any]
) -> Iterator[tuple[Callable[[Sequence[Any]], Callable[[], list[Any]]], int]]:
    """A function that submits a chunk and returns its waiter, and the number of worker threads."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client: Any = cast(Any, Client)(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SourceError(f"No Dask scheduler answers at {address}. {error}") from None
    name = f"navigator-{uuid.uuid4().hex}"

    @contextmanager
    def reported() -> Iterator[None]:
        try:
            yield
        except (OSError, CancelledError, KilledWorker, ImportError, RuntimeError) as error:
            raise SourceError(
                f"The cluster at {address} failed: {str(error)[:300] or type(error).__name__}. It "
                "needs workers that have this version of Navigator. The same command will go on."
            ) from None

    def submit(chunk: Sequence[Any]) -> Callable[[], list[Any]]:
        with reported():
            future = client.submit(_run, name, chunk, pure=False)

        def result() -> list[Any]:
            with reported():
                while True:
                    with suppress(TimeoutError):
                        return list(future.result(_WORKER_SECONDS))
                    client.wait_for_workers(1, _WORKER_SECONDS)

        return result

    with client:
        try:
            with reported():
                client.wait_for_workers(1, _WORKER_SECONDS)
                client.register_plugin(_Holder(work), name)
                threads = sum(client.nthreads().values())
            yield submit, max(4, threads)
        finally:
            with suppress(OSError, ValueError, RuntimeError):
                client.unregister_worker_plugin(name)
