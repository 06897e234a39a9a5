"""What the commands that search a graph share: their options, their source and their output."""

import json
import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial, reduce
from shutil import get_terminal_size
from typing import TYPE_CHECKING, TypeVar

import click

from acn.rdf.printing import printable
from navigator.cli.options import DATA, JSON, LANG, LENIENT

if TYPE_CHECKING:
    from acn.navigation.explorer import Explorer
    from acn.neighbors.concept import Concept, Neighbors
    from acn.neighbors.finder import SimilaritySearch

F = TypeVar("F", bound=Callable[..., object])

_NAMED_MEMBERS = 8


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


@contextmanager
def explorer_on(locations: Sequence[str], *, lenient: bool) -> Iterator["Explorer"]:
    from acn.navigation.explorer import Explorer
    from acn.opening import check_one
    from acn.sources.presets import resolved
    from navigator.cli.loading import load

    check_one([*map(resolved, locations)])
    # A large graph may need longer for its labels than a page would wait.
    with closing(Explorer(load(locations, lenient=lenient)[0], timeout=120)) as explorer:
        yield explorer


def prepare(finder: "SimilaritySearch", *, rdfs: bool = True) -> None:
    from navigator.cli.loading import keep_loaded
    from navigator.cli.progress import PREPARING, waiting

    with waiting(PREPARING):
        finder.prepare(rdfs=rdfs)
    keep_loaded()


def show(result: "Neighbors", *, as_json: bool, relaxed: bool = False) -> None:
    from navigator.documents import neighbors_json

    if as_json:
        click.echo(json.dumps(neighbors_json(result, relaxed=relaxed), indent=1))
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
    members = concept.members[:_NAMED_MEMBERS]
    names = [" / ".join(result.labels[t] if t else "–" for t in member) for member in members]
    if rest := concept.size - len(names):
        names.append(f"{rest:,} {'more' if names else 'in the group'}")
    distance = f"{'' if concept.exact else 'at least '}{concept.distance:,}"
    yield f"{', '.join(names)} (distance {distance})"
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
