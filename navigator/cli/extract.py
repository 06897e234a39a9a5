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
from navigator.cli.options import JSON
from navigator.cli.reviewing import rejected_on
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

    from acn.extraction import facts, graphs
    from acn.extraction.extractor import Extractor, Models
    from acn.extraction.reading import read_examples, read_sentences
    from acn.extraction.rejecting import without_rejected
    from acn.extraction.relation import Settings, without_facts
    from acn.extraction.scoring import score
    from acn.jobs.disk_cache import cache_folder
    from navigator.cli.progress import progress_bar
    from navigator.relation_documents import as_export, relations_json

    notes: list[str] = []
    sentences, labelled = read_sentences(file, notes), read_examples(examples, notes)
    encoder = None if no_encoder else encoder or Models().encoder
    models = Models(parser or Models().parser, encoder, wordnet)
    with ExitStack() as stack:
        explorer = stack.enter_context(explorer_on(data, lenient=False)) if data else None
        linker, rejected = facts.EntityLinker(explorer), rejected_on(explorer)
        with progress_bar("Preparing the examples, once", in_bytes=False) as progress:
            extractor = Extractor(labelled, models, cache_folder() / "text", _tell, progress)
        with running(workers, scheduler, "Extracting") as where:
            sentences = extractor.sentences(sentences, where.progress or (lambda *_: None))
            pairs = extractor.pairs(sentences)
            relations = list(extractor.relations(pairs, Settings(neighbors), where))
        known = [(r.sentence.label, r.label) for r in relations if r.is_wanted and r.sentence.label]
        scored = score(known) if known else None
        relations = without_rejected(relations, linker, rejected, extractor.examples.unrelated)
        factless = without_facts(sentences, relations)
        relations = [r for r in relations if r.is_wanted]
        notices = extractor.notices_for(pairs)
        document = relations_json(relations, factless, linker, notices, "en", scored)
        document["notices"][:0] = notes
        if out and out.suffix.lower() == ".json":
            write_whole(out, [json.dumps(document, indent=1), "\n"])
        elif out and out.suffix.lower() == ".txt":
            write_whole(out, (f"{r.sentence.id}\t{r.label}\n" for r in relations))
        elif out:
            as_export(facts.triples(relations, linker)).write(out)
    if graph:
        prepared = extractor.examples
        as_export(graphs.triples(prepared.sentences, prepared.hierarchy)).write(graph)
    if as_json:
        click.echo(json.dumps(document, indent=1))
        return
    _show([] if out else relations)
    if factless:
        click.secho(f"No fact from {len(factless):,} of {len(sentences):,} sentences:", bold=True)
    for sentence, reason in factless:
        click.echo(wrapped(f"{sentence.id}: {sentence.text}", "   - "))
        click.echo(wrapped(reason, "     "))
    count = sum(r.is_fact for r in relations)
    click.echo(f"{count:,} of {len(pairs):,} pairs are related.{f' Wrote {out}.' if out else ''}")
    if scored:
        click.echo(
            f"On the {scored.sentences:,} labelled sentences: macro-F1 {scored.macro_f1:.1f}, "
            f"micro-F1 {scored.micro_f1:.1f}, accuracy {scored.accuracy:.1f}."
        )
    for notice in document["notices"]:
        _tell(notice)


def _tell(notice: str) -> None:
    click.echo(printable(notice), err=True)


def _show(relations: Sequence["Relation"]) -> None:
    def marked(match: "Match") -> str:
        return "".join(_MARKS[role].format(text) for text, role in match.pieces())

    for relation in relations:
        rule = relation.rule if relation.is_fact else None
        head = f"{relation.sentence.id}. {relation.label} (confidence {relation.confidence:.2f})"
        click.secho(wrapped(head), bold=True)
        click.echo(wrapped(marked(relation.match), "     "))
        counts = f" True in {rule.support:,} of {rule.cases:,} examples." if rule else ""
        click.echo(wrapped(relation.text + counts, "     "))
        for example in rule.shown if rule else ():
            click.echo(wrapped(f"{example.sentence.id}: {marked(example)}", "     - "))
