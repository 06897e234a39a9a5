"""`navigator similar` and `navigator relax`."""

import json
import os

import pytest

from tests.support.engine import Plain
from tests.web.reading import LANDS, ex

QUERY = """PREFIX : <http://example.org/>
# Les capitales très peuplées
SELECT ?land ?city { ?land :capital ?city . ?city :population ?n FILTER(?n > 1300000) }"""


def test_similar_prints_one_document_whose_queries_give_its_distances(run):
    done = run("similar", "Southland", "--data", LANDS, "--top", "0", "--members", "2", "--json")
    document, plain = json.loads(done.stdout), Plain(LANDS)
    assert (done.returncode, done.stderr, document["complete"]) == (0, "", True)
    assert 0 < document["seconds"] < 5
    assert document["concepts"][0]["members"] == [[ex("east")]]
    assert sum(concept["size"] for concept in document["concepts"]) == len(plain.entities()) - 1
    for concept in document["concepts"]:
        assert concept["exact"] and concept["distance"] == len(plain.rows(concept["sparql"]))
        assert len(concept["members"]) == min(2, concept["size"]) and concept["text"]


def test_similar_prints_groups_and_reasons_for_a_person(run):
    done = run(
        "similar", "Frost", ":north", "--fix", "2", "Southland", "--data", LANDS, "--top", "1"
    )
    assert done.stdout.startswith("  1. Ember / Southland (distance 1)\n")
    assert "1 of " in done.stdout


@pytest.mark.slow
def test_a_label_cannot_command_the_terminal(run, tmp_path):
    label = "<http://www.w3.org/2000/01/rdf-schema#label>"
    (tmp_path / "a.nt").write_text(
        f'<urn:a> {label} "a" .\n<urn:b> {label} "b\\u001B]0;x\\u0007" .'
    )
    printed = run("similar", "urn:a", "--data", "a.nt").stdout
    assert "b�]0;x�" in printed


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_relax_gives_exact_answers_first_however_the_query_was_saved(run, tmp_path, encoding):
    (tmp_path / "q.rq").write_text(QUERY + " LIMIT 5", encoding, newline="\r\n")
    document = json.loads(run("relax", "q.rq", "--data", LANDS, "--json").stdout)
    exact, near = document["concepts"][:2]
    assert (exact["members"], exact["dropped"]) == ([[ex("north"), ex("frost")]], [])
    assert near["members"] == [[ex("south"), ex("ember")]]
    assert "population above 1,300,000" in near["dropped"][0]
    assert document["columns"] == ["land", "city"]
    assert document["notices"] == ["LIMIT and OFFSET were left out."]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["similar", "Newport"], "names 2 entities"),
        (["similar", "Frots"], "nearest labels are: Frost"),
        (["similar", '"Frost"@en'], "is a literal"),
        (["similar", "Frost", "--ignore", "colour"], "No property is called"),
        (
            ["similar", "Frost", "--data", "http://endpoint.test/"],
            "one endpoint, one store, one archive, or",
        ),
        (["relax", "absent.rq"], "absent.rq cannot be read"),
        (["relax", os.devnull], "is empty"),
        (["relax", "from.rq"], "from.rq: FROM cannot be relaxed"),
    ],
)
def test_bad_input_exits_with_1_and_a_message(run, tmp_path, arguments, message):
    (tmp_path / "from.rq").write_text("SELECT * FROM :g { ?a :capital ?b }")
    done = run(*arguments, "--data", LANDS, "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


@pytest.mark.parametrize("extra", ["--depth 0", "--seconds nan", "--top -1"])
def test_wrong_usage_exits_with_2(run, extra):
    done = run("similar", "Frost", "--data", LANDS, *extra.split())
    assert done.returncode == 2 and f"Invalid value for '{extra.split()[0]}'" in done.stderr
