"""`navigator evaluate`."""

import json
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.completion.method import Method
from navigator.cli.batching import running
from navigator.cli.options import JSON
from navigator.cli.predicting import method_options

if TYPE_CHECKING:
    from acn.completion.evaluation import Report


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
    from acn.completion import evaluation
    from acn.completion.splits import Splits, split_file
    from acn.completion.warming import warm
    from acn.navigation.explorer import Explorer
    from acn.opening import open_sources
    from acn.schema.rdfs import RDFS_SCHEMA
    from navigator.cli.progress import PREPARING, waiting
    from navigator.documents import report_json

    with waiting("Loading"):
        splits = Splits.read(folder, lenient=lenient)
        schema = RDFS_SCHEMA
        if splits.has_vocabulary:
            [train] = open_sources([split_file(folder, "train")], lenient=lenient)
            with closing(Explorer(train, timeout=120)) as explorer:
                schema = explorer.schema
    with waiting(PREPARING):
        warm(method)
    start = time.perf_counter()
    with running(workers, scheduler) as where:
        report = evaluation.evaluate(
            splits, method, where, split=split, sample=sample, train_only=train_only, schema=schema
        )
    seconds = time.perf_counter() - start
    if as_json:
        click.echo(json.dumps(report_json(report, split, method, seconds), indent=1))
    else:
        click.echo("\n".join(_lines(report, split, seconds)))


def _lines(report: "Report", split: str, seconds: float) -> Iterator[str]:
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
