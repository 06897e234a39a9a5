"""Saved questions, their file, examples, and replay."""

import hashlib
import io
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from acn.archive.files import create_archive
from acn.query.permalink import decode, encode
from acn.query.tree import Matches, Query, Variable
from navigator.questions import read_path
from navigator.saved import Saved
from tests.web.reading import AWKWARD, LANDS, Html, ex, get, walk

SAMPLE = Path(__file__).parent.parent / "formats" / "questions-v1.json"
CITIES, SIZES = (question.q for question in read_path(SAMPLE).questions)
ODD = '<b>{x}</b> & "é" / ../..'


def save(client, name, q=CITIES, **form):
    return client.post("/saved/add", data={"name": name, "q": q, **form})


def saved(client, **parameters):
    return {found["name"]: found["q"] for found in get(client, "/api/saved", **parameters)["saved"]}


def send(client, content):
    return client.post("/saved/import", data={"file": (io.BytesIO(content), "mine.json")})


def test_a_question_is_saved_with_its_view_for_its_source_and_outlives_the_server(start):
    client = start(LANDS)
    back = Html.of(client.get(save(client, f" {ODD}\n", SIZES, view="bar").location))
    assert "Saved ✓" in back.texts("summary")
    again = start(LANDS)
    for address in ("/saved", "/explore"):
        opened = Html.of(again.get(Html.of(again.get(address)).link(ODD)))
        assert opened.all("figure", **{"class": "figure bar"})
    assert saved(again) == {ODD: SIZES} and not saved(start(AWKWARD))


def test_a_taken_name_loses_neither_question(start):
    client = start(LANDS)
    assert [save(client, name).status_code for name in ("é", "e\u0301", "other")] == [303] * 3
    clash = save(client, "é", SIZES)
    assert clash.status_code == 409 and Html.of(clash).all("input", name="q", value=SIZES)
    assert client.post("/saved/rename", data={"name": "other", "new": "é"}).status_code == 409
    assert saved(client) == {"é": CITIES, "other": CITIES}
    save(client, "é", SIZES, overwrite="")
    client.post("/saved/rename", data={"name": "other", "new": "all"})
    assert saved(client) == {"é": SIZES, "all": CITIES}


def test_deleting_can_be_undone(start):
    client = start(LANDS)
    save(client, ODD, SIZES, view="bar")
    before = get(client, "/api/saved")
    page = Html.of(client.post("/saved/delete", data={"name": ODD}, follow_redirects=True))
    assert not saved(client)
    assert client.post("/saved/delete", data={"name": ODD}).status_code == 400
    form = {i.attributes["name"]: i.attributes["value"] for i in page.all("input", type="hidden")}
    client.post("/saved/add", data=form)
    assert get(client, "/api/saved") == before


@pytest.mark.parametrize(
    "form", [{"name": " "}, {"name": "x" * 201}, {"name": "a\0"}, {"q": "1.x"}, {"view": "pie"}]
)
def test_what_could_not_be_opened_is_not_saved(start, form):
    client = start(LANDS)
    assert save(client, **{"name": "a"} | form).status_code == 400 and not saved(client)


def test_an_export_imports_elsewhere_once_and_overwrites_nothing(start):
    client, other = start(LANDS), start(AWKWARD)
    save(client, "a")
    save(client, "b", SIZES)
    save(other, "b")
    exported = client.get("/saved/export")
    assert "attachment" in exported.headers["Content-Disposition"]
    assert send(other, exported.data).location.endswith("added=2")
    assert send(other, exported.text.encode("utf-16")).location.endswith("added=0")
    assert saved(other) == {"b": CITIES, "a": CITIES, "b (2)": SIZES}


def changed(**members):
    return json.dumps(json.loads(SAMPLE.read_bytes()) | members).encode()


