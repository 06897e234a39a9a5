"""`navigator load`."""

import shlex
from pathlib import Path

import click

import acn
from navigator.cli.files import PATH
from navigator.cli.options import LENIENT
from navigator.cli.progress import bars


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
    made = acn.load(*files, store=store, lenient=lenient, progress=bars)
    for note in made.notes:
        click.echo(note, err=True)
    triples = f"{made.triples:,} triple{'s' * (made.triples != 1)}"
    command = f"navigator serve {shlex.quote(str(store))}"
    click.echo(f"{store} holds {triples}. Explore it with: {command}")
