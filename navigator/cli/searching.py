"""What the commands that search a graph share: their options, their source and their output."""

import json
import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from shutil import get_terminal_size
from typing import TYPE_CHECKING, TypeVar

import click

import acn
from acn.rdf.printing import printable
from navigator.cli.options import DATA, JSON, LANG, LENIENT
from navigator.cli.progress import bars

if TYPE_CHECKING:
    from acn import Concept, Neighbors

F = TypeVar("F", bound=Callable[..., object])


def _is_a_number(_: click.Context, __: click.Parameter, seconds: float) -> float:
    if math.isnan(seconds):
        raise click.BadParameter("nan is not a number of seconds.")
    return seconds


def stacked(*options: Callable[[F], F]) -> Callable[[F], F]:
    """One decorator for several options, which the help lists in this order."""
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def search_options(seconds: float) -> Callable[[F], F]:
    whole = partial(click.option, type=click.IntRange(0), metavar="N", show_default=True)
    return stacked(
        DATA,
        click.option(
            "--seconds",
            type=click.FloatRange(0, 1e6),
            default=seconds,
            callback=_is_a_number,
            metavar="S",
            show_default=True,
            help="How long to search. Loading is apart.",
        ),
        whole("--top", default=10, help="How many groups to list. 0 lists them all."),
        whole("--members", default=1_000, help="The most members to list for a group."),
        LANG,
        LENIENT,
        JSON,
    )


def opened(locations: Sequence[str], *, lenient: bool) -> "acn.KnowledgeGraph":
    # A large graph may need longer for its labels than a page would wait.
    graph = acn.KnowledgeGraph(*locations, lenient=lenient, timeout=120, progress=bars)
    for note in graph.notes:
        click.echo(note, err=True)
    return graph


def show(result: "Neighbors", *, as_json: bool, relaxed: bool = False) -> None:
    if as_json:
        click.echo(json.dumps(result.to_dict(), indent=1))
        return
    for rank, concept in enumerate(result.concepts, 1):
        head, *lines = _lines(result, concept, relaxed)
        click.secho(wrapped(head, f"{rank:>3}. "), bold=True)
        for line in lines:
            click.echo(wrapped(line, "     "))
    state = "complete" if result.complete else "partial"
    click.echo(
        f"{len(result.concepts)} of {result.total} groups, {state}, in {result.seconds:.2g} s."
    )
    for notice in result.notices:
        click.echo(wrapped(notice))


def _lines(result: "Neighbors", concept: "Concept", relaxed: bool) -> Iterator[str]:
    distance = f"{'' if concept.exact else 'at least '}{concept.distance:,}"
    yield f"{result.named(concept)} (distance {distance})"
    if relaxed:
        yield from (f"gives up: {phrase}" for phrase in concept.dropped)
        yield from ["answers the query exactly"] * (not concept.dropped)
        return
    yield concept.text
    if others := [f.text for f in concept.features if not (f.decisive or f.text in concept.text)][
        :4
    ]:
        yield f"also: {'; '.join(others)}"


def wrapped(text: str, opening: str = "") -> str:
    words, width = " ".join(printable(text).split()), min(get_terminal_size().columns, 110)
    return textwrap.fill(words, width, initial_indent=opening, subsequent_indent=" " * len(opening))
