"""`navigator serve`, as a process."""

import functools
import os
import resource
import select
import signal
import socket
import sys

import pytest
import requests

from tests.support.servers import oxigraph_server
from tests.web.reading import AWKWARD, LANDS, ex, offered

BROKEN = "@prefix : <http://example.org/> .\n:a a :Good .\n:b a ] .\n:c a :Good .\n"
QUIETLY = ("serve", "--no-browser", "--port", "0")

get = functools.partial(requests.get, timeout=120)


def classes(server, **parameters):
    place = get(f"{server.root}/api/place", parameters).json()
    return {value: found["count"] for value, found in offered(place, "class").items()}


@pytest.mark.slow
def test_with_no_source_a_browser_is_sent_to_the_demo(serve, tmp_path, monkeypatch):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    os.mkfifo(opened)
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    server = serve(browser=True)
    with os.fdopen(os.open(opened, os.O_RDWR)) as pipe:
        assert select.select([pipe], [], [], 120)[0]
        assert pipe.readline().strip() == server.page
    assert get(f"{server.root}/healthz").status_code == 200
    page = get(server.page).text
    assert "a country" in page
    assert "GeoNames" in page
    assert server.stop(signal.SIGINT) == (0, "")


@pytest.mark.slow
def test_files_form_one_source_named_after_the_first(serve):
    server = serve(LANDS, AWKWARD)
    assert server.page.endswith("source=lands")
    assert classes(server) == {ex("City"): 5, ex("Thing"): 5, ex("Country"): 4, ex("Long"): 1}
    too_long = get(f"{server.root}/api/place", {"q": "A" * 300_000})
    assert (too_long.status_code, list(too_long.json())) == (414, ["error"])
    assert server.stop(signal.SIGTERM) == (0, "")


@pytest.mark.slow
def test_an_endpoint_is_its_own_source_and_the_first_is_the_default(serve):
    with oxigraph_server(LANDS) as url:
        server = serve(url, AWKWARD)
        assert classes(server) == classes(server, source=url) == {ex("City"): 5, ex("Country"): 4}
        assert ex("Thing") in classes(server, source="awkward")


@pytest.mark.slow
def test_a_silent_endpoint_is_given_up_at_the_timeout(serve):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        server = serve(f"http://127.0.0.1:{silent.getsockname()[1]}/sparql", "--timeout", "0.3")
        reply = get(f"{server.root}/api/place")
        assert reply.status_code == 504 and "did not answer in time" in reply.json()["error"]
        assert get(f"{server.root}/healthz").status_code == 200


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (BROKEN, ["line 3, column 6", "--lenient"]),
        ("", ["empty"]),
        ("<!DOCTYPE html><html><body>Sign in</body></html>", ["web page"]),
        (None, []),
    ],
    ids=["syntax", "empty", "web page", "absent"],
)
def test_a_bad_file_is_named_in_one_line_and_exits_with_1(run, tmp_path, content, words):
    if content is not None:
        (tmp_path / "works.ttl").write_text(content)
    done = run(*QUIETLY, LANDS, "works.ttl")
    assert (done.returncode, done.stdout) == (1, "")
    [message] = done.stderr.splitlines()
    assert all(word in message for word in ["works.ttl", *words]), message


@pytest.mark.slow
def test_a_published_broken_file_is_faulted_at_its_line_and_column(run, data):
    done = run(*QUIETLY, data / "broken/syntax-error.ttl.gz")
    assert done.returncode == 1
    assert "syntax-error.ttl.gz, line 2064, column 66" in done.stderr


@pytest.mark.slow
def test_lenient_serves_the_rest_and_says_what_it_skipped(serve, tmp_path):
    (tmp_path / "works.ttl").write_text(BROKEN)
    server = serve("works.ttl", "--lenient")
    assert classes(server) == {ex("Good"): 2}
    status, errors = server.stop(signal.SIGTERM)
    assert status == 0
    assert "line 3" in errors


@pytest.mark.slow
def test_an_address_that_is_no_endpoint_s_exits_with_1(run):
    done = run(*QUIETLY, "ftp://endpoint.test/sparql")
    assert done.returncode == 1
    assert "must be a URL" in done.stderr


def test_the_address_of_the_sparql_endpoint_is_printed(serve):
    address = serve(LANDS).process.stdout.readline().removeprefix("SPARQL endpoint: ").strip()
    assert get(address, {"query": "ASK { ?s ?p ?o }"}).json()["boolean"] is True


@pytest.mark.slow
def test_a_taken_port_is_reported_before_any_file_is_read(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = run("serve", "--no-browser", "--port", port, "absent.ttl")
    assert done.returncode == 1
    assert f"port {port}" in done.stderr
    assert "--port" in done.stderr


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_no_traceback(run, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NAVIGATOR_CACHE", str(tmp_path / "file" / "cache"))
    done = run(*QUIETLY)
    assert done.returncode == 1
    assert "NAVIGATOR_CACHE" in done.stderr


@pytest.mark.slow
def test_exported_questions_are_served_as_examples(serve, run, pytestconfig):
    server = serve(LANDS, "--examples", pytestconfig.rootpath / "tests/formats/questions-v1.json")
    assert "Every city" in get(server.page).text
    done = run(*QUIETLY, LANDS, "--examples", "absent.json")
    assert done.returncode == 1
    assert "absent.json cannot be read" in done.stderr


@pytest.mark.slow
def test_a_personal_server_sees_the_headers_of_a_proxy_and_refuses(serve):
    server = serve(LANDS)
    for header in ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto"):
        reply = get(f"{server.root}/api/saved", headers={header: "for=192.0.2.1"})
        assert reply.status_code == 403 and header in reply.json()["error"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_with_no_room_for_files_pages_work_and_the_rest_says_why(serve, tmp_path):
    lines = (f'<urn:s{n}> <urn:p> "{n}{"x" * 900}" .\n' for n in range(2_000))
    (path := tmp_path / "long.nt").write_text("".join(lines))
    server, everything = serve(path), {"sparql": "SELECT * { ?s ?p ?o }"}
    assert classes(server) == {}
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1_000, 1_000))
    page = get(f"{server.root}/api/sparql", everything | {"run": 1, "limit": 2_000})
    assert len(page.json()["rows"]) == 2_000
    few = {"sparql": "SELECT * { ?s ?p ?o } LIMIT 9", "format": "xlsx"}
    assert get(f"{server.root}/sparql/download", few).content.startswith(b"PK")
    wide = {"sparql": "SELECT * { ?s ?p ?o VALUES ?n { 1 2 3 4 5 6 7 } }", "format": "xlsx"}
    replies = [get(f"{server.root}/sparql/download", asked) for asked in (everything, wide)]
    for size in (5_000, 515_000, 1_500_000):
        files = {"file": ("a.nt", path.read_bytes()[:size])}
        replies.append(requests.post(f"{server.root}/sources/file", files=files, timeout=120))
    assert [reply.status_code for reply in replies] == [507] * 5
    assert all("is full" in reply.text or "not be stored" in reply.text for reply in replies)
