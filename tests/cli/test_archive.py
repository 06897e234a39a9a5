"""`navigator archive`, on the career of the paper's Figure 1."""

import json
from pathlib import Path

import pyoxigraph as ox
import pytest
from click.testing import CliRunner

from navigator.cli import main
from tests.support.versions import CAREER, EX, PREFIX, career, write_career

CLUBS = PREFIX + "SELECT ?club { ex:CR7 ex:playsFor ?club }"


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Runs a command on `a.nav`, which holds the career."""
    monkeypatch.chdir(tmp_path)

    def archive(command, *arguments, text=None, status=0):
        done = CliRunner().invoke(main, ["archive", command, "a.nav", *arguments], input=text)
        assert done.exit_code == status, done.output
        return done.stderr if status else done.stdout

    archive("create", *map(str, write_career(tmp_path)))
    return archive


def triples(name):
    return {tuple(map(str, quad.triple)) for quad in career()[name]}


def values(output):
    rows = json.loads(output)["results"]["bindings"]
    return sorted(tuple(cell["value"].removeprefix(EX) for cell in row.values()) for row in rows)


@pytest.mark.slow
def test_the_installed_command_warns_of_an_odd_order_and_can_sort(run, tmp_path):
    for name in ("30.0", "9.0"):
        (tmp_path / f"v{name}.ttl").write_text(CAREER["02"])
    made = run("archive", "create", "a.nav", "v30.0.ttl", "v9.0.ttl")
    assert made.returncode == 0 and "“v9.0” follows “v30.0”" in made.stderr
    assert run("archive", "create", "a.nav", "v9.0.ttl").returncode == 1
    made = run("archive", "create", "a.nav", "v30.0.ttl", "v9.0.ttl", "--sort", "--force")
    listed = json.loads(run("archive", "list", "a.nav", "--json").stdout)["versions"]
    assert not made.stderr and [own["name"] for own in listed] == ["v9.0", "v30.0"]


def test_each_version_is_listed_and_exported(archive):
    archive("add", "02.ttl", "--name", "again")
    listed = json.loads(archive("list", "--json"))["versions"]
    assert [own["triples"] for own in listed] == [len(triples(n)) for n in [*CAREER, "02"]]
    exported = ox.parse(archive("export", "--version", "again"), ox.RdfFormat.N_TRIPLES)
    assert set(exported) == set(career()["02"])


def test_a_diff_is_json_text_or_a_patch(archive):
    old, new = triples("08"), triples("13")
    found = json.loads(archive("diff", "08", "13", "--json"))
    assert {*map(tuple, found["added"])} == new - old
    assert {*map(tuple, found["removed"])} == old - new
    assert "- ex:CR7 ex:playsFor ex:Man_United\n" in archive("diff", "08", "13")
    assert archive("diff") == archive("diff", "13") == archive("diff", "13", "20")
    patch = archive("diff", "08", "13", "--patch").splitlines()
    changes = {f"A {' '.join(t)} ." for t in new - old} | {f"D {' '.join(t)} ." for t in old - new}
    assert {line for line in patch if line[:2] in ("A ", "D ")} == changes


@pytest.mark.parametrize(
    ("pattern", "options", "expected"),
    [
        ("ex:CR7 ex:playsFor ?c", [], [("Juve",)]),
        ("ex:CR7 ex:playsFor ?c", ["--version", "08"], [("Man_United",)]),
        ("GRAPH ?v { ex:CR7 ex:playsFor ex:Real_Madrid }", [], [("urn:version:13",)]),
        (
            "GRAPH <urn:removed> { ?s ex:playsFor ?c }",
            ["--between", "02", "20"],
            [("CR7", "Sporting_CP")],
        ),
        ("GRAPH ?v { ex:CR7 ex:fatherOf [] }", ["--changes"], [("urn:added:13",)]),
    ],
)
def test_the_archive_and_its_tagged_graph_answer_alike(archive, pattern, options, expected):
    text = f"{PREFIX}SELECT * {{ {pattern} }}"
    assert values(archive("query", "-", *options, "--json", text=text)) == expected
    archive("export", "--tagged", "-o", "tagged.nt")
    (store := ox.Store()).load(path="tagged.nt")
    answer = store.query(archive("query", "-", *options, "--sparql", text=text))
    found = values(answer.serialize(format=ox.QueryResultsFormat.JSON))
    assert list(map(sorted, found)) == list(map(sorted, expected))


def test_an_entity_s_history_is_told_and_drawn(archive, tmp_path):
    found = json.loads(archive("history", "ex:CR7", "--json", "-o", "cr7.svg"))
    held = {tuple(own["triple"]): own["versions"] for own in found["facts"]}
    assert held == {t: [n for n in CAREER if t in triples(n)] for n in CAREER for t in triples(n)}
    assert "Real Madrid" in (tmp_path / "cr7.svg").read_text()
    assert "Juve" in archive("history", "Cristiano Ronaldo").partition("\n20\n")[2]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["export", "--version", "99"], 1, "No version is called “99”. There is: 02, 08"),
        (["add", "08.ttl"], 1, "“08”"),
        (["add", "absent.ttl"], 1, "absent.ttl"),
        (["export", "--tagged", "-o", "a.nav"], 2, "a.nav"),
        (["export"], 2, "--version NAME or --tagged"),
        (["query", "-", "--version", "02", "--changes"], 2, "only one of"),
        (["query", "08.ttl"], 1, "08.ttl"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(archive, tmp_path, arguments, status, message):
    before = (tmp_path / "a.nav").read_bytes()
    assert message in archive(*arguments, text=CLUBS, status=status)
    assert (tmp_path / "a.nav").read_bytes() == before


def test_a_patch_that_removes_blank_nodes_says_where_it_applies(archive):
    Path("nested.ttl").write_text("<urn:a> <urn:p> [ <urn:q> 1 ] .")
    archive("add", "nested.ttl")
    for versions, warns in ((["08", "nested"], False), (["nested", "08"], True)):
        done = CliRunner().invoke(main, ["archive", "diff", "a.nav", *versions, "--patch"])
        assert "_:" in done.stdout and ("kept their labels" in done.stderr) == warns


def test_a_rewritten_text_is_told_by_its_changed_words(archive, tmp_path):
    for name in ("cold", "warm"):
        (tmp_path / f"{name}.nt").write_text(f'<a:s> <a:p> "{"Water. " * 300}It is {name}." .')
        archive("add", f"{name}.nt")
    for arguments in (["diff"], ["history", "<a:s>"]):
        text = " ".join(archive(*arguments).split())
        assert "It is [-cold-]" in text and "{+warm+}." in text
