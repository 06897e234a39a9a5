"""`navigator load`."""

import shlex
from pathlib import Path

import click

from navigator.cli.files import PATH
from navigator.cli.options import LENIENT


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=PATH)
@click.option(
    "--store",
    required=True,
    metavar="DIR",
    type=PATH,
    help="A new or empty folder, or a store to replace.",
)
@LENIENT
def load(files: tuple[Path, ...], store: Path, lenient: bool) -> None:
    """Build a store on disk from RDF files, which every command then opens at once.

    A store that is already in DIR is replaced, once the new one is whole.
    """
    from acn.opening import make_store
    from navigator.cli.progress import progress_bar

    with progress_bar() as progress:
        manifest = make_store(files, store, lenient=lenient, progress=progress)
    for note in manifest.notes:
        click.echo(note, err=True)
    triples = f"{manifest.triples:,} triple{'s' * (manifest.triples != 1)}"
    command = f"navigator serve {shlex.quote(str(store))}"
    click.echo(f"{store} holds {triples}. Explore it with: {command}")
