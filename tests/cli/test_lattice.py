"""`navigator lattice`, from files to files."""

import json
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from navigator.cli import main
from tests.support.completion import FAMILY
from tests.support.contexts import ATTENDED, BEINGS, COURSES, STUDENTS, cross_table
from tests.web.reading import LANDS

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def lattice(tmp_path, monkeypatch):
    """In this process, which is quicker."""
    monkeypatch.chdir(tmp_path)
    tables = {"beings": BEINGS, "student": STUDENTS, "course": COURSES, "has": ATTENDED}
    for name, rows in tables.items():
        (tmp_path / f"{name}.csv").write_text(cross_table(rows))
    (tmp_path / "family.ttl").write_text(FAMILY)
    return lambda *own: CliRunner().invoke(
        main, ["lattice", *map(str, own)], catch_exceptions=False
    )


def concepts(done, context=None):
    assert done.exit_code == 0, done.stderr
    return {
        re.sub("<http://example.org/|>", "", " ".join(sorted(map(str, own["extent"])))): own[
            "intent"
        ]
        for own in json.loads(done.stdout)["concepts"]
        if own.get("context") == context
    }


@pytest.mark.slow
def test_count_prints_the_number_alone(run, lattice):
    assert run("lattice", "beings.csv", "--count").stdout == "6\n"
    assert lattice("beings.csv", "--count", "--min-support", "50%").stdout == "2\n"


def test_json_has_extents_intents_order_and_rules(lattice):
    done = lattice("beings.csv", "--json", "--implications", "--min-support", 2)
    assert concepts(done) == {"Adults Dogs Kids": ["eat"], "Adults Kids": ["eat", "sport"]}
    found = json.loads(done.stdout)
    assert [(own["upper"], own["lower"]) for own in found["concepts"]] == [([], [1]), ([0], [])]
    assert found["rules"] == [{"premise": [], "conclusion": ["eat"], "support": 3, "confidence": 1}]
    assert found["min_support"] == 2 and "fewer than 2" in done.stderr


def test_a_family_of_tables(lattice):
    files = ["student.csv", "course.csv", "--relation", "has.csv"]
    done = lattice(*files, "--operator", "has=forall", "--json")
    students = list(concepts(done, "student"))
    assert f"∀has.student#{students.index('g1 g2 g4')}" in concepts(done, "course")["g5 g6"]


def test_rdf_by_classes_and_properties_or_by_values(lattice):
    assert "has population" in concepts(lattice(LANDS, "--json"))["dawn ember frost port1"]
    found = concepts(lattice(LANDS, "--class", "Country", "--by", "neighbor", "--json"))
    assert found["east south"] == ["neighbor=Northland"] and "east isle north south" in found


def test_a_family_from_rdf_follows_its_cycles(lattice):
    done = lattice(LANDS, "--analysis", "relational", "--json")
    # Only their countries' founding dates tell Dawn from the other cities with a population.
    assert "ember frost port1" in concepts(done, "city")
    assert "ember frost port1" not in concepts(lattice(LANDS, "--json"))


def test_graph_concepts_of_rdf_and_of_facts_of_any_arity(lattice, tmp_path):
    found = concepts(lattice("family.ttl", "--depth", 1, "--json"))
    assert found["Charlotte Diana Kate"] == ["gender=female(x)"]
    (tmp_path / "gifts").write_text("gives(ann, book, bob)\ngives(bob, pen, eve)\n")
    assert concepts(lattice("gifts", "--json"))["ann bob"] == ["gives(x, y1, y2)"]
    pairs = concepts(lattice("gifts", "--arity", 2, "--json"))
    assert pairs["['ann', 'bob'] ['bob', 'eve']"] == ["gives(x1, y1, x2)"]


def test_in_a_drawing_each_name_stands_once_and_no_boxes_overlap(lattice, tmp_path):
    assert lattice("student.csv", "-o", "out.svg").stdout == "8 concepts, in out.svg.\n"
    svg = ElementTree.parse(tmp_path / "out.svg").getroot()
    names = [own.text for own in svg.iter(f"{SVG}text") if own.get("class") != "count"]
    assert sorted(names) == sorted({*STUDENTS, *(a for row in STUDENTS.values() for a in row)})
    assert len(svg.findall(f"{SVG}path")) == 10
    sides = ("x", "y", "width", "height")
    boxes = [[float(own.get(side)) for side in sides] for own in svg.findall(f"*/{SVG}rect")]
    for (x, y, w, h), (u, v, s, t) in combinations(boxes, 2):
        assert x + w <= u or u + s <= x or y + h <= v or v + t <= y


def test_names_stay_text_in_every_format(lattice, tmp_path):
    (tmp_path / "odd.csv").write_text(',"<b>&""\\N",50%_\\input{x}\nduck,x,\nbat,,x\n')
    for name in ("out.svg", "out.dot", "out.tex"):
        assert lattice("odd.csv", "-o", name).exit_code == 0
    assert '<b>&"\\N' in ElementTree.parse(tmp_path / "out.svg").getroot().itertext()
    assert r'label="<b>&amp;\"\\N\n' in (tmp_path / "out.dot").read_text()
    assert r"50\%\_\textbackslash{}input\{x\}" in (tmp_path / "out.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("beings.csv --limit 5 -o kept.json", "over 5 concepts. Stopped. .* --min-support"),
        ("family.ttl --arity 4", "over 2,000 tuples .* --depth, --arity"),
        ("missing.csv", "missing.csv"),
        ("beings.csv -o out.png", "OUT must end in one of"),
        ("beings.csv --ignore fly", "No column is called “fly”"),
        ("course.csv --relation has.csv", "columns of has must be the objects of one context"),
        ("student.csv course.csv --relation has.csv --operator takes=exists", "There is: has"),
        ("family.ttl --analysis relational", "nothing here has a type"),
    ],
)
def test_a_job_that_cannot_be_done_says_why_and_harms_no_file(
    lattice, tmp_path, arguments, message
):
    (tmp_path / "kept.json").write_text("mine")
    done = lattice(*arguments.split())
    assert done.exit_code and not done.stdout and re.search(message, done.stderr), done.stderr
    assert (tmp_path / "kept.json").read_text() == "mine"


def test_a_terminal_that_lacks_a_character_gets_its_escape(tmp_path):
    (tmp_path / "a.csv").write_text("name,flies\nZoë,x\nBo,\n")
    done = CliRunner(charset="ascii").invoke(main, ["lattice", str(tmp_path / "a.csv")])
    assert done.exit_code == 0 and "Zo\\xeb" in done.stdout
