"""`navigator archive`: making an archive, and getting versions back."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.sparql.queries.fixed import ALL_TRIPLES
from navigator.cli.archive_questions import ARCHIVE, diff, history, print_sparql, query
from navigator.cli.files import check_output
from navigator.cli.options import JSON, LENIENT

if TYPE_CHECKING:
    from acn.archive.archive import Archive
    from acn.archive.building import Intake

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
    from acn.archive.files import create_archive

    check_output(path, (), files)
    listed = None if names is None else [name.strip() for name in names.split(",")]
    with _intake(lenient, base) as intake:
        made = create_archive(path, files, listed, intake, sort=sort, force=force, plain=plain)
    click.echo(_summary(made, path))


@archive.command()
@ARCHIVE
@click.argument("file", type=_FILE)
@click.option("--name", metavar="NAME", help="The version's name, in place of the file's.")
@LENIENT
@_BASE
def add(path: Path, file: Path, name: str | None, lenient: bool, base: str | None) -> None:
    """Add FILE as the latest version."""
    from acn.archive.archive import Part
    from acn.archive.files import add_version

    with _intake(lenient, base) as intake:
        made = add_version(path, file, name, intake)
    ends = len(made.names) - 2, len(made.names) - 1
    added, removed = made.count(Part.added(*ends)), made.count(Part.removed(*ends))
    click.echo(f"{made.names[-1]}: {added:,} added and {removed:,} removed since {made.names[-2]}.")
    click.echo(_summary(made, path))


@archive.command("list")
@ARCHIVE
@JSON
def list_versions(path: Path, as_json: bool) -> None:
    """List the versions, with what each added and removed."""
    from acn.archive.files import read_archive
    from navigator.version_documents import versions_json

    opened = read_archive(path)
    versions = versions_json(opened)
    if as_json:
        click.echo(json.dumps({"versions": versions}, indent=1))
        return
    width = max(map(len, ["version", *opened.names]))
    click.secho(f"{'version':<{width}} {'triples':>11} {'added':>11} {'removed':>11}", bold=True)
    for version in versions:
        numbers = (f"{version[key]:>11,}" for key in ("triples", "added", "removed"))
        click.echo(f"{version['name']:<{width}} {' '.join(numbers)}")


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
    from acn.archive.exporting import Export
    from acn.archive.files import read_archive
    from acn.archive.scopes import VersionScope

    if (version is not None) == tagged:
        raise click.UsageError("Give either --version NAME or --tagged.")
    if sparql and (tagged or out):
        raise click.UsageError("--sparql goes with --version alone.")
    if out := None if out == Path("-") else out:
        check_output(out, (), [path])
    opened = read_archive(path)
    if version is not None and sparql:
        scope = VersionScope.of_version(opened, version)
        print_sparql(opened, ALL_TRIPLES, scope)
        return
    exported = Export.of_tagged(opened) if version is None else Export.of_version(opened, version)
    if out:
        exported.write(out)
    else:
        sys.stdout.buffer.writelines(exported.lines())


@contextmanager
def _intake(lenient: bool, base: str | None) -> Iterator["Intake"]:
    from acn.archive.building import Intake
    from navigator.cli.progress import progress_bar

    with progress_bar("Reading") as progress:
        yield Intake(lenient, base, lambda note: print(note, file=sys.stderr, flush=True), progress)


def _summary(made: "Archive", path: Path) -> str:
    count = len(made.versions)
    sizes = f"{len(made.rows):,} distinct triples, {path.stat().st_size:,} bytes"
    return f"{path}: {count:,} version{'s' * (count != 1)}, {sizes}."
