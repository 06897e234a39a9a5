"""The questions of a batch file."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from acn.completion.predictor import Asked
from acn.errors import InputError
from acn.navigation.explorer import Explorer
from acn.neighbors.naming import find_property
from acn.rdf.reading import read_rows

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
    lines: list[BatchLine], explorer: Explorer, language: str
) -> Iterator[Asked | InputError]:
    entity = functools.cache(lambda text: explorer.find(text, language))
    property = functools.cache(lambda text: find_property(explorer, text))
    for _, cells, fault in lines:
        try:
            inverse = cells[0] == "?"
            yield fault or Asked(entity(cells[2 if inverse else 0]), property(cells[1]), inverse)
        except InputError as error:
            yield error
