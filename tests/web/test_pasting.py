"""Pasted SPARQL, as a sentence and as text, on files, on a real endpoint and on mocks."""

import csv
import io
import json
import random
from contextlib import closing
from urllib.parse import unquote_plus

import pytest
import rdflib
from rdflib.compare import isomorphic

from acn.opening import open_sources
from acn.query.permalink import encode
from acn.sparql.importing import read_sparql
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import EX, HEADER
from tests.support.servers import oxigraph_server
from tests.web.reading import LANDS, SIGHTS, Html, ex, get

PREFIX = "PREFIX : <http://example.org/>\n"
REPEATS = PREFIX + "SELECT ?style ?none { ?t :style ?style } ORDER BY DESC(?style) LIMIT 3"
GRAPH = PREFIX + "CONSTRUCT { ?t :seen [ :by ?n ] ; a :Seen } { ?t :visit/:people ?n }"
URL = "https://endpoint.test/sparql"


@pytest.fixture(scope="module")
def sights():
    with closing(Catalog(open_sources([SIGHTS]), personal=False)) as catalog:
        yield create_app(catalog).test_client()


@pytest.fixture(scope="module")
def url():
    with oxigraph_server(SIGHTS) as url:
        yield url


@pytest.fixture(scope="module")
def remote(url):
    with closing(Catalog(open_sources([url]))) as catalog:
        yield create_app(catalog).test_client()


@pytest.fixture(params=["sights", "remote"])
def either(request):
    return request.getfixturevalue(request.param)


def run(client, text, **parameters):
    return get(client, "/api/sparql", sparql=text, run=1, **parameters)


def shown(client, text, status=200, **parameters):
    reply = client.get("/sparql", query_string={"sparql": text, "run": 1, **parameters})
    assert reply.status_code == status, reply.text
    return Html.of(reply)


def paste(client, text, action="open"):
    return client.post("/sparql", data={"sparql": text, "action": action}, follow_redirects=True)


def download(client, text, format):
    return client.get("/sparql/download", query_string={"sparql": text, "format": format})


def figure(client, text, view, **parameters):
    [data] = shown(client, PREFIX + text, view=view, **parameters).all("data")
    return json.loads(data.attributes["value"])["marks"]


def test_a_query_that_a_tree_can_hold_opens_in_the_explorer(sights):
    reply = paste(sights, "SELECT DISTINCT ?t { ?t a :Tower }")
    assert reply.request.path == "/explore"
    assert Html.of(reply).texts("h2", id="total") == ["4 answers"]
    twin = get(sights, "/api/sparql", sparql="SELECT DISTINCT ?t { ?t a :Tower }")
    assert twin["refusal"] is None and get(sights, twin["href"])["total"] == 4


def test_another_is_refused_by_name_and_offered_as_text(sights):
    page = Html.of(paste(sights, GRAPH))
    assert "CONSTRUCT" in page.alert and page.all("textarea")[0].text == "\n" + GRAPH
    assert page.texts("button", **{"class": "primary"}) == ["Run as text"]
    assert Html.of(paste(sights, GRAPH, "run")).texts("h2", id="total") == ["10 answers"]
    failure = sights.get("/explore", query_string={"sparql": GRAPH})
    assert failure.status_code == 400
    assert "10 answers" in sights.get(Html.of(failure).link("Run as text")).text
    twin = get(sights, "/api/sparql", sparql=GRAPH)
    assert "CONSTRUCT" in twin["refusal"] and get(sights, twin["href"])["total"] == 10


def test_almost_matches_are_one_button_away(client):
    reply = paste(client, "#" * 2_000 + "\nSELECT * { ?x :capital [ :population 5 ] }", "relax")
    assert (reply.request.path, reply.status_code) == ("/relax", 200)
    assert "Northland" in reply.text


def test_rows_keep_their_order_duplicates_and_unbound_columns(either):
    found = run(either, REPEATS)
    assert found["columns"] == ["style", "none"]
    assert found["rows"] == [[ex("round"), None], [ex("plain"), None], [ex("plain"), None]]
    assert (found["total"], found["exact"]) == (3, True)
    assert run(either, REPEATS, offset=1, limit=1)["rows"] == [[ex("plain"), None]]
    table = list(csv.reader(io.StringIO(download(either, REPEATS, "csv").text)))
    assert table == [["style", "none"], *([row[0][1:-1], ""] for row in found["rows"])]
    for format in ("tsv", "json"):
        parsed = rdflib.query.Result.parse(
            io.BytesIO(download(either, REPEATS, format).data), format
        )
        assert [row.style.n3() for row in parsed] == [row[0] for row in found["rows"]]


