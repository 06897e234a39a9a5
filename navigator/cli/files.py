"""The files that commands write."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acn.errors import InputError

if TYPE_CHECKING:
    from acn.fca.diagram import Diagram

LATTICES = (".json", ".dot", ".gv", ".svg", ".tex")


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
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_lattices(path: Path, diagrams: Sequence["Diagram"], **fields: object) -> None:
    """`fields` go into JSON."""
    from acn.fca.writing import drawing, latex, listing

    writers: dict[str, Callable[[], Iterable[str]]] = {
        ".json": lambda: listing.as_json(diagrams, **fields),
        ".svg": lambda: [drawing.as_svg(*drawing.side_by_side(diagrams), path.stem)],
        ".tex": lambda: latex.as_latex(diagrams),
    }
    write_whole(path, writers.get(path.suffix.lower(), lambda: drawing.as_dot(diagrams))())
