"""The `navigator` command. Each subcommand imports its heavy parts only when it runs."""

import io
import sys

import click

from acn.errors import NavigatorError
from navigator.cli.archive import archive
from navigator.cli.ask import ask
from navigator.cli.check import check, shapes
from navigator.cli.connect import connect
from navigator.cli.evaluate import evaluate
from navigator.cli.extract import extract
from navigator.cli.lattice import lattice
from navigator.cli.link import link
from navigator.cli.load import load
from navigator.cli.mcp import mcp
from navigator.cli.predict import predict
from navigator.cli.relax import relax
from navigator.cli.serve import serve
from navigator.cli.similar import similar


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # Data holds any character, whatever the terminal's encoding.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except NavigatorError as error:
            raise click.ClickException(str(error)) from None


@click.group(
    cls=_Commands,
    commands=[
        serve,
        mcp,
        load,
        ask,
        connect,
        check,
        shapes,
        similar,
        relax,
        predict,
        evaluate,
        lattice,
        link,
        archive,
        extract,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="navigator")
def main() -> None:
    """Explore any RDF knowledge graph, in a file or behind a SPARQL endpoint."""
