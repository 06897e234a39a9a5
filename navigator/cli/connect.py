"""`navigator connect`."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from navigator.cli.options import DATA, JSON, LANG, LENIENT
from navigator.cli.searching import opened, wrapped

if TYPE_CHECKING:
    from acn import Connections

_PRINTED, _MOST_LISTED = 10, 1_000


@click.command()
@click.argument("first", metavar="ENTITY")
@click.argument("second", metavar="ENTITY")
@DATA
@click.option(
    "--longest",
    type=click.IntRange(1, 6),
    default=4,
    metavar="N",
    show_default=True,
    help="The most edges in a path.",
)
@click.option(
    "--without", multiple=True, metavar="NAME", help="A property or a thing to leave out."
)
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="The most kinds of connection to list: 10, or with --json 1,000.",
)
@LANG
@LENIENT
@JSON
def connect(
    first: str,
    second: str,
    data: tuple[str, ...],
    longest: int,
    without: tuple[str, ...],
    top: int | None,
    lang: str,
    lenient: bool,
    as_json: bool,
) -> None:
    """Say how two things are connected.

    \b
      navigator connect Peru Uruguay --data demo
    """
    most = top or (_MOST_LISTED if as_json else _PRINTED)
    with opened(data, lenient=lenient) as graph:
        found = graph.connect(
            first, second, longest=longest, without=without, top=most, language=lang
        )
    click.echo(json.dumps(found.to_dict()) if as_json else "\n".join(_lines(found, longest)))


def _lines(found: "Connections", longest: int) -> Iterator[str]:
    for number, connection in enumerate(found.connections, 1):
        yield wrapped(connection.text, f"{number:3}. ")
        count = f"{'at least ' * (not connection.exact)}{connection.count:,}"
        middles = (", ".join(found.labels[t] for t in some) for some in connection.middles if some)
        through = "; ".join(middles)
        paths = "path" if connection.count == 1 else "paths"
        yield wrapped(f"{count} {paths}{f', through {through}' * bool(through)}", "     ")
    if not found.connections:
        yield f"No path of up to {longest} edges was found."
    if more := found.total - len(found.connections):
        yield f"There are {more:,} more kinds. Raise --top to see them."
    if not found.searched_all:
        yield "The search was bounded, and may have missed some paths."