GOOD = {"name": "a", "q": CITIES}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (SAMPLE.read_bytes()[:-9], "not valid JSON"),
        (SAMPLE.read_text("utf-8").encode("cp1252"), "line 12: this is not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"head": {}}', "not a file of questions"),
        (b'{"questions": [], "questions": []}', '"questions" twice'),
        (changed(version=3), "newer Navigator"),
        (changed(questions={}), "must be a list"),
        (changed(questions=[GOOD, {"name": "b"}]), "question 2: It must be an object"),
        (changed(questions=[GOOD | {"version": 2.0}]), 'question 1: Its "version" must be a text'),
        (changed(questions=[GOOD | {"change": "added"}]), "question 1: A change needs"),
        (changed(questions=[GOOD, GOOD]), "question 2: An earlier one"),
        (changed(questions=[GOOD, {"name": "b", "q": CITIES[:-5]}]), "question 2: .* damaged"),
        (changed(questions=[GOOD | {"name": "\ud800"}]), "question 1: A name cannot"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_faulted_and_adds_nothing(client, state, content, said):
    reply = send(client, content)
    assert reply.status_code == 400 and not saved(client)
    assert re.match(f"mine.json.*{said}", Html.of(reply).alert)


def test_a_damaged_store_is_reported_and_left_as_it_is(client, state):
    save(client, "a")
    [path] = state.glob("questions/*.json")
    path.write_text("{")
    assert path.name in Html.of(client.get("/saved")).alert
    assert save(client, "b").status_code == 400 and path.read_text() == "{"
    assert client.get("/explore").status_code == 200


def test_a_question_from_a_newer_navigator_survives_a_change(client, state):
    save(client, "a")
    [path] = state.glob("questions/*.json")
    path.write_text(path.read_text().replace(CITIES, "9.later"))
    save(client, "b")
    assert saved(client) == {"a": "9.later", "b": CITIES}


def test_a_state_folder_from_before_saved_questions_takes_them(start, state):
    shutil.copytree(Path(__file__).with_name("state-v1"), state)
    client = start()
    client.post("/saved/add?source=pets-a9ff96b71c", data=GOOD)
    assert saved(start(), source="pets-a9ff96b71c") == {"a": CITIES}
    assert json.loads((state / "format.json").read_text()) == {"version": 1}


@pytest.mark.slow
def test_processes_and_threads_that_save_at_once_lose_nothing(state):
    script = f"""
import sys
from concurrent.futures import ThreadPoolExecutor
from navigator.questions import Question
from navigator.saved import Saved
print(flush=True), input()
save = lambda number: Saved("s").save(Question(f"{{sys.argv[1]}} {{number}}", {CITIES!r}))
list(ThreadPoolExecutor(4).map(save, range(12)))"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    writers = [subprocess.Popen([sys.executable, "-c", script, name], **pipes) for name in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
    for writer in writers:
        writer.communicate()
    assert [writer.returncode for writer in writers] == [0, 0]
    assert len(Saved("s").questions()) == 24


def test_a_public_server_shows_its_examples_and_nothing_of_its_owner(start):
    save(start(LANDS), "private")
    public = start(LANDS, personal=False, examples=[read_path(SAMPLE)])
    for address in ("/", "/explore", "/saved", "/api/saved", "/saved/export?examples=1"):
        text = public.get(address).text
        assert "Every city" in text and "private" not in text
    assert public.get("/saved/export").json["questions"] == []
    assert not Html.of(public.get(f"/explore?q={CITIES}")).all("form", method="post")
    for action in ("add", "rename", "delete", "import"):
        assert public.post(f"/saved/{action}", data=GOOD).status_code == 403


def test_another_site_cannot_save(client, state):
    reply = client.post("/saved/add", data=GOOD, headers={"Origin": "https://other.test"})
    assert reply.status_code == 403 and not state.exists()


def test_examples_go_to_the_source_that_they_name_or_else_to_the_first(start):
    def names(client, **parameters):
        return [found["name"] for found in get(client, "/api/saved", **parameters)["examples"]]

    examples, url = [read_path(SAMPLE)], "https://endpoint.test/sparql"
    assert "Every city" in names(start(AWKWARD, examples=examples))
    both = start(url, LANDS, examples=examples)
    assert not names(both) and "Every city" in names(both, source="lands")
    assert len(names(both, source="demo")) == 5


def test_a_replay_shows_the_clicks_that_built_the_question(client):
    clicks = [("class", ex("Country")), ("property", ex("capital")), ("property", ex("population"))]
    question = walk(client, *clicks, ("operator", "descending"), ("move", "country"))
    steps = [get(client, "/api/replay", q=question["q"])]
    while steps[-1]["next"]:
        steps.append(get(client, steps[-1]["next"]))
    assert [step["clicked"] and step["clicked"]["kind"] for step in steps] == [
        *(None, "class", "property", "property", "operator", "move")
    ]
    assert steps[2]["clicked"]["text"] == "that has a capital"
    assert steps[2]["sentence"] == walk(client, *clicks[:2])["sentence"]
    assert decode(steps[-1]["q"]) == decode(question["q"])
    assert get(client, steps[-1]["previous"]) == steps[-2]
    assert client.get(f"/replay?q={question['q']}&step=6").status_code == 400


def copies(tmp_path):
    paths = [tmp_path / folder / "lands.ttl" for folder in "ab"]
    for path in paths:
        path.parent.mkdir()
        shutil.copy(LANDS, path)
    return paths


def test_two_files_with_one_stem_have_questions_of_their_own(start, tmp_path, monkeypatch):
    one, other = copies(tmp_path)
    save(start(one), "mine")
    assert not saved(start(other)) and "another source" not in start(other).get("/saved").text
    monkeypatch.chdir(other.parent)
    assert saved(start("../a/lands.ttl")) == {"mine": CITIES}


def test_what_the_last_release_saved_is_there_for_each_file_and_stays(start, state, tmp_path):
    shutil.copytree(SAMPLE.with_name("state-v1-questions"), state)
    [released] = state.glob("questions/*")
    before, (one, other) = released.read_bytes(), map(start, copies(tmp_path))
    one.post("/saved/delete", data={"name": "Every city"})
    save(other, "new")
    assert list(saved(one).values()) == [SIZES]
    assert list(saved(other).values()) == [CITIES, SIZES, CITIES]
    assert released.read_bytes() == before


def test_the_questions_of_a_file_that_has_moved_are_offered(start, tmp_path):
    old, new = copies(tmp_path)
    save(start(old), "mine")
    old.unlink()
    page = Html.of((client := start(new)).get("/saved"))
    [field] = page.all("input", name="left_behind")
    assert str(old) in page.main.texts("form")[0] and not saved(client)
    client.post("/saved/import", data={"left_behind": field.attributes["value"]})
    assert saved(client) == {"mine": CITIES} and "another source" not in client.get("/saved").text


def test_an_endpoint_keeps_the_questions_that_were_saved_under_its_whole_url(start, state):
    url = "https://endpoint.test/sparql?key=first"
    (state / "questions").mkdir(parents=True)
    digest = hashlib.sha256(url.encode()).hexdigest()[:10]
    shutil.copy(SAMPLE, state / f"questions/https-endpoint-test-sparql-key-first-{digest}.json")
    assert len(saved(start(url))) == 2 and not saved(start(url.replace("first", "other")))


@pytest.fixture
def releases(start, tmp_path):
    files = [tmp_path / f"{name}.ttl" for name in ("old", "new")]
    files[0].write_text(LANDS.read_text() + ':gone a :City ; :code "G" .')
    files[1].write_text(LANDS.read_text() + ':c1 a :City ; :code "C1" . :c2 a :City ; :code "C2" .')
    create_archive(tmp_path / "lands.nav", files)
    return start(tmp_path / "lands.nav")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "total"),
    [("version=old", 6), ("", 7), ("since=old&change=added&label=http://example.org/code", 2)],
)
def test_a_question_opens_with_its_version_and_labels_from_any_page(releases, settings, total):
    def cells(address):
        return Html.of(releases.get(address)).texts("td")

    def opened():
        elsewhere = "/saved?version=old&label=http://www.w3.org/2000/01/rdf-schema%23label"
        return Html.of(releases.get(elsewhere)).link("a")

    address = f"/explore?q={CITIES}&{settings}"
    forms = Html.of(releases.get(address)).all("form", method="post")
    releases.post(next(f.attributes["action"] for f in forms if "Save" in f.text), data=GOOD)
    assert cells(opened()) == cells(address) and len(cells(address)) == total
    assert "Saved ✓" in releases.get(opened()).text
    assert "Saved ✓" not in releases.get(f"/explore?q={CITIES}&change=removed").text
    before, exported = opened(), releases.get("/saved/export").data
    page = Html.of(releases.post("/saved/delete", data={"name": "a"}, follow_redirects=True))
    form = {i.attributes["name"]: i.attributes["value"] for i in page.all("input", type="hidden")}
    releases.post("/saved/add", data=form)
    assert opened() == before and send(releases, exported).location.endswith("added=0")


def test_the_same_question_on_another_version_does_not_replace_it(releases):
    releases.post("/saved/add?version=old", data=GOOD)
    reply = releases.post("/saved/add?version=new", data=GOOD)
    assert reply.status_code == 409 and "Another question is called" in Html.of(reply).alert


def test_the_language_is_saved_only_where_it_decides_the_answers(start):
    client = start(LANDS)
    for name, q in (("all", CITIES), ("some", encode(Query(Variable(0, Matches("nord")))))):
        client.post("/saved/add", data={"name": name, "q": q}, headers={"Accept-Language": "fr"})
    assert [own.get("lang") for own in get(client, "/api/saved")["saved"]] == [None, "fr"]


def test_graphs_that_share_their_first_file_have_questions_of_their_own(start, tmp_path):
    paths = [tmp_path / f"{name}.ttl" for name in ("schema", "one", "two")]
    for path in paths:
        path.write_text(f"<urn:{path.stem}> a <urn:Kind> .")
    first, second = (start(paths[0], own) for own in paths[1:])
    q = walk(first, ("class", "<urn:Kind>"))["q"]
    first.post("/saved/add", data={"name": "Kinds", "q": q})
    assert [len(get(own, "/api/saved")["saved"]) for own in (first, second)] == [1, 0]
