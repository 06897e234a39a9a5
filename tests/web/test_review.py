"""The review list, as a browser without script and as a program use it."""

import io
import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pyoxigraph as ox
import pytest
import rdflib
from click.testing import CliRunner
from werkzeug.datastructures import MultiDict

from navigator.cli import main
from navigator.review import lists
from tests.support.completion import WITHOUT_KATE
from tests.support.linking import ntriples, people
from tests.support.sentences import DEMO, needs_models
from tests.web.reading import LANDS, Html, ex, get
from tests.web.test_extract import ready

KATE = f"{ex('Charlotte')} {ex('parent')} {ex('Kate')}"


@pytest.fixture
def family(tmp_path):
    (path := tmp_path / "family.ttl").write_text(WITHOUT_KATE)
    return path


@pytest.fixture
def sides(start, tmp_path):
    """A client to which the two graphs were sent together, with the address that this led to."""
    names, client = ("lab.nt", "city.nt"), start(LANDS)
    files = [
        (io.BytesIO(ntriples(side).encode()), n) for side, n in zip(people(), names, strict=True)
    ]
    address = client.post("/sources/file", data={"file": files, "sides": 1}).location
    assert ready(client, address.replace("/link", "/api/link")).json["links"] == 30
    return client, address


def proposals(reply):
    """The address and the fields of each form of buttons."""
    forms = []
    for element in Html.of(reply).elements:
        if element.tag == "form":
            fields = MultiDict()
            if element.attributes.get("class") == "decide":
                forms.append((element.attributes["action"], fields))
        elif element.tag == "input" and "value" in element.attributes:
            fields.add(element.attributes["name"], element.attributes["value"])
    return forms


def press(client, proposal, verdict):
    address, fields = proposal
    data = MultiDict([*fields.items(multi=True), ("verdict", verdict)])
    reply = client.post(address, data=data, follow_redirects=True)
    assert reply.status_code == 200
    return reply


def decide(client, fact, verdict, **options):
    return client.post("/api/review", data={"fact": fact, "verdict": verdict}, **options)


def listed(client, address="/api/review"):
    return {one["fact"]: one["verdict"] for one in get(client, address)["decisions"]}


def guessed(client, **asked):
    return [one["term"] for one in get(client, "/api/missing", **asked)["predictions"]]


def test_a_rejected_guess_is_gone_from_both_ends_after_a_restart_until_it_is_undone(start, family):
    client, asked = start(family), {"term": "Charlotte", "property": "parent", "top": 2}
    before = guessed(client, **asked | {"top": 3})
    [guess] = proposals(client.get("/missing?term=Charlotte"))
    [undo] = proposals(page := press(client, guess, "rejected"))
    assert "No likely fact was found." in Html.of(page).texts("p")
    client = start(family)
    assert before[0] == ex("Kate") and guessed(client, **asked) == before[1:]
    assert ex("Charlotte") not in guessed(client, term="Kate", property="parent", inverse=1)
    done = CliRunner().invoke(main, ["predict", "Charlotte", "--data", str(family), "--json"])
    assert json.loads(done.stdout)["predictions"] == [] and "rejected" in done.stderr
    press(client, undo, "undo")
    assert guessed(client, term="Charlotte") == [ex("Kate")] and listed(client) == {}
    assert family.read_text() == WITHOUT_KATE


def test_a_batch_leaves_out_a_rejected_guess_for_its_own_entity_only(start, family, tmp_path):
    (batch := tmp_path / "batch.tsv").write_text("Charlotte\tparent\t?\nWilliam\tparent\t?\n")

    def answers():
        command = ["predict", "--batch", str(batch), "--data", str(family), "--top", "0"]
        lines = CliRunner().invoke(main, [*command, "--workers", "1"]).stdout.splitlines()
        return [[one["term"] for one in json.loads(line)["predictions"]] for line in lines]

    charlotte, william = answers()
    decide(start(family), KATE, "rejected")
    assert charlotte[0] == ex("Kate") and answers() == [charlotte[1:], william]


