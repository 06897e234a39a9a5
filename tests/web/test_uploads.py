"""Files opened from the browser, and the state folder that keeps them."""

import gzip
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.web.reading import LANDS, Html, ex, get, walk

BROKEN = b"@prefix : <http://example.org/> .\n:a a :Good .\n:b a ] .\n:c a :Good .\n"
# Written by the first release. Never regenerate it: every later one must read it as it is.
STATE_V1 = Path(__file__).with_name("state-v1")
LINK_V1 = (
    "/api/place?source=pets-a9ff96b71c&q=1.i4420IlWSlTSUcooKSmw0tdPrUjMLchJ1csvStd3yU9Xio3ViQahWAA"
)


def upload(client, files, **form):
    sent = [(io.BytesIO(content), name) for name, content in files.items()]
    return client.post("/sources/file", data={"file": sent, **form})


def source_of(reply):
    assert reply.status_code == 303, reply.text
    return parse_qs(urlsplit(reply.location).query)["source"][0]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_files_sent_together_form_one_source_that_outlives_the_server(start):
    more = b"<http://example.org/west> a <http://example.org/Country> ."
    files = {"lands.ttl.gz": gzip.compress(LANDS.read_bytes()), "more.ttl": more}
    client = start()
    source = source_of(upload(client, files))
    place = walk(client, ("class", ex("Country")), source=source)
    assert place["total"] == 5
    restarted = start()
    assert source in Html.of(restarted.get("/")).link("lands")
    assert get(restarted, source=source, q=place["q"]) == place


def test_a_name_stands_for_one_content(start):
    client, text = start(), LANDS.read_bytes()
    first, again, changed = (
        source_of(upload(client, {"lands.ttl": content}))
        for content in (text, text, text + b":west a :Country .")
    )
    assert first == again != changed
    assert walk(client, ("class", ex("Country")), source=first)["total"] == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["../../../../up.ttl", "C:\\data\\up.ttl", "..", ".ttl", "é 😀.ttl", "𠀀" * 300, "-"]
)
def test_any_file_name_is_kept_inside_the_state_folder(start, state, name):
    source = source_of(upload(start(), {name: LANDS.read_bytes()}))
    assert walk(start(), ("class", ex("City")), source=source)["total"] == 5
    outside = {path for path in contents(state.parent) if state / "uploads" not in path.parents}
    assert outside == {state / "format.json"}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"bad.ttl": BROKEN}, "bad.ttl, line 3, column 6"),
        ({"bad.ttl": BROKEN}, "tick “Skip bad statements”"),
        ({"none.ttl": b""}, "empty"),
        ({"page.ttl": b"<!DOCTYPE html><html><body>Sign in</body></html>"}, "web page"),
        ({}, "Choose a file"),
    ],
)
def test_a_file_that_cannot_be_read_is_explained_and_not_kept(start, state, files, words):
    reply = upload(start(), files)
    assert reply.status_code == 400
    assert words in Html.of(reply).alert
    assert str(state) not in reply.text
    assert not list(state.glob("uploads/*"))


def test_a_lenient_upload_loads_the_rest_and_says_what_it_skipped(start, state):
    sent = upload(start(), {"bad.ttl": BROKEN}, lenient="on")
    assert walk(start(), ("class", ex("Good")), source=source_of(sent))["total"] == 2
    reply = start().get(sent.location)
    assert "line 3" in Html.of(reply).main.texts("details")[0]
    assert str(state) not in reply.text


def test_too_large_a_file_is_sent_to_the_command_line(start):
    client = start()
    client.application.config["MAX_CONTENT_LENGTH"] = 500
    reply = upload(client, {"lands.ttl": LANDS.read_bytes()})
    assert reply.status_code == 413
    assert "navigator serve" in Html.of(reply).alert


def test_a_damaged_copy_is_reported_and_mended_by_sending_the_file_again(start, state):
    files = {"lands.ttl": LANDS.read_bytes()}
    location = upload(start(), files).location
    next(state.glob("uploads/*/upload.json")).write_text("{")
    assert "Open the file again" in Html.of(start().get(location)).alert
    upload(start(), files)
    assert start().get(location).status_code == 200


def test_a_state_folder_and_a_link_of_version_1_still_open(start, state):
    shutil.copytree(STATE_V1, state)
    before = contents(state)
    assert get(start(), LINK_V1)["rows"] == [["<https://navigator.example/upload/rex>"]]
    assert contents(state) == before


def test_a_state_folder_of_a_newer_version_is_left_alone(start, state):
    shutil.copytree(STATE_V1, state)
    (state / "format.json").write_text('{"version": 99}')
    before, client = contents(state), start(LANDS)
    assert "newer Navigator" in Html.of(upload(client, {"a.ttl": LANDS.read_bytes()})).alert
    assert client.get("/").status_code == client.get("/explore").status_code == 200
    assert contents(state) == before


