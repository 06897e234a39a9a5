"""`navigator relax`."""

import click

from navigator.cli.files import query_from, read_query
from navigator.cli.searching import opened, search_options, show


@click.command()
@click.argument("path", metavar="QUERY.rq")
@search_options(seconds=30)
@click.option(
    "--steps",
    type=click.IntRange(0, 1_000),
    metavar="N",
    help="The most conditions that an answer may weaken or drop.",
)
@click.option(
    "--order",
    type=click.Choice(["distance", "steps"]),
    default="distance",
    show_default=True,
    help="After the exact answers: the smallest groups first, or those that give up least.",
)
def relax(
    path: str,
    data: tuple[str, ...],
    seconds: float,
    top: int,
    members: int,
    lang: str,
    lenient: bool,
    as_json: bool,
    steps: int | None,
    order: str,
) -> None:
    """List what answers a query, and what almost does.

    QUERY.rq holds a SELECT query of triple patterns and filters. - reads it from standard input.
    """
    text = read_query(path)
    with opened(data, lenient=lenient) as graph, query_from(path):
        result = graph.relax(
            text, steps=steps, seconds=seconds, top=top, members=members, order=order, language=lang
        )
        show(result, as_json=as_json, relaxed=True)
