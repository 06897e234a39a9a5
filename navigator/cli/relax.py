"""`navigator relax`."""

import codecs
from dataclasses import replace

import click

from acn.errors import InputError
from navigator.cli.searching import finder_on, prepare, search_options, show

_LARGEST = 1_000_000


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
    from acn.neighbors.finder import Listing
    from acn.sparql.importing import read_to_relax

    text = _read(path)
    with finder_on(data, lenient=lenient) as finder:
        prefixes = finder.explorer.inquiry().prefixes.namespaces
        try:
            imported = read_to_relax(text, prefixes)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if finder.explorer.source.is_local:
            prepare(finder)
        listing = Listing(top, members, by_distance=order == "distance", language=lang)
        found = finder.relax(imported.query, listing, seconds, steps)
        found = replace(found, notices=[*imported.notices, *found.notices])
        show(found, as_json=as_json, relaxed=True)


def _read(path: str) -> str:
    """The text, as whichever editor saved it."""
    try:
        with click.open_file(path, "rb") as file:
            raw: bytes = file.read(_LARGEST)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not is_wide and 0 in raw[:2]:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    else:
        encoding = "utf-16" if is_wide else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
