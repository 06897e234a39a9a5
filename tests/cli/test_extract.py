import json
import re
import subprocess
import sys

import pyoxigraph as ox
import pytest
from click.testing import CliRunner

from navigator.cli import main
from tests.support.sentences import CLAUSES, clause, needs

ASKED = clause("a", "barrel", "hold", "beer", "contains") + clause("b", "nurse", "use", "pen", "x")
COMMAND = ["extract", "new.conllu", "--examples", "known.conllu", "--no-encoder"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    needs()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "known.conllu").write_text(CLAUSES)
    (tmp_path / "new.conllu").write_text(ASKED)


@pytest.mark.slow
def test_workers_give_one_process_s_relations_in_order_with_a_score(run):
    document = json.loads(run(*COMMAND, "--json", "--workers", "2").stdout)
    assert document == json.loads(CliRunner().invoke(main, [*COMMAND, "--json"]).stdout)
    assert [(own["id"], own["label"]) for own in document["relations"]] == [
        ("a", "contains"),
        ("b", "uses"),
    ]
    assert set(document["relations"][0]["examples"]) <= {"1", "2", "3"}
    assert document["score"]["accuracy"] == 50


def test_facts_are_tied_to_a_graph_and_keep_their_sentence(tmp_path):
    (tmp_path / "shop.ttl").write_text(
        "PREFIX : <urn:x:> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
        ':k rdfs:label "Barrel"; :contains :p, :q. :p rdfs:label "beer". :q rdfs:label "beer".'
    )
    done = CliRunner().invoke(main, [*COMMAND, "--data", "shop.ttl", "-o", "facts.ttl"])
    assert "none was chosen, for “beer”" in done.stderr and "macro-F1 50.0" in done.stdout
    (store := ox.Store()).load(path=tmp_path / "facts.ttl")
    assert store.query(
        """PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX t: <urn:navigator:text:>
        ASK { <urn:x:k> <urn:x:contains> t:thing-beer. t:thing-nurse t:relation-uses t:thing-pen.
        [] rdf:subject <urn:x:k>; t:sentence "barrel holds beer"; t:confidence ?c
        FILTER(?c >= .5) }"""
    )


def test_the_text_shows_the_pattern_in_the_sentence_and_in_an_example():
    text = CliRunner().invoke(main, COMMAND).stdout
    assert "[barrel]₁ *holds* [beer]₂" in text and "1: [bottle]₁ *holds* [wine]₂" in text


def test_a_missing_extra_gets_its_command(monkeypatch):
    monkeypatch.setattr("acn.extraction.needs.find_spec", lambda _: None)
    done = CliRunner().invoke(main, COMMAND)
    assert done.exit_code == 1 and "pip install '.[text]'" in done.stderr


@pytest.mark.slow
def test_the_rest_of_the_product_imports_none_of_it():
    code = (
        "import sys, acn.api, navigator.cli, navigator.wsgi, navigator.web as web\n"
        "assert web.create_app().test_client().get('/extract').status_code == 200\n"
        "print(*{'spacy', 'onnxruntime', 'huggingface_hub', 'acn.extraction'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"


def test_the_sentences_that_gave_nothing_are_listed(tmp_path):
    unmarked = ASKED.replace("Pair=e1", "_").replace("Pair=e2", "_").replace("use", "lose")
    (tmp_path / "new.conllu").write_text(re.sub(r"# label.*\n", "", unmarked))
    text = CliRunner().invoke(main, COMMAND).stdout
    assert "No fact from 1 of 2 sentences:\n   - b: nurse loses pen" in text
    [listed] = json.loads(CliRunner().invoke(main, [*COMMAND, "--json"]).stdout)["without_facts"]
    assert listed["sentence"] == "nurse loses pen" and "No example" in listed["reason"]
