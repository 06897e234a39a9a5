"""Rows as an .xlsx workbook, in which a number is a number and a text is never a formula."""

import itertools
import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from typing import IO, NamedTuple, TypeAlias

import xlsxwriter

from acn.errors import Message, TooLargeError
from acn.rdf import values as xsd
from acn.rdf.terms import Blank, Cells, Literal, Term
from acn.rdf.values import DATE, DATE_TIME, MONTH, is_ill_typed, number
from acn.views.formats import written

SHEET_ROWS = 1_048_575
"""The rows of a sheet below its heading. This limit and the next four are Excel's."""
_MOST_COLUMNS, _LONGEST_TEXT, _DIGITS, _MOST_EXPONENT = 16_384, 32_767, 15, 308
_FIRST_DAY = datetime(1900, 3, 1)
"""Spreadsheets have no dates before 1900, and disagree on its first two months."""
_FORMATS = {MONTH: "yyyy-mm", DATE: "yyyy-mm-dd", DATE_TIME: "yyyy-mm-dd hh:mm:ss"}
_IN_UTC = f'{_FORMATS[DATE_TIME]} "UTC"'
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_BATCH, _WIDEST = 1_000, 50
_IN_MEMORY_CELLS, _IN_MEMORY_BYTES = 50_000, 5_000_000


class _Formatted(NamedTuple):
    value: datetime | float
    format: str


_Value: TypeAlias = str | float | bool | _Formatted


def write_workbook(
    file: IO[bytes], names: Sequence[str], rows: Iterable[Cells], sheet_rows: int = SHEET_ROWS
) -> None:
    """Write the rows as a workbook, without the columns that are empty in every row.

    Rows that a sheet cannot hold go on in the next sheet, and a text that a cell cannot hold goes
    on in the next column. The columns are known only after the last row, so the rows are spooled.
    """
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool, ExitStack() as stack:
        spans, widths, total = [0] * len(names), [len(name) + 2 for name in names], 0
        converted = ([_values(term) for term in row] for row in rows)
        while batch := list(itertools.islice(converted, _BATCH)):
            pickle.dump(batch, spool)
            for at, column in enumerate(zip(*batch, strict=True)):
                spans[at] = max(spans[at], *map(len, column))
                widths[at] = max([widths[at], *(_width(cell[0]) for cell in column if cell)])
            total += len(batch)
        spans = spans if total else [1] * len(names)
        if sum(spans) > _MOST_COLUMNS:
            raise TooLargeError(
                Message(
                    "A spreadsheet holds {most} columns, and these rows need {count}. Download "
                    "them in another format.",
                    most=_MOST_COLUMNS,
                    count=sum(spans),
                )
            )
        headings = [
            (f"{name} ({part + 1})" if part else name, width)
            for name, span, width in zip(names, spans, widths, strict=True)
            for part in range(span)
        ]
        is_small = total * len(headings) < _IN_MEMORY_CELLS and spool.tell() < _IN_MEMORY_BYTES
        spool.seek(0)
        spooled = (row for _ in range(0, total, _BATCH) for row in pickle.load(spool))
        cells = (_spread(row, spans) for row in spooled)
        options: dict[str, object] = {"in_memory": True}
        if not is_small:
            scratch = stack.enter_context(tempfile.TemporaryDirectory())
            options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        _write(xlsxwriter.Workbook(file, options), headings, cells, total, sheet_rows)


def _write(
    workbook: xlsxwriter.Workbook,
    headings: Sequence[tuple[str, int]],
    rows: Iterator[Iterable[tuple[int, _Value]]],
    total: int,
    sheet_rows: int,
) -> None:
    bold = workbook.add_format({"bold": True})
    patterns = (*_FORMATS.values(), _IN_UTC, "0")
    formats = {text: workbook.add_format({"num_format": text}) for text in patterns}
    for _ in range(0, max(total, 1), sheet_rows):
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        for column, (heading, width) in enumerate(headings):
            sheet.set_column(column, column, min(width + 1, _WIDEST))
            sheet.write_string(0, column, heading, bold)
        for line, row in enumerate(itertools.islice(rows, sheet_rows), 1):
            for column, value in row:
                match value:
                    case str():
                        sheet.write_string(line, column, value)
                    case _Formatted(content, format):
                        sheet.write(line, column, content, formats[format])
                    case _:
                        sheet.write(line, column, value)
    try:
        workbook.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # The `OSError` that it wraps.


def _spread(row: Sequence[Sequence[_Value]], spans: Sequence[int]) -> Iterator[tuple[int, _Value]]:
    """Each value with its column in the sheet."""
    for start, values in zip(itertools.accumulate(spans, initial=0), row, strict=False):
        yield from enumerate(values, start)


def _values(term: Term | None) -> Sequence[_Value]:
    """The values of the cells that a term fills. A long text fills several."""
    if term is None:
        return ()
    if isinstance(term, Literal) and (value := _typed(term)) is not None:
        return (value,)
    text = written(term) if isinstance(term, Blank) else term.value
    # Excel counts a character beyond the basic plane twice.
    is_plain = len(text.encode("utf-16-le", "replace")) == 2 * len(text)
    size = _LONGEST_TEXT if is_plain else _LONGEST_TEXT // 2
    return [text[start : start + size] for start in range(0, len(text), size)]


def _typed(literal: Literal) -> _Value | None:
    """A literal as a spreadsheet value, or `None` for a text and for what would be changed."""
    if is_ill_typed(literal):
        return None
    if (value := number(literal)) is not None:
        if literal.datatype in (xsd.DECIMAL, xsd.DOUBLE, xsd.FLOAT):
            return float(value) if abs(value.adjusted()) < _MOST_EXPONENT else None
        return _Formatted(float(value), "0") if value.adjusted() < _DIGITS else None
    if literal.datatype == xsd.YEAR:
        return float(literal.value) if re.fullmatch("-?[0-9]{4,9}", literal.value) else None
    if literal.datatype in _FORMATS:
        return _date(literal)
    return _TRUTHS.get(literal.value) if literal.datatype == xsd.BOOLEAN else None


def _date(literal: Literal) -> _Formatted | None:
    """A date as a spreadsheet value: a day as written, and a time with a zone in UTC."""
    text = {DATE: literal.value[:10], MONTH: f"{literal.value[:7]}-01"}.get(literal.datatype)
    with suppress(ValueError, OverflowError):
        moment, format = datetime.fromisoformat(text or literal.value), _FORMATS[literal.datatype]
        if moment.tzinfo:
            moment, format = moment.astimezone(UTC).replace(tzinfo=None), _IN_UTC
        return _Formatted(moment, format) if moment >= _FIRST_DAY else None
    return None


def _width(value: _Value) -> int:
    if isinstance(value, _Formatted):
        return max(len(value.format), len(str(value.value)) * isinstance(value.value, float))
    return len(str(value))
