"""`navigator predict`."""

import json
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from acn.completion.method import Method
from navigator.cli.batching import resumable
from navigator.cli.options import DATA, JSON, LANG, LENIENT
from navigator.cli.predicting import method_options
from navigator.cli.reviewing import rejected_on
from navigator.cli.searching import opened, wrapped

if TYPE_CHECKING:
    from acn import NavigatorError, Predictions
    from acn.completion.batch import BatchLine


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

    lines = read_batch(batch) if batch else []
    reasons = reasons or (3 if as_json and not batch else 1)
    with opened(data, lenient=lenient) as graph:
        options: dict[str, Any] = {"top": top, "reasons": reasons, "method": method}
        options |= {"rejected": rejected_on(graph), "language": lang}
        if entity is not None:
            _show(graph.predict(entity, property, inverse=inverse, **options), as_json)
            return
        triples = [line.cells for line in lines if not line.fault]
        results = graph.predict_many(
            triples, workers=workers, scheduler=scheduler, resume=True, **options
        )
        with resumable(), closing(results):
            _print_batch(lines, results)


def _print_batch(
    lines: list["BatchLine"], results: Iterator["Predictions | NavigatorError"]
) -> None:
    for line in lines:
        result = line.fault or next(results)
        document = {"error": str(result)} if isinstance(result, Exception) else result.to_dict()
        click.echo(json.dumps({"line": line.number, **document}))
    next(results, None)  # A batch that has ended deletes its journal.
    if faults := [str(line.fault) for line in lines if line.fault]:
        more = f"\n{len(faults):,} lines are malformed in all." * (len(faults) > 5)
        raise click.ClickException("\n".join(faults[:5]) + more)


def _show(result: "Predictions", as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps(result.to_dict(), indent=1))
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