def test_guesses_stand_below_all_real_facts(graph):
    axiom = "<http://www.w3.org/2002/07/owl#annotatedSource>"
    text = graph(f":a :p :b . :c {axiom} :a .").get("/entity?term=:a").text
    assert text.index("How it is recorded") < text.index("Likely missing")


def test_downloads_hold_exactly_what_is_accepted_whatever_its_text(start):
    client, rng = start(LANDS), random.Random(1)
    pieces = ['"', "'", "\\", "\\u0022", "\\U00000022", "u0041", "\n", "\r", "\t", "\x01", "\u2028"]
    pieces += ["} ; DROP ALL ; #", '"""', "<script>", "😀", " ", "$x", "é"]
    expected = set()
    for number in range(40):
        text = "".join(rng.choices(pieces, k=4))
        kind = rng.choice([{}, {"language": "en-gb"}, {"datatype": ox.NamedNode("urn:odd")}])
        node = ox.NamedNode(f"http://example.org/{rng.choice(['a.', 'b(1)', 'é', '-'])}")
        triple = ox.Triple(node, ox.NamedNode(f"urn:p{number}"), ox.Literal(text, **kind))
        verdicts = rng.choices(["accepted", "accepted", "rejected", "undo"], k=2)
        assert all(decide(client, str(triple), one).status_code == 200 for one in verdicts)
        expected |= {triple} if verdicts[-1] == "accepted" else set()
    turtle, update = (client.get(f"/review/download?format={one}").text for one in ("ttl", "ru"))
    (store := ox.Store()).update(update)
    (updated := rdflib.Graph()).update(update)
    parsed = rdflib.Graph().parse(data=turtle, format="turtle")
    by_rdflib = (
        ox.parse(g.serialize(format="nt"), ox.RdfFormat.N_TRIPLES) for g in (updated, parsed)
    )
    for quads in (store, ox.parse(turtle, ox.RdfFormat.TURTLE), *by_rdflib):
        assert {quad.triple for quad in quads} == expected
    page = client.get("/review?verdict=accepted")
    assert len(proposals(page)) == len(expected) > 10 and not Html.of(page).main.all("script")


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"fact": "_:a <urn:b> <urn:c>"}, "is no fact"),
        ({"fact": "<urn:a> <urn:b> _:c"}, "is no fact"),
        ({"fact": "<urn:a> <urn:b> <urn:c> } ; DROP ALL ; INSERT DATA { <urn:d>"}, "is no fact"),
        ({"labels": "<urn:a> <urn:b>"}, "is no fact"),
        ({"fact": f'<urn:a> <urn:b> "{"x" * 50_000}"'}, "50,000 characters"),
        ({"verdict": "maybe"}, "verdict must be"),
        ({"kind": "rumour"}, "kind must be"),
    ],
)
def test_a_bad_decision_is_refused(start, form, cause):
    client = start(LANDS)
    reply = client.post("/api/review", data={"fact": KATE, "verdict": "accepted"} | form)
    assert cause in reply.json["error"] and listed(client) == {}


def test_a_guess_about_a_blank_node_has_no_buttons_and_says_why(start, family):
    family.write_text(WITHOUT_KATE.replace(":Charlotte", "_:c") + "_:c :motto 1 .")
    client = start(family)
    [[node, _]] = get(client, sparql="SELECT * { ?s :motto ?o }")["rows"]
    page = client.get("/missing", query_string={"term": node, "property": "parent"})
    assert "no identifier of its own" in page.text and proposals(page) == []


