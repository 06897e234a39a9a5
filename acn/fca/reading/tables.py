"""Cross tables, as spreadsheets save them."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from acn.errors import InputError
from acn.fca.context import Context
from acn.fca.reading.scales import are_marks, scaled_column
from acn.rdf.reading.sheets import sheet_rows

_TOTAL = re.compile(r"(?i)(?:grand |sub)?total(?:s| général| general)?|sum|somme|suma|totaal")


@dataclass(frozen=True)
class Table:
    """Objects are in rows."""

    name: str
    objects: list[str]
    columns: dict[str, list[str]]
    notes: list[str]

    def transposed(self) -> "Table":
        rows = zip(*self.columns.values(), strict=True)
        columns = dict(zip(self.objects, map(list, rows), strict=True))
        return Table(self.name, list(self.columns), columns, self.notes)

    def context(self, scales: Mapping[str, str]) -> tuple[Context, list[str]]:
        """With a note for each column that is scaled."""
        found: dict[str, int] = {}
        notes = list(self.notes)
        for name, cells in self.columns.items():
            own, note = scaled_column(name, cells, scales.get(name))
            if twice := found.keys() & own.keys():
                raise InputError(
                    f"{self.name}: two attributes would be “{min(twice)}”. Rename one."
                )
            found |= own
            notes += [note] * bool(note)
        return Context(self.objects, list(found), list(found.values())), notes


def _is_total(row: list[str]) -> bool:
    name, *cells = row
    return bool(_TOTAL.fullmatch(name.rstrip(": "))) and not are_marks(cells)


def read_table(name: str, text: str) -> Table:
    rows = sheet_rows(name, text)
    first = min((next(at for at, cell in enumerate(row) if cell) for _, row in rows), default=0)
    rows = [(line, row[first:]) for line, row in rows]
    width = len({at for _, row in rows for at, cell in enumerate(row) if cell and at})
    # A title is the lines before the first that names most of the columns.
    start = next(
        (at for at, (_, row) in enumerate(rows) if 2 * sum(map(bool, row[1:])) > width), None
    )
    if start is None or start + 1 == len(rows):
        raise InputError(
            f"{name} is no cross table. It needs a line of attributes, and below it a line for "
            "each object, with commas, semicolons or tabs between the cells."
        )
    (line, header), *body = rows[start:]
    notes = [f"{name}: read line {line} as the header, and what is above as a title."] * bool(start)
    if header[0] and all(len(row) == len(header) + 1 for _, row in body):
        if any(row[-1] for _, row in body):
            header = ["", *header]  # As R writes it.
    if all(cell and are_marks([cell]) for cell in header[1:]) and len(set(header[1:])) < width:
        raise InputError(
            f"{name}, line {line}: this line has crosses. Put the attributes above it."
        )
    body = [(number, row) for number, row in body if row[: len(header)] != header]
    if len(body) > 1 and _is_total(body[-1][1]):
        notes.append(f"{name}: left out line {body.pop()[0]}, which holds totals.")
    for number, row in body:
        for at, cell in enumerate(row):
            if cell and at and not (at < len(header) and header[at]):
                raise InputError(
                    f"{name}, line {number}: column {first + at + 1} holds {cell[:40]!r}, but has "
                    f"no name on line {line}. Name it, or quote a cell that holds a separator."
                )
    if twice := [cell for cell, count in Counter(header[1:]).items() if cell and count > 1]:
        raise InputError(f"{name}, line {line}: two columns are called “{twice[0]}”. Rename one.")
    cells = [[row[at] if at < len(row) else "" for _, row in body] for at in range(len(header))]
    columns = {own: cells[at] for at, own in enumerate(header) if own and at}
    objects = cells[0]
    if header[0] and len(set(objects)) < len(objects) and are_marks(objects):
        columns, objects = {header[0]: objects} | columns, [str(n + 1) for n in range(len(body))]
        notes.append(f"{name}: the first column has crosses, so the objects are numbered.")
    elif len(set(objects)) < len(objects) or not all(objects):
        uses, lines = Counter(objects), [number for number, _ in body]
        objects = [
            own if own and uses[own] == 1 else f"{own} (line {number})".lstrip()
            for own, number in zip(objects, lines, strict=True)
        ]
        notes.append(f"{name}: an object with no name, or with another's, is known by its line.")
    return Table(name, objects, columns, notes)
