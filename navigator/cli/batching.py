"""Where a command's batch runs."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

WORKERS = click.option(
    "--workers", type=click.IntRange(1, 1_024), metavar="N", help="By default, one a core."
)
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        click.echo("Interrupted. The same command will go on from here.", err=True)
        raise SystemExit(130) from None
