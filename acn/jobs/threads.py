"""Work in other threads: for the current request, or after its caller has stopped waiting."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, TypeVar

from acn.jobs.deadline import Deadline

T = TypeVar("T")


class RequestPool(ThreadPoolExecutor):
    """Runs each task under the deadline of the request that submits it."""

    def submit(self, work: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return super().submit(copy_context().run, work, *args, **kwargs)


def finish_by(deadline: Deadline, *futures: Future[Any]) -> bool:
    """Whether all of `futures` are done before the deadline has passed."""
    return deadline.wait(lambda seconds: not wait(futures, seconds).not_done)


def started(work: Callable[[], T]) -> Future[T]:
    """Run `work` in a daemon thread of its own, so that it waits for no pool.

    The work is outside the request's time limit, apart from any `Deadline` that it is handed.
    """
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
