"""Contexts as people save them."""

import pytest

from acn.errors import InputError
from acn.fca.context import chosen
from acn.fca.reading.burmeister import read_cxt
from acn.fca.reading.facts import read_facts
from acn.fca.reading.files import format_of
from acn.fca.reading.tables import read_table
from acn.rdf.reading import read_sheet

CLEAN = ",flies,swims,légère\nduck,x,x,\nbat,x,,x\nstone,,,\n"
EXPECTED = {"flies": ["duck", "bat"], "swims": ["duck"], "légère": ["bat"]}
CXT = "B\n\n3\n3\n\nduck\nbat\nstone\nflies\nswims\nlégère\nXX.\nX.X\n...\n"
SAVED = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "byte-order mark": "\ufeff" + CLEAN,
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "capitals": CLEAN.replace("x", " X "),
    "digits": "name,flies,swims,légère\nduck,1,1,0\nbat,1,0,1.0\nstone,0,0,0",
    "booleans": "name,flies,swims,légère\nduck,TRUE,true,FALSE\nbat,True,,VRAI\nstone,false,,\n",
    "empty rows": "\n,,,\n" + CLEAN.replace("\nbat", "\n,,,\n\nbat") + ",,,\n",
    "title": "Animals, and a stone\n" + CLEAN.replace(",", ";"),
    "padded title": "Animals;;;\n;;;\n" + CLEAN.replace(",", ";"),
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "short rows": ",flies,swims,légère\nduck,x,x\nbat,x,,x\nstone\n",
    "quotes": '"","flies","swims","légère"\n"duck","x","x",""\n"bat","x","","x"\n"stone",,,\n',
    "as R writes": '"flies","swims","légère"\n"duck",1,1,0\n"bat",1,0,1\n"stone",0,0,0\n',
}


def columns(context):
    pairs = zip(context.attributes, context.columns, strict=True)
    return {name: chosen(context.objects, own) for name, own in pairs}


@pytest.mark.parametrize("name", ["animals.csv", "animals.txt"])
@pytest.mark.parametrize("way", SAVED)
def test_a_table_is_the_same_however_it_is_saved(tmp_path, way, name):
    saved = SAVED[way]
    (path := tmp_path / name).write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert format_of(path) == "table"
    context, _ = read_table(name, "".join(read_sheet(path, []))).context({})
    assert columns(context) == EXPECTED and context.objects == ["duck", "bat", "stone"]


@pytest.mark.parametrize(
    "text", [CXT, CXT.replace("B\n", "B\n2024"), CXT.replace("\n\n", "\n").replace("X", "x")]
)
def test_burmeister_files(text):
    assert columns(read_cxt("a.cxt", text)) == EXPECTED


def test_a_many_valued_column_is_scaled_and_a_note_says_how():
    table = read_table("a.csv", "name;colour;kg\nduck;white;1,5\nbat;black;0,02\nswan;white;9\n")
    context, notes = table.context({})
    assert columns(context) == {
        "colour=white": ["duck", "swan"],
        "colour=black": ["bat"],
        "kg≥0.02": ["duck", "bat", "swan"],
        "kg≥1.5": ["duck", "swan"],
        "kg≥9": ["swan"],
    }
    assert "“colour” has a nominal scale" in notes[0] and "“kg” has an ordinal scale" in notes[2]
    assert columns(table.context({"kg": "interordinal"})[0])["kg≤1.5"] == ["duck", "bat"]
    assert columns(table.context({"kg": "nominal"})[0])["kg=9"] == ["swan"]
    with pytest.raises(InputError, match="'white' is no number"):
        table.context({"colour": "ordinal"})


def test_many_numbers_are_cut_at_their_quartiles():
    context, [note] = read_table("a", ",n\n" + "".join(f"g{n},{n}\n" for n in range(20))).context(
        {}
    )
    assert context.attributes == ["n≥0", "n≥5", "n≥10", "n≥15"] and "quartiles" in note


def test_objects_with_one_name_are_both_kept():
    context, [note] = read_table("a", ",p,q\nduck,x,\nduck,,x\n").context({})
    assert columns(context) == {"p": ["duck (line 2)"], "q": ["duck (line 3)"]} and "line" in note


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_table, "", "a is no cross table"),
        (read_table, ",p,p\nduck,x,x\n", "line 1: two columns are called “p”"),
        (read_table, ",p,q\nduck,x,x\nbat,x,x,x\n", "line 3: column 4 holds 'x', but has no name"),
        (read_table, "duck,x,x\nbat,x,\n", "line 1: this line has crosses"),
        (read_table, ',p,q\n"duck,x,\na,,\nb,,\nc,,\nd,,\n', "line 2: a quote is not closed"),
        (read_cxt, CXT.replace("X.X", "X.?"), "line 13: a row must be 3 signs"),
        (read_cxt, CXT.removesuffix("...\n"), "need 9 lines .* ends at line 13"),
        (read_cxt, "B\nduck\n", "the numbers of objects and of attributes"),
        (read_facts, "likes(ann, bob)\n\nlikes(ann,)\n", "line 3: 'likes\\(ann,\\)' is no fact"),
    ],
)
def test_an_error_names_its_cause_and_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read("a", text)
