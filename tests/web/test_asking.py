"""Questions in words, in the search box and at /api/ask."""

import threading
from contextlib import ExitStack, closing

import pytest

from acn.asking.model import LanguageModel
from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import asking, create_app
from tests.support.chat import called, chat_server, large_cities
from tests.support.servers import oxigraph_server
from tests.web.reading import LANDS, Html, ex, get, walk

CITIES = "which cities are in Northland"


def page(client, address="/explore", **parameters):
    reply = client.get(address, query_string=parameters or None)
    assert reply.status_code == 200, reply.text
    return Html.of(reply)


def readings(page):
    return [a for a in page.all("a") if "read" in a.attributes.get("class", "").split()]


def loaders(page):
    addresses = (span.attributes.get("hx-get", "") for span in page.all("span"))
    return [address for address in addresses if address.startswith("/explore/readings")]


def test_a_reading_is_a_place_with_as_many_rows(client):
    [reading] = get(client, "/api/ask", text=CITIES, top=1)["readings"]
    place = get(client, q=reading["q"])
    assert (place["sentence"], place["total"]) == (reading["sentence"], reading["count"])
    assert {row[place["columns"].index(*reading["answers"])] for row in place["rows"]} == {
        ex("frost"),
        ex("port1"),
    }


def test_a_question_at_a_place_refines_it(client):
    q, text = get(client, "/api/ask", text=CITIES)["readings"][0]["q"], "only those over 1 million"
    first = get(client, "/api/ask", text=text + " people", q=q)["readings"][0]
    assert first["refines"] and first["count"] == 1
    assert "refines this" in readings(page(client, find=text + " people", q=q, ask=1))[0].text
    assert "new question" in readings(page(client, find="which countries", q=q, ask=1))[0].text


@pytest.mark.parametrize(
    "parameters",
    [{}, {"text": "a " * 99}, {"text": "a", "q": "x"}, {"text": "a", "model": 1}, {"top": -1}],
)
def test_a_bad_request_is_an_error(client, parameters):
    reply = client.get("/api/ask", query_string=parameters)
    assert reply.status_code == 400 and reply.json["error"]


def test_a_keystroke_reads_nothing_and_leaves_that_to_a_fragment(client, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(asking, "ask", None)
        searched = page(client, find=CITIES)
    assert not readings(searched) and not searched.all("p", **{"class": "nothing"})
    first = readings(page(client, *loaders(searched)))[0]
    assert "2 answers" in first.text
    assert page(client, first.attributes["href"]).texts("h2", id="total") == ["2 answers"]


@pytest.mark.parametrize(
    "text", ["cities", "> 2 million", "1 to 5", "a | b", '"Île Seule"', "> x y"]
)
def test_one_word_or_a_filter_is_no_question(client, text):
    assert not page(client, find=text, ask=1).all("div", id="readings")


def test_the_form_reads_a_question_at_once_but_not_a_name(client):
    assert "data-default" in readings(page(client, find=CITIES + "?", ask="auto"))[0].attributes
    assert not readings(page(client, find="Île Seule", ask="auto"))


def test_it_says_when_nothing_fits_and_text_stays_text(client):
    shown = page(client, find="zzz <marquee>blorp</marquee>", ask=1, unused="<marquee>")
    [said] = shown.texts("div", id="readings")
    assert "No reading fits" in said and "blorp" in said and not shown.all("marquee")
    assert "up to 60 words" in page(client, find="a " * 99, ask=1).texts("div", id="readings")[0]


def test_a_question_may_be_longer_than_a_search(graph):
    name = " ".join(["Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch"] * 2)
    client = graph(f':a a :City; :near :b, :c. :b rdfs:label "{name}". :c rdfs:label "Old {name}".')
    shown = page(client, find=f"which cities are near {name} and near Old {name}", ask="auto")
    assert readings(shown) and "at most 200" not in shown.all("main")[0].text


def test_an_endpoint_is_asked_only_on_request(start):
    with oxigraph_server(LANDS) as url:
        client = start(url)
        searched = page(client, find=CITIES, q=walk(client)["q"])
        assert not loaders(searched) and not readings(searched)
        assert "2 answers" in readings(page(client, searched.link("Read it as a question")))[0].text


@pytest.fixture
def with_model(state):
    """Start an application with a scripted model. Gives its client and the model's server."""
    with ExitStack() as stack:

        def with_model(**options):
            chat = stack.enter_context(chat_server())
            catalog = stack.enter_context(closing(Catalog(open_sources([LANDS]), **options)))
            model = LanguageModel(chat.url, "small", "secret")
            return create_app(catalog, model=model).test_client(), chat

        yield with_model


@pytest.mark.parametrize("personal", [True, False])
def test_the_page_says_what_is_sent_before_the_button_sends_it(with_model, personal):
    client, chat = with_model(personal=personal)
    shown = page(client, find=CITIES, ask=1, model=1)
    get(client, "/api/ask", text=CITIES)
    assert f"small at {chat.url.split('/')[2]}" in shown.texts("span", id="model-notice")[0]
    assert not chat.requests
    chat.script += large_cities()
    reply = client.post(shown.all("button", form="ask-model")[0].attributes["formaction"])
    *built_in, last = readings(Html.of(reply))
    assert built_in and "by the language model" in last.text and "secret" not in reply.text


def test_a_failure_of_the_model_leaves_the_other_readings(with_model):
    client, chat = with_model()
    chat.script.append(called("give_up"))
    found = get(client, "/api/ask", text=CITIES, model=1)
    assert found.pop("model_error") and found == get(client, "/api/ask", text=CITIES)


def test_another_site_cannot_ask_the_model(with_model):
    client, chat = with_model()
    headers = {"Sec-Fetch-Site": "cross-site"}
    assert client.get("/api/ask?text=a+b&model=1", headers=headers).status_code == 403
    assert client.post("/explore?find=a+b", headers=headers).status_code == 403
    assert not chat.requests


@pytest.mark.slow
@pytest.mark.parametrize("personal", [True, False])
def test_only_the_owner_may_wait_longer_than_a_step(with_model, personal):
    client, chat = with_model(personal=personal, timeout=1.5)
    get(client, "/api/ask", text=CITIES)
    chat.script += [lambda _: threading.Event().wait(2) or called("give_up")]
    found = get(client, "/api/ask", text=CITIES, model=1)
    assert found["readings"] and ("in time" in found["model_error"]) != personal


def test_a_third_question_for_the_model_is_told_to_try_again(with_model):
    client, chat = with_model()
    for _ in range(2):
        client.application.extensions["model_slots"].acquire()
    assert "busy" in get(client, "/api/ask", text=CITIES, model=1)["model_error"]
    assert not chat.requests


def test_answers_without_a_class_are_named_by_their_role(graph):
    client = graph(""":peru a :Country ; :neighbor :chile, :brazil .
        :chile a :Country ; :area 7 . :brazil a :Country ; :area 85 .""")
    text = "neighbors of peru with an area above 10"
    [reading] = get(client, "/api/ask", text=text, top=1)["readings"]
    assert page(client, q=reading["q"]).texts("th")[0] == "neighbor"
