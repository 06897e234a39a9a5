"""`navigator ask`."""

import json
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

import acn
from acn.errors import NavigatorError
from navigator.cli.files import PATH, read_lines
from navigator.cli.model_options import MODEL_OPTIONS, chosen_model
from navigator.cli.options import DATA, JSON, LANG, LENIENT
from navigator.cli.searching import opened, wrapped

if TYPE_CHECKING:
    from acn import KnowledgeGraph, Reading, Readings

_ROWS, _ALL_READINGS = 10, 1_000


@click.command()
@click.argument("question", required=False)
@DATA
@click.option(
    "--batch",
    metavar="FILE",
    help="A question on each line, or - for standard input. Prints a line of JSON for each.",
)
@click.option(
    "--top",
    type=click.IntRange(0),
    default=3,
    metavar="N",
    show_default=True,
    help="The most readings to list. 0 lists them all.",
)
@LANG
@LENIENT
@JSON
@click.option(
    "--model",
    "asks_model",
    is_flag=True,
    help="Also ask a language model. It is sent the question, and names and values of the data.",
)
@MODEL_OPTIONS
@click.option(
    "--config",
    type=PATH,
    envvar="NAVIGATOR_CONFIG",
    metavar="FILE",
    help="A TOML file whose [model] is the one for --model.",
)
def ask(
    question: str | None,
    data: tuple[str, ...],
    batch: str | None,
    top: int,
    lang: str,
    lenient: bool,
    as_json: bool,
    asks_model: bool,
    model_url: str | None,
    model_name: str | None,
    model_key_env: str | None,
    config: Path | None,
) -> None:
    """Answer a question in words, and say how it was read.

    \b
      navigator ask "which rivers flow through Germany" --data world.ttl
    """
    if (question is None) == (batch is None):
        raise click.UsageError("Give either a QUESTION, in quotes, or --batch.")

    from navigator.config import read_config

    configured = read_config(config).model if config and asks_model else None
    model = chosen_model(configured, model_url, model_name, model_key_env)
    if asks_model != bool(model):
        raise click.UsageError(
            "--model goes with --model-url and --model-name, or with a --config that has [model]."
        )
    lines = [] if batch is None else read_lines(batch)
    with opened(data, lenient=lenient) as graph:
        read = partial(graph.ask, top=top or _ALL_READINGS, language=lang, model=model)
        # A bad language or a dead source fails here, and not on each line.
        graph.search("", language=lang)
        if question is None:
            _run_batch(lines, read)
        elif as_json:
            click.echo(json.dumps(read(question).to_dict(), indent=1))
        else:
            _show(read(question), graph, lang)


def _run_batch(lines: Sequence[str], read: Callable[[str], "Readings"]) -> None:
    """Print one document for each line, whatever becomes of it."""
    faults = 0
    for line in lines:
        try:
            document = read(line).to_dict()
        except Exception as error:
            cause = str(error)
            if not isinstance(error, NavigatorError):
                traceback.print_exc()
                cause, faults = "This is a fault in Navigator.", faults + 1
            document = acn.Readings([], [], False, question=line).to_dict() | {"error": cause}
        click.echo(json.dumps(document))
    if faults:
        raise click.ClickException(f"Navigator failed on {faults:,} of the questions.")


def _show(found: "Readings", graph: "KnowledgeGraph", language: str) -> None:
    for rank, reading in enumerate(found.readings, 1):
        click.secho(wrapped(reading.sentence, f"{rank:>3}. "), bold=True)
        notes = [_outcome(reading), *["by the language model"] * reading.by_model]
        notes += [f"not used: {', '.join(reading.unused)}"] * bool(reading.unused)
        click.echo(wrapped("; ".join(notes), "     "))
    if not found.readings:
        unknown = f" Unknown words: {', '.join(found.unknown)}." if found.unknown else ""
        click.echo(wrapped(f"No reading fits this question.{unknown}"))
    elif found.readings[0].count and found.readings[0].answers:
        _show_rows(found.readings[0], graph, language)
    if not found.complete:
        click.echo("Time ran out before every reading was tried.")
    if found.model_error:
        click.echo(wrapped(found.model_error), err=True)


def _outcome(reading: "Reading") -> str:
    if reading.verdict is not None:
        return "yes" if reading.verdict else "no"
    if reading.count is None:
        return "not counted in time"
    return (
        f"{'at least ' * (not reading.exact)}{reading.count:,} answer{'s' * (reading.count != 1)}"
    )


def _show_rows(reading: "Reading", graph: "KnowledgeGraph", language: str) -> None:
    place = graph.place(reading, limit=_ROWS, language=language)
    click.secho("\n" + wrapped(" | ".join(place.headings)), bold=True)
    for row in place.rows:
        click.echo(wrapped(" | ".join(place.labels[cell] if cell else "–" for cell in row)))
    if rest := place.total - len(place.rows):
        click.echo(f"and {'at least ' * (not place.exact)}{rest:,} more")
