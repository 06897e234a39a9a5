"""The suggestions of the boxes that take a name, and the choice among homonyms."""

import pytest
from rdflib import SKOS

from tests.web.reading import Html, ex, get

TOWNS = f"""
    :paris a :City ; rdfs:label "Paris" ; <{SKOS.altLabel}> "Lutetia" ; :mayor :ann ; :size 2 .
    :hero a :Person ; rdfs:label "Paris" ; :knows :ann . :ann a :Person ; rdfs:label "Ann" .
    :parish a :City ; rdfs:label "Parish Town" ; <urn:other:size> 3 .
    :mayor rdfs:label "head of town" . :City rdfs:subClassOf :Parcel ."""


def names(client, find, **parameters):
    return [name["term"] for name in get(client, "/api/names", find=find, **parameters)["names"]]


def test_entities_are_ranked_and_homonyms_told_apart(graph):
    client = graph(TOWNS)
    reply = get(client, "/api/names", find="paris", limit=2)
    hints = {name["term"]: name["hint"] for name in reply["names"]}
    assert hints == {ex("paris"): "city", ex("hero"): "person"} and reply["more"]
    assert names(client, "lutetia") == names(client, "Lutetai") == [ex("paris")]
    assert names(client, "") == names(client, "zzz") == []


def test_a_box_suggests_only_what_it_takes(graph):
    client = graph(TOWNS)
    for typed in ("head", "mayor", "haed of town", ":mayor"):
        assert names(client, typed, kind="property") == [ex("mayor")]
    assert names(client, "paris", kind="property") == []
    assert names(client, "par", kind="member") == [ex("Parcel")]
    sizes = get(client, "/api/names", find="size", kind="property")["names"]
    assert len({name["hint"] for name in sizes}) == 2
    for property in names(client, "", kind="property"):
        get(client, "/api/missing", term=":ann", property=property)
    assert client.get("/api/names?kind=thing").status_code == 400


@pytest.mark.parametrize(
    ("address", "choice"),
    [
        ("/compare?term=Ann&term=Paris", "Paris (city)"),
        ("/missing?term=Ann&property=size", "size (:size)"),
    ],
)
def test_without_script_a_homonym_is_chosen_by_a_link(graph, address, choice):
    client = graph(TOWNS)
    reply = client.get(address)
    assert reply.status_code == 400 and "Choose one" in Html.of(reply).alert
    assert client.get(Html.of(reply).link(choice)).status_code == 200
    assert "Give the IRI of one" in client.get(f"/api{address}").json["error"]
