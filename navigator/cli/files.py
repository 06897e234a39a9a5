"""The files that commands read and write themselves."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from acn.errors import BadQueryError, InputError

PATH = click.Path(path_type=Path, readable=False)
"""A file or folder that click does not check, since its reader says better what is wrong."""
LATTICES = (".json", ".dot", ".gv", ".svg", ".tex")
_LARGEST_QUERY = 1_000_000


def read_query(path: str) -> str:
    from acn.rdf.reading import as_text

    try:
        with click.open_file(path, "rb") as file:
            content: bytes = file.read(_LARGEST_QUERY + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > _LARGEST_QUERY:
        raise InputError(f"{path} is no query: it is larger than {_LARGEST_QUERY:,} bytes.")
    return as_text(content, path)


@contextmanager
def query_from(path: str) -> Iterator[None]:
    """Name the file in an error about its query."""
    try:
        yield
    except BadQueryError as error:
        raise InputError(f"{path}: {error}") from None


def read_lines(path: str) -> list[str]:
    """Every line of a text file, or of standard input for `-`, the blank ones too."""
    from acn.rdf.reading import as_text, read_sheet

    notes: list[str] = []
    if path == "-":
        with click.open_file(path, "rb") as file:
            text = as_text(file.read(), "standard input")
    else:
        text = "".join(read_sheet(Path(path), notes))
    for note in notes:
        click.echo(note, err=True)
    # Not splitlines(), which also splits where other programs count no line.
    return text.removesuffix("\n").split("\n") if text else []


def check_output(path: Path, suffixes: Sequence[str], others: Iterable[Path]) -> None:
    """Refuse, before any work is done, a file that cannot or must not be written."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise click.UsageError(f"OUT must end in one of {', '.join(suffixes)}.")
    if any(path.resolve() == other.resolve() for other in others):
        raise click.UsageError(f"{path} is one of the files to read, or is to be written twice.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
