"""Where a command's batch runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from acn.jobs.batches import Running

WORKERS = click.option(
    "--workers", type=click.IntRange(1, 1_024), metavar="N", help="By default, one a core."
)
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")


@contextmanager
def running(
    workers: int | None, scheduler: str | None, title: str = "Predicting"
) -> Iterator["Running"]:
    from acn.jobs.batches import Running
    from acn.jobs.disk_cache import cache_folder
    from navigator.cli.progress import progress_bar

    try:
        with progress_bar(title, in_bytes=False) as progress:
            yield Running(workers, scheduler, cache_folder() / "batches", progress)
    except KeyboardInterrupt:
        click.echo("Interrupted. The same command will go on from here.", err=True)
        raise SystemExit(130) from None
