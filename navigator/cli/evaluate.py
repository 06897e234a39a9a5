"""`navigator evaluate`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

import acn
from acn.completion.method import Method
from navigator.cli.batching import resumable
from navigator.cli.options import JSON
from navigator.cli.predicting import method_options
from navigator.cli.progress import bars

if TYPE_CHECKING:
    from acn import Evaluation


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option(
    "--split", type=click.Choice(["test", "valid"]), default="test", help="test by default."
)
@click.option(
    "--sample", type=click.IntRange(1), metavar="N", help="Ask N triples, which --seed chooses."
)
@click.option("--train-only", is_flag=True, help="Leave valid out of the examples.")
@click.option("--lenient", is_flag=True, help="Skip bad lines.")
@JSON
@method_options
def evaluate(
    folder: Path,
    split: str,
    sample: int | None,
    train_only: bool,
    lenient: bool,
    as_json: bool,
    method: Method,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Measure link prediction on a benchmark.

    FOLDER has train.txt, valid.txt and test.txt. Each triple of the split is asked both ways, and
    ranks are filtered. The examples are train, and for the test split valid too.
    """
    with resumable():
        report = acn.evaluate(
            folder,
            split=split,
            sample=sample,
            train_only=train_only,
            method=method,
            lenient=lenient,
            workers=workers,
            scheduler=scheduler,
            resume=True,
            progress=bars,
        )
    click.echo(json.dumps(report.to_dict(), indent=1) if as_json else "\n".join(_lines(report)))


def _lines(report: "Evaluation") -> Iterator[str]:
    split, seconds = report.split, report.seconds
    part = "A sample" if report.is_sample else "All"
    yield f"{part} of {split}, with {' and '.join(report.examples)} as examples. Filtered ranks:"
    yield f"\n{'':<20}{'queries':>9}{'mrr':>8}{'hits1':>8}{'hits3':>8}{'hits10':>8}"
    kinds = {f"best rule: {kind}": scores for kind, scores in report.by_kind.items()}
    for name, (queries, *shares) in {"all": report.scores, **report.by_direction, **kinds}.items():
        yield f"{name:<20}{queries:>9,}" + "".join(f"{share:>8.4f}" for share in shares)
    yield f"\n{'first prediction':<20}{'count':>9}{'right':>8}"
    for low, high, predictions, right in report.bands:
        yield f"{f'confidence {low:.1f}–{high:.1f}':<20}{predictions:>9,}{right:>8.0%}"
    yield f"\n{seconds:.1f} seconds, and {report.cpu_seconds:.3f} s of CPU for each ranking."
    yield from report.notices