def test_a_rejected_pair_is_in_no_download_from_either_side(sides):
    client, address = sides
    left, right = (side.partition("=")[2] for side in address.partition("?")[2].split("&"))
    wrong, good = proposals(client.get(address))[:2]
    press(client, good, "accepted")
    assert Html.of(press(client, wrong, "rejected")).texts("h2", id="total") == ["29 links"]
    one, _, other = (term.strip("<>") for term in wrong[1]["fact"].split())
    for sources in (f"left={left}&right={right}", f"left={right}&right={left}"):
        assert ready(client, f"/api/link?{sources}").json["links"] == 29
        for format in ("nt", "csv", "rdf"):
            text = client.get(f"/link/download?{sources}&format={format}").text
            assert not any(f"{end}{mark}" in text for end in (one, other) for mark in '>",\r')
    assert good[0] in [action for action, _ in proposals(client.get(f"/link?{sources}"))]
    (store := ox.Store()).load("".join(map(ntriples, people())), ox.RdfFormat.N_TRIPLES)
    keys = get(client, address.replace("/link", "/api/link"))["keys"]
    pairs = {(row[0].value, row[1].value) for key in keys for row in store.query(key["sparql"])}
    assert len(pairs) == 29 and (one, other) not in pairs
    accepted = ox.parse(client.get(f"/review/download?source={left}").text, ox.RdfFormat.TURTLE)
    assert [str(quad.triple) for quad in accepted] == [good[1]["fact"]]


def test_rejecting_pairs_skips_none_on_the_next_page(sides):
    client, address = sides
    first = client.get(address)
    following = Html.of(first).link("Next")
    before = proposals(client.get(following))
    for proposal in proposals(first)[:3]:
        press(client, proposal, "rejected")
    assert proposals(client.get(following)) == before and len(before) == 10


def test_the_command_writes_no_rejected_link(start, tmp_path):
    paths = [tmp_path / name for name in ("lab.nt", "city.nt")]
    for path, side in zip(paths, people(), strict=True):
        path.write_text(ntriples(side))

    def links():
        CliRunner().invoke(main, ["link", *map(str, paths), "-o", str(tmp_path / "links.nt")])
        return (tmp_path / "links.nt").read_text().splitlines()

    first, *others = links()
    decide(start(paths[1]), first.removesuffix(" ."), "rejected")
    assert links() == others


def test_more_than_two_files_are_not_two_sides(start):
    files = [(io.BytesIO(b"<urn:a> <urn:b> <urn:c> ."), f"{name}.nt") for name in "abc"]
    reply = start(LANDS).post("/sources/file", data={"file": files, "sides": 1})
    assert "one file for each" in Html.of(reply).alert


@pytest.mark.slow
def test_only_stated_facts_that_are_not_rejected_are_downloaded_from_text(start, tmp_path):
    needs_models()
    text = (
        "Lima is the capital of Peru. Milan is the capital of Italy. Porto is not the capital of "
        "Portugal. If Sydney were the capital of Australia, it would be larger."
    )
    client = start(LANDS)
    lima, milan = proposals(ready(client, "/extract", text=text))
    press(client, lima, "accepted")
    assert Html.of(press(client, milan, "rejected")).texts("h2", id="total") == ["1 fact"]
    everything = client.get("/extract/download", query_string={"text": text}).text
    assert [name in everything for name in ("lima", "milan", "porto", "sydney")] == [1, 0, 0, 0]
    assert "rejected" in get(client, "/api/extract", text=text)["without_facts"][0]["reason"]
    accepted = rdflib.Graph().parse(data=client.get("/review/download?untied=1").text)
    named = "SELECT ?a ?b ?c { ?s ?p ?o . ?s rdfs:label ?a . ?p rdfs:label ?b . ?o rdfs:label ?c }"
    assert [tuple(map(str, row)) for row in accepted.query(named)] == [("Peru", "capital", "Lima")]
    assert listed(client) == {}
    tied = Html.of(ready(client, "/extract", text=text, source="lands"))
    assert [line.partition(": ")[2] for line in tied.texts("p") if "as new" in line] == [
        "Peru, Lima",
        "Italy, Milan",
    ]
    (path := tmp_path / "news.txt").write_text(text)
    done = CliRunner().invoke(main, ["extract", str(path), "--examples", str(DEMO), "--json"])
    assert [one["pair"][0]["text"] for one in json.loads(done.stdout)["relations"]] == ["Lima"]


