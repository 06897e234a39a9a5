"""The files that commands read and write themselves."""

import codecs
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.errors import InputError
from acn.jobs.drafts import replacing

if TYPE_CHECKING:
    from acn.fca.diagram import Diagram

LATTICES = (".json", ".dot", ".gv", ".svg", ".tex")
_LARGEST_QUERY = 1_000_000


def read_query(path: str) -> str:
    """The text, as whichever editor saved it."""
    try:
        with click.open_file(path, "rb") as file:
            raw: bytes = file.read(_LARGEST_QUERY)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not is_wide and 0 in raw[:2]:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    else:
        encoding = "utf-16" if is_wide else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_output(path: Path, suffixes: Sequence[str], others: Iterable[Path]) -> None:
    """Before any work is done."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise click.UsageError(f"OUT must end in one of {', '.join(suffixes)}.")
    if any(path.resolve() == other.resolve() for other in others):
        raise click.UsageError(f"{path} is one of the files to read, or is to be written twice.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")


def write_whole(path: Path, pieces: Iterable[str]) -> None:
    """A file that is there is replaced only by a whole one."""
    with replacing(path) as draft:
        draft.writelines(piece.encode() for piece in pieces)


def write_lattices(path: Path, diagrams: Sequence["Diagram"], **fields: object) -> None:
    """`fields` go into JSON."""
    from acn.fca.writing import drawing, latex, listing

    writers: dict[str, Callable[[], Iterable[str]]] = {
        ".json": lambda: listing.as_json(diagrams, **fields),
        ".svg": lambda: [drawing.as_svg(*drawing.side_by_side(diagrams), path.stem)],
        ".tex": lambda: latex.as_latex(diagrams),
    }
    write_whole(path, writers.get(path.suffix.lower(), lambda: drawing.as_dot(diagrams))())
