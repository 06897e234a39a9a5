"""The command as a client starts it: its streams, its links, its logins and its time."""

import base64
import json
import os
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from click.testing import CliRunner

from acn.errors import TimeLimitError
from acn.jobs.deadline import check_deadline
from navigator.cli import loading, main
from navigator.config import Config
from navigator.mcp import arguments, tools
from tests.support.agent import COMMAND, field, in_a_process, in_this_process
from tests.support.servers import oxigraph_server
from tests.web.reading import LANDS

CALLS = [
    ("overview", {}, "countries"),
    ("search", {"text": "Northland"}, "Northland"),
    ("step", {"add": ["a city", "population", "> 2000000"]}, "Frost"),
    ("ask", {"question": "capital of Southland"}, "Ember"),
    ("describe", {"entity": "Dawn"}, "Eastland"),
    ("similar", {"entity": "Frost"}, "Frost"),
    ("connect", {"first": "Frost", "second": "Ember"}, "Southland"),
    ("run", {"query": "SELECT * { ?c <http://example.org/population> 90000 }"}, "Dawn"),
]


@pytest.fixture(scope="module")
def locked():
    """A real endpoint behind a login. It repeats the key and the login of a request it refuses."""
    with oxigraph_server(LANDS) as upstream:

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                login = self.headers.get("Authorization", "")
                status, kind, content = 400, "text/plain", f"{self.path} hunter22 {login}".encode()
                if login == f"Basic {LOGIN}" and b"refuse" not in body + self.path.encode():
                    headers = {k: self.headers.get(k) for k in ("Accept", "Content-Type")}
                    url = f"{upstream}?{self.path.partition('?')[2]}"
                    got = requests.request(self.command, url, data=body, headers=headers, timeout=9)
                    status, kind, content = (
                        got.status_code,
                        got.headers["Content-Type"],
                        got.content,
                    )
                self.send_response(status)
                self.send_header("Content-Type", kind)
                self.send_header("Content-Length", str(len(content)))
                self.end_headers()
                self.wfile.write(content)

            def do_GET(self):
                self.do_POST()

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            yield f"http://127.0.0.1:{server.server_port}/sparql?key=Zq81xKey"
            server.shutdown()


LOGIN = base64.b64encode(b"ann:hunter22").decode()


@pytest.mark.slow
def test_every_link_opens_its_page_and_no_secret_is_in_a_reply(locked, tmp_path, monkeypatch):
    monkeypatch.setenv("THE_PASSWORD", "hunter22")
    (config := tmp_path / "a.toml").write_text(
        f'[[source]]\nname = "far"\nendpoint = "{locked}"\n'
        'user = "ann"\npassword_env = "THE_PASSWORD"'
    )
    with in_a_process(locked.replace("//", "//ann:hunter22@"), "--config", config) as agent:
        texts = [agent.refused("run", query="ASK { <urn:refuse> ?p ?o }")]
        texts.append(agent("overview", source="far"))
        for tool, given, shown in CALLS:
            texts.append(agent(tool, **given))
            page = requests.get(link := field(texts[-1], "link"), timeout=60)
            assert page.status_code == 200 and shown in page.text, link
        assert not [s for s in ("hunter22", "Zq81xKey", LOGIN, "ann:") if s in "".join(texts)]
        # The pages open nothing else either, and not to a site that points its name here.
        root = link.partition("/sparql?")[0]
        assert requests.get(link, headers={"Host": "evil.test"}, timeout=9).status_code == 400
        assert requests.get(f"{root}/explore?source=demo", timeout=9).status_code == 400
        assert requests.post(f"{root}/open", {"url": locked}, timeout=9).status_code == 403


