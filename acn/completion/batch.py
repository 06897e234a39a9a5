"""The questions of a batch file."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from acn.completion.predictor import Asked
from acn.errors import InputError
from acn.rdf.reading import read_rows
from acn.rdf.terms import Entity, Iri

_FORM = "Write HEAD, PROPERTY and ?, or ?, PROPERTY and TAIL, with a tab between them."


class BatchLine(NamedTuple):
    number: int
    cells: list[str]
    fault: InputError | None


def read_batch(path: Path) -> list[BatchLine]:
    return [
        BatchLine(number, cells, _fault(path, number, cells)) for number, cells in read_rows(path)
    ]


def _fault(path: Path, number: int, cells: list[str]) -> InputError | None:
    if len(cells) != 3:
        reason = f"a question has 3 fields between tabs, and this line has {len(cells)}"
    elif not all(cells):
        reason = "a field is empty"
    elif cells[1] == "?" or cells.count("?") != 1:
        reason = "either the head or the tail must be ?"
    else:
        return None
    return InputError(f"{path}, line {number}: {reason}. {_FORM}")


def questions_of(
    triples: Iterable[Sequence[object]],
    entity: Callable[[Any], Entity],
    property: Callable[[Any], Iri],
) -> Iterator[Asked | InputError]:
    """The question of each triple that has `?` or `None` at one end. The functions find names."""
    entity, property = functools.cache(entity), functools.cache(property)
    for triple in triples:
        cells = list(triple) if isinstance(triple, list | tuple) else []
        are_open = [cell is None or cell == "?" for cell in cells]
        try:
            if are_open not in ([True, False, False], [False, False, True]):
                raise InputError(f"{triple!r:.80} is no triple with None as its head or its tail.")
            yield Asked(entity(cells[2 if are_open[0] else 0]), property(cells[1]), are_open[0])
        except InputError as error:
            yield error
