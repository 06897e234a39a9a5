"""The cells of a table, as spreadsheets save them."""

import csv
import io
import re
from collections import Counter

from acn.errors import InputError

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?\n')


def sheet_rows(name: str, text: str) -> list[tuple[int, list[str]]]:
    """Those that hold something, with their lines. The separator is the most regular one."""
    separators, text = _SEPARATORS, re.sub(r"\r\n?", "\n", text)
    if declared := _DECLARED.match(text):
        separators, text = declared[1], "\n" + text[declared.end() :]

    def regularity(separator: str) -> tuple[bool, int]:
        sample = csv.reader(io.StringIO(text[:50_000]), delimiter=separator)
        widths = Counter(len(row) for row in sample if len(row) > 1)
        return bool(widths), widths.total() + max(widths.values(), default=0)

    reader = csv.reader(
        io.StringIO(text), delimiter=max(separators, key=regularity), skipinitialspace=True
    )
    rows, line = [], 1
    try:
        for row in reader:
            cells = [" ".join(cell.replace("\u200b", "").split()) for cell in row]
            if sum(cell.count("\n") for cell in row) > 3:
                raise csv.Error("a quote is not closed")
            if any(cells) and not (cells[0].startswith("# ") and not any(cells[1:])):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}.") from None
    return rows
