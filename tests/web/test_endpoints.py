"""Endpoints behind the pages. requests-mock stands in for every one of them."""

from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pyoxigraph
import pytest
import requests

from acn.sources import pace
from tests.web.reading import LANDS, Html, ex, get, walk

URL = "https://endpoint.test/sparql"
STEPS = [("class", ex("Country")), ("property", ex("capital"))]
FAILURES = {
    "unreachable": ({"exc": requests.ConnectionError}, 502, "cannot be reached"),
    "untrusted": ({"exc": requests.exceptions.SSLError}, 502, "certificate"),
    "slow": ({"exc": requests.ReadTimeout}, 504, "too slow"),
    "forbidden": ({"status_code": 403}, 502, "refuses access"),
    "throttled": ({"status_code": 429, "headers": {"Retry-After": "30"}}, 502, "in 30 seconds"),
    "crashed": ({"status_code": 500, "text": "Out of memory"}, 502, "Out of memory"),
    "missing": ({"status_code": 404}, 502, "not a SPARQL endpoint"),
    "web page": ({"text": "<!doctype html><p>Welcome"}, 502, "not a SPARQL endpoint"),
    "cut short": ({"text": '{"head": {"vars": ['}, 502, "broke off"),
}
failures = pytest.mark.parametrize(("failure", "status", "words"), FAILURES.values(), ids=FAILURES)


@pytest.fixture
def endpoint(requests_mock):
    """Make the endpoint fail as told, or with no arguments answer."""
    store = pyoxigraph.Store()
    store.load(path=LANDS)

    def answer(request, context):
        [query] = parse_qs(request.text or urlsplit(request.url).query)["query"]
        return store.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON)

    def behave(**failure):
        for method in ("GET", "POST"):
            requests_mock.register_uri(method, URL, **failure or {"content": answer})

    behave()
    return behave


def test_an_endpoint_gives_the_place_that_its_file_gives(client, start, endpoint):
    remote, local = walk(start(URL), *STEPS), walk(client, *STEPS)
    for field in ("q", "sentence", "columns", "rows", "total", "labels"):
        assert remote[field] == local[field]
    assert parse_qs(urlsplit(remote["page"]).query)["source"] == [URL]


@failures
@pytest.mark.parametrize("has_answered", [False, True], ids=["at once", "midway"])
def test_a_failure_is_named_and_the_question_kept(
    client, start, endpoint, failure, status, words, has_answered, monkeypatch
):
    clock = SimpleNamespace(monotonic=lambda: 100)
    monkeypatch.setattr(pace, "time", clock)
    q, remote = walk(client, *STEPS)["q"], start(URL)
    if has_answered:
        get(remote)
    endpoint(**failure)
    twin, reply = remote.get(f"/api/place?q={q}"), remote.get(f"/explore?q={q}")
    page = Html.of(reply)
    assert (twin.status_code, reply.status_code) == (status, status)
    assert words in twin.json["error"]
    assert words in page.alert
    assert "give me every country that has a capital" in page.texts("p")
    endpoint()
    clock.monotonic = lambda: 130  # The pause that was asked for is over.
    assert "Frost" in Html.of(remote.get(page.link("Try again"))).texts("td")


@failures
def test_the_home_page_says_why_it_cannot_connect(start, endpoint, failure, status, words):
    endpoint(**failure)
    client = start()
    reply = client.post("/sources/endpoint", data={"url": URL})
    page = Html.of(reply)
    assert reply.status_code == status
    assert words in page.alert
    assert page.all("input", name="url", value=URL)
    assert URL not in page.texts("a")


def test_a_link_contacts_a_new_endpoint_only_once_the_user_agrees(
    client, start, endpoint, requests_mock
):
    link, fresh = {"source": URL, "q": walk(client, *STEPS)["q"]}, start()
    assert fresh.get("/api/place", query_string=link).status_code == 400
    asking = Html.of(fresh.get("/explore", query_string=link))
    assert not requests_mock.called
    form = {field.attributes["name"]: field.attributes["value"] for field in asking.all("input")}
    agreed = fresh.post("/sources/endpoint", data=form, follow_redirects=True)
    assert "Frost" in Html.of(agreed).texts("td")


@pytest.mark.parametrize("following", ["https://other.test/explore?", "//other.test/", "/\\x"])
def test_connecting_never_leads_to_another_site(start, endpoint, following):
    reply = start().post("/sources/endpoint", data={"url": URL, "next": following})
    assert reply.location.startswith("/explore?source=https")


def test_a_password_reaches_the_endpoint_and_no_page(start, endpoint, requests_mock):
    client, form = start(), {"url": URL.replace("//", "//ann:sesame@")}
    reply = client.post("/sources/endpoint", data=form, follow_redirects=True)
    assert requests_mock.last_request.headers["Authorization"] == "Basic YW5uOnNlc2FtZQ=="
    assert "sesame" not in reply.request.url + reply.text + client.get("/").text
    endpoint(status_code=401)
    for following in ("", "/explore?q="):
        refused = client.post("/sources/endpoint", data=form | {"next": following})
        assert "sesame" not in refused.text
        assert Html.of(refused).all("input", name="url", value=URL)