def test_visitors_of_a_public_server_share_nothing(start, state, family):
    decide(start(family), KATE, "rejected")
    stored = {path: path.read_bytes() for path in state.rglob("*.json")}
    one = start(family, personal=False)
    other = one.application.test_client()
    assert listed(one) == {} and guessed(one, term="Charlotte") == [ex("Kate")]
    decide(one, KATE, "rejected")
    assert listed(other) == {} and guessed(other, term="Charlotte") == [ex("Kate")]
    decide(other, KATE, "undo")
    assert listed(one) == {KATE: "rejected"} and guessed(one, term="Charlotte") == []
    for address in ("/review", "/api/review", "/api/missing?term=Charlotte"):
        reply = one.get(address)
        assert reply.cache_control.no_store and str(family.parent) not in reply.text
    assert {path: path.read_bytes() for path in state.rglob("*.json")} == stored


def test_a_full_public_server_refuses_a_decision_and_drops_no_list(start):
    first = start(LANDS, personal=False)
    first.application.extensions["visitor_lists"] = lists.VisitorLists(room=1_000)
    visitors = [first, *(first.application.test_client() for _ in range(5))]
    statuses = [decide(visitor, KATE, "accepted").status_code for visitor in visitors]
    assert (statuses[0], statuses[-1]) == (200, 413) and listed(first) == {KATE: "accepted"}


@pytest.mark.parametrize("personal", [True, False])
def test_another_site_cannot_decide_nor_be_led_to(start, personal):
    client = start(LANDS, personal=personal)
    for headers in ({"Origin": "https://example.org"}, {"Sec-Fetch-Site": "cross-site"}):
        assert decide(client, KATE, "accepted", headers=headers).status_code == 403
    assert listed(client) == {}
    form = {"fact": KATE, "verdict": "accepted", "next": "//example.org/review?"}
    assert client.post("/review", data=form).location.startswith("/review?source=lands")


def test_threads_and_processes_lose_no_decision(start):
    client = start(LANDS)
    script = f"""
from navigator.review.decisions import Decision, parse_fact
from navigator.review.lists import StoredList
print(flush=True)
for number in range(30):
    decision = Decision(parse_fact(f"<urn:process> <urn:p> <urn:n{{number}}>"), "accepted")
    StoredList("lands", {str(LANDS.resolve())!r}).change(lambda old: old.adding(decision))
"""

    def post(number):
        decide(client.application.test_client(), f"<urn:a> <urn:p> <urn:n{number}>", "rejected")

    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(post, range(30)))
    assert len(listed(client)) == 60


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "newer Navigator"),
        ('"accepted"', '"accepted', "is not valid JSON"),
        ('"accepted"', "7", "Decision 1: A field"),
    ],
)
def test_a_damaged_list_is_reported_and_kept(start, state, old, new, cause):
    decide(client := start(LANDS), KATE, "accepted")
    [path] = state.glob("reviews/*.json")
    path.write_text(damaged := path.read_text().replace(old, new))
    assert cause in decide(client, KATE, "undo").json["error"] and path.read_text() == damaged


def test_a_full_list_still_takes_an_undo(start, monkeypatch):
    monkeypatch.setattr(lists, "MOST_DECISIONS", 1)
    decide(client := start(LANDS), KATE, "accepted")
    assert "is full" in decide(client, "<urn:a> <urn:b> <urn:c>", "accepted").json["error"]
    assert decide(client, KATE, "undo").json["accepted"] == 0


def test_decisions_follow_a_source_that_gets_another_file_if_the_user_says_so(start, family):
    decide(start(family), KATE, "rejected")
    client = start(family, LANDS)
    [button] = Html.of(client.get("/review")).all("button", name="left_behind")
    assert listed(client) == {}
    client.post("/review", data={"left_behind": button.attributes["value"]})
    assert listed(client) == {KATE: "rejected"} and "left_behind" not in client.get("/review").text
