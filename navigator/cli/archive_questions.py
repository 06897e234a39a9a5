"""The commands of `navigator archive` that ask questions."""

import json
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import click

import acn
from acn.rdf.printing import printable
from navigator.cli.files import LATTICES, check_output, query_from, read_query
from navigator.cli.options import JSON, LANG
from navigator.cli.searching import wrapped

ARCHIVE = click.argument("path", metavar="ARCHIVE", type=click.Path(path_type=Path, readable=False))
_SPARQL = click.option(
    "--sparql", is_flag=True, help="Print the standard SPARQL that asks this of the tagged graph."
)
_COLOURS = {"+": "green", "-": "red"}


@click.command()
@ARCHIVE
@click.argument("old", required=False)
@click.argument("new", required=False)
@JSON
@click.option("--patch", is_flag=True, help="Print an RDF Patch that turns OLD into NEW.")
@_SPARQL
def diff(
    path: Path, old: str | None, new: str | None, as_json: bool, patch: bool, sparql: bool
) -> None:
    """List the triples that were added and removed from version OLD to NEW.

    NEW is by default the last version, and OLD the one before it.
    """
    _at_most_one(json=as_json, patch=patch, sparql=sparql)
    opened = acn.GraphArchive(path)
    if sparql:
        print_utf8([opened.sparql(between=(old, new)), "\n"])
        return
    changes = opened.diff(old, new)
    if as_json:
        click.echo(json.dumps(changes.to_dict()))
    elif patch:
        print_utf8([changes.patch()])
        if any(isinstance(term, acn.Blank) for terms in changes.removed for term in terms):
            click.echo(
                "The patch removes blank nodes. It applies only to a store that kept their "
                f"labels when it loaded our export of {printable(changes.old)}.",
                err=True,
            )
    else:
        for sign, terms, words in changes:
            line = " ".join(map(opened.shorten, terms))
            click.secho(f"{sign} {printable(line)}", fg=_COLOURS[sign])
            if words:
                click.echo(f"  ~ {printable(words)}")
        added = sum(change.sign == "+" for change in changes)
        click.echo(f"{added:,} added, {len(changes) - added:,} removed.")


@click.command()
@ARCHIVE
@click.argument("file", metavar="QUERY.rq")
@click.option("--version", metavar="NAME", help="Ask this version alone.")
@click.option(
    "--between",
    nargs=2,
    metavar="OLD NEW",
    help="Ask what changed: the named graphs are <urn:added> and <urn:removed>.",
)
@click.option(
    "--changes",
    is_flag=True,
    help="Ask what each version changed: <urn:added:NAME> and <urn:removed:NAME>.",
)
@JSON
@_SPARQL
def query(
    path: Path,
    file: str,
    version: str | None,
    between: tuple[str, str] | None,
    changes: bool,
    as_json: bool,
    sparql: bool,
) -> None:
    """Answer a SPARQL query. - reads it from standard input.

    Without options, the last version is the default graph, and each version is the named graph
    <urn:version:NAME>.
    """
    _at_most_one(version=version is not None, between=bool(between), changes=changes)
    _at_most_one(json=as_json, sparql=sparql)
    opened, text = acn.GraphArchive(path), read_query(file)
    scope: dict[str, Any] = {"version": version, "between": between, "changes": changes}
    with query_from(file), _interruptible():
        if sparql:
            print_utf8([opened.sparql(text, **scope), "\n"])
        elif as_json or not sys.stdout.isatty():
            print_utf8(opened.stream(text, "json" if as_json else "tsv", **scope))
        else:
            _print_table(opened.query(text, **scope), opened.shorten)


@click.command()
@ARCHIVE
@click.argument("entity")
@click.option(
    "-o",
    "--output",
    "out",
    metavar="OUT",
    type=click.Path(path_type=Path),
    help="Write its lattice of versions: .svg, .dot, .tex or .json.",
)
@LANG
@JSON
def history(path: Path, entity: str, out: Path | None, lang: str, as_json: bool) -> None:
    """Tell how the facts of ENTITY changed from version to version."""
    if out:
        check_output(out, LATTICES, [path])
    found = acn.GraphArchive(path).history(entity, language=lang)
    if out:
        found.lattice().write(out)
    if as_json:
        click.echo(json.dumps(found.to_dict(), indent=1))
        return
    click.echo(wrapped(f"{found.name} {found.entity}, in {found.span}"))
    for version, events in groupby(found, lambda event: event.version):
        click.secho(version, bold=True)
        for event in events:
            click.secho(wrapped(event.text, f"  {event.sign} "), fg=_COLOURS[event.sign])


def _print_table(answer: "acn.QueryResult", short: Callable[[str], str]) -> None:
    if answer.form == "ASK":
        click.echo(json.dumps(bool(answer)))
    elif answer.form != "SELECT":
        print_utf8(f"{' '.join(map(str, triple))} .\n" for triple in answer)
    else:
        rows = ([printable(short(str(term or ""))) for term in row] for row in answer)
        table = [answer.columns, *rows]
        widths = [min(48, max(map(len, column))) for column in zip(*table, strict=True)]
        for at, row in enumerate(table):
            click.secho("  ".join(map(str.ljust, row, widths)).rstrip(), bold=not at)


def print_utf8(pieces: Iterable[str]) -> None:
    """Print in UTF-8 whatever the locale, for formats that have no other encoding."""
    sys.stdout.buffer.writelines(piece.encode() for piece in pieces)


def _at_most_one(**options: bool) -> None:
    if len(given := [f"--{name}" for name, is_given in options.items() if is_given]) > 1:
        raise click.UsageError(f"Give only one of {' and '.join(given)}.")


@contextmanager
def _interruptible() -> Iterator[None]:
    """Let Ctrl+C end the process at once. Python's own handler would wait for Oxigraph."""
    is_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, signal.SIG_DFL) if is_main else None
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)