def test_a_star_follows_the_text_and_names_that_spell_service_stay(either):
    found = run(either, PREFIX + "SELECT * { ?z :height ?service BIND('SERVICE' AS ?a) }")
    assert found["columns"] == ["z", "service", "a"]
    assert found["labels"][ex("ash")] == "Ash" and found["rows"][0][2] == '"SERVICE"'


@pytest.mark.parametrize(("height", "holds"), [(12, True), (13, False)])
def test_ask_is_yes_or_no(either, height, holds):
    text = PREFIX + f"ASK {{ ?t :height {height} }}"
    assert run(either, text)["boolean"] is download(either, text, "json").json["boolean"] is holds
    assert shown(either, text).texts("h2", id="total") == ["Yes" if holds else "No"]


@pytest.mark.parametrize("text", [GRAPH, PREFIX + "DESCRIBE :elm"], ids=["construct", "describe"])
def test_triples_download_as_turtle(either, text):
    reply = download(either, text, "ttl")
    assert reply.mimetype == "text/turtle"
    expected = rdflib.Graph().parse(SIGHTS).query(text).graph
    assert isomorphic(rdflib.Graph().parse(data=reply.text, format="turtle"), expected)
    assert run(either, text)["total"] == len(expected) > 0
    assert download(either, text, "csv").status_code == 400


def test_the_query_downloads_complete(sights):
    text = download(sights, "SELECT ?t { ?t a :Tower } # mine", "rq").text
    assert text.endswith("# mine\n") and len(rdflib.Graph().parse(SIGHTS).query(text)) == 4


def test_cells_link_to_entities_and_refine_nothing(sights):
    page = shown(sights, "SELECT ?t ?v (BNODE() AS ?b) ('=1' AS ?f) { ?t :visit ?v }")
    links = [a.attributes["href"] for a in page.all("a")]
    assert sum("/entity?" in link for link in links) == 8
    assert not [link for link in links if "q=" in link.replace("sparql=", "")]
    assert "something, 2001, 10" in page.texts("a")
    assert all(sights.get(link).status_code == 200 for link in links if "/entity?" in link)
    assert "'=1" in download(sights, "SELECT ('=1' AS ?f) {}", "csv").text


def test_the_views_are_those_of_a_question(either):
    heights = "SELECT ?t ?h ?s { ?t :height ?h OPTIONAL { ?t :steps ?s } }"
    page = shown(either, PREFIX + heights)
    assert page.texts("nav", id="views") == ["Table Map Bars Scatter Images"]
    bars = figure(either, heights, "bar", focus="h")
    assert [bar["x"] for bar in bars] == [50, 35.5, 20, 12] and bars[0]["name"] == "Elm"
    assert [bar["x"] for bar in figure(either, heights + " ORDER BY ?s", "bar")] == [60, 110, 170]
    assert sum(bin["count"] for bin in figure(either, heights, "histogram", focus="s")) == 3
    for view in ("map", "scatter", "slides"):
        marks = figure(either, heights, view)
        assert len(marks) == 3 and not any(mark["href"] for mark in marks)
    visits = "SELECT ?t ?year ?n { ?t :visit [ :year ?year ; :people ?n ] } ORDER BY ?t"
    assert {mark["name"] for mark in figure(either, visits, "line")} == {"Ash", "Birch"}
    assert len(shown(either, PREFIX + visits, view="nested").all("td", rowspan="2")) == 2


