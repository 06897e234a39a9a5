"""Opening sources for a server, with a progress bar on a terminal."""

from collections.abc import Sequence

import click

from acn.demo.source import demo_source, is_demo
from acn.opening import open_sources
from acn.sources.presets import resolved
from acn.sources.source import Source
from navigator.cli.progress import progress_bar


def load(locations: Sequence[str], *, lenient: bool, public: bool = False) -> list[Source]:
    if is_demo(locations):
        return [demo_source()]
    with progress_bar() as progress:
        addresses = list(map(resolved, locations))
        sources = open_sources(addresses, lenient=lenient, public=public, progress=progress)
    for note in (note for source in sources for note in source.notes):
        click.echo(note, err=True)
    return sources
