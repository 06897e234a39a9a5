"""The commands of `navigator archive` that ask questions."""

import json
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.errors import InputError, QueryFailedError
from acn.rdf.printing import printable
from acn.sparql.queries.fixed import CHANGED_TRIPLES
from navigator.cli.files import LATTICES, check_output, read_query, write_lattices
from navigator.cli.options import JSON, LANG

if TYPE_CHECKING:
    from acn.archive.archive import Archive
    from acn.archive.querying import Answer
    from acn.archive.scopes import VersionScope
    from acn.archive.timeline import Timeline
    from acn.archive.word_diff import Run
    from acn.sparql.text import ReadOnly

ARCHIVE = click.argument("path", metavar="ARCHIVE", type=click.Path(path_type=Path, readable=False))
_SPARQL = click.option(
    "--sparql", is_flag=True, help="Print the standard SPARQL that asks this of the tagged graph."
)
_COLOURS = {"+": "green", "-": "red"}
_MARKS = {"=": "{}", "-": "[-{}-]", "+": "{{+{}+}}"}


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
    from acn.archive.changes import Diff
    from acn.archive.files import read_archive
    from acn.archive.scopes import VersionScope
    from acn.archive.statements import is_blank
    from acn.archive.word_diff import abridged
    from navigator.version_documents import diff_json

    _at_most_one(json=as_json, patch=patch, sparql=sparql)
    opened = read_archive(path)
    old = opened.names[-2:][0] if old is None else old
    new = opened.names[-1] if new is None else new
    if sparql:
        text = CHANGED_TRIPLES
        print_sparql(opened, text, VersionScope.of_delta(opened, old, new))
        return
    changes = Diff.between(opened, old, new)
    if as_json:
        click.echo(json.dumps(diff_json(changes)))
    elif patch:
        _print_utf8(changes.patch())
        if any(is_blank(term) for statement in changes.removed for term in statement):
            click.echo(
                "The patch removes blank nodes. It applies only to a store that kept their "
                f"labels when it loaded our export of {printable(old)}.",
                err=True,
            )
    else:
        short = _shortener(opened)
        rewritten = {statement: runs for _, statement, runs in changes.rewritten()}
        for sign, statement in changes.signed():
            line = " ".join(map(short, filter(None, statement)))
            click.secho(f"{sign} {printable(line)}", fg=_COLOURS[sign])
            if statement in rewritten:
                click.echo(f"  ~ {printable(_marked(abridged(rewritten[statement])))}")
        click.echo(f"{len(changes.added):,} added, {len(changes.removed):,} removed.")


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
    from acn.archive.files import read_archive
    from acn.archive.querying import Querier
    from acn.archive.scopes import VersionScope

    _at_most_one(version=version is not None, between=bool(between), changes=changes)
    _at_most_one(json=as_json, sparql=sparql)
    opened, text = read_archive(path), read_query(file)
    if version is not None:
        scope = VersionScope.of_version(opened, version)
    elif between:
        scope = VersionScope.of_delta(opened, *between)
    else:
        scope = VersionScope.of_deltas(opened) if changes else VersionScope.of_versions(opened)
    try:
        if sparql:
            print_sparql(opened, text, scope)
            return
        asked = _read(opened, text, scope)
        with _interruptible():
            _print_answer(opened, asked, Querier(opened).run(asked, scope), as_json=as_json)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except RuntimeError as error:
        raise QueryFailedError(f"{file}: the query failed: {error}.") from None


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
    from acn.archive.changes import History
    from acn.archive.exploring import VersionedExplorer
    from acn.archive.source import ArchiveSource
    from acn.archive.timeline import Timeline
    from acn.navigation.explorer import Explorer
    from navigator.version_documents import history_json

    if out:
        check_output(out, LATTICES, [path])
    latest = Explorer(ArchiveSource(path), timeout=120)
    with closing(latest), closing(VersionedExplorer(latest)) as versions:
        facts = History.of(versions.archive, str(versions.find(entity, lang)))
        timeline = Timeline(facts, versions.explorer(None).context(lang))
    if out:
        write_lattices(out, [timeline.lattice()])
    if as_json:
        click.echo(json.dumps(history_json(timeline), indent=1))
    else:
        _print_timeline(timeline)


def print_sparql(opened: "Archive", text: str, scope: "VersionScope") -> None:
    from acn.archive.tagged.queries import over_tagged

    _print_utf8([over_tagged(opened, _read(opened, text, scope), scope), "\n"])


def _read(opened: "Archive", text: str, scope: "VersionScope") -> "ReadOnly":
    from acn.rdf.prefixes import Prefixes
    from acn.sparql.text import read_only

    declared = {} if scope.version is None else opened.versions[scope.version].prefixes
    return read_only(text, Prefixes({**opened.prefixes, **declared}).namespaces)


def _print_answer(opened: "Archive", asked: "ReadOnly", answer: "Answer", *, as_json: bool) -> None:
    import pyoxigraph

    from acn.archive.querying import rows_of
    from acn.views import formats

    if isinstance(answer, pyoxigraph.QueryBoolean):
        document = {"head": {}, "boolean": bool(answer)}
        click.echo(json.dumps(document if as_json else bool(answer)))
    elif as_json:
        _print_utf8(formats.as_json(*rows_of(asked, answer)))
    elif isinstance(answer, pyoxigraph.QueryTriples):
        _print_utf8(dict.fromkeys(f"{triple} .\n" for triple in answer))
    elif not sys.stdout.isatty():
        _print_utf8(formats.as_tsv(*rows_of(asked, answer)))
    else:
        (names, rows), short = rows_of(asked, answer), _shortener(opened)
        table = [names, *([printable(short(str(t or ""))) for t in row] for row in rows)]
        widths = [min(48, max(map(len, column))) for column in zip(*table, strict=True)]
        for at, row in enumerate(table):
            click.secho("  ".join(map(str.ljust, row, widths)).rstrip(), bold=not at)


def _print_timeline(timeline: "Timeline") -> None:
    from acn.archive.names import spans
    from navigator.cli.searching import wrapped

    where = spans(timeline.history.names, timeline.history.versions)
    click.echo(wrapped(f"{timeline.name} {timeline.history.entity}, in {where}"))
    for step in timeline.steps():
        click.secho(step.version, bold=True)
        for sign, facts in (("-", step.removed), ("+", step.added)):
            for fact in facts:
                text = _marked(fact.runs) or fact.text
                line = f"{fact.heading}: {text}{f' ({fact.hint})' if fact.hint else ''}"
                click.secho(wrapped(line, f"  {sign} "), fg=_COLOURS[sign])


def _marked(runs: Iterable["Run"]) -> str:
    """A word diff in the notation of `git diff --word-diff`."""
    return "".join(_MARKS[sign].format(text) for sign, text in runs)


def _shortener(opened: "Archive") -> Callable[[str], str]:
    from acn.rdf.prefixes import Prefixes
    from acn.rdf.terms import Iri

    prefixes = Prefixes(opened.prefixes)

    def short(term: str) -> str:
        start = term.rfind("<") if term.endswith(">") else -1
        parts = start >= 0 and prefixes.split(Iri(term[start + 1 : -1]))
        return f"{term[:start]}{parts[0]}:{parts[2]}" if parts else term

    return short


def _print_utf8(pieces: Iterable[str]) -> None:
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
