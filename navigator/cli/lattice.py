"""`navigator lattice`."""

import sys
from pathlib import Path
from typing import Any

import click

import acn
from acn.errors import OptionError
from acn.rdf.printing import printable
from navigator.cli.files import LATTICES, check_output
from navigator.cli.options import JSON, LENIENT
from navigator.cli.progress import bars

_PATH = click.Path(path_type=Path)


def _scales(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    scales = {text.rpartition("=")[0]: text.rpartition("=")[2] for text in texts}
    if "" in scales or set(scales.values()) - {"nominal", "ordinal", "interordinal"}:
        raise click.BadParameter("write COLUMN=nominal, COLUMN=ordinal or COLUMN=interordinal.")
    return scales


def _share(_: click.Context, __: click.Parameter, text: str) -> str:
    if not (text.isdecimal() or (text.endswith("%") and text[:-1].replace(".", "", 1).isdecimal())):
        raise click.BadParameter("give a number of objects, or a share such as 10%.")
    return text


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=_PATH)
@click.option(
    "--analysis",
    type=click.Choice(["plain", "relational", "graph"]),
    help="By default plain, or what the files or the options below call for.",
)
@click.option("--count", is_flag=True, help="Print only the number of concepts.")
@click.option(
    "-o", "--output", type=_PATH, metavar="OUT", help=f"A file to write: {', '.join(LATTICES)}."
)
@JSON
@click.option(
    "--min-support",
    default="0",
    callback=_share,
    metavar="N",
    help="Keep the concepts of at least N objects, or N% of them.",
)
@click.option("--implications", is_flag=True, help="Add the canonical basis of implications.")
@click.option(
    "--min-confidence",
    type=click.FloatRange(0, 1),
    metavar="C",
    help="Add the association rules of at least this confidence.",
)
@click.option("--limit", type=click.IntRange(1), metavar="N", help="The most concepts to allow.")
@click.option(
    "--format",
    type=click.Choice(["cxt", "table", "rdf", "facts"]),
    help="What the files are, if their content misleads.",
)
@click.option("--transpose", is_flag=True, help="Tables have their objects in columns.")
@click.option(
    "--scale",
    "scales",
    multiple=True,
    callback=_scales,
    metavar="COLUMN=SCALE",
    help="nominal, ordinal or interordinal.",
)
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="The decimal mark of tables in which a number such as 1,200 can be read in two ways.",
)
@click.option("--class", "classes", multiple=True, metavar="CLASS", help="RDF: only its instances.")
@click.option("--by", multiple=True, metavar="PROPERTY", help="RDF: its values are attributes.")
@click.option("--ignore", multiple=True, metavar="NAME", help="Leave out a column or a property.")
@click.option(
    "--relation",
    "relations",
    multiple=True,
    type=_PATH,
    metavar="FILE",
    help="Relational: a cross table from the objects of one FILE to those of another.",
)
@click.option(
    "--operator",
    "operators",
    multiple=True,
    metavar="[RELATION=]NAME",
    help="Relational: exists (the default), forall, strict, includes, only:N, some:N or count:N.",
)
@click.option("--arity", type=click.IntRange(1, 20), metavar="N", help="Graph: 1 by default.")
@click.option(
    "--depth",
    type=click.IntRange(0),
    metavar="N",
    help="Graph: the most edges from a projected node. No bound by default.",
)
@LENIENT
def lattice(
    files: tuple[Path, ...], output: Path | None, as_json: bool, count: bool, **options: Any
) -> None:
    """List, count or draw the concepts of a context.

    FILE is a Burmeister .cxt, a cross table, an RDF file or store, or lines of facts such as
    gives(ann, book, bob).

    \b
      navigator lattice animals.csv -o animals.svg
      navigator lattice courses.csv students.csv --relation takes.csv --operator forall
      navigator lattice family.ttl --analysis graph --arity 2 --depth 2
    """
    suffix = output.suffix.lower() if output else ""
    if count and (output or options["implications"] or options["min_confidence"] is not None):
        raise click.UsageError("--count gives a number alone, with no file and no rules.")
    if output:
        check_output(output, LATTICES, files)
    try:
        if count:
            total, notes = acn.count_concepts(*files, progress=bars, **options)
            click.echo(f'{{"count": {total}}}' if as_json else total)
        else:
            labels = suffix != ".json" and (bool(output) or not as_json)
            to_draw = suffix in (".svg", ".dot", ".gv")
            found = acn.lattice(*files, labels=labels, to_draw=to_draw, progress=bars, **options)
            _show(found, output, as_json)
            notes = found.notes
    except OptionError as error:
        raise click.UsageError(str(error)) from None
    for note in notes:
        click.echo(printable(note), err=True)


def _show(found: "acn.ConceptLattice", output: Path | None, as_json: bool) -> None:
    if output:
        found.write(output)
    if as_json:
        sys.stdout.writelines(found.stream("json"))
        return
    sys.stdout.writelines(() if output else found.stream("text"))
    total = len(found)
    click.echo(f"{total:,} concept{'s' * (total != 1)}{f', in {output}' * bool(output)}.")
