"""`navigator check` and `navigator shapes`."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

import acn
from acn.jobs.drafts import write_whole
from acn.rdf.printing import printable
from navigator.cli.files import PATH, check_output
from navigator.cli.options import DATA, JSON, LANG, LENIENT
from navigator.cli.searching import opened

if TYPE_CHECKING:
    from acn import Problems

VIOLATED = 3
_PRINTED, _MOST_LISTED, _EXAMPLES, _LONGEST_NAME = 20, 200, 3, 70


@click.command()
@DATA
@click.option(
    "--shapes",
    "files",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="SHACL shapes to validate against. Repeat it for several files.",
)
@click.option(
    "--report", type=PATH, metavar="FILE", help="Write the SHACL validation report, in Turtle."
)
@click.option("--core-only", is_flag=True, help="Skip what is not SHACL Core, and say so.")
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="The most problems to list: 20, or with --shapes or --json 200.",
)
@LANG
@LENIENT
@JSON
def check(
    data: tuple[str, ...],
    files: tuple[Path, ...],
    report: Path | None,
    core_only: bool,
    top: int | None,
    lang: str,
    lenient: bool,
    as_json: bool,
) -> None:
    """Say what is wrong in the data, or where it breaks some shapes.

    The exit status is 3 if a shape is violated. Warnings and mere doubts leave it 0.

    \b
      navigator check --data demo
      navigator check --data shop.ttl --shapes shapes.ttl --report report.ttl
    """
    if (report or core_only) and not files:
        raise click.UsageError("--report and --core-only need --shapes.")
    if report:
        check_output(report, (), [*map(Path, data), *files])
    # Read first, so that a fault in them shows before a long load.
    given = acn.read_shapes(files, core_only=core_only) if files else None
    most = top or (_MOST_LISTED if as_json or given else _PRINTED)
    with opened(data, lenient=lenient) as graph:
        found = graph.check(shapes=given, report=bool(report), top=most, language=lang)
    click.echo(json.dumps(found.to_dict()) if as_json else "\n".join(_lines(found)))
    if report and found.report:
        write_whole(report, [found.report])
    if found.conforms is False:
        raise click.exceptions.Exit(VIOLATED)


@click.command()
@DATA
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Write to this file.")
@LENIENT
def shapes(data: tuple[str, ...], output: Path | None, lenient: bool) -> None:
    """Write SHACL shapes to which the data conforms.

    \b
      navigator shapes --data demo -o shapes.ttl
    """
    if output:
        check_output(output, (), map(Path, data))
    with opened(data, lenient=lenient) as graph:
        turtle = graph.shapes()
    if output:
        write_whole(output, [turtle])
    else:
        click.echo(turtle.encode(), nl=False)


def _lines(found: "Problems") -> Iterator[str]:
    """No line is wrapped, so that a log can be searched."""

    def name(term: acn.Iri | acn.Blank | acn.Literal) -> str:
        label = found.labels.get(term, str(term))
        label = label if len(label) <= _LONGEST_NAME else f"{label[: _LONGEST_NAME - 1]}…"
        if isinstance(term, acn.Literal):  # As it is written, since that may be what is wrong.
            kind = term.datatype.rpartition("#")[2]
            tag = f"@{term.language}" if term.language else f" ({kind})" * (kind != "string")
            return f"“{term.value[:_LONGEST_NAME]}{'…' * (len(term.value) > _LONGEST_NAME)}”{tag}"
        return label

    for number, problem in enumerate(found.problems, 1):
        severity = f"{problem.severity.capitalize()}: " if problem.severity else ""
        yield printable(f"{number:3}. {severity}{problem.text}")
        for thing, value in problem.examples[:_EXAMPLES]:
            address = f" {thing}" * isinstance(thing, acn.Iri)
            yield printable(f"       {name(thing)}{address}{f': {name(value)}' if value else ''}")
    yield from map(printable, found.notices)
    if more := found.total - len(found.problems):
        yield f"There {'is' if more == 1 else 'are'} {more:,} more. Raise --top to see all."
    yield _verdict(found)


def _verdict(found: "Problems") -> str:
    def counted(count: int, noun: str) -> str:
        return f"{count:,} {noun}{'s' * (count != 1)}"

    if found.conforms is None:
        where = "" if found.checked_all else " in the sample"
        count = counted(found.total, "possible problem") if found.total else "No problem"
        return f"{count} found{where}."
    if not found.total:
        return (
            f"The data conforms to the shapes{'' if found.checked_all else ' that were checked'}."
        )
    if found.conforms:
        return f"No violation. Only warnings or infos, from {counted(found.total, 'constraint')}."
    # Violations come first, so all were listed if anything else was.
    violated = Counter(problem.severity for problem in found.problems)["violation"]
    is_bound = violated == len(found.problems) < found.total
    count = "at least " * is_bound + counted(violated, "constraint")
    return f"The data does not conform: it violates {count}."
