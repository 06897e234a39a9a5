"""`navigator archive`: making an archive, and getting versions back."""

import json
import sys
from pathlib import Path

import click

import acn
from navigator.cli.archive_questions import ARCHIVE, diff, history, print_utf8, query
from navigator.cli.files import check_output
from navigator.cli.options import JSON, LENIENT
from navigator.cli.progress import bars

_FILE = click.Path(path_type=Path, readable=False)
_BASE = click.option("--base", metavar="IRI", help="What relative IRIs are relative to.")


@click.group(commands=[diff, history, query])
def archive() -> None:
    """Keep every version of a graph in one file, and ask what changed."""


@archive.command()
@ARCHIVE
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_FILE)
@click.option("--names", metavar="A,B,...", help="A name for each version, in place of its file's.")
@click.option("--sort", is_flag=True, help="Put the versions in natural order: 9.0 before 10.0.")
@click.option("--force", is_flag=True, help="Replace ARCHIVE if it exists.")
@click.option("--plain", is_flag=True, help="Take a tagged graph as one version, tags and all.")
@LENIENT
@_BASE
def create(
    path: Path,
    files: tuple[Path, ...],
    names: str | None,
    sort: bool,
    force: bool,
    plain: bool,
    lenient: bool,
    base: str | None,
) -> None:
    """Make an archive with a version for each FILE, or with those of one tagged graph."""
    check_output(path, (), files)
    listed = None if names is None else [name.strip() for name in names.split(",")]
    made = acn.GraphArchive.create(
        path,
        files,
        names=listed,
        sort=sort,
        force=force,
        plain=plain,
        lenient=lenient,
        base=base,
        progress=bars,
        note=_tell,
    )
    click.echo(_summary(made.versions(), path))


@archive.command()
@ARCHIVE
@click.argument("file", type=_FILE)
@click.option("--name", metavar="NAME", help="The version's name, in place of the file's.")
@LENIENT
@_BASE
def add(path: Path, file: Path, name: str | None, lenient: bool, base: str | None) -> None:
    """Add FILE as the latest version."""
    opened = acn.GraphArchive(path)
    opened.add(file, name, lenient=lenient, base=base, progress=bars, note=_tell)
    *_, old, new = versions = opened.versions()
    click.echo(f"{new.name}: {new.added:,} added and {new.removed:,} removed since {old.name}.")
    click.echo(_summary(versions, path))


@archive.command("list")
@ARCHIVE
@JSON
def list_versions(path: Path, as_json: bool) -> None:
    """List the versions, with what each added and removed."""
    versions = acn.GraphArchive(path).versions()
    if as_json:
        click.echo(json.dumps(versions.to_dict(), indent=1))
        return
    width = max(map(len, ["version", *(version.name for version in versions)]))
    click.secho(f"{'version':<{width}} {'triples':>11} {'added':>11} {'removed':>11}", bold=True)
    for name, triples, added, removed, _ in versions:
        click.echo(f"{name:<{width}} {triples:>11,} {added:>11,} {removed:>11,}")


@archive.command()
@ARCHIVE
@click.option("--version", metavar="NAME", help="Write this version.")
@click.option("--tagged", is_flag=True, help="Write all versions as one tagged graph.")
@click.option(
    "-o",
    "--output",
    "out",
    metavar="OUT",
    type=_FILE,
    help="Its name gives the format (.nt .nq .ttl .trig .rdf .jsonld) and compression.",
)
@click.option("--sparql", is_flag=True, help="Print the query that gets it from the tagged graph.")
def export(path: Path, version: str | None, tagged: bool, out: Path | None, sparql: bool) -> None:
    """Write one version, or the tagged graph."""
    if (version is not None) == tagged:
        raise click.UsageError("Give either --version NAME or --tagged.")
    if sparql and (tagged or out):
        raise click.UsageError("--sparql goes with --version alone.")
    if out := None if out == Path("-") else out:
        check_output(out, (), [path])
    opened = acn.GraphArchive(path)
    if sparql:
        print_utf8([opened.sparql(version=version), "\n"])
    else:
        opened.export(out or sys.stdout.buffer, version, tagged=tagged)


def _tell(note: str) -> None:
    print(note, file=sys.stderr, flush=True)


def _summary(versions: "acn.Versions", path: Path) -> str:
    count = len(versions)
    sizes = f"{versions.distinct:,} distinct triples, {path.stat().st_size:,} bytes"
    return f"{path}: {count:,} version{'s' * (count != 1)}, {sizes}."
