"""The protocol with a language model, against a scripted server."""

import logging
import sys
import threading
from contextlib import closing

import pyoxigraph
import pytest
from werkzeug import Response

from acn.asking.model import LanguageModel
from acn.asking.model_reading import with_model_reading
from acn.asking.reading import Readings
from acn.errors import InputError
from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from navigator.config import read_config
from tests.support.chat import called, chat_server, choosing, large_cities, said
from tests.web.reading import LANDS

KEY = "key-that-must-stay-secret"


@pytest.fixture(scope="module")
def explorer():
    with closing(Explorer(*open_sources([LANDS]))) as explorer:
        yield explorer


@pytest.fixture
def chat():
    with chat_server() as chat:
        yield chat


@pytest.fixture
def read(explorer, chat):
    def read(*script, at=None, **settings):
        chat.script[:] = script
        model = LanguageModel(chat.url, "small", **settings)
        return with_model_reading(Readings([], []), model, explorer, "the big towns", at)

    return read


def test_the_model_s_choices_make_a_tree_whose_sparql_gives_its_answers(read, chat):
    [reading] = read(*large_cities(), key=KEY).readings
    store = pyoxigraph.Store()
    store.load(path=LANDS)
    assert [row["city"].value for row in store.query(reading.sparql)] == [
        "http://example.org/frost"
    ]
    assert (reading.answers, reading.count, reading.value) == (["city"], 1, "Frost")
    assert reading.by_model and not reading.refines
    first = chat.requests[0]
    assert (first.path, first.json["model"]) == ("/v1/chat/completions", "small")
    assert first.headers["Authorization"] == f"Bearer {KEY}"
    assert all("the big towns" in prompt and len(prompt) < 4_000 for prompt in chat.prompts)
    assert f"Sentence: {reading.sentence}" in chat.prompts[-1]


def test_at_a_place_it_refines_that_or_starts_anew(read):
    at = read(*large_cities()[:1], large_cities()[-1]).readings[0].query
    assert read(*large_cities()[1:], at=at).readings[0].refines
    assert not read(choosing("start a new"), *large_cities(), at=at).readings[0].refines


@pytest.mark.parametrize(
    "mistake",
    [
        called("choose", number=0),
        called("choose", number=999),
        called("choose", number=True),
        called("choose"),
        called("search", text="x" * 300),
        called("search", text="\ud800"),
        called("done", columns=["city"]),
        called("run", sparql="ASK {}"),
        said(content="Frost, I think."),
        said(tool_calls=[{"type": "function", "function": {"name": "choose", "arguments": "{"}}]),
    ],
)
def test_an_invalid_call_is_told_back_and_the_third_ends_it(read, chat, mistake):
    assert read(mistake, *large_cities()).readings[0].value == "Frost"
    assert "invalid" in chat.prompts[1]
    assert "invalid choices" in read(*[mistake] * 3).model_error


def test_it_may_give_up_and_its_turns_are_bounded(read, chat):
    assert "in 4 turns" in read(*[called("search", text="a")] * 9, turns=4).model_error
    assert len(chat.requests) == 4
    assert read(called("give_up")) == Readings(
        [], [], model_error="The language model found no reading."
    )


def test_a_server_that_keeps_sending_is_left_at_the_deadline(read):
    ended = threading.Event()

    def trickle():
        while not ended.wait(0.05):
            yield " "

    try:
        assert "in time" in read(Response(trickle()), timeout=1).model_error
    finally:
        ended.set()


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Response(f'{{"error": {{"message": "Bad key {KEY}"}}}}', 401), "status 401"),
        (Response(KEY, 500), "status 500"),
        (Response("", 307, {"Location": "/elsewhere"}), "status 307"),
        (Response(f"<p>{KEY}", mimetype="text/html"), "no chat completion"),
        (Response('{"choices": []}', mimetype="application/json"), "no chat completion"),
    ],
)
def test_a_failure_is_explained_without_the_key(read, chat, caplog, reply, cause):
    caplog.set_level(logging.DEBUG)
    error = read(reply, key=KEY).model_error
    assert cause in error and len(chat.requests) == 1
    assert KEY not in error + caplog.text + repr(LanguageModel(chat.url, "small", KEY))


def test_no_ambient_variable_redirects_it_or_is_sent(read, chat, monkeypatch):
    for name in ("API_KEY", "ADMIN_KEY", "ORG_ID", "PROJECT_ID"):
        monkeypatch.setenv(f"OPENAI_{name}", "ambient")
    monkeypatch.setenv("OPENAI_CUSTOM_HEADERS", "Authorization: ambient\nX-Key: ambient")
    with chat_server() as other:
        monkeypatch.setenv("OPENAI_BASE_URL", other.url)
        read(called("give_up"))
    [request] = chat.requests
    assert not other.requests and "Authorization" not in request.headers
    assert "ambient" not in str(request.headers)


def test_without_the_sdk_it_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "openai", None)
    assert "extra “model”" in read().model_error


@pytest.fixture
def configured(tmp_path, monkeypatch):
    def configured(table):
        monkeypatch.setenv("MODEL_KEY", KEY)
        (tmp_path / "a.toml").write_text(table)
        return read_config(tmp_path / "a.toml").model

    return configured


def test_the_file_names_the_model_and_the_variable_of_its_key(configured):
    assert configured("") is None
    table = '[model]\nurl = "https://example.org/v1"\nname = "a"\nkey_env = "MODEL_KEY"\nturns = 5'
    assert configured(table) == LanguageModel("https://example.org/v1", "a", KEY, turns=5)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('name = "a"', "“url” must be given"),
        (f'name = "a"\nurl = "https://me:{KEY}@example.org"', "no login"),
        (f'name = "a"\nurl = "https://example.org"\nkey_env = "{KEY}"', "not set"),
        (f'name = "a"\nurl = "https://example.org"\nkey = "{KEY}"', "no key “key”"),
    ],
)
def test_a_mistake_in_the_file_is_named_without_its_value(configured, table, cause):
    with pytest.raises(InputError, match=cause) as caught:
        configured(f"[model]\n{table}")
    assert KEY not in str(caught.value)
