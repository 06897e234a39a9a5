"""`navigator extract`."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.rdf.printing import printable
from navigator.cli.batching import SCHEDULER, WORKERS, running
from navigator.cli.files import check_output, write_whole
from navigator.cli.searching import explorer_on, wrapped

if TYPE_CHECKING:
    from acn.extraction.relation import Match, Relation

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
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@click.option(
    "--data", multiple=True, metavar="SOURCE", help="Tie names to the entities of this graph."
)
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

    from acn.extraction import facts, graphs
    from acn.extraction.extractor import Extractor, Models
    from acn.extraction.reading import read_examples, read_sentences
    from acn.extraction.relation import Settings, without_facts
    from acn.extraction.scoring import score
    from navigator.cli.progress import progress_bar
    from navigator.folders import cache_folder
    from navigator.relation_documents import as_export, relations_json

    notices: list[str] = []
    sentences, labelled = read_sentences(file, notices), read_examples(examples, notices)
    usual = Models()
    models = Models(
        parser or usual.parser, None if no_encoder else encoder or usual.encoder, wordnet
    )
    with ExitStack() as stack:
        ties = facts.Ties(stack.enter_context(explorer_on(data, lenient=False)) if data else None)
        with progress_bar("Preparing the examples, once", in_bytes=False) as progress:
            extractor = Extractor(labelled, models, cache_folder() / "text", _tell, progress)
        with running(workers, scheduler, "Extracting") as where:
            sentences = extractor.sentences(sentences, where.progress or (lambda *_: None))
            pairs = extractor.pairs(sentences)
            found = list(extractor.relations(pairs, Settings(neighbors), where))
        factless = without_facts(sentences, found)
        found = [own for own in found if own.is_wanted]
        known = [(own.sentence.label, own.label) for own in found if own.sentence.label]
        scored = score(known) if known else None
        document = relations_json(found, factless, ties, notices + extractor.doubts(pairs), scored)
        if out and out.suffix.lower() == ".json":
            write_whole(out, [json.dumps(document, indent=1), "\n"])
        elif out and out.suffix.lower() == ".txt":
            write_whole(out, (f"{own.sentence.id}\t{own.label}\n" for own in found))
        elif out:
            as_export(facts.triples(found, ties)).write(out)
    if graph:
        prepared = extractor.examples
        as_export(graphs.triples(prepared.sentences, prepared.hierarchy)).write(graph)
    if as_json:
        click.echo(json.dumps(document, indent=1))
        return
    _show([] if out else found)
    if factless:
        click.secho(f"No fact from {len(factless):,} of {len(sentences):,} sentences:", bold=True)
    for sentence, reason in factless:
        click.echo(wrapped(f"{sentence.id}: {sentence.text}", "   - "))
        click.echo(wrapped(reason, "     "))
    count = sum(own.is_fact for own in found)
    click.echo(f"{count:,} of {len(pairs):,} pairs are related.{f' Wrote {out}.' if out else ''}")
    if scored:
        click.echo(
            f"On the {scored.sentences:,} labelled sentences: macro-F1 {scored.macro_f1:.1f}, "
            f"micro-F1 {scored.micro_f1:.1f}, accuracy {scored.accuracy:.1f}."
        )
    for notice in (*notices, *extractor.doubts(pairs), *ties.notices()):
        _tell(notice)


def _tell(notice: str) -> None:
    click.echo(printable(notice), err=True)


def _show(relations: Sequence["Relation"]) -> None:
    def marked(match: "Match") -> str:
        return "".join(_MARKS[role].format(text) for text, role in match.pieces())

    for own in relations:
        rule = own.rule if own.is_fact else None
        head = f"{own.sentence.id}. {own.label} (confidence {own.confidence:.2f})"
        click.secho(wrapped(head), bold=True)
        click.echo(wrapped(marked(own.match), "     "))
        counts = f" True in {rule.support:,} of {rule.cases:,} examples." if rule else ""
        click.echo(wrapped(own.text + counts, "     "))
        for example in rule.shown if rule else ():
            click.echo(wrapped(f"{example.sentence.id}: {marked(example)}", "     - "))
