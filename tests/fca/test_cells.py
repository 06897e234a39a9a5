"""Missing values, the spellings of numbers, and totals, in tables."""

from decimal import Decimal

import pytest
from babel.numbers import format_decimal
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from acn.errors import InputError
from acn.fca.context import chosen
from acn.fca.reading.tables import read_table
from navigator.cli.lattice import lattice


def attributes(*cells, separator=";", **options):
    """Of a column `v`, with the objects a, b, c…, the objects that have each."""
    rows = [f'{chr(97 + at)}{separator}"{cell}"' for at, cell in enumerate(cells)]
    table = read_table("t.csv", "\n".join([f"name{separator}v", *rows]))
    context, _ = table.context(options.pop("scales", {}), **options)
    pairs = zip(context.attributes, context.columns, strict=True)
    return {name: "".join(chosen(context.objects, own)) for name, own in pairs}


@pytest.mark.parametrize(
    "missing", ["NA", "n/a", "N.A.", "#N/A", "-", "—", "?", "..", "NaN", "NULL", "\\N", "#DIV/0!"]
)
def test_a_mark_for_no_value_is_an_empty_cell(missing):
    assert attributes(missing, "9.5", "120") == {"v≥9.5": "bc", "v≥120": "c"}
    assert attributes("x", missing, "") == {"v": "a"}
    assert attributes("red", missing, "blue") == {"v=red": "a", "v=blue": "c"}


def test_what_may_be_a_value_stays_one_among_its_like():
    assert attributes("None", "2", "unknown") == {"v≥2": "b"}
    assert attributes("none", "mild") == {"v=none": "a", "v=mild": "b"}
    assert attributes("NA", "ZA", "?") == {"v=NA": "a", "v=ZA": "b"}
    assert attributes("+", "-") == {"v=+": "a", "v=-": "b"}
    assert attributes("?", "2", scales={"v": "nominal"}) == {"v=?": "a", "v=2": "b"}


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=3),
    st.sampled_from(["en", "de", "fr", "de_CH", "en_IN", "sv"]),
)
def test_numbers_are_the_same_as_any_country_writes_them(cents, locale):
    numbers = [Decimal(own) / 100 for own in cents] + [Decimal("2.5")]
    found = attributes(*(format_decimal(own, locale=locale) for own in numbers))
    assert {Decimal(name[2:]): objects for name, objects in found.items()} == {
        cut: "".join(chr(97 + at) for at, own in enumerate(numbers) if own >= cut)
        for cut in numbers
    }


def test_a_currency_or_a_percent_sign_is_no_part_of_the_number():
    assert attributes("$1,200.50", "-$3") == {"v≥-3": "ab", "v≥1200.50": "a"}
    assert attributes("5 %", "12 %") == {"v≥5": "ab", "v≥12": "b"}
    assert attributes("$5", "€5") == {"v=$5": "a", "v=€5": "b"}


@pytest.mark.parametrize(
    ("cell", "separator"), [("1,200", ","), ("1,200", ";"), ("1.234", ";"), ("1.200", "\t")]
)
def test_a_number_that_reads_in_two_ways_is_refused(cell, separator):
    with pytest.raises(InputError, match=f"t.csv, line 3: {cell} in “v” may be .*--decimal"):
        attributes("950", cell, separator=separator)


def test_other_numbers_or_the_user_settle_the_decimal_mark(tmp_path):
    assert "v≥1.234" in attributes("950", "1.234", separator=",")
    assert "v≥1200" in attributes("1,200", "1,000,000")
    context, _ = read_table("t", "name;a;b\nx;1.200;0,5\n").context({})
    assert context.attributes == ["a≥1200", "b≥0.5"]
    (path := tmp_path / "t.csv").write_text("name;v\na;1,200\nb;950\n")
    for mark, threshold in (("point", "v≥1200"), ("comma", "v≥1.200")):
        assert threshold in CliRunner().invoke(lattice, [str(path), "--decimal", mark]).output


def test_the_note_names_the_cell_that_keeps_a_column_from_being_numbers():
    _, [note] = read_table("t", "name,v\na,1\nb,2\nc,about 3\n").context({})
    assert "'about 3' is no plain number" in note


@pytest.mark.parametrize(
    "rows",
    [
        "a,x,2|b,,3|Total:,1,5",
        "a,1,0|b,0,1|TOTAL,1,1",
        "a,x,2|b,,3|Total,,",
        "a,x,2|b,,3|Total (2 animals),-,5|Average,,2.5|Source: a zoo",
        "Total,1,5|a,x,2|b,,3",
        "a,x,2|Subtotal,1,2|b,,3|Subtotal,0,3|Grand Total,1,5",
        "a,x,2|b,,3|All animals,1,5",
        "a,x,2|b,,3|,Total,5",
        "a,red,2|b,blue,3|Total,checked,5",
        "a,x,2|b,,3|Total,,=SUM(C2:C3)",
    ],
)
def test_totals_are_no_objects(rows):
    table = read_table("t.csv", "name,p,q\n" + rows.replace("|", "\n"))
    assert table.objects == ["a", "b"] and "totals" in table.notes[0]


@pytest.mark.parametrize(
    "rows",
    [
        "product,x,|sum,x,x",
        "product,1,0|sum,1,1",
        "Shell,7,2|Total,5,1|Eni,3,1",
        "Alien,7,2|Heat,5,1|Total Recall,3,1",
        "Shell,UK,2|Total,France,2",
    ],
)
def test_an_object_may_be_called_total(rows):
    table = read_table("t.csv", "name,p,q\n" + rows.replace("|", "\n"))
    assert table.objects == [row.partition(",")[0] for row in rows.split("|")]


def test_a_column_of_totals_is_no_object_of_a_transposed_table():
    assert read_table("t", ",a,b,Total\np,x,x,2\nq,,x,1\n").transposed().objects == ["a", "b"]


def test_a_line_of_units_is_no_object_and_wide_digits_are_digits():
    table = read_table("t", "name,mass,legs\n,kg,-\na,\uff11\uff12,2\nb,3,4\n")
    assert table.objects == ["a", "b"] and "units" in table.notes[0]
    assert "mass≥12" in table.context({})[0].attributes
