"""`navigator similar`."""

import click

from navigator.cli.searching import opened, search_options, show


@click.command()
@click.argument("entities", nargs=-1, required=True, metavar="ENTITY...")
@search_options(seconds=5)
@click.option(
    "--depth",
    type=click.IntRange(1, 1_000),
    metavar="N",
    help="How many edges away from the entity to look. By default 1, and more on a tie.",
)
@click.option(
    "--order",
    type=click.Choice(["distance", "class"]),
    default="distance",
    show_default=True,
    help="Nearest first; or the entity's class first, and there the rarest features first.",
)
@click.option("--same-class", is_flag=True, help="Keep to entities of the same class.")
@click.option("--ignore", multiple=True, metavar="PROPERTY", help="Leave a property out.")
@click.option(
    "--fix",
    type=(click.IntRange(1), str),
    multiple=True,
    metavar="N ENTITY",
    help="Keep to tuples that have this entity in their Nth place.",
)
@click.option("--among", multiple=True, metavar="ENTITY", help="Keep to these candidates.")
@click.option("--no-intervals", is_flag=True, help="Compare numbers and dates only for equality.")
@click.option(
    "--no-rdfs", is_flag=True, help="Compare the triples as they are, without the schema."
)
def similar(
    entities: tuple[str, ...],
    data: tuple[str, ...],
    seconds: float,
    top: int,
    members: int,
    lang: str,
    lenient: bool,
    as_json: bool,
    depth: int | None,
    order: str,
    same_class: bool,
    ignore: tuple[str, ...],
    fix: tuple[tuple[int, str], ...],
    among: tuple[str, ...],
    no_intervals: bool,
    no_rdfs: bool,
) -> None:
    """List the entities that are like one, and why.

    An ENTITY is an IRI, a prefixed name or a label. Several form one tuple. To ask what is to
    Italy as Paris is to France:

    \b
      navigator similar Paris France --fix 2 Italy --data world.ttl
    """
    with opened(data, lenient=lenient) as graph:
        result = graph.similar(
            *entities,
            depth=depth,
            seconds=seconds,
            top=top,
            members=members,
            candidates=among or None,
            fixed={column - 1: name for column, name in fix},
            same_class=same_class,
            ignore=ignore,
            intervals=not no_intervals,
            rdfs=not no_rdfs,
            order=order,
            language=lang,
        )
        show(result, as_json=as_json)
