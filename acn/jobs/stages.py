"""Showing the stages of a long task on progress bars that behave as tqdm's do."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeAlias

from acn.errors import InputError
from acn.jobs.batches import Running
from acn.jobs.disk_cache import cache_folder

Bars: TypeAlias = Callable[..., AbstractContextManager[Any]]
"""Takes `desc` and `unit`, and gives a bar that has `total` and `update(amount)`."""

PREPARING = "Preparing the engine (the first run compiles it)"


@contextmanager
def stage(bars: Bars | None, title: str, unit: str = "") -> Iterator[Callable[[int, int], None]]:
    """A `progress(done, total)` that moves a bar. A stage without a `unit` is not counted."""
    if bars is None:
        yield lambda _, __: None
        return
    with bars(desc=title, unit=unit) as bar:
        shown = 0

        def advance(done: int, total: int) -> None:
            nonlocal shown
            bar.total = total
            bar.update(done - shown)
            shown = done

        yield advance


@contextmanager
def batch_stage(
    bars: Bars | None, title: str, workers: int | None, scheduler: str | None, *, resume: bool
) -> Iterator[Running]:
    """Where a batch runs. With `resume`, it keeps a journal in the cache until it ends."""
    if workers is not None and workers < 1:
        raise InputError("workers must be at least 1, or None for one on each core.")
    with stage(bars, title, "it") as progress:
        yield Running(workers, scheduler, cache_folder() / "batches" if resume else None, progress)
