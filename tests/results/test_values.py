"""Terms as Python's values, and columns of them in each kind of frame."""

import math
import sys
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import acn
from acn.rdf.coded.term_table import TermTable
from acn.rdf.vocabulary import XSD
from acn.results.handle import Handle

FAR = "-250001-01-01"


def xsd(text, name):
    return acn.Literal(text, XSD + name)


def column(*terms):
    table = TermTable.of([(term,) for term in terms], 1)
    return acn.QueryResult("SELECT", ["x"], "", table, Handle())


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (acn.Iri("urn:a"), "urn:a"),
        (acn.Blank("b1"), "_:b1"),
        (acn.Literal.tagged("chat", "fr"), "chat"),
        (acn.Literal("7"), "7"),
        (acn.Literal("7", "urn:unit"), "7"),
        (xsd("+007", "int"), 7),
        (xsd("9" * 60, "integer"), 10**60 - 1),
        (xsd("9" * 5_000, "integer"), Decimal("9" * 5_000)),
        (xsd("1_000", "integer"), "1_000"),
        (xsd("0.10", "decimal"), Decimal("0.1")),
        (xsd("-INF", "double"), -math.inf),
        (xsd("infinity", "double"), "infinity"),
        (xsd("0", "boolean"), False),
        (xsd("yes", "boolean"), "yes"),
        (xsd("-0500", "gYear"), -500),
        (xsd("1999-05:00", "gYear"), 1999),
        (xsd("1999-05", "gYearMonth"), "1999-05"),
        (xsd("2020-02-29+14:00", "date"), date(2020, 2, 29)),
        (xsd("2021-02-29", "date"), "2021-02-29"),
        (xsd("-0044-03-15", "date"), "-0044-03-15"),
        (xsd("12020-01-01", "date"), "12020-01-01"),
        (xsd("2020-12-31T24:00:00Z", "dateTime"), datetime(2021, 1, 1, tzinfo=UTC)),
        (xsd("9999-12-31T24:00:00", "dateTime"), "9999-12-31T24:00:00"),
        (xsd("2020-01-01T00:00:00.1234567", "dateTime"), datetime(2020, 1, 1, 0, 0, 0, 123456)),
        (xsd("24:00:00", "time"), time()),
        (xsd("-P1DT2H0.5S", "duration"), -timedelta(days=1, hours=2, seconds=0.5)),
        (xsd("P1M", "duration"), "P1M"),
        (xsd("PT", "duration"), "PT"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_term_gives_its_value_or_else_its_text(term, value):
    assert (term.to_python(), type(term.to_python())) == (value, type(value))
    assert column(term, None).to_dict() == {"x": [value, None]}
    assert len(column(term, None).to_pandas()) == len(column(term, None).to_arrow()) == 2


ZONES = st.integers(-14 * 60, 14 * 60).map(lambda minutes: timezone(timedelta(minutes=minutes)))
YEARS = datetime(2, 1, 1), datetime(9998, 1, 1)
VALUES = [
    ("integer", st.integers(-(2**63), 2**63 - 1), "{:+03}".format),
    ("integer", st.integers(-(10**37), 10**37), str),
    ("double", st.floats(allow_nan=False, allow_infinity=False), repr),
    ("boolean", st.booleans(), lambda value: str(value).lower()),
    ("date", st.dates(), date.isoformat),
    ("dateTime", st.datetimes(), datetime.isoformat),
    ("dateTime", st.datetimes(*YEARS, timezones=ZONES), datetime.isoformat),
    ("time", st.times(), time.isoformat),
    ("string", st.text(), str),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "values", "spell"), VALUES)
@settings(max_examples=20)
@given(data=st.data())
def test_values_come_back_as_they_were_written(name, values, spell, data):
    written = data.draw(st.lists(st.none() | values, max_size=6))
    result = column(*(None if value is None else xsd(spell(value), name) for value in written))
    assert result.to_dict()["x"] == written
    assert result.to_arrow()["x"].to_pylist() == written
    assert result.to_polars()["x"].to_list() == written
    cells = [None if pd.isna(cell) else cell for cell in result.to_pandas()["x"]]
    assert [cell.date() if cell and name == "date" else cell for cell in cells] == written


