"""A bad request gets its status and a message: as JSON under /api, and elsewhere as a page."""

import io

import pytest

from acn.navigation.explorer import Explorer
from tests.web.reading import LANDS, Html, ex, walk

BAD = [
    ({"q": "nonsense"}, 400, "damaged"),
    ({"q": "1.AAAA"}, 400, "damaged"),
    ({"q": "1.é\x00"}, 400, "damaged"),
    ({"q": "9.AAAA"}, 400, "Upgrade"),
    ({"limit": "10001"}, 400, "10,000"),
    ({"limit": "-1"}, 400, "limit"),
    ({"limit": "²"}, 400, "limit"),
    ({"offset": "1e3"}, 400, "offset"),
    ({"sort": "size"}, 400, "count or name"),
    ({"lang": "e'n"}, 400, "language"),
    ({"source": "atlantis"}, 400, "lands"),
    ({"source": "ftp://endpoint.test/"}, 400, "URL"),
    ({"source": "a\x00-0123456789"}, 400, "No source"),
    ({"source": "a" * 300 + "-0123456789"}, 400, "No source"),
    ({"find": "x" * 2_001}, 413, "2,000"),
    ({"q": "1." + "A" * 300_000}, 414, "longer"),
]


@pytest.mark.parametrize(("parameters", "status", "words"), BAD, ids=range(len(BAD)))
def test_a_bad_parameter_is_explained(client, parameters, status, words):
    twin, page = (client.get(path, query_string=parameters) for path in ("/api/place", "/explore"))
    assert (twin.status_code, page.status_code) == (status, status)
    assert list(twin.json) == ["error"]
    assert words in twin.json["error"]
    assert Html.of(page).alert == twin.json["error"]


@pytest.mark.parametrize(
    "typed", ['"', "\\", "} #", "(", "\x00", "<", "> 1e99", "..", "9" * 400, "<a b>", "_:b", "😀"]
)
def test_whatever_is_typed_is_searched_for(client, typed):
    place = walk(client, ("class", ex("City")))
    reply = client.get("/api/place", query_string={"q": place["q"], "find": typed})
    assert reply.status_code == 200
    assert reply.json["rows"] == place["rows"]


@pytest.mark.parametrize(
    ("term", "words"), [("Newport", ex("port2")), ("Nortland", "Northland"), ("", "empty")]
)
def test_an_unclear_entity_gets_candidates(client, term, words):
    reply = client.get("/api/entity", query_string={"term": term})
    assert reply.status_code == 400
    assert words in reply.json["error"]


@pytest.mark.parametrize("choice", ["term=Frost", "term=<a b>", f"column=7&term={ex('frost')}"])
def test_a_bad_choice_keeps_the_question(client, choice):
    q = walk(client, ("class", ex("City")))["q"]
    reply = client.get(f"/explore/choose?q={q}&{choice}")
    assert reply.status_code == 400
    assert "give me every city" in Html.of(reply).texts("p")


def test_an_unknown_route_or_method_is_an_error_of_the_same_form(client):
    assert (client.get("/api/nothing").status_code, client.get("/nothing").status_code) == (
        404,
    ) * 2
    assert client.get("/api/nothing").json["error"] == Html.of(client.get("/nothing")).alert
    posted = client.post("/api/place")
    assert (posted.status_code, list(posted.json)) == (405, ["error"])
    assert "GET" in posted.allow


def test_a_fault_of_ours_shows_no_internals(start, monkeypatch):
    client = start(LANDS)
    monkeypatch.setattr(Explorer, "visit", lambda *_: {}["internal detail"])
    reply = client.get("/api/place")
    assert (reply.status_code, list(reply.json)) == (500, ["error"])
    assert "internal detail" not in reply.text + client.get("/explore").text


@pytest.mark.parametrize("language", ["fr", "es", "nl"])
@pytest.mark.parametrize("parameters", [bad[0] for bad in BAD if "lang" not in bad[0]])
def test_an_error_is_translated_on_a_page_and_not_in_json(client, parameters, language):
    english = client.get("/api/place", query_string=parameters).json["error"]
    parameters = parameters | {"lang": language}
    assert client.get("/api/place", query_string=parameters).json["error"] == english
    page = client.get("/explore", query_string=parameters)
    assert english[:20] not in Html.of(page).alert


def test_an_error_in_sparql_is_translated_down_to_its_cause(client):
    page = client.get("/sparql", query_string={"sparql": "SELECT * { ?a ?b <b> }", "lang": "nl"})
    assert Html.of(page).alert == (
        "De query is geen geldige SPARQL (regel 1, kolom 18): 'b' is geen absolute IRI; "
        "schrijf hem voluit of voeg een BASE toe."
    )


def test_the_fault_of_a_file_is_introduced_in_the_language_of_the_page(client):
    file = (io.BytesIO(b"<urn:a> <urn:b> <img src=x> ."), "bad.ttl")
    page = client.post("/sources/file?lang=es", data={"file": file})
    assert Html.of(page).alert.startswith(
        "Esto no se puede usar. El motivo está en inglés: bad.ttl"
    )
    assert '<span lang="en">bad.ttl' in page.text
    assert "<img src=x>" not in page.text
