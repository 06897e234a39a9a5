"""Similar entities, comparisons and almost matches, as pages and as JSON."""

import pytest
import requests

from tests.web.reading import LANDS, Html, ex, get, walk

BIG = "SELECT ?city { ?city a :City ; :population ?n FILTER(?n > 2600000) }"


def opened(client, address, **parameters):
    reply = client.get(address, query_string=parameters or None)
    assert reply.status_code == 200, reply.text
    return Html.of(reply)


def test_each_concept_opens_as_a_place_with_its_distance_as_total(client):
    found = get(client, "/api/similar", term="Southland", top=0, depth=2)
    assert found["complete"] and found["concepts"][0]["members"] == [[ex("east")]]
    assert found["labels"][ex("east")] == "Eastland"
    for concept in found["concepts"]:
        assert get(client, q=concept["q"])["total"] == concept["distance"]
        assert all(
            found["concepts"][i]["distance"] > concept["distance"] for i in concept["within"]
        )


def test_a_tuple_and_the_options_reach_the_engine(client):
    found = get(client, "/api/similar", term=["Frost", "Northland"], fix="2=Southland")
    assert found["concepts"][0]["members"] == [[ex("ember"), ex("south")]]
    found = get(client, "/api/similar", term="Frost", kin="only", ignore="population", top=0)
    assert sum(concept["size"] for concept in found["concepts"]) == 4
    assert "population" not in str(found["concepts"])
    page = opened(client, "/similar", term=["Frost", "Northland"])
    assert page.texts("h2") == ["Similar to Frost and Northland"]


def test_the_pane_is_whole_without_script_and_its_reason_is_a_question(client):
    q = walk(client, ("class", ex("Country")))["q"]
    page = opened(client, "/explore", q=q, similar=ex("south"))
    assert page.texts("h3")[0] == "1 Eastland"
    reason = opened(client, page.link("Open the reason: 2 answers"))
    assert reason.texts("h1") == ["give me every country that has as neighbor Northland"]
    ignoring = opened(client, page.all("a", **{"class": "ignore"})[0].attributes["href"])
    assert "Ignoring neighbor" in ignoring.texts("p")
    assert not [text for text in ignoring.texts("a", **{"class": "text"}) if "neighbor" in text]


def test_an_unfinished_search_says_so_and_goes_on_where_it_stopped(start):
    client = start(LANDS)
    page = opened(client, "/entity", term="Frost", seconds="0")
    assert "Still searching" in page.texts("p", role="status")[-1]
    longer = page.link("Search longer").replace("seconds=0.15", "seconds=9")
    assert "Still searching" not in str(opened(client, longer).texts("p"))


def test_a_failing_pane_leaves_its_page_whole(client):
    page = opened(
        client, "/explore", q=walk(client, ("class", ex("City")))["q"], similar="Atlantis"
    )
    assert page.texts("h2", id="total") == ["5 answers"]
    assert "No entity is called" in page.texts("aside")[0]


def test_a_comparison_tells_what_is_shared_from_what_differs(client):
    twin = get(client, "/api/compare", term=["Southland", "Eastland"])
    facts = {(fact["property"], fact["inverse"]): fact for fact in twin["facts"]}
    assert facts[ex("neighbor"), False]["shared"] == {"count": 1, "values": [ex("north")]}
    capital = facts[ex("capital"), False]
    assert [capital[side]["values"] for side in ("left", "shared", "right")] == [
        [ex("ember")],
        [],
        [ex("dawn")],
    ]
    assert (twin["distance"], twin["exact"]) == (2, True)
    page = opened(client, "/compare", term=["Southland", "Eastland"])
    assert "capital Ember Dawn" in [
        " ".join(row.text.replace("Dawn", " Dawn").split()) for row in page.all("tr")
    ]


def test_an_imported_query_keeps_its_names_and_an_empty_one_shows_its_near_misses(client):
    place = get(client, sparql=BIG)
    assert (place["columns"], place["total"]) == (["city"], 0)
    page = opened(client, place["page"])
    assert page.texts("h3")[0] == "Frost"
    almost = opened(client, page.link("See what almost matches"))
    assert "Nothing answers the question exactly." in almost.texts("p")
    relaxed = opened(client, almost.link("Open the relaxed question: 1 answer"))
    assert relaxed.texts("h2", id="total") == ["1 answer"]


def test_the_twin_of_relax_takes_a_permalink_or_sparql_and_a_bound(client):
    by_text = get(client, "/api/relax", sparql=BIG, top=0, steps=1)
    by_link = get(client, "/api/relax", q=get(client, sparql=BIG)["q"], top=0, steps=1)
    assert by_text["concepts"] == by_link["concepts"]
    assert {len(concept["dropped"]) for concept in by_text["concepts"]} == {1}
    assert sum(concept["size"] for concept in by_text["concepts"]) == 5


def test_a_typed_bound_that_nothing_meets_leads_to_what_almost_does(client):
    q = walk(client, ("class", ex("City")), ("property", ex("population")))["q"]
    page = opened(client, "/explore", q=q, find="> 2600000")
    almost = opened(client, page.link("See what almost matches"))
    assert almost.texts("h3")[0] == "Frost / 2,500,000"


def test_a_pasted_query_that_cannot_be_read_stays_beside_its_error(client):
    text = "SELECT ?a { ?a </textarea><b> }"
    reply = client.get("/relax", query_string={"sparql": text})
    page = Html.of(reply)
    assert (reply.status_code, page.texts("textarea")) == (400, [text])
    assert "'/textarea' is no absolute IRI" in page.alert


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("/api/similar", "Give term"),
        ("/api/similar?term=Newport", "names 2 entities"),
        ("/api/similar?term=Frost&depth=deep", "depth must be"),
        ("/api/similar?term=Frost&seconds=nan", "seconds must be"),
        ("/api/similar?term=Frost&kin=some", "kin must be"),
        ("/api/similar?term=Frost&fix=Dawn", "fix must be"),
        ("/api/similar?term=_:absent", "neither a subject"),
        ("/api/compare?term=Frost", "two different"),
        ("/api/relax", "nothing to relax"),
        ("/api/relax?sparql=ASK {}", "ASK cannot"),
        ("/api/place?q=x&sparql=y", "not both"),
    ],
)
def test_a_bad_request_is_a_400_that_names_its_cause(client, address, message):
    reply = client.get(address)
    assert reply.status_code == 400 and message in reply.json["error"]


def test_an_endpoint_that_fails_is_a_502(start, requests_mock):
    url = "https://endpoint.test/sparql"
    requests_mock.register_uri("GET", url, exc=requests.ConnectionError)
    requests_mock.register_uri("POST", url, exc=requests.ConnectionError)
    reply = start(url).get("/api/similar?term=urn:a")
    assert reply.status_code == 502 and "cannot be reached" in reply.json["error"]
