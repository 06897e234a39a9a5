"""Showing on a terminal that work is under way."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass


@dataclass
class _Bar:
    """As much of tqdm's bar as the library uses."""

    _show: Callable[[int, int | None], None]
    total: int | None = None
    _done: int = 0

    def update(self, amount: int) -> None:
        self._done += amount
        self._show(self._done, self.total)


@contextmanager
def bars(desc: str, unit: str) -> Iterator[_Bar]:
    """The `progress` of the public API."""
    from acn.jobs.stages import PREPARING

    if unit:
        with progress_bar(desc, in_bytes=unit == "B") as show:
            yield _Bar(show)
        return
    with _waiting(desc):
        yield _Bar(lambda _, __: None)
    if desc == PREPARING:
        keep_loaded()


@contextmanager
def progress_bar(
    title: str = "Loading", *, in_bytes: bool = True
) -> Iterator[Callable[[int, int | None], None]]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    count = progress.DownloadColumn() if in_bytes else progress.MofNCompleteColumn()
    parts = progress.TextColumn(title), progress.BarColumn(), count, progress.TimeRemainingColumn()
    with progress.Progress(
        *parts,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        # Results that go to a file must not follow the bar to the terminal.
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _waiting(message: str) -> Iterator[None]:
    from rich.console import Console

    console = Console(stderr=True)
    with console.status(message) if console.is_terminal else nullcontext():
        yield


def keep_loaded() -> None:
    """Keep Python's collector from walking over every term in the middle of a timed search."""
    gc.freeze()
