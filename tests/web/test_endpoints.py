"""Endpoints behind the pages. requests-mock stands in for every one of them."""

from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pyoxigraph
import pytest
import requests

from acn.sources import rate_limiting
from tests.support.mocks import refusing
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

    @refusing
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


@pytest.mark.slow
@failures
@pytest.mark.parametrize("has_answered", [False, True], ids=["at once", "midway"])
def test_a_failure_is_named_and_the_question_kept(
    client, start, endpoint, failure, status, words, has_answered, monkeypatch
):
    clock = SimpleNamespace(monotonic=lambda: 100)
    monkeypatch.setattr(rate_limiting, "time", clock)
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


KEY = "k3y0f7he0wner1234"
ROUTES = "/ /explore /overview /settings /saved /saved/export /link /api/place /api/saved /download"


@pytest.mark.slow
def test_a_key_in_the_url_reaches_the_endpoint_and_no_page(start, endpoint, requests_mock, caplog):
    keyed = f"{URL}?key={KEY}"
    for personal in (True, False):
        endpoint()
        client = start(keyed, personal=personal)
        q = walk(client, *STEPS)["q"]
        assert requests_mock.last_request.qs["key"] == [KEY]
        for route in ROUTES.split():
            # A link of the last release names the source by its whole URL.
            for source in ({}, {"source": keyed}):
                reply = client.get(route, query_string={"q": q, **source})
                assert reply.status_code == 200 and KEY not in reply.text + str(reply.headers)
        for failure, _, _ in FAILURES.values():
            endpoint(**failure)
            assert KEY not in start(keyed, personal=personal).get("/explore").text
    assert KEY not in caplog.text


@pytest.mark.parametrize("url", [f"{URL}?key={KEY}", f"{URL}?{KEY}", f"{URL}/{KEY}/query"])
def test_a_key_that_the_endpoint_repeats_is_in_no_message(start, requests_mock, url):
    requests_mock.get(url.partition("?")[0], status_code=400, text=lambda own, _: f"Bad {own.url}")
    for reply in (start(url).get("/explore"), start().post("/sources/endpoint", data={"url": url})):
        assert "Bad" in Html.of(reply).alert and KEY not in reply.text


def test_endpoints_that_differ_only_in_their_keys_stay_apart(start, endpoint, requests_mock):
    client = start(f"{URL}?key=first", f"{URL}?key=second")
    third = client.post("/sources/endpoint", data={"url": f"{URL}?key=third"}).location
    links = [a.attributes["href"] for a in Html.of(client.get("/")).main.all("a")]
    for link, key in zip([*links[:2], third], ["first", "second", "third"], strict=True):
        assert client.get(link).status_code == 200 and key not in link
        assert requests_mock.last_request.qs["key"] == [key]


def test_a_link_without_its_key_asks_for_the_whole_address(start, endpoint):
    link, fresh = walk(start(f"{URL}?key={KEY}"), *STEPS)["page"], start()
    asking = Html.of(fresh.get(link))
    form = {field.attributes["name"]: field.attributes["value"] for field in asking.all("input")}
    assert asking.all("input", name="url", type="text")
    assert "Type the part" in Html.of(fresh.post("/sources/endpoint", data=form)).alert
    form["url"] = f"{URL}?key={KEY}"
    agreed = fresh.post("/sources/endpoint", data=form, follow_redirects=True)
    assert "Frost" in Html.of(agreed).texts("td")
