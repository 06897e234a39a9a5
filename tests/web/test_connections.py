"""The page of connections and its JSON twin."""

from contextlib import closing

import pytest

from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import SparqlOnly
from tests.web.reading import Html, ex, get

ENDS = ["Frost", "Ember"]


def opened(client, address="/connect", **parameters):
    reply = client.get(address, query_string=parameters or None)
    assert reply.status_code == 200, reply.text
    return Html.of(reply)


def claims(page):
    return page.texts("span", **{"class": "text claim"})


def test_each_kind_opens_as_a_question_with_as_many_rows_as_it_has_paths(client):
    found = get(client, "/api/connect", term=ENDS)
    assert (found["shortest"], found["complete"]) == (3, True)
    for kind in found["connections"]:
        assert len(get(client, q=kind["q"])["rows"]) == kind["count"]
    page = opened(client, term=ENDS)
    assert sorted(claims(page)) == sorted(kind["text"] for kind in found["connections"])
    assert any("more kinds through the same things" in text for text in page.texts("summary"))


def test_an_end_can_be_freed(graph):
    client = graph(":ann :likes :tea . :bob :sells :tea . :cy :sells :tea . :di :likes :tea .")
    page = opened(client, term=[":ann", ":bob"])
    for kept, other in (("ann", "cy"), ("bob", "di")):
        address = page.link(f"What else is connected to {kept} in this way?")
        assert f"{other}>" in str(get(client, address.replace("/explore", "/api/place"))["rows"])


def test_what_is_left_out_can_be_taken_back_in(client):
    whole = opened(client, term=ENDS)
    fewer = opened(client, whole.link("Leave out capital"))
    assert claims(fewer) and not any("capital" in text for text in claims(fewer))
    none = opened(client, fewer.link("Leave out Northland"))
    assert "No connection of up to 4 links was found." in none.texts("p")
    assert claims(opened(client, none.link("without Northland ×"))) == claims(fewer)


def test_longer_paths_are_offered_up_to_six_links(client):
    page = opened(client, term=ENDS, longest=2)
    assert not claims(page) and claims(opened(client, page.link("Longer paths: up to 3 links")))
    assert not any("Longer" in text for text in opened(client, term=ENDS, longest=6).texts("a"))


def test_a_long_list_goes_on(graph):
    client = graph("".join(f":a :p{n} :m{n} . :m{n} :q :b ." for n in range(25)))
    page = opened(client, term=[":a", ":b"])
    assert len(claims(page)) == 20
    assert "The picture is cut" in page.texts("span", **{"class": "partial"})[0]
    assert len(claims(opened(client, page.link("Show more")))) == 25
    assert not get(client, "/api/connect", term=[":a", ":b"], limit=3)["complete"]


def test_compare_fetches_the_first_few(client):
    page = opened(client, "/compare", term=ENDS)
    [part] = page.all("p", **{"hx-select": "#connections"})
    assert 1 <= len(claims(opened(client, part.attributes["hx-get"]))) <= 3
    assert claims(opened(client, page.link("All connections, with a picture")))


@pytest.mark.parametrize("route", ["/connect", "/api/connect"])
@pytest.mark.parametrize(
    "parameters",
    [
        {"term": "Frost"},
        {"term": ["Frost", ex("frost")]},
        {"term": ["Frost", "Nowhere at all"]},
        {"term": ENDS, "longest": 0},
        {"term": ENDS, "longest": 7},
        {"term": ENDS, "limit": "x"},
        {"term": ENDS, "without": "no such name"},
        {"term": ENDS, "without": [ex(n) for n in range(51)]},
    ],
)
def test_a_bad_request_is_refused(client, route, parameters):
    assert client.get(route, query_string=parameters).status_code == 400


def test_on_an_endpoint_the_page_says_that_hubs_may_hide_some_connections(tmp_path):
    (path := tmp_path / "hubs.nt").write_text(
        "".join(f"<urn:e{n}> <urn:in> <urn:hub{n % 2}> .\n" for n in range(3_000)), "utf-8"
    )
    notice = "The search was bounded, so it may have missed some connections."
    with closing(Catalog([SparqlOnly(*open_sources([path]))])) as catalog:
        client = create_app(catalog).test_client()
        assert notice in opened(client, term=["<urn:e0>", "<urn:e1>"]).texts("p")
        near = opened(client, term=["<urn:e0>", "<urn:e2>"], longest=2)
    assert len(claims(near)) == 1
    assert notice not in near.texts("p")
