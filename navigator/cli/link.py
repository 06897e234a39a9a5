"""`navigator link`."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from acn.linkkeys.method import MEASURES, METHODS, QUANTIFIERS, RELATIONS
from navigator.cli.files import LATTICES, check_output, write_lattices, write_whole
from navigator.cli.options import JSON, LANG, LENIENT
from navigator.cli.reviewing import rejected_on
from navigator.cli.searching import explorer_on, wrapped

if TYPE_CHECKING:
    from acn.linkkeys.keys import ClassPair
    from acn.linkkeys.outcome import LinkingOutcome
    from acn.linkkeys.wording import KeyWording
    from acn.navigation.explorer import Explorer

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

    from acn.jobs.batches import Running
    from acn.linkkeys.fetching import whole_graph
    from acn.linkkeys.known import Known
    from acn.linkkeys.lattices import diagram_of
    from acn.linkkeys.linker import Linker
    from acn.linkkeys.outcome import LinkingOutcome
    from acn.linkkeys.reading import read_links
    from acn.linkkeys.saving import read_keys
    from acn.linkkeys.wording import KeyWording
    from acn.linkkeys.writing import as_file, prefixes_of
    from navigator.cli.progress import progress_bar, waiting
    from navigator.link_document import links_json
    from navigator.review.decisions import linked_pairs

    notes: list[str] = []
    expected = read_links(reference, notes).same if reference else None
    examples = sum((read_links(path, notes) for path in known), Known())
    keys, schemas = read_keys(saved) if saved else (None, None)
    opened = partial(explorer_on, lenient=lenient)
    with opened([left]) as one, opened([right]) as other:
        explorers = [one, other]
        explorers[0].context(lang)
        rejected = linked_pairs(rejected_on(one, other))
        only = [_classes(explorers, pair) for pair in align]
        with waiting("Reading the graphs"):
            graphs = whole_graph(one), whole_graph(other)
            linker = Linker(*graphs, examples, schemas or [one.schema, other.schema])
        if known and not linker.knows_something:
            notes.append("None of the known links joins the two graphs.")
        with progress_bar("Linking", in_bytes=False) as progress:
            chosen = replace(METHODS[method or "default"], **given)
            running = Running(workers, scheduler, None, progress)
            linking = linker.find(chosen, only, running) if keys is None else linker.apply(keys)
        outcome = LinkingOutcome(linking, linking.keys).without(rejected)
        wording = KeyWording.of(explorers, linking, lang)
        prefixes, names = prefixes_of(explorers), [one.source.name, other.source.name]
    for path in outputs:
        write_whole(path, as_file(path.suffix[1:].lower(), outcome, wording, names, prefixes))
    if save:
        write_whole(save, as_file("json", outcome, wording, names, prefixes))
    if lattice:
        limit = _MOST_LISTED if lattice.suffix.lower() == ".json" else _MOST_DRAWN
        diagrams = [diagram_of(outcome, pair, wording, limit, notes) for pair in linking.studies]
        write_lattices(lattice, diagrams, notes=notes)
    document = links_json(outcome, wording, prefixes if as_json else None, expected, notes)
    if as_json:
        click.echo(json.dumps(document, indent=1))
    else:
        _show(outcome, wording, document, outputs)
    for note in document["notes"]:
        click.echo(wrapped(note), err=as_json or bool(linking.keys))


def _classes(explorers: list["Explorer"], texts: tuple[str, str]) -> "ClassPair":
    from acn.linkkeys.keys import ClassPair
    from acn.neighbors.naming import find_class

    pairs = zip(explorers, texts, strict=True)
    return ClassPair(*(None if text == "-" else find_class(side, text) for side, text in pairs))


def _show(
    outcome: "LinkingOutcome", wording: "KeyWording", report: dict[str, Any], files: Sequence[Path]
) -> None:
    keys, studies = enumerate(report["keys"], 1), outcome.linking.studies
    for classes, counts in zip(studies, report["classes"], strict=True):
        click.secho(wrapped(_CLASS_PAIR.format(title=wording.title(classes), **counts)), bold=True)
        for rank, key in islice(keys, len(studies[classes].keys)):
            click.echo(wrapped(key["text"], f"{rank:>3}. "))
            examples = key["examples"]
            more = f"; on examples, {_ACCURACY.format(**examples)}" if examples else ""
            click.echo(wrapped(_KEY.format(**key) + more, "     "))
    total, written = report["links"], [str(file) for file in files if file.suffix.lower() != ".rq"]
    where = f", in {' and '.join(written)}" if written else ""
    click.echo(f"{total:,} link{'s' * (total != 1)}{where}." if outcome.keys else "No links.")
    if scores := report.get("reference"):
        click.echo(f"Against the reference: {_ACCURACY.format(**scores)}.")
        if absent := scores["absent"]:
            raw = _ACCURACY.format(**scores["raw"])
            click.echo(f"With its {absent:,} links that the data cannot have: {raw}.")
