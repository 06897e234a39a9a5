"""A public server shows no path of its machine, and links that hold one still open."""

import json
from contextlib import ExitStack

import pytest

from acn.archive.files import create_archive
from acn.errors import InputError
from acn.opening import make_store
from acn.query.permalink import decode, encode
from acn.query.tree import IsA, Query, Variable
from acn.rdf.terms import Iri
from navigator.wsgi import create_app
from tests.web.reading import get

PEOPLE = """@prefix : <#> .
:ann a <Person> ; :knows <../other/more.ttl#bob> ; :height "2"^^<unit> ; :code "ANN" .
<> :from <file:///elsewhere/on/another/machine> ."""
EVERYTHING = "SELECT * { ?s ?p ?o }"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "privé folder"
    for name, text in {"data/people.ttl": PEOPLE, "other/more.ttl": "<#bob> a <#Pet> ."}.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def served(folder, state):
    with ExitStack() as stack:

        def served(source):
            (folder / "navigator.toml").write_text(f"[[source]]\n{source}", "utf-8")
            app = create_app(folder / "navigator.toml")
            stack.callback(app.extensions["catalog"].close)
            return app.test_client()

        yield served


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["files", "store", "archive"])
def test_no_iri_prefix_or_note_shows_the_folder(served, folder, kind):
    files = [folder / "data/people.ttl", folder / "other/more.ttl"]
    if kind == "archive":
        create_archive(folder / "people.nav", files[::-1])
    files[1].write_text(files[1].read_text() + "\n<a> ] .")
    if kind == "store":
        make_store(files, folder / "store", lenient=True)
    client = served(
        {
            "files": "files = ['data/people.ttl', 'other/more.ttl']\nlenient = true",
            "store": "store = 'store'",
            "archive": "files = 'people.nav'",
        }[kind]
    )
    for address in ("/explore", "/overview", "/download?format=ttl&sparql=" + EVERYTHING):
        reply = client.get(address)
        assert reply.status_code == 200 and "priv" not in reply.text
    assert kind == "archive" or "more.ttl, line 2" in client.get("/explore").text
    rows = str(get(client, "/api/sparql", sparql=EVERYTHING, run=1)["rows"])
    assert "priv" not in rows and "<file:///elsewhere/on/another/machine>" in rows
    assert "<https://navigator.example/people/data/people.ttl#ann>" in rows
    joined = get(client, sparql="SELECT * { ?x ?knows ?y . ?y a ?kind }")
    assert joined["total"] == (kind != "archive")


def test_links_examples_and_settings_that_hold_the_path_still_work(served, folder):
    url = (folder / "data/people.ttl").as_uri()
    q = encode(Query(Variable(0, IsA(Iri(url.replace("people.ttl", "Person"))))))
    examples = {"format": "navigator-questions", "version": 1, "questions": [{"name": "a", "q": q}]}
    (folder / "q.json").write_text(json.dumps(examples))
    client = served(f"files = 'data/people.ttl'\nexamples = 'q.json'\nhidden = '{url}#knows'")
    place = get(client, q=q)
    assert place["total"] == 1 and "priv" not in str(place) + str(decode(place["q"]))
    assert "#code" in str(place["suggestions"]) and "#knows" not in str(place["suggestions"])
    assert get(client, "/api/saved")["examples"][0]["q"] == place["q"]
    assert "ANN" in client.get("/entity", query_string={"term": f"<{url}#ann>"}).text


def test_a_store_of_the_last_release_that_holds_the_path_is_not_served_to_others(served, folder):
    (path := folder / "whole.nt").write_text(f"<{folder.as_uri()}/x/y#a> <urn:p> <urn:o> .")
    make_store([path], folder / "store")
    assert served("store = 'store'").get("/explore").status_code == 200
    manifest = json.loads((folder / "store/store.json").read_text())
    del manifest["public_base"]
    (folder / "store/store.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match=r"name the folder .*privé folder.*Load the store again"):
        served("store = 'store'")
