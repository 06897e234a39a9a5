"""`navigator extract`."""

import json
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

import acn
from acn.rdf.printing import printable
from navigator.cli.batching import SCHEDULER, WORKERS, resumable
from navigator.cli.files import check_output
from navigator.cli.options import JSON
from navigator.cli.progress import bars
from navigator.cli.reviewing import rejected_on
from navigator.cli.searching import opened, wrapped

if TYPE_CHECKING:
    from acn import Relation

_FILE = click.Path(path_type=Path, readable=False)
_RDF = (".ttl", ".nt", ".nq", ".trig", ".rdf", ".jsonld", ".gz", ".bz2", ".xz")
_MARKS = {"e1": "[{}]₁", "e2": "[{}]₂", "pattern": "*{}*", "": "{}"}


@click.command()
@click.argument("file", type=_FILE)
@click.option("--examples", required=True, type=_FILE, metavar="FILE", help="Labelled sentences.")
@click.option(
    "-o",
    "--output",
    "out",
    type=_FILE,
    metavar="OUT",
    help="Write the facts as RDF (.ttl, .nt, …), everything as .json, or ids and labels as .txt.",
)
@JSON
@click.option("--data", multiple=True, metavar="SOURCE", help="Tie names to this graph's entities.")
@click.option("--graph", type=_FILE, metavar="OUT", help="Write the examples' graph, as RDF.")
@click.option(
    "--neighbors",
    type=click.IntRange(0),
    default=5,
    metavar="N",
    show_default=True,
    help="How many of the nearest examples to form concepts with. 0 takes them all.",
)
@click.option("--parser", metavar="NAME", help="A spaCy pipeline, or its folder.")
@click.option("--encoder", metavar="NAME", help="An ONNX model on Hugging Face, or its folder.")
@click.option("--no-encoder", is_flag=True, help="Do without a pretrained encoder.")
@click.option("--wordnet", type=_FILE, metavar="DIR", help="The folder of WordNet's data.noun.")
@WORKERS
@SCHEDULER
def extract(
    file: Path,
    examples: Path,
    out: Path | None,
    as_json: bool,
    data: tuple[str, ...],
    graph: Path | None,
    neighbors: int,
    parser: str | None,
    encoder: str | None,
    no_encoder: bool,
    wordnet: Path | None,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Name the relations in the sentences of FILE, after similar labelled ones.

    A sentence whose pair is marked <e1>…</e1> and <e2>…</e2> is classified. In other text the
    pairs are found too. Files are in SemEval's format, TACRED's JSON, CSV, CoNLL-U or plain text.
    """
    if encoder and no_encoder:
        raise click.UsageError("Give either --encoder or --no-encoder.")
    inputs = [file, examples, *map(Path, data)]
    if out:
        check_output(out, (*_RDF, ".json", ".txt"), inputs)
    if graph:
        check_output(graph, _RDF, [*inputs, *filter(None, [out])])

    with opened(data, lenient=False) if data else nullcontext() as known, resumable():
        found = acn.extract(
            file,
            examples,
            graph=known,
            neighbors=neighbors,
            parser=parser,
            encoder=encoder or not no_encoder,
            wordnet=wordnet,
            rejected=rejected_on(known),
            examples_graph=graph,
            workers=workers,
            scheduler=scheduler,
            resume=True,
            progress=bars,
            note=_tell,
        )
    if out:
        found.write(out)
    if as_json:
        click.echo(json.dumps(found.to_dict(), indent=1))
        return
    relations, factless, scored = found.relations, found.without_facts, found.score
    _show([] if out else relations)
    if factless:
        click.secho(f"No fact from {len(factless):,} of {found.sentences:,} sentences:", bold=True)
    for sentence, reason in factless:
        click.echo(wrapped(f"{sentence.id}: {sentence.text}", "   - "))
        click.echo(wrapped(reason, "     "))
    count = sum(r.is_fact for r in relations)
    click.echo(f"{count:,} of {found.pairs:,} pairs are related.{f' Wrote {out}.' if out else ''}")
    if scored:
        click.echo(
            f"On the {scored.sentences:,} labelled sentences: macro-F1 {scored.macro_f1:.1f}, "
            f"micro-F1 {scored.micro_f1:.1f}, accuracy {scored.accuracy:.1f}."
        )
    for notice in found.notices:
        _tell(notice)


def _tell(notice: str) -> None:
    click.echo(printable(notice), err=True)


def _show(relations: Sequence["Relation"]) -> None:
    def marked(pieces: list[tuple[str, str]]) -> str:
        return "".join(_MARKS[role].format(text) for text, role in pieces)

    for relation in relations:
        rule = relation.rule if relation.is_fact else None
        head = f"{relation.sentence.id}. {relation.label} (confidence {relation.confidence:.2f})"
        click.secho(wrapped(head), bold=True)
        click.echo(wrapped(marked(relation.match.pieces()), "     "))
        counts = f" True in {rule.support:,} of {rule.cases:,} examples." if rule else ""
        click.echo(wrapped(relation.text + counts, "     "))
        for example in rule.shown if rule else ():
            click.echo(wrapped(f"{example.sentence.id}: {marked(example.pieces())}", "     - "))