def test_coordinates_are_known_by_their_property_or_their_name(sights):
    named = "SELECT * { VALUES (?name ?lat ?lon) { ('Here' 1 2) } }"
    linked = "SELECT ?style ?t ?y ?x { ?t :style ?style ; geo:lat ?y ; geo:long ?x ; :steps 110 }"
    sites = [mark for text in (named, linked) for mark in figure(sights, text, "map")]
    assert [(site["name"], site["parts"]) for site in sites[:1]] == [("Here", [[[1, 2]]])]
    assert sites[1]["parts"] == [[[52, -1.5]]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "SELECT * { ?s ?p ?o . ?a ?b ?c . ?d ?e ?f }",
        "SELECT * { ?s ?p ?o } ORDER BY ?s",
        "CONSTRUCT WHERE { ?s ?p ?o }",
    ],
)
@pytest.mark.parametrize("is_remote", [False, True])
def test_a_large_answer_is_cut_and_says_so(limited, url, is_remote, text):
    either = limited(url if is_remote else SIGHTS, text_local=7, text_remote=7, text_download=9)
    found = run(either, text)
    assert (found["total"], found["exact"]) == (7, False) and "row 7" in found["notices"][0]
    refused = download(either, text, "")
    assert refused.status_code == 413 and "after 9 rows" in Html.of(refused).alert
    assert run(either, "SELECT * { ?s ?p ?o } LIMIT 7")["exact"]


def test_a_text_stops_at_the_deadline_and_is_kept(start):
    text = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"?s{i} ?p{i} ?o{i} ." for i in range(9)) + " }"
    client = start(LANDS)
    client.get("/api/place")
    client.application.extensions["catalog"].explorer().timeout = 0.2
    page = shown(client, text, 504)
    assert "in time" in page.alert and page.all("textarea")[0].text.strip() == text


def test_a_mistake_is_placed_in_the_text_as_typed(sights):
    page = shown(sights, PREFIX + "SELECT ?t { # towers\n  ?t a :Tower\n  ?t :steps ?n }", 400)
    assert "line 4, column" in page.alert


@pytest.mark.slow
def test_a_query_too_long_for_an_address_survives_on_a_public_server(sights):
    rng = random.Random(0)
    values = " ".join(f'"é{rng.randrange(10**5)}"' for _ in range(20_000))
    text = f"SELECT ?x {{\n VALUES ?x {{ {values} }} }}"
    page = Html.of(paste(sights, text.replace("\n", "\r\n"), "run"))
    assert page.texts("h2", id="total") == ["20,000 answers"]
    assert Html.of(sights.get(page.link("Next"))).all("textarea")[0].text.strip() == text
    [link] = [a.attributes["href"] for a in page.all("a") if a.text.startswith("CSV")]
    assert len(sights.get(link).text.splitlines()) == 20_001
    assert sights.post("/api/sparql?run=1", data={"sparql": text}).json["total"] == 20_000
    noise = "ASK {} #" + rng.randbytes(200_000).hex()
    refused = paste(sights, noise)
    assert refused.status_code == 413 and noise in refused.text


@pytest.mark.parametrize("packed", ["", "1.", "1.AAAA", "1.é", "x.y", "2.AwA", "1.AwAA", "1.-w8A"])
def test_a_damaged_packed_text_is_an_error(sights, packed):
    for route in ("/sparql", "/explore", "/relax"):
        reply = sights.get(route, query_string={"packed": packed})
        assert reply.status_code == 400 and "link" in Html.of(reply).alert


@pytest.fixture
def mocked(start, requests_mock):
    for method in ("GET", "POST"):
        requests_mock.register_uri(method, URL, json={"results": {"bindings": []}})
    client = start(URL)
    get(client)
    requests_mock.reset_mock()
    return client


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (f"SELECT * {{ SERVICE <{URL}> {{ ?s ?p ?o }} }}", "SERVICE"),
        ("INSERT DATA { <x:a> <x:b> <x:c> }", "update"),
        ("ASK {} ; DROP ALL", "update"),
    ],
)
def test_no_route_sends_an_update_or_a_service(mocked, requests_mock, text, named):
    for route in ("/sparql", "/sparql/download", "/explore", "/relax", "/replay", "/download"):
        for parameters in ({}, {"run": 1}):
            reply = mocked.get(route, query_string={"sparql": text, **parameters})
            assert reply.status_code == 400
            assert "Run as text" not in Html.of(reply).texts("a")
    assert named in Html.of(paste(mocked, text)).alert
    assert named in mocked.post("/api/sparql?run=1", data={"sparql": text}).json["error"]
    assert not requests_mock.called


