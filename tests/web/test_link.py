"""The page of link keys, its twin and its downloads."""

import threading
from contextlib import closing

import pytest

from acn.opening import open_sources
from navigator import link_jobs
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.linking import BASES, ntriples, people, triples
from tests.web.reading import LANDS, Html

BOTH = "left=lab&right=city"


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    folder, (left, right) = tmp_path_factory.mktemp("link"), people()
    left += triples(0, ("alone", "Researcher", {"lastName": "<script>x", "email": "nobody"}))
    right += [
        (triples(1, ("twin", "X", {}))[0][0], p, o) for s, p, o in right if s.value.endswith("/h0")
    ]
    for name, side in (("lab", left), ("city", right)):
        (folder / f"{name}.nt").write_text(ntriples(side))
    paths = (folder / "lab.nt", folder / "city.nt", LANDS)
    with closing(Catalog([open_sources([path])[0] for path in paths], personal=False)) as catalog:
        yield catalog


@pytest.fixture
def client(catalog):
    return create_app(catalog).test_client()


def finished(client, address=f"/api/link?{BOTH}"):
    while (reply := client.get(address)).status_code == 202:
        pass
    return reply.json


def page(client, more=""):
    finished(client)
    reply = client.get(f"/link?{BOTH}{more}")
    assert reply.status_code == 200
    return Html.of(reply)


def test_a_key_that_is_switched_off_takes_its_links_with_it(client):
    found = finished(client)
    assert found["links"] == 31 and page(client).texts("h2", id="total") == ["31 links"]
    phone = next(own["id"] for own in found["keys"] if "phone" in own["text"])
    some = page(client, f"&on=none&on={phone}")
    assert some.texts("h2", id="total") == ["15 links"]
    assert len(client.get(some.link("N-Triples")).text.splitlines()) == 15
    assert [own["conditions"] for own in client.get(some.link("JSON")).json["keys"]] == [
        own["conditions"] for own in found["keys"] if own["id"] == phone
    ]
    assert page(client, "&on=none").texts("h2", id="total") == ["0 links"]


def test_ambiguous_and_unlinked_things_are_listed(client):
    def named(shown):
        links = shown.all("a", **{"class": "name"})
        return [own.attributes["href"].rpartition("/")[2].removesuffix("%3E") for own in links]

    assert named(page(client, "&show=ambiguous")) == ["r0", "h0", "r0", "twin"]
    alone = page(client, "&show=left")
    assert named(alone) == ["alone"] and "<script>x" in alone.texts("td")
    assert len(page(client, "&start=999").all("table")) >= 2


def test_a_key_opens_as_a_question_and_as_sparql(client):
    shown = page(client)
    place = client.get(shown.link("Its values on the right").replace("/explore", "/api/place")).json
    assert len(place["rows"]) in (15, 16) and place["rows"][0][0].startswith(f"<{BASES[1]}")
    opened = next(a for a in shown.all("a") if "key=" in a.attributes["href"])
    assert (
        "SELECT DISTINCT ?left ?right"
        in Html.of(client.get(opened.attributes["href"])).texts("pre")[0]
    )


@pytest.mark.parametrize("language", ["fr", "es", "nl"])
def test_keys_are_worded_in_each_language(client, language):
    assert "are the same" not in " ".join(page(client, f"&lang={language}").texts("label"))


def test_nothing_matches_and_the_page_says_why(client):
    assert finished(client, "/api/link?left=lab&right=lands")["keys"] == []
    assert "shares a value" in client.get("/link?left=lab&right=lands").text


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("left=lab&right=lab", "two different sources"),
        ("left=lab&right=file:///x", "No source is called"),
        (f"{BOTH}&method=x", "method must be"),
        (f"{BOTH}&on=x", "No key is called 'x'"),
    ],
)
def test_a_bad_request_is_refused(client, query, cause):
    assert cause in finished(client, f"/api/link?{query}")["error"]


def test_a_long_search_shows_progress_and_is_cancelled(client, monkeypatch):
    go_on, whole_graph = threading.Event(), link_jobs.whole_graph
    client.application.extensions["link_jobs"] = link_jobs.Jobs(soft_timeout=0.01)
    monkeypatch.setattr(link_jobs, "whole_graph", lambda *own: go_on.wait(60) and whole_graph(*own))
    running = Html.of(client.get(f"/link?{BOTH}"))
    assert running.all("progress") and client.get(f"/api/link?{BOTH}").status_code == 202
    assert client.get("/api/link?left=city&right=lab").status_code == 202
    assert client.get("/api/link?left=city&right=lands").status_code == 503
    [form] = running.all("form", method="post")
    assert "cancelled" in client.post(form.attributes["action"], follow_redirects=True).text
    go_on.set()
    job = client.application.extensions["link_jobs"].get(("lab", "city", "default"))
    while job.is_running:
        job.linking()
    assert job.has_failed and "cancelled" in client.get(f"/link?{BOTH}&watch=1").text
    assert finished(client)["links"] == 31


def test_a_search_ends_only_once_all_who_asked_for_it_have_cancelled(client, monkeypatch):
    go_on, whole_graph = threading.Event(), link_jobs.whole_graph
    client.application.extensions["link_jobs"] = link_jobs.Jobs(soft_timeout=0.01)
    monkeypatch.setattr(link_jobs, "whole_graph", lambda *own: go_on.wait(60) and whole_graph(*own))
    other, stranger = (client.application.test_client() for _ in range(2))

    def runs_after_cancel(visitor):
        visitor.post(f"/link/cancel?{BOTH}")
        return visitor.get(f"/api/link?{BOTH}&watch=1").json["running"]

    for visitor in (client, client, other):
        assert visitor.get(f"/link?{BOTH}").status_code == 200
    stranger.post(f"/link/cancel?{BOTH}")
    assert [runs_after_cancel(visitor) for visitor in (other, other, client)] == [1, 1, 0]
    go_on.set()


def test_comparisons_that_are_left_out_are_counted_and_can_be_shown(client):
    def lines(html):
        return len(html.all("th", scope="row")) // 10

    cut = page(client, "&compared=1")
    every = Html.of(client.get(cut.link("Show more")))
    assert lines(cut) == 1 < lines(every)
    assert f"1 of {lines(every)} comparisons are shown. Show more" in cut.texts("p")
    assert "Show more" not in every.texts("a")