@pytest.mark.parametrize(
    ("terms", "dtype", "arrow", "values"),
    [
        ([xsd("1", "byte"), xsd("2", "long")], "int64", pa.int64(), [1, 2]),
        ([xsd(str(2**53 + 1), "integer"), None], "Int64", pa.int64(), [2**53 + 1, pd.NA]),
        ([xsd(str(2**70), "integer")], "object", pa.decimal128(38), [2**70]),
        ([xsd(str(10**40), "integer")], "object", pa.large_string(), [10**40]),
        ([xsd("1", "int"), xsd(".5", "decimal")], "float64", pa.float64(), [1, 0.5]),
        ([xsd("5.", "decimal"), xsd("+INF", "float")], "float64", pa.float64(), [5, math.inf]),
        (
            [xsd(str(2**53 + 1), "long"), xsd("0.5", "double")],
            "object",
            pa.large_string(),
            [2**53 + 1, 0.5],
        ),
        ([xsd("1" + "0" * 400, "decimal")], "object", pa.large_string(), [10**400]),
        ([xsd("1", "boolean"), None], "boolean", pa.bool_(), [True, pd.NA]),
        ([xsd("-0500", "gYear"), xsd("1999Z", "gYear")], "int64", pa.int64(), [-500, 1999]),
        ([xsd("7", "int"), xsd("n/a", "int")], "object", pa.large_string(), [7, "n/a"]),
        ([xsd("7", "int"), acn.Iri("urn:a")], "object", pa.large_string(), [7, "urn:a"]),
        (
            [xsd("2020-01-01+09:00", "date"), xsd("2020-01-01T01:00:00", "dateTime")],
            "datetime64[us]",
            pa.timestamp("us"),
            [datetime(2020, 1, 1), datetime(2020, 1, 1, 1)],
        ),
        (
            [xsd("2020-01-01T00:00:00-03:30", "dateTime"), xsd("2020-01-01T01:00:00", "dateTime")],
            "datetime64[us, UTC]",
            pa.timestamp("us", "UTC"),
            [datetime(2020, 1, 1, 3, 30, tzinfo=UTC), datetime(2020, 1, 1, 1, tzinfo=UTC)],
        ),
        (
            [xsd("-13798000000-01-01T00:00:00Z", "dateTime")],
            "object",
            pa.large_string(),
            ["-13798000000-01-01T00:00:00Z"],
        ),
        ([xsd("PT90M", "duration")], "timedelta64[us]", pa.duration("us"), [timedelta(hours=1.5)]),
    ],
)
def test_a_column_has_the_type_that_holds_all_its_values(terms, dtype, arrow, values):
    result = column(*terms)
    series = result.to_pandas()["x"]
    assert (str(series.dtype), series.tolist()) == (dtype, values)
    assert result.to_arrow().schema.field("x").type == arrow


@pytest.mark.parametrize(("name", "ending"), [("date", ""), ("dateTime", "T00:00:00Z")])
def test_years_that_python_lacks_stay_dates_in_a_frame_that_shows(name, ending):
    days = ["-0044-03-15", "0000-01-01", "12020-02-29", "2020-01-01"]
    result = column(*(xsd(day + ending, name) for day in days))
    frame = result.to_pandas()
    assert frame["x"].dt.year.tolist() == [-44, 0, 12020, 2020]
    assert (frame["x"].to_numpy() == np.array(days, "datetime64[us]")).all()
    assert "2020-01-01" in repr(frame) and "2020-01-01" in frame._repr_html_()
    assert result.to_polars()["x"].dt.year().to_list() == [-44, 0, 12020, 2020]


def test_ill_typed_literals_are_missing_only_on_request():
    result = column(xsd("1900-01-01", "date"), xsd("ca. 1900", "date"), xsd(FAR, "date"))
    assert result.to_arrow()["x"].to_pylist() == ["1900-01-01", "ca. 1900", FAR]
    assert result.to_arrow(coerce=True)["x"].to_pylist() == [date(1900, 1, 1), None, None]
    assert result.to_polars(coerce=True).schema == {"x": pl.Date}


def test_language_tags_get_a_column_on_request():
    result = column(acn.Literal.tagged("chat", "fr"), acn.Literal("cat"))
    assert result.to_dict() == {"x": ["chat", "cat"]}
    assert result.to_dict("records", languages=True) == [
        {"x": "chat", "x_lang": "fr"},
        {"x": "cat", "x_lang": None},
    ]
    with pytest.raises(acn.InputError, match="orient"):
        result.to_dict("index")


@pytest.mark.parametrize(("module", "method"), [("pandas", "to_pandas"), ("pyarrow", "to_arrow")])
def test_a_missing_library_names_the_extra(module, method, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"needs {module}.*“frames”") as raised:
        getattr(column(), method)()
    assert isinstance(raised.value, acn.NavigatorError)
    assert column(xsd("1", "int")).to_polars()["x"].to_list() == [1]
