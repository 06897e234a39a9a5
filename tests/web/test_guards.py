"""Other sites can neither read a personal server nor make it act. No request uses a socket."""

import io

import pytest

from acn.query.permalink import encode
from acn.query.tree import Query
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.web.reading import LANDS, Html

PROXY_HEADERS = "Forwarded X-Forwarded-For X-Forwarded-Host Via X-Real-IP CF-Connecting-IP"


def upload(client, headers=None):
    file = (io.BytesIO(LANDS.read_bytes()), "lands.ttl")
    return client.post("/sources/file", data={"file": file}, headers=headers)


@pytest.mark.parametrize("host", ["localhost", "localhost:8000", "127.0.0.1:8000", "[::1]:8000"])
def test_a_personal_server_answers_to_loopback_names(client, host):
    assert client.get("/api/place", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["other.test", "localhost.other.test", "127.0.0.1.other.test", "notlocalhost", "[:]"]
)
def test_a_personal_server_answers_to_no_other_name(client, host):
    for address in ("/api/place", "/"):
        reply = client.get(address, headers={"Host": host})
        assert reply.status_code == 400
        assert "lands" not in reply.text.replace("Nederlands", "")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.test"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Origin": "http://["},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_a_form_from_another_site_does_nothing(start, state, requests_mock, headers):
    client = start()
    form = {"url": "https://endpoint.test/sparql"}
    assert client.post("/sources/endpoint", data=form, headers=headers).status_code == 403
    assert upload(client, headers).status_code == 403
    assert not requests_mock.called
    assert not state.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "sign",
    [
        *({"headers": {name: "127.0.0.1"}} for name in PROXY_HEADERS.split()),
        {"environ_overrides": {"REMOTE_ADDR": "192.0.2.1"}},
        {"environ_overrides": {"SERVER_PROTOCOL": "HTTP/1.0", "HTTP_CONNECTION": "close"}},
    ],
    ids=str,
)
def test_a_personal_server_refuses_forwarded_requests(start, state, sign):
    client, form = start(), {"name": "Mine", "q": encode(Query())}
    for reply in (client.get("/api/saved", **sign), client.post("/saved/add", data=form, **sign)):
        assert reply.status_code == 403 and "was forwarded" in reply.text
    assert not state.exists()
    assert start(personal=False).get("/", **sign).status_code == 200


def test_our_own_form_is_accepted(start):
    headers = {"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}
    assert upload(start(), headers).status_code == 303


def test_a_public_server_offers_only_what_it_was_started_with(start, requests_mock):
    private = upload(start()).location
    public, url = start(LANDS, personal=False), "https://endpoint.test/sparql"
    home = Html.of(public.get("/", headers={"Host": "data.test"}))
    assert home.main.texts("li") == ["lands 42 triples"]
    assert not home.all("form")
    assert upload(public).status_code == 403
    assert public.post("/sources/endpoint", data={"url": url}).status_code == 403
    for address in (private, f"/explore?source={url}", "/explore?source=demo"):
        assert public.get(address).status_code == 400
    assert not requests_mock.called


def test_the_policy_allows_only_our_scripts_and_the_pinned_htmx_of_the_chosen_host():
    reply = create_app(Catalog(), script_host="https://mirror.test/npm/").test_client().get("/")
    [script] = [s.attributes for s in Html.of(reply).all("script") if "//" in s.attributes["src"]]
    own, allowed = reply.content_security_policy.script_src.split()
    assert own == "'self'"
    assert allowed.startswith("https://mirror.test/npm/htmx.org@2.0.")
    assert script["src"].startswith(allowed)
    assert script["integrity"].startswith("sha384-")
