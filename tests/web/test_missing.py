"""Likely missing facts on the web, and their download."""

import random
from contextlib import closing

import pyoxigraph
import pytest

from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.completion import WITHOUT_KATE
from tests.web.reading import Html, ex, get

KATE = f"{ex('Charlotte')} {ex('parent')} {ex('Kate')}"
ODD = rf'{ex("Kate")} {ex("motto")} "a }} \\u0022 \" ; DROP ALL\n"@en'


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    path = tmp_path_factory.mktemp("family") / "family.ttl"
    path.write_text(WITHOUT_KATE + ':Kate rdfs:label "<b>Kate</b>" .')
    with closing(Catalog(open_sources([path]))) as catalog:
        yield create_app(catalog).test_client()


def test_the_entity_s_page_leads_to_the_fact_its_rule_and_its_examples(family):
    entity = Html.of(family.get("/entity?term=Charlotte"))
    page = Html.of(family.get(entity.link("Looking for facts that it lacks…")))
    assert [box.attributes["value"] for box in page.all("input", name="fact")] == [KATE]
    assert "has as parent <b>Kate</b>" in page.texts("a") and not page.all("b")
    assert page.texts("summary")[-1] == "Other rules"
    examples = page.link("True in 8 of 9 cases").replace("/explore", "/api/place")
    assert get(family, examples)["total"] == 8


def test_the_twin_takes_a_property_a_direction_and_a_method(family):
    [both] = get(family, "/api/missing", term="Charlotte")["predictions"]
    assert (both["term"], both["inverse"], both["support"]) == (ex("Kate"), False, 8)
    assert not get(family, "/api/missing", term="Charlotte", inverse=1)["predictions"]
    asked = {"term": ":Kate", "property": "parent", "inverse": 1, "top": 1, "method": "paper"}
    [head] = get(family, "/api/missing", **asked)["predictions"]
    assert (head["term"], head["inverse"]) == (ex("Charlotte"), True)


def test_given_facts_come_as_turtle_or_as_an_update_and_change_nothing(family):
    expected = set(pyoxigraph.parse(f"{KATE} .\n{ODD} .", pyoxigraph.RdfFormat.N_TRIPLES))
    turtle, update = (
        family.get("/missing/download", query_string={"fact": [KATE, ODD], "format": format})
        for format in ("ttl", "ru")
    )
    store = pyoxigraph.Store()
    store.update(update.text)
    assert set(store) == set(pyoxigraph.parse(turtle.text, pyoxigraph.RdfFormat.TURTLE)) == expected
    assert update.mimetype == "application/sparql-update"
    assert get(family, "/api/missing", term="Charlotte")["predictions"]


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("/missing/download", "Give at least one fact"),
        ("/missing/download?fact=<urn:a> <urn:b>", "is no fact"),
        (
            "/missing/download?fact=<urn:a> <urn:b> <urn:c> } ; DROP ALL ; INSERT DATA { <urn:d>",
            "is no fact",
        ),
        ('/missing/download?fact="a" <urn:b> <urn:c>', "is no fact"),
        ("/api/missing?term=Charlotte&method=best", "method must be"),
        ("/api/missing?term=Nobody", "Nobody"),
    ],
)
def test_a_bad_request_is_refused(family, address, cause):
    reply = family.get(address)
    assert cause in (reply.json["error"] if reply.is_json else Html.of(reply).alert)
    assert reply.status_code == 400


def test_a_gap_is_named_though_no_value_can_be_guessed(start, tmp_path):
    songs = "".join(f"<urn:s{n}> a <urn:Song> ; <urn:length> {n} ." for n in range(19))
    (tmp_path / "a.ttl").write_text(f"{songs} <urn:x> a <urn:Song> . <urn:y> a <urn:Song> .")
    client = start(tmp_path / "a.ttl")
    assert get(client, "/api/missing", term="<urn:x>")["notices"] == [
        "It has no value for “length”, unlike 95 in 100 things of its kind."
    ]
    assert get(client, "/api/missing", term="<urn:s1>")["notices"] == []


def test_guesses_that_are_cut_say_so_and_go_on(family):
    asked = "missing?term=Charlotte&property=parent&top="
    every = get(family, f"/api/{asked}0")
    assert (every["more"], get(family, f"/api/{asked}1")["more"]) == (False, True)
    longer = Html.of(family.get(Html.of(family.get(f"/{asked}1")).link("Show more")))
    assert len(longer.all("input", name="fact")) == min(3, len(every["predictions"])) > 1
    assert "Show more" not in Html.of(family.get(f"/{asked}0")).texts("a")


def test_gaps_beyond_the_first_five_are_named_together(graph):
    facts = "".join(f"; :p{n} [] " for n in range(7))
    client = graph("".join(f":s{n} a :Choir {facts} ." for n in range(30)) + ":x a :Choir .")
    notices = get(client, "/api/missing", term=":x", inverse=0)["notices"]
    assert notices[5:] == ["It also lacks “p5” and “p6”."]


def test_a_property_with_more_likely_values_than_are_listed_is_named(graph, monkeypatch):
    # Six values share the confidence, in a graph that leaves little out.
    monkeypatch.setattr("acn.completion.guessing._LEAST_CONFIDENCE", 0.001)
    rng = random.Random(1)
    pairs = enumerate(rng.sample(range(80), 2) for _ in range(300))
    facts = [
        f":p{a} :friend :p{b} . " + f":p{b} :friend :p{a} ." * (n % 9 > 0) for n, (a, b) in pairs
    ]
    facts += [f":p{n} a :Person ." for n in range(80)] + [f":p{n} :friend :x ." for n in range(7)]
    client = graph("\n".join(facts) + " :x a :Person ; :friend :p0 .")
    missing = get(client, "/api/missing", term=":x", inverse=0)
    assert [one["property"] for one in missing["predictions"]] == [ex("friend")] * 5
    assert missing["notices"][0].startswith("More values are likely for “friend”.")


def test_a_list_of_rules_that_is_cut_says_so(family):
    cut = "Only the best rules are shown."
    rules = get(family, "/api/missing", term="Charlotte", reasons=10)["predictions"][0]["rules"]
    assert len(rules) > 2
    assert cut in Html.of(family.get("/missing?term=Charlotte&reasons=2")).texts("p")


def test_an_entity_s_page_names_each_gap_once(graph):
    songs = [f":s{n} a :Song ; :length {n} {'; :year 1999' * (n > 17)} ." for n in range(100)]
    client = graph("".join(songs) + ":x a :Song .")
    [exception] = get(client, "/api/check", term=":x")["problems"]
    assert exception["text"] == "1 of 101 songs has no length."
    alone = client.get("/missing?term=:x").text
    assert "no value for “length”" in alone and "no value for “year”" in alone
    embedded = client.get("/missing?term=:x", headers={"HX-Target": "missing"}).text
    assert "no value for “length”" not in embedded and "no value for “year”" in embedded
