"""Opening sources from a command, with a progress bar on a terminal."""

import gc
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext

import click
from rich.console import Console
from rich.progress import (
    BarColumn,
    DownloadColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)

from acn.opening import open_sources
from acn.sources.presets import resolved
from acn.sources.source import Source

PREPARING = "Preparing the engine (the first run compiles it)"


@contextmanager
def progress_bar(
    title: str = "Loading", *, in_bytes: bool = True
) -> Iterator[Callable[[int, int], None]]:
    console, count = Console(stderr=True), DownloadColumn() if in_bytes else MofNCompleteColumn()
    parts = (TextColumn(title), BarColumn(), count, TimeRemainingColumn())
    with Progress(
        *parts,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        # Results that go to a file must not follow the bar to the terminal.
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def load(locations: Sequence[str], *, lenient: bool) -> list[Source]:
    with progress_bar() as progress:
        sources = open_sources([*map(resolved, locations)], lenient=lenient, progress=progress)
    for note in (note for source in sources for note in source.notes):
        click.echo(note, err=True)
    return sources


@contextmanager
def waiting(message: str) -> Iterator[None]:
    console = Console(stderr=True)
    with console.status(message) if console.is_terminal else nullcontext():
        yield


def keep_loaded() -> None:
    """Or Python's collector would walk over every term in the middle of a timed search."""
    gc.freeze()