def test_an_endpoint_gets_labels_in_the_page_s_language_and_no_service(mocked, requests_mock):
    text = """SELECT ?xLabel { ?x wdt:P31 wd:Q5
        SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE]" } }"""
    for route, parameters in (("/api/sparql", {"run": 1}), ("/api/place", {})):
        requests_mock.reset_mock()
        mocked.get(route, query_string={"sparql": text, "lang": "nl", **parameters})
        sent = unquote_plus(" ".join(f"{r.url} {r.text}" for r in requests_mock.request_history))
        assert "entity/Q5" in sent and '= "nl"' in sent and "service" not in sent.lower()


def test_the_editor_s_library_is_allowed_on_its_page_alone_and_completes_from_the_source(sights):
    policies = [
        sights.get(path).headers["Content-Security-Policy"] for path in ("/sparql", "/explore")
    ]
    assert ["yasqe" in policy for policy in policies] == [True, False]
    vocabulary = get(sights, "/api/sparql/vocabulary")
    assert {"iri": EX + "Tower", "label": "tower"} in vocabulary["classes"]
    assert {"iri": EX + "height", "label": "height"} in vocabulary["properties"]
    assert vocabulary["prefixes"][""] == EX and vocabulary["type"].endswith("#type")


def test_the_quirks_of_other_endpoints_are_understood(mocked, requests_mock):
    one = {"__ASK_RETVAL": {"type": "typed-literal", "value": "1"}}
    requests_mock.get(URL, json={"results": {"bindings": [one]}})
    assert run(mocked, "ASK {}")["boolean"] is True
    head = {"vars": ["callret-0", "=evil()"]}
    row = {"callret-0": {"type": "literal", "value": "5"}}
    cut = {"X-SPARQL-MaxRows": "1"}
    requests_mock.get(URL, json={"head": head, "results": {"bindings": [row]}}, headers=cut)
    found = run(mocked, "SELECT COUNT(*) {}")
    assert (found["columns"], found["exact"]) == (["callret-0"], False)
    assert "source cut" in found["notices"][0]
    assert download(mocked, "SELECT COUNT(*) {}", "csv").status_code == 502
    for reply in ("<html>Sign in</html>", "<x:a> <x:b> " + "<<( <x:a> <x:b> " * 9_000):
        requests_mock.get(URL, text=reply)
        assert "not the Turtle" in shown(mocked, "DESCRIBE <x:a>", 502).alert
    assert requests_mock.last_request.headers["Accept"].startswith("text/turtle")


def test_the_page_and_the_json_link_to_the_values_that_were_left_out(start, tmp_path):
    dates = ':a :date "1990-01-01"^^xsd:date . :b :date "ca. 1830"^^xsd:date .'
    (path := tmp_path / "dates.ttl").write_text(HEADER + dates)
    client = start(path)
    q = encode(read_sparql("SELECT (MAX(?d) AS ?last) { ?w :date ?d }", {"": EX}))
    listed = Html.of(client.get(Html.of(client.get(f"/explore?q={q}")).link("See it")))
    [left_out] = client.get(f"/api/place?q={q}").json["left_out"]
    assert any("ca. 1830" in cell for cell in listed.texts("td"))
    assert left_out["count"] == client.get(left_out["href"]).json["total"] == 1


@pytest.mark.parametrize("format", ["csv", "json"])
def test_a_download_has_the_repeated_rows_of_a_pasted_query(start, tmp_path, format):
    (path := tmp_path / "lines.ttl").write_text(HEADER + ":a :n 555 . :b :n 555 . :c :n 2 .")
    q = encode(read_sparql("SELECT ?n { ?line :n ?n }", {"": EX}))
    assert start(path).get(f"/download?format={format}&q={q}").text.count("555") == 2


def test_a_text_whose_answer_an_invalid_date_won_says_so(start, tmp_path):
    dates = ':a :date "1990-01-01"^^xsd:date . :b :date "ca. 1830"^^xsd:date .'
    (path := tmp_path / "dates.ttl").write_text(HEADER + dates)
    client = start(path)
    [notice] = run(client, "SELECT (MAX(?d) AS ?last) { ?w :date ?d }")["notices"]
    assert notice.startswith("1 value here is not a valid number or date")
    assert not run(client, "SELECT ?d { ?w :date ?d }")["notices"]