@pytest.mark.slow
def test_only_the_protocol_is_on_the_output_and_the_process_ends_with_its_input(tmp_path):
    (path := tmp_path / "noisy.ttl").write_text(LANDS.read_text("utf-8") + "<a b> :p 1 .", "utf-8")
    # Every Python that starts below the server, so each worker too, prints something.
    (tmp_path / "sitecustomize.py").write_text(
        "import os\nif os.environ.setdefault('TOP', str(os.getpid())) != str(os.getpid()):\n"
        "    print('noise', flush=True)"
    )
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    hello = {"protocolVersion": "2025-06-18", "capabilities": {}}
    hello["clientInfo"] = {"name": "test", "version": "1"}
    call = {"name": "run", "arguments": {"query": "ASK { ?c a :City }"}}
    with subprocess.Popen(
        [*COMMAND, str(path), "--lenient", "--pages", "https://pages.test/kg/"],
        env={**os.environ, "PYTHONPATH": paths},
        text=True,
        **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
    ) as process:

        def send(**message):
            print(json.dumps({"jsonrpc": "2.0", **message}), file=process.stdin, flush=True)
            return "id" in message and json.loads(process.stdout.readline())["result"]

        assert "overview" in send(id=1, method="initialize", params=hello)["instructions"]
        send(method="notifications/initialized")
        text = send(id=2, method="tools/call", params=call)["content"][0]["text"]
        rest, log = process.communicate(timeout=20)
    assert field(text, "answer") == "true"
    assert field(text, "link").startswith("https://pages.test/kg/sparql?source=noisy&")
    assert (rest, process.returncode) == ("", 0) and "noise" in log and "noisy.ttl" in log


def test_the_handshake_does_not_wait_for_the_load_and_a_call_says_to_come_back(monkeypatch):
    gate, load = threading.Event(), loading.load
    monkeypatch.setattr(loading, "load", lambda *a, **k: gate.wait(60) and load(*a, **k))
    with in_this_process(LANDS, config=Config(timeout=1), preparing_seconds=0) as agent:
        assert agent.portal.call(agent.client.list_tools).tools
        assert "Call again" in agent.refused("overview")
        gate.set()
        assert any(":Country 4" in agent.call("overview")[0] for _ in range(30))


def test_a_file_that_cannot_be_read_is_told_to_the_agent(tmp_path):
    (path := tmp_path / "bad.ttl").write_text("<urn:a> <urn:b> ; .")
    with in_this_process(path) as agent:
        assert "bad.ttl, line 1" in agent.refused("overview")


def test_a_runaway_query_is_stopped_and_the_next_is_answered():
    crossed = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(8))
    with in_this_process(LANDS, config=Config(timeout=1.5)) as agent:
        assert "Narrow" in agent.refused("run", query=f"SELECT (COUNT(*) AS ?n) {{ {crossed} }}")
        assert field(agent("run", query="ASK { ?c a :City }"), "answer") == "true"


def test_cancelling_a_call_ends_its_work_while_others_are_answered(monkeypatch):
    started, stopped = threading.Event(), threading.Event()

    def endless(*_):
        started.set()
        with pytest.raises(TimeLimitError):
            while True:
                time.sleep(0.01)
                check_deadline()
        stopped.set()

    monkeypatch.setitem(tools._TOOLS, arguments.Similar, endless)
    with in_this_process(LANDS, config=Config(timeout=300)) as agent:
        call = agent.portal.start_task_soon(agent.client.call_tool, "similar", {"entity": "Dawn"})
        assert started.wait(30) and agent("overview") and not stopped.is_set()
        call.cancel()
        assert stopped.wait(30)


def test_bad_options_fail_at_once():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for words, said in [
            (["missing.ttl"], "missing.ttl does not exist"),
            (["--pages", "http://ann:pw@pages.test"], "no login"),
            (["--port", str(taken.getsockname()[1])], "Cannot listen"),
        ]:
            done = CliRunner().invoke(main, ["mcp", *words])
            assert done.exit_code and said in done.stderr and not done.stdout


def test_other_commands_do_not_import_the_sdk():
    code = "import sys, navigator.cli; sys.exit('mcp' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
