"""Pictures: around an entity and of rows, on files and through SPARQL alone."""

import json
from contextlib import closing

import pytest

from acn.opening import open_sources
from acn.views.pictures.picture import MOST_NODES
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import SparqlOnly
from tests.web.reading import LANDS, Html, ex, get

HUB = "".join(f":n{n} :in :hub ." for n in range(40)) + ":hub :near :town . :town :near :sea ."


def facts(drawn):
    names = [node["count"] or node["label"] for node in drawn["nodes"]]
    return {(names[e["source"]], e["label"], names[e["target"]]) for e in drawn["edges"]}


def of_rows(client, sparql, **more):
    reply = client.get("/explore", query_string={"sparql": sparql, "view": "picture", **more})
    return json.loads(Html.of(reply).all("data")[0].attributes["value"])


def test_arrows_follow_the_triples_and_things_have_their_classes(client):
    drawn = get(client, "/api/picture", term="Eastland")
    assert facts(drawn) == {
        ("Eastland", "capital", "Dawn"),
        ("Dawn", "located in", "Eastland"),
        ("Eastland", "neighbor", "Northland"),
        ("Northland", "neighbor", "Eastland"),
    }
    colours = {node["label"]: drawn["legend"][node["colour"]] for node in drawn["nodes"]}
    assert colours == {"Eastland": "country", "Northland": "country", "Dawn": "city"}


def test_an_endpoint_gives_the_same_picture(client):
    asked = {"term": ex("east"), "expand": [ex("north"), ex("south")]}
    with closing(Catalog([SparqlOnly(*open_sources([LANDS]))])) as catalog:
        remote = get(create_app(catalog).test_client(), "/api/picture", **asked)
    assert facts(remote) == facts(get(client, "/api/picture", **asked))
    assert ("Southland", "capital", "Ember") in facts(remote)


def test_many_neighbors_are_one_node_that_opens_as_a_question(graph):
    client = graph(HUB)
    for drawn in get(client, "/api/picture", term=":hub"), of_rows(client, "SELECT * {?a :in ?b}"):
        assert (40, "in", "hub") in facts(drawn)
        [group] = [node for node in drawn["nodes"] if node["count"]]
        assert len(get(client, q=group["q"])["rows"]) == 40


def test_the_list_expands_and_collapses_without_script(graph):
    client = graph(HUB)

    def after(page, label):
        [link] = page.all("a", **{"aria-label": label})
        return Html.of(client.get(link.attributes["href"]))

    wider = after(Html.of(client.get("/picture?term=:hub")), "Expand: town")
    assert "near sea" in wider.texts("li")
    assert "near sea" not in after(after(wider, "Expand: sea"), "Collapse: town").texts("li")


def test_an_event_node_leads_on_to_its_things(graph):
    client = graph("".join(f":w{n} :made [a :Making; :by :p{n}; :year 190{n}] ." for n in range(9)))
    assert ("making", "by", "p1") in facts(get(client, "/api/picture", term=":w1"))


def test_the_nodes_are_bounded(graph):
    client = graph(
        "".join(f":n{n} :p{k} :n{20 * n + k} ." for n in range(20) for k in range(1, 21))
    )
    first = get(client, "/api/picture", term=":n0")
    drawn = get(client, "/api/picture", term=":n0", expand=[n["term"] for n in first["nodes"]])
    assert first["complete"] and not drawn["complete"] and len(drawn["nodes"]) == MOST_NODES


def test_a_row_draws_only_the_links_that_it_has(client):
    drawn = of_rows(client, "SELECT * { ?c a :Country OPTIONAL { ?c :capital ?k } }")
    pairs = [("Northland", "Frost"), ("Southland", "Ember"), ("Eastland", "Dawn")]
    assert facts(drawn) == {(country, "capital", city) for country, city in pairs}


@pytest.mark.parametrize(
    ("address", "is_allowed"),
    [
        ("/picture?term=Frost", True),
        ("/connect?term=Frost&term=Dawn", True),
        ("/entity?term=Frost", False),
    ],
)
def test_only_pages_with_a_picture_may_load_its_library(client, address, is_allowed):
    assert ("cytoscape" in client.get(address).headers["Content-Security-Policy"]) == is_allowed
