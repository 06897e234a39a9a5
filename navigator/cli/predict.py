"""`navigator predict`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.completion.method import Method
from navigator.cli.batching import running
from navigator.cli.options import DATA, JSON, LANG, LENIENT
from navigator.cli.predicting import method_options
from navigator.cli.reviewing import rejected_on
from navigator.cli.searching import explorer_on, wrapped

if TYPE_CHECKING:
    from acn.completion.batch import BatchLine
    from acn.completion.prediction import Predictions
    from acn.completion.predictor import Predictor, Showing
    from acn.jobs.batches import Running


@click.command()
@click.argument("entity", required=False)
@click.argument("property", required=False)
@DATA
@click.option("--inverse", is_flag=True, help="Predict what points to the entity.")
@click.option(
    "--batch",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Answer each line of FILE with one line of JSON.",
)
@click.option(
    "--top", type=click.IntRange(0), default=10, metavar="N", help="10 by default. 0 lists all."
)
@click.option(
    "--reasons",
    type=click.IntRange(1),
    metavar="N",
    help="The most rules to give for a value: 1, or 3 with --json.",
)
@LANG
@LENIENT
@JSON
@method_options
def predict(
    entity: str | None,
    property: str | None,
    data: tuple[str, ...],
    inverse: bool,
    batch: Path | None,
    top: int,
    reasons: int | None,
    lang: str,
    lenient: bool,
    as_json: bool,
    method: Method,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Propose the facts that an entity lacks, each with a rule.

    With a PROPERTY, rank its values. Without, list the likely facts for the properties that such
    entities usually have.

    \b
      navigator predict Charlotte parent --data family.ttl
      navigator predict --batch questions.tsv --data train.txt > answers.jsonl
    """
    if (entity is None) == (batch is None):
        raise click.UsageError("Give either an ENTITY or --batch FILE.")
    if batch and inverse:
        raise click.UsageError("In a batch, the ? of each line gives its direction, not --inverse.")
    if not batch and (scheduler or workers):
        raise click.UsageError("--scheduler and --workers are for a --batch.")

    from acn.completion.batch import read_batch
    from acn.completion.predictor import Asked, Predictor, Showing
    from acn.neighbors.naming import find_property
    from navigator.cli.progress import PREPARING, waiting

    lines = read_batch(batch) if batch else []
    reasons = reasons or (3 if as_json and not batch else 1)
    with explorer_on(data, lenient=lenient) as explorer:
        showing = Showing(top, reasons, lang, rejected_on(explorer))
        predictor = Predictor(explorer)
        subject = None if entity is None else explorer.find(entity, lang)
        iri = None if property is None else find_property(explorer, property)
        with waiting(PREPARING):
            predictor.prepare(method)
        if subject is None:
            with running(workers, scheduler) as where:
                _answer(predictor, lines, method, showing, where)
        elif iri:
            _show(predictor.values(Asked(subject, iri, inverse), method, showing), as_json)
        else:
            _show(predictor.missing(subject, (inverse,), method, showing), as_json)


def _answer(
    predictor: "Predictor",
    lines: list["BatchLine"],
    method: Method,
    showing: "Showing",
    where: "Running",
) -> None:
    from acn.completion.batch import questions_of
    from navigator.documents import predictions_json

    questions = list(questions_of(lines, predictor.explorer, showing.language))
    for result, line in zip(predictor.each(questions, method, showing, where), lines, strict=True):
        document = (
            {"error": str(result)} if isinstance(result, Exception) else predictions_json(result)
        )
        click.echo(json.dumps({"line": line.number, **document}))
    if faults := [str(line.fault) for line in lines if line.fault]:
        more = f"\n{len(faults):,} lines are malformed in all." * (len(faults) > 5)
        raise click.ClickException("\n".join(faults[:5]) + more)


def _show(result: "Predictions", as_json: bool) -> None:
    from navigator.documents import predictions_json

    if as_json:
        click.echo(json.dumps(predictions_json(result), indent=1))
        return
    for rank, one in enumerate(result.predictions, 1):
        head = f"{one.sentence} (confidence {one.confidence:.2f})"
        click.secho(wrapped(head, f"{rank:>3}. "), bold=True)
        for rule in one.rules:
            sample = "" if rule.exact else ", in a sample"
            counts = f"True in {rule.support:,} of {rule.cases:,} cases{sample}."
            click.echo(wrapped(f"{rule.text} {counts}", "     "))
    if result.more:
        click.echo("There are more. --top 0 lists them all.")
    if not result.predictions:
        click.echo("No rule proposes a likely fact.")
    else:
        click.echo("A confidence weighs the rules, the rivals, and how complete the graph is.")
    for notice in result.notices:
        click.echo(wrapped(notice))
