"""Files of questions, a state folder with some, and a packed text, as first written.

Never regenerate the samples: every later release must read them as they are.
"""

import shutil
from pathlib import Path

from acn.query.permalink import decode
from acn.query.tree import And, Has, IsA, Query, Sort, Variable
from acn.rdf.terms import Iri
from navigator.questions import read_path
from navigator.saved import Saved
from navigator.web.packing import unpacked

HERE = Path(__file__).parent
CITY, POPULATION = IsA(Iri("http://example.org/City")), Iri("http://example.org/population")
EXPECTED = [
    ("Every city", Query(Variable(0, CITY)), "table"),
    (
        "Où vit-on ? Cities by population",
        Query(Variable(0, And((CITY, Has(POPULATION, Variable(1))))), (0, 1, 0), (Sort(1, True),)),
        "bar",
    ),
]


def opened(questions):
    return [(question.name, decode(question.q), question.view) for question in questions]


def test_an_exported_file_opens():
    found = read_path(HERE / "questions-v1.json")
    assert (found.source, opened(found.questions)) == ("lands", EXPECTED)


def test_a_state_folder_opens(tmp_path, monkeypatch):
    state = shutil.copytree(HERE / "state-v1-questions", tmp_path / "state")
    monkeypatch.setenv("NAVIGATOR_STATE", str(state))
    assert opened(Saved("lands").questions()) == EXPECTED


def test_a_packed_text_opens():
    packed = (HERE / "packed-v1.txt").read_text().strip()
    assert unpacked(packed) == "# é\n" * 400 + "ASK { ?s ?p ?o }"
