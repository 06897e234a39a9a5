"""`navigator check` and `navigator shapes`, and the sentences."""

import json

import pytest
import rdflib
from click.testing import CliRunner
from rdflib.namespace import SH

from acn.shacl import validate
from navigator.cli import main

DATA = """:Order rdfs:label "commande"@fr, "pedido"@es, "bestelling"@nl, "order"@en .
    :o1 a :Order ; rdfs:label "First\\u001B[2J" ; :total "12,5"^^xsd:decimal .
    :o2 a :Order ; :customer :ann . :o3 a :Order ; :customer :ann . [] a :Order ."""
CUSTOMER = ":S sh:targetClass :Order ; sh:property [ sh:path :customer ; sh:minCount 1 ] ."
TOTAL = """:T sh:targetClass :Order ; sh:property [ sh:path :total ; sh:datatype xsd:decimal ;
    sh:severity sh:Warning ; sh:message "Use a dot."@en, "Mettez un point."@fr ] ."""


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_a_violation_fails_the_job_and_says_where(written, tmp_path):
    report, shapes = (
        tmp_path / "report.ttl",
        ["--shapes", written(TOTAL), "--shapes", written(CUSTOMER)],
    )
    result = run("check", "--data", written(DATA), *shapes, "--report", report)
    assert result.exit_code == 3
    lines = result.output.splitlines()
    assert lines[:2] == [
        "  1. Violation: 2 of 4 orders have no customer",
        "       First\ufffd[2J <http://example.org/o1>",
    ]
    assert lines[3:] == [
        "  2. Warning: 1 of 4 orders has a total that is not a valid xsd:decimal: Use a dot.",
        "       First\ufffd[2J <http://example.org/o1>: “12,5” (decimal)",
        "The data does not conform: it violates 1 constraint.",
    ]
    graph = rdflib.Graph().parse(report)
    assert sorted(graph.objects(None, SH.resultSeverity)) == [
        SH.Violation,
        SH.Violation,
        SH.Warning,
    ]


def test_a_warning_passes_the_job_but_is_in_the_standard_report(written, tmp_path):
    words = ["--shapes", written(TOTAL), "--report", tmp_path / "report.ttl", "--json"]
    result = run("check", "--data", written(DATA), *words)
    document = json.loads(result.output)
    assert (result.exit_code, document["conforms"], document["complete"]) == (0, True, True)
    [problem] = document["problems"]
    assert (problem["kind"], problem["severity"]) == ("sh:datatype", "warning")
    assert problem["entities"] == ["<http://example.org/o1>"]
    assert "sh:conforms false" in (tmp_path / "report.ttl").read_text()


def test_problems_that_are_not_listed_still_count(written):
    shapes = written(CUSTOMER + CUSTOMER.replace("customer", "date"))
    result = run("check", "--data", written(DATA), "--shapes", shapes, "--top", 1)
    assert result.exit_code == 3
    assert result.output.splitlines()[-2:] == [
        "There is 1 more. Raise --top to see all.",
        "The data does not conform: it violates at least 1 constraint.",
    ]


def test_doubts_do_not_fail_the_job(written):
    result = run("check", "--data", written(DATA))
    assert result.exit_code == 0
    assert "“12,5” (decimal)" in result.output


def test_data_conforms_to_the_shapes_written_from_it(tmp_path):
    assert run("shapes", "--data", "demo", "-o", tmp_path / "shapes.ttl").exit_code == 0
    result = run("check", "--data", "demo", "--shapes", tmp_path / "shapes.ttl")
    assert (result.exit_code, result.output) == (0, "The data conforms to the shapes.\n")


def test_an_input_is_never_overwritten(written):
    data, shapes = written(DATA), written(CUSTOMER)
    assert run("check", "--data", data, "--shapes", shapes, "--report", shapes).exit_code == 2
    assert run("shapes", "--data", data, "-o", data).exit_code == 2
    assert data.read_text().endswith(DATA) and shapes.read_text().endswith(CUSTOMER)


def test_a_literal_at_fault_is_shown_by_the_thing_that_has_it(written):
    shapes = written(":S sh:targetObjectsOf :total ; sh:datatype xsd:decimal .")
    result = run("check", "--data", written(DATA), "--shapes", shapes)
    assert "<http://example.org/o1>: “12,5” (decimal)" in result.output


def test_an_archive_is_validated_at_its_latest_version(written, tmp_path):
    archive = tmp_path / "shop.nav"
    versions = written(":o1 a :Order ; :customer :ann . :gone a :Order ."), written(DATA)
    assert run("archive", "create", archive, *versions).exit_code == 0
    result = run("check", "--data", archive, "--shapes", written(CUSTOMER))
    assert result.exit_code == 3
    assert "2 of 4 orders have no customer" in result.output


@pytest.mark.parametrize(
    ("language", "missing", "message"),
    [
        ("fr", "2 des 4 commandes n’ont pas de valeur pour « customer »", "Mettez un point."),
        ("es", "2 de 4 pedidos no tienen ningún valor para «customer»", "Use a dot."),
        ("nl", "2 van de 4 bestellingen hebben geen waarde voor ‘customer’", "Use a dot."),
    ],
)
def test_sentences_and_messages_are_in_the_readers_language(
    language, missing, message, opened, written
):
    first, second = validate(opened(DATA), written(CUSTOMER + TOTAL), language=language).problems
    assert " ".join(first.text.split()) == missing
    assert second.text.endswith(message)
