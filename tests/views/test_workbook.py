"""Workbooks, read back by openpyxl."""

import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from acn.rdf.terms import Blank, Iri, Literal
from acn.rdf.vocabulary import XSD
from acn.views.workbook import write_workbook

TEXTS = [
    "=1+1",
    "a;=1+1",
    "{=A1}",
    "@A1",
    "Zürich Łódź 😀",
    "007",
    " x\n",
    "<r><t>a</t></r>",
    "#N/A",
]


def sheets(names, rows, **options):
    write_workbook(file := io.BytesIO(), names, rows, **options)
    return openpyxl.load_workbook(file).worksheets


def values(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


@pytest.mark.parametrize(
    ("text", "datatype", "expected"),
    [
        ("-007", "int", -7),
        ("999999999999999", "integer", 999_999_999_999_999),
        ("2.50", "decimal", 2.5),
        ("6.02e23", "double", 6.02e23),
        ("1", "boolean", True),
        ("false", "boolean", False),
        ("1815", "gYear", 1815),
        ("2020-02", "gYearMonth", datetime(2020, 2, 1)),
        ("2020-02-29+14:00", "date", datetime(2020, 2, 29)),
        ("2020-02-29T10:20:30", "dateTime", datetime(2020, 2, 29, 10, 20, 30)),
        ("2020-01-01T00:30:00+01:00", "dateTime", datetime(2019, 12, 31, 23, 30)),
    ],
)
def test_a_value_is_a_typed_cell(text, datatype, expected):
    [sheet] = sheets(["x"], [(Literal(text, XSD + datatype),)])
    assert sheet["A2"].value == expected and type(sheet["A2"].value) is type(expected)


@pytest.mark.parametrize(
    ("text", "datatype"),
    [
        *((text, "string") for text in TEXTS),
        ("2021-02-29", "date"),
        ("20210228", "date"),
        ("2021-02-28", "dateTime"),
        ("1,5", "decimal"),
        ("=1", "integer"),
        ("yes", "boolean"),
        ("1234567890123456", "integer"),
        ("INF", "double"),
        ("NaN", "double"),
        ("1e999", "double"),
        ("1815-06-18", "date"),
        ("-0044-03-15", "date"),
        ("12020-01-01", "date"),
    ],
)
def test_what_is_no_value_to_a_spreadsheet_stays_its_text(text, datatype):
    [sheet] = sheets(["x"], [(Literal(text, XSD + datatype),)])
    assert (sheet["A2"].value, sheet["A2"].data_type) == (text, "s")


@pytest.mark.slow
@given(st.text(min_size=1))
def test_any_text_comes_back(text):
    [sheet] = sheets(["x"], [(Literal(text),)])
    assert unescape(sheet["A2"].value) == text


def test_only_the_columns_that_hold_something_are_there():
    rows = [(None, Iri("urn:a"), None, Literal("")), (None, None, Blank("b1"), None)]
    assert values(sheets("abcd", rows)[0]) == [["b", "c"], ["urn:a", None], [None, "_:b1"]]
    assert values(sheets("ab", [])[0]) == [["a", "b"]]


@pytest.mark.parametrize("letter", ["é", "😀"])
def test_a_text_too_long_for_a_cell_goes_on_in_the_next(letter):
    [names, row] = values(sheets("ab", [(Literal(letter * 40_000), Literal("end"))])[0])
    assert names[:2] == ["a", "a (2)"] and (names[-1], row[-1]) == ("b", "end")
    assert "".join(row[:-1]) == letter * 40_000


@pytest.mark.slow
def test_rows_too_many_for_a_sheet_or_for_memory_are_all_there():
    texts = TEXTS * 3_000
    rows = ((Literal(str(n), XSD + "integer"), Literal(text)) for n, text in enumerate(texts))
    found = list(map(values, sheets("ab", rows, sheet_rows=10_000)))
    assert [sheet[0] for sheet in found] == [["a", "b"]] * 3
    assert [tuple(row) for sheet in found for row in sheet[1:]] == list(enumerate(texts))
