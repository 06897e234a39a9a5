"""`navigator ask`."""

import json

import pytest
from click.testing import CliRunner

from navigator.cli import main
from tests.support.chat import called, chat_server, large_cities
from tests.web.reading import LANDS

CITIES = "which cities are in Northland"


def ask(*arguments, **options):
    return CliRunner().invoke(main, ["ask", *map(str, arguments), "--data", str(LANDS)], **options)


def test_it_prints_the_readings_and_the_first_one_s_rows():
    lines = ask(CITIES, "--top", 1).stdout.splitlines()
    assert "Northland" in lines[0] and lines[1].strip() == "2 answers"
    assert sorted(lines[-2:]) == ["Frost", "Newport"]
    assert ask("is Frost in Southland?").stdout.splitlines()[1].strip() == "no"


def test_no_reading_is_no_failure():
    done = ask("blorp zzz")
    assert done.exit_code == 0 and "Unknown words: blorp, zzz." in done.stdout
    assert json.loads(ask("blorp zzz", "--json").stdout)["readings"] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_batch_prints_one_document_for_each_line(tmp_path, encoding):
    lines = [CITIES, "", "city " * 100, "Île\u2028Seule", "how many countries are there"]
    content = "\r\n".join(lines).encode(encoding)
    (tmp_path / "questions.txt").write_bytes(content)
    done = ask("--batch", tmp_path / "questions.txt")
    documents = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.exit_code == 0 and [document["question"] for document in documents] == lines
    assert ["error" in document for document in documents] == [False, False, True, False, False]
    assert documents[0] == json.loads(ask(CITIES, "--json").stdout)
    assert documents[-1]["readings"][0]["value"] == "4"
    assert ask("--batch", "-", input=content).stdout == done.stdout


@pytest.mark.parametrize(
    "arguments",
    [[], [CITIES, "--batch", "-"], [CITIES, "--model"], [CITIES, "--model", "--model-name", "a"]],
)
def test_options_that_do_not_go_together_are_refused(arguments):
    assert ask(*arguments).exit_code == 2


def test_the_model_is_asked_only_with_its_flag_and_a_key_stays_with_its_url(tmp_path, monkeypatch):
    monkeypatch.setenv("MODEL_KEY", "secret")
    with chat_server() as chat, chat_server() as other:
        config = tmp_path / "a.toml"
        config.write_text(f'[model]\nurl = "{chat.url}"\nname = "a"\nkey_env = "MODEL_KEY"')
        assert ask(CITIES, "--config", config).exit_code == 0 and not chat.requests
        chat.script += large_cities()
        assert "by the language model" in ask(CITIES, "--config", config, "--model").stdout
        other.script.append(called("give_up"))
        done = ask(CITIES, "--config", config, "--model", "--model-url", other.url)
    assert done.exit_code == 0 and "Frost" in done.stdout and "no reading" in done.stderr
    assert chat.requests[0].headers["Authorization"] == "Bearer secret"
    assert "Authorization" not in other.requests[0].headers
