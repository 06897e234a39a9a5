"""`navigator link`."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

import acn
from acn.linkkeys.method import MEASURES, METHODS, QUANTIFIERS, RELATIONS
from navigator.cli.files import LATTICES, check_output
from navigator.cli.options import JSON, LANG, LENIENT
from navigator.cli.progress import bars
from navigator.cli.reviewing import rejected_on
from navigator.cli.searching import opened, wrapped

_WRITTEN = (".nt", ".ttl", ".rdf", ".xml", ".csv", ".rq")
_MOST_DRAWN, _MOST_LISTED = 60, 5_000
_CLASS_PAIR = (
    "{title}: {links:,} linked, {ambiguous:,} ambiguous. Unlinked: {left_unlinked:,} of "
    "{left_instances:,} on the left, {right_unlinked:,} of {right_instances:,} on the right."
)
_KEY = "{links:,} linked; coverage {coverage:.3f}, discriminability {discriminability:.3f}"
_ACCURACY = "precision {precision:.3f}, recall {recall:.3f}, F-measure {f_measure:.3f}"
_file_option = partial(click.option, type=click.Path(path_type=Path), metavar="FILE")
_number_option = partial(click.option, metavar="N")


def _quantifiers(_: click.Context, __: click.Parameter, text: str | None) -> tuple[str, ...] | None:
    if text is None:
        return None
    given = {word.strip().lower() for word in text.split(",")}
    if given - set(QUANTIFIERS) or given == {"eq"}:
        raise click.BadParameter("give some of in, eq and in-eq, with commas, but not eq alone.")
    return tuple(quantifier for quantifier in QUANTIFIERS if quantifier in given)


@click.command()
@click.argument("left")
@click.argument("right")
@_file_option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="OUT",
    help="The links as .nt, .ttl, .csv or an Alignment (.rdf), or the keys as SPARQL (.rq).",
)
@_file_option("--reference", help="Score the links against these.")
@JSON
@_file_option("--known", multiple=True, help="Links to learn from, and classes that correspond.")
@click.option(
    "--align",
    multiple=True,
    nargs=2,
    metavar="CLASS CLASS",
    help="Link only these, a left and a right one. - stands for the things without a type.",
)
@_file_option("--save", help="Write the keys, as JSON.")
@_file_option("--keys", "saved", help="Apply saved keys. No search.")
@_file_option("--lattice", metavar="OUT", help=f"Write the candidates: {', '.join(LATTICES)}.")
@click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    help="Sets the options below: ours or the paper's.",
)
@click.option("--measure", type=click.Choice(MEASURES), help="How keys are ranked.")
@click.option("--relations", type=click.Choice(RELATIONS), help="How keys use each other's links.")
@click.option(
    "--conditions",
    "quantifiers",
    callback=_quantifiers,
    metavar="LIST",
    help="in,in-eq by default.",
)
@_number_option("--most-keys", type=click.IntRange(1, 100), help="For two classes. 8 by default.")
@_number_option("--depth", type=click.IntRange(1, 6), help="The longest path. 3 by default.")
@click.option("--normalise/--exact", default=None, help="How values are compared.")
@click.option("--screen/--no-screen", default=None, help="Whether to set coincidences aside.")
@_number_option("--workers", type=click.IntRange(1, 1_024), help="Up to one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Study the classes on this Dask cluster.")
@LANG
@LENIENT
def link(
    left: str,
    right: str,
    outputs: tuple[Path, ...],
    reference: Path | None,
    as_json: bool,
    known: tuple[Path, ...],
    align: tuple[tuple[str, str], ...],
    save: Path | None,
    saved: Path | None,
    lattice: Path | None,
    method: str | None,
    workers: int | None,
    scheduler: str | None,
    lang: str,
    lenient: bool,
    **choices: Any,
) -> None:
    """Find which entities of two graphs are the same, and the rules that say so.

    LEFT and RIGHT are each a file, a store or an endpoint's URL.

    \b
      navigator link lab.ttl city.ttl -o links.nt --save keys.json
      navigator link lab-2027.ttl city.ttl --keys keys.json -o links.csv
    """
    given = {name: value for name, value in choices.items() if value is not None}
    if saved and (given or method or align):
        raise click.UsageError("--keys applies keys as they are, with no options for a search.")
    read = [Path(left), Path(right), *known, *filter(None, (reference, saved))]
    for path, suffixes in (*((out, _WRITTEN) for out in outputs), (lattice, LATTICES), (save, ())):
        if path:
            check_output(path, suffixes, read)
            read.append(path)

    # Read first, so that a fault in them shows before a long load.
    expected = acn.read_links(reference) if reference else None
    examples, keys = acn.read_links(known) if known else (), saved and acn.read_keys(saved)
    most = _MOST_LISTED if lattice and lattice.suffix.lower() == ".json" else _MOST_DRAWN
    with opened([left], lenient=lenient) as one, opened([right], lenient=lenient) as other:
        found = acn.link(
            one,
            other,
            known=examples,
            align=[(None if a == "-" else a, None if b == "-" else b) for a, b in align],
            keys=keys,
            method=None if saved else replace(METHODS[method or "default"], **given),
            reference=expected,
            rejected=rejected_on(one, other),
            lattice=most if lattice else 0,
            language=lang,
            workers=workers,
            scheduler=scheduler,
            progress=bars,
        )
    for path in outputs:
        found.write(path)
    if save:
        found.save_keys(save)
    if lattice and found.lattice is not None:
        found.lattice.write(lattice)
    if as_json:
        click.echo(json.dumps(found.to_dict(), indent=1))
    else:
        _show(found, outputs)
    for note in found.notes:
        click.echo(wrapped(note), err=as_json or bool(found.keys))


def _show(found: "acn.Linkset", files: Sequence[Path]) -> None:
    report, last = found.to_dict(), None
    totals = {(one["left_class"], one["right_class"]): one for one in report["classes"]}
    for rank, (key, entry) in enumerate(zip(found.keys, report["keys"], strict=True), 1):
        if (classes := (entry["left_class"], entry["right_class"])) != last:
            click.secho(
                wrapped(_CLASS_PAIR.format(title=key.classes, **totals[classes])), bold=True
            )
        last, examples = classes, entry["examples"]
        click.echo(wrapped(key.text, f"{rank:>3}. "))
        more = f"; on examples, {_ACCURACY.format(**examples)}" if examples else ""
        click.echo(wrapped(_KEY.format(**entry) + more, "     "))
    total, written = found.total, [str(file) for file in files if file.suffix.lower() != ".rq"]
    where = f", in {' and '.join(written)}" if written else ""
    click.echo(f"{total:,} link{'s' * (total != 1)}{where}." if found.keys else "No links.")
    if scores := found.reference:
        click.echo(f"Against the reference: {_ACCURACY.format(**scores)}.")
        if absent := scores["absent"]:
            raw = _ACCURACY.format(**scores["raw"])
            click.echo(f"With its {absent:,} links that the data cannot have: {raw}.")