def test_a_file_that_expands_too_far_is_refused_and_not_kept(start, state):
    bomb = gzip.compress(b"<urn:a> <urn:b> <urn:c> .\n" * 40_000) * 60
    reply = upload(start(), {"bomb.nt.gz": bomb})
    assert reply.status_code == 413 and "bomb.nt.gz expands to over 50 MB" in reply.text
    assert not list((state / "uploads").iterdir())


def test_the_draft_of_a_killed_upload_is_removed_and_that_of_a_live_one_is_not(start, state):
    script = """
import sys
from navigator.uploads import store_upload
class Stalling:
    def read(self, size):
        print(flush=True), input()
store_upload([("a.ttl", Stalling())], lenient=False)"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdout.readline()
        kept = source_of(upload(start(), {"lands.ttl": LANDS.read_bytes()}))
        assert len(list((state / "uploads").iterdir())) == 2
        process.kill()
    start()
    assert [path.name for path in (state / "uploads").iterdir()] == [kept]


def listed(client):
    return Html.of(client.get("/")).texts("ul", **{"class": "rows"})[0]


def test_uploads_have_their_plain_names_and_later_namesakes_a_number(start, state):
    client, names = start(LANDS), []
    for at, name in enumerate(["pets.ttl", "pets.nt", "lands.ttl", "v-0123456789.ttl"]):
        names.append(source_of(upload(client, {name: f"<urn:a> <urn:b> <urn:{at}> .".encode()})))
        os.utime(state / "uploads" / names[-1], (at, at))
    pages = [Html.of(start(LANDS).get(f"/explore?source={name}")) for name in names]
    titles = [page.texts("span", **{"class": "source"})[0] for page in pages]
    assert titles == ["pets", "pets (2)", "lands (2)", "v-0123456789"]


def test_a_removed_upload_is_gone_and_its_questions_return_with_the_file(start, state):
    client, files = start(), {"lands.ttl": LANDS.read_bytes()}
    source = source_of(upload(client, files))
    q = walk(client, ("class", ex("Country")), source=source)["q"]
    client.post(f"/saved/add?source={source}", data={"name": "Mine", "q": q, "view": "table"})
    [button] = Html.of(client.get("/")).all("button", name="source")
    reply = client.post("/sources/remove", data={"source": button.attributes["value"]})
    assert (reply.status_code, reply.location) == (303, "/")
    assert "lands" not in listed(client)
    assert not list((state / "uploads").iterdir())
    assert client.get(f"/explore?source={source}").status_code == 400
    assert source_of(upload(client, files)) == source
    assert [one["name"] for one in get(client, "/api/saved", source=source)["saved"]] == ["Mine"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lands", "demo", "", ".", "..", "../uploads", "pets", "*"])
def test_only_an_upload_can_be_removed(start, state, name):
    shutil.copytree(STATE_V1, state)
    before, client = contents(state), start(LANDS)
    assert client.post("/sources/remove", data={"source": name}).status_code == 400
    assert client.post("/extract/remove", data={"examples": name}).status_code == 400
    assert contents(state) == before
    assert client.get("/explore").status_code == 200


def test_neither_another_site_nor_a_visitor_of_a_public_server_removes_anything(start, state):
    shutil.copytree(STATE_V1, state)
    before, form = contents(state), {"source": "pets-a9ff96b71c"}
    public, elsewhere = start(LANDS, personal=False), {"Origin": "https://other.test"}
    assert "pets" not in listed(public)
    for route in ("/sources/remove", "/extract/remove"):
        assert public.post(route, data=form).status_code == 403
        assert start().post(route, data=form, headers=elsewhere).status_code == 403
        assert start().get(route, query_string=form).status_code == 405
    assert contents(state) == before


def test_a_file_of_examples_has_its_plain_name_and_can_be_removed(start, state):
    shutil.copytree(Path(__file__).parents[1] / "formats/state-v1-sentences", state)
    client = start()
    page = Html.of(client.get("/extract"))
    assert "jars.csv" in page.texts("option")
    [button] = page.all("button", name="examples")
    reply = client.post("/extract/remove", data={"examples": button.attributes["value"]})
    assert reply.status_code == 303
    assert not list((state / "sentences").iterdir())


def test_an_error_on_a_page_calls_an_upload_by_its_plain_name(start):
    client = start()
    source = source_of(upload(client, {"pets.ttl": b"<urn:a> <urn:b> <urn:c> ."}))
    for language in ("en", "fr"):
        alert = Html.of(client.get(f"/tree?source={source}&lang={language}")).alert
        assert alert.startswith("pets ") and source not in alert
